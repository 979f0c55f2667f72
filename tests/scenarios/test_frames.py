"""Scenarios made in Python, and single buses and branches changed by key."""

import pickle
import subprocess
import sys
from importlib.metadata import version

import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import stabmarket
from random_systems import examples, seeds
from stabmarket import load
from stabmarket.market import open_result
from stabmarket.scenarios import ScenarioError
from support import branch, bus, generator, inverter, scenario

HOURS = pd.date_range("2026-01-05", periods=2, freq="h")
BUSES = [bus(1), bus(2), bus(3, 100, 10)]
BRANCHES = [branch(1, 2, 0.1), branch(2, 3, 0.1), branch(3, 1, 0.1)]
UNITS = [generator("A", 10, 200, bus=1), generator("B", 30, 200, bus=3, min_mw=5)]
GRID = scenario(network={"model": "dc"}, buses=BUSES, branches=BRANCHES, generator=UNITS)


def test_the_package_offers_its_few_names_without_importing_a_solver():
    assert stabmarket.__version__ == version("stabmarket")
    assert (stabmarket.run, stabmarket.sweep) == (stabmarket.market.run, stabmarket.market.sweep)
    code = "import sys, stabmarket.cli; print({'pyomo', 'pandas', 'mesa'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_frames_make_the_scenario_that_files_do():
    profiles = pd.DataFrame({"load": [80.5, 120], "wind": [0.25, 1]}, HOURS)
    farm = inverter("=W", "gfl", 50, bus=2, availability="wind")
    shared = {"name": "test", "demand": {"mw": "load"}, "inverter": [farm]}
    tables = {"buses": pd.DataFrame(BUSES).set_index("bus"), "branches": pd.DataFrame(BRANCHES)}
    from_files = scenario(
        buses=BUSES, branches=BRANCHES, profiles=profiles.to_dict("list"), generator=UNITS, **shared
    )
    given = shared | {"network": tables, "profiles": profiles}
    assert load(given | {"generator": pd.DataFrame(UNITS).set_index("name")}) == from_files
    assert load(given | {"units": {"generators": pd.DataFrame(UNITS)}}) == from_files


def test_one_workbook_holds_every_kind_of_unit(tmp_path):
    sheets = {
        "generators": ("generator", generator("A", 10)),
        "condensers": ("condenser", {"name": "C", "rating_mva": 50, "inertia_s": 3}),
        "inverters": ("inverter", inverter("W", "gfl", 50)),
        "batteries": ("battery", {"name": "B", "capacity_mw": 5, "energy_mwh": 10}),
    }
    with pd.ExcelWriter(path := tmp_path / "fleet.xlsx") as book:
        for name, (_, unit) in sheets.items():
            pd.DataFrame([unit]).to_excel(book, sheet_name=name.title(), index=False)
    written = load({"demand": {"mw": 1}} | {kind: [unit] for kind, unit in sheets.values()})
    assert load({"demand": {"mw": 1}, "units": dict.fromkeys(sheets, str(path))}) == written


def test_a_series_is_copied_and_its_run_repeats_from_its_folder(tmp_path):
    demand = pd.Series([50.0, 150], HOURS, name="load [GW]")
    case = load({"demand": {"mw": demand}, "generator": [generator("A", 10), generator("B", 30)]})
    demand[:] = 0
    result = stabmarket.run(pickle.loads(pickle.dumps(case)).replace({"seed": 1}))
    assert result.summary["total_cost"] == pytest.approx(500 + 1000 + 1500)
    stored = open_result(result.save(tmp_path, report=False))
    assert (stored.scenario, stored.verify()) == (result.scenario, [])
    again = stored.scenario.replace({"demand.mw": pd.Series([1, 2], HOURS)})
    assert again.load_mw.ravel().tolist() == [1, 2]


@examples(15)
@given(seeds)
def test_any_series_is_read_and_saved_exactly(tmp_path_factory, seed):
    """On any clock, across its change in autumn, with a unit whose name looks like a heading."""
    rng = np.random.default_rng(seed)
    zone, minutes = rng.choice([None, "UTC", "Europe/London"]), int(rng.choice([15, 30, 60]))
    times = pd.date_range("2026-10-25", periods=rng.integers(2, 12), freq=f"{minutes}min", tz=zone)
    mw = (10 ** rng.uniform(-3, 4) * rng.random(len(times))).round(rng.integers(3, 17))
    share = rng.random(len(times))
    farm = inverter("5 GWh (time)", "gfl", 50, availability=pd.Series(share, times))
    keys = {"time": {"interval_minutes": minutes}, "demand": {"mw": pd.Series(mw, times)}}
    case = load(keys | {"inverter": [farm]})
    assert case.times.tolist() == times.tolist()
    assert case.times.hour.tolist() == times.hour.tolist()
    assert case.load_mw.ravel().tolist() == mw.tolist()
    assert case.series(case.inverters[0].availability).tolist() == share.tolist()
    case.save(folder := tmp_path_factory.mktemp("saved"))
    assert load(folder) == case


def test_a_dict_can_build_on_a_bundled_scenario():
    own = load("three_bus")
    calm = [{"name": "Following", "availability": pd.Series(0.0, own.times)}]
    case = load({"base": "three_bus", "inverter": calm})
    assert (case.load_mw == own.load_mw).all()
    assert not case.series(case.inverters[1].availability).any()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"demand.mw": pd.Series([1, 2])}, "demand.mw: a Series needs times"),
        ({"demand.mw": pd.Series([1, None], HOURS)}, r"demand.mw \(as CSV\), row 3"),
        ({"demand.mw": pd.DataFrame({"a": [1]})}, "demand.mw: cannot be a DataFrame"),
        ({"network.buses": pd.DataFrame({"bus": [1]})}, r"buses \(as CSV\).*load_mw is required"),
        ({"bus.9.load_mw": 1}, "bus.9.load_mw: there is no bus 9"),
        ({"bus.3.load": 1}, "Did you mean load_mw"),
        ({"bus.3.min_voltage_pu": 1.2}, "bus.3.min_voltage_pu: 1.2 is above max_voltage_pu"),
        ({"branch.1-2.rating_mva": -1}, "branch.1-2.rating_mva: must be at least 0"),
        ({"branch.1-2.x_pu": 0}, "branch from 1 to 2: x_pu: must not be 0"),
        ({"branch.1-2": None, "branch.2-3": None}, "bus 2 is isolated"),
        ({"branch.1-2": {"x_pu": 1}}, "branch.1-2.r_pu: is required"),
        ({"branch.2-1": {"r_pu": 0, "x_pu": 1}, "branch.1-2.tap": 1}, "branch.1, branch.4"),
        ({"branch.north.tap": 1}, "a branch by its ends"),
    ],
)
def test_bad_input_names_its_key(changes, cause):
    with pytest.raises(ScenarioError, match=cause):
        GRID.replace(changes)


def test_a_line_is_rated_by_key_and_swept(solved_here, tmp_path):
    """Two thirds of A's output take the direct line, so 40 MW on it leave A 60 MW."""
    found = stabmarket.sweep(GRID, {"branch.1-3.rating_mva": [40, 0]})
    assert found.points.total_cost.tolist() == pytest.approx([600 + 1200, 1000])
    assert found.result(0).scenario == GRID.replace({"branch.3.rating_mva": 40})
    changed = GRID.replace({"bus.3.load_mw": 70, "branch.*.r_pu": 0.01, "branch.3-1": None})
    assert (changed.load_mw.sum(), [b.r_pu for b in changed.network.branches]) == (70, [0.01] * 2)
