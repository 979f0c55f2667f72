import dataclasses
import pickle
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from stabmarket.scenarios import ScenarioError, bundled, load, new
from support import CASES, branch, bus, generator, scenario, write_scenario

ONE_UNIT = {"generator": [generator("A", 10)], "demand": {"mw": 50}}


def test_a_file_or_its_folder_can_be_named(tmp_path):
    write_scenario(tmp_path, **ONE_UNIT)
    assert load(tmp_path) == load(str(tmp_path / "scenario.toml"))
    assert load(tmp_path).source == str(tmp_path / "scenario.toml")


def test_a_scenario_on_disk_hides_a_bundled_one_but_an_output_folder_does_not(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ieee39").mkdir()
    assert load("ieee39").name == "ieee39"
    write_scenario(tmp_path / "ieee39", **ONE_UNIT)
    assert load("ieee39").name == "test"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("iee39", "Did you mean ieee39?"),
        ("x" * 5000, "is not a file, a folder or a bundled scenario"),
        ("empty", "is a folder with no scenario.toml"),
        ("run", "Did you mean run.scenario"),
    ],
    ids=lambda text: text[:10],
)
def test_a_source_that_is_not_a_scenario_is_refused(source, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "empty").mkdir()
    write_scenario(tmp_path / "run" / "scenario", **ONE_UNIT)
    with pytest.raises(ScenarioError, match=message):
        load(source)


@pytest.mark.parametrize("name", bundled())
def test_a_new_copy_is_commented_and_equals_the_bundled_scenario(name, tmp_path):
    file = new(tmp_path / "a" / "copy", name)
    assert file.read_text(encoding="utf-8").startswith("#")
    assert load(file) == load(name)


def test_new_overwrites_nothing(tmp_path):
    (tmp_path / "profiles.csv").write_text("mine")
    with pytest.raises(ScenarioError, match=r"profiles\.csv already exists"):
        new(tmp_path, "ieee39")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    with pytest.raises(ScenarioError, match="cannot be written to"):
        new(tmp_path / "profiles.csv", "ieee39")


def test_new_suggests_a_bundled_name(tmp_path):
    with pytest.raises(ScenarioError, match="Did you mean ieee39"):
        new(tmp_path, "IEEE-39")


def test_ieee39_has_the_numbers_of_the_reference_case():
    assert load("ieee39", {"credits": None}) == load(CASES / "ieee39")


def test_with_no_network_everything_is_at_bus_one():
    loaded = scenario(generator=[generator("A", 10), generator("B", 20, bus=7)], demand={"mw": 50})
    assert loaded.network.model == "copper"
    assert [unit.bus for unit in loaded.units] == [1, 1]
    assert loaded.load_mw.tolist() == [[50]]
    assert loaded.load_mvar.tolist() == [[0]]
    assert list(loaded.times) == [pd.Timestamp("2000-01-01")]


def three_buses(demand):
    return scenario(
        buses=[bus(10, 30, 6, area="N"), bus(400, 10, -1, area="N"), bus(7, 60, 5, area="S")],
        branches=[branch(10, 400, 0.1), branch(7, 400, 0.1)],
        profiles={"d": [200, 0]},
        generator=[generator("A", 10, bus=7)],
        demand=demand,
    )


@pytest.mark.parametrize(
    ("demand", "mw", "mvar"),
    [
        ({}, [[30, 10, 60]] * 2, [[6, -1, 5]] * 2),
        ({"mw": "d"}, [[60, 20, 120], [0, 0, 0]], [[12, -2, 10], [0, 0, 0]]),
        ({"area_mw": {"N": "d", "S": 12}}, [[150, 50, 12], [0, 0, 12]], [[30, -5, 1], [0, 0, 1]]),
        ({"area_mw": {"S": 12}}, [[30, 10, 12]] * 2, [[6, -1, 1]] * 2),
    ],
)
def test_demand_is_spread_in_proportion_to_load(demand, mw, mvar):
    loaded = three_buses(demand)
    assert loaded.network.position == {10: 0, 400: 1, 7: 2}
    np.testing.assert_allclose(loaded.load_mw, mw)
    np.testing.assert_allclose(loaded.load_mvar, mvar)


def test_blank_cells_take_defaults_and_a_tap_of_zero_is_one(tmp_path):
    write_scenario(
        tmp_path,
        buses=[bus(1, 5), bus(2)],
        branches=[],
        generator=[generator("A", 10, bus=1)],
    )
    (tmp_path / "branches.csv").write_text(
        "\ufeffx_pu, from_bus,to_bus,r_pu,tap,max_angle_deg,\n0.1, 1,2.0,0,0,,\n\n0.2,2,1,0,,30,\n",
        encoding="utf-8",
    )
    found = [(b.to_bus, b.tap, b.max_angle_deg) for b in load(tmp_path).network.branches]
    assert found == [(2, 1, None), (1, 1, 30)]


def test_a_single_bus_needs_no_branches():
    loaded = scenario(buses=[bus(5, 20)], branches=[], generator=[generator("A", 10, bus=5)])
    assert loaded.load_mw.tolist() == [[20]]


def test_a_scenario_is_frozen_even_after_pickling():
    original = load("ieee39")
    assert original.load_mw.shape == (24, 39)
    for each in (original, pickle.loads(pickle.dumps(original))):
        arrays = each.load_mw, each.load_mvar, each.series("wind"), each.series(1)
        assert not any(array.flags.writeable for array in arrays)
        with pytest.raises(dataclasses.FrozenInstanceError):
            each.network = None


def test_a_pickled_scenario_can_be_changed_when_its_files_are_gone(tmp_path):
    new(tmp_path / "case", "ieee39")
    sent = pickle.dumps(load(tmp_path / "case", {"time.intervals": 1, "time.lookahead_hours": 1}))
    shutil.rmtree(tmp_path / "case")
    longer = pickle.loads(sent).replace({"time.intervals": 24, "time.lookahead_hours": None})
    assert longer == load("ieee39")


def test_an_error_survives_pickling():
    error = pickle.loads(pickle.dumps(ScenarioError("one", "two")))
    assert isinstance(error, ValueError)
    assert (error.problems, str(error)) == (("one", "two"), "one\ntwo")


def test_the_import_is_light():
    code = "import sys, stabmarket.scenarios; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"scipy", "pyomo", "mesa", "networkx", "matplotlib", "tomlkit"} & set(modules)
