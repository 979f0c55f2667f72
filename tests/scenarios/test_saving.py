import csv
import tempfile
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stabmarket.scenarios import ScenarioError, load, new
from support import branch, bus, generator, inverter, scenario

amounts = st.floats(1e-6, 1e6)
shares = st.floats(0, 1)
labels = st.text(
    st.characters(exclude_categories=["C", "Z"]) | st.sampled_from(' .,"=\\'), max_size=5
)
options = st.dictionaries(labels, labels | amounts | st.booleans() | st.lists(amounts, max_size=2))


@st.composite
def scenarios(draw):
    numbers = draw(st.lists(st.integers(0, 999), min_size=1, max_size=4, unique=True))
    area, column = f"={draw(labels)}a", f"{draw(st.sampled_from('@w'))}{draw(labels)}w"
    minutes = draw(st.sampled_from([5, 30, 60]))
    zone = draw(st.sampled_from([None, "UTC", "Europe/London", "Asia/Kolkata"]))
    times = pd.date_range("2026-10-25", periods=5, freq=f"{minutes}min", tz=zone)
    tables = {
        "name": f"n{draw(labels)}",
        "time": {"interval_minutes": minutes, "lookahead_hours": draw(shares)},
        "wind": draw(st.fixed_dictionaries({}, optional={"capacity_mw": shares})),
        "demand": {"mw": draw(amounts)},
        "stability": draw(st.sampled_from([{}, {"voltage": {}}, {"gscr": {"limit": 1 / 3}}])),
        "generator": [
            generator(
                f"G{draw(labels)}",
                -draw(amounts),
                bus=numbers[0],
                reactance_pu=draw(amounts),
                cost_steps=draw(st.sampled_from([[], [{"above_mw": 0.1, "marginal_cost": 3}]])),
                strategy_options=draw(options),
                min_up_hours=draw(shares),
            )
        ],
        "inverter": [inverter("W", "gfl", draw(amounts), bus=numbers[-1])],
    }
    if draw(st.booleans()):
        tables["time"] |= {"start": times[draw(st.integers(0, 3))].isoformat(), "intervals": 2}
    if draw(st.booleans()):
        wind = [draw(shares) for _ in times]
        tables["profiles"] = {"time": times, column: wind, "spare": [1, None, "x", 2, 3]}
        tables["inverter"][0]["availability"] = column
    if draw(st.booleans()):
        tables["buses"] = [bus(n, draw(amounts), -draw(shares), area=area) for n in numbers]
        tables["branches"] = [branch(*ends, draw(amounts)) for ends in pairwise(numbers)]
        tables["dc_line"] = [
            {"from_bus": a, "to_bus": b, "min_mw": -1, "max_mw": 1} for a, b in pairwise(numbers)
        ]
        tables["demand"] = draw(st.sampled_from([{}, {"mw": 0.1}, {"area_mw": {area: 0.7}}]))
    return scenario(**tables)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(scenarios())
def test_what_is_saved_is_loaded_back_exactly(original):
    with tempfile.TemporaryDirectory() as folder:
        original.save(folder)
        copy = load(folder)
    assert copy == original
    assert hash(copy) == hash(original)
    for member in ("settings", "network", "units", "notes"):
        assert getattr(copy, member) == getattr(original, member)
    assert list(map(str, copy.times)) == list(map(str, original.times))
    assert np.array_equal(copy.load_mw, original.load_mw)
    for unit in original.units:
        assert np.array_equal(copy.series(unit.availability), original.series(unit.availability))
    assert copy.replace({"wind.capacity_mw": 7}) == original.replace({"wind.capacity_mw": 7})


def test_a_saved_scenario_needs_nothing_outside_its_folder(tmp_path):
    new(tmp_path / "case", "ieee39")
    (tmp_path / "case" / "buses.csv").rename(tmp_path / "grid.csv")
    load(tmp_path / "case", {"network.buses": "../grid.csv"}).save(tmp_path / "saved")
    (tmp_path / "grid.csv").unlink()
    assert load(tmp_path / "saved") == load("ieee39")


def test_save_overwrites_nothing(tmp_path):
    file = new(tmp_path, "ieee39")
    before = file.read_bytes()
    with pytest.raises(ScenarioError, match="already exists"):
        load(file, {"seed": 1}).save(tmp_path)
    assert file.read_bytes() == before


def test_saved_text_is_not_a_spreadsheet_formula(tmp_path):
    scenario(
        buses=[bus(1, 5, -2, area="=1+1")], branches=[], generator=[generator("A", 1, bus=1)]
    ).save(tmp_path)
    (row,) = csv.DictReader((tmp_path / "buses.csv").read_text().splitlines())
    assert (row["area"], row["load_mvar"]) == ("'=1+1", "-2.0")


@pytest.mark.parametrize(
    "changes",
    [
        {"seed": 1},
        {"time.intervals": 23},
        {"time.lookahead_hours": 30},
        {"network.model": "dc"},
        {"network.base_mva": 10},
        {"wind.capacity_mw": 5000.000001},
        {"stability.voltage": None},
        {"stability.voltage.enforce": False},
        {"generator.SG9.strategy_options.energy": 0.1},
    ],
    ids=str,
)
def test_the_fingerprint_follows_the_settings(changes):
    assert load("ieee39", changes).fingerprint() != load("ieee39").fingerprint()


@pytest.mark.parametrize(
    ("file", "old", "new_text"),
    [
        ("buses.csv", "97.6", "97.7"),
        ("branches.csv", "0.0411", "0.0412"),
        ("profiles.csv", "0.1672", "0.1673"),
        ("profiles.csv", "11-29", "11-30"),
    ],
)
def test_the_fingerprint_follows_the_tables(file, old, new_text, tmp_path):
    new(tmp_path, "ieee39")
    (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new_text))
    assert load(tmp_path).fingerprint() != load("ieee39").fingerprint()


def test_the_fingerprint_ignores_how_a_scenario_is_spelt():
    spelt_out = {"seed": 0, "wind.capacity_mw": 5000, "time.start": "2020-11-29", "reserve.mw": 0}
    assert load("ieee39", spelt_out).fingerprint() == load("ieee39").fingerprint()
