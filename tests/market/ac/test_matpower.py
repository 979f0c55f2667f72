"""The exported case, as our importer and PYPOWER read it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stabmarket.market import ResultError, run
from stabmarket.market.ac import matlab
from stabmarket.scenarios import import_scenario, load
from stabmarket.scenarios.importers.matlab import read_fields
from support import branch, bus, generator, scenario


def read_back(result, folder):
    (folder / "hour.m").write_text(result.to_matpower(0), encoding="utf-8")
    import_scenario(folder / "hour.m", folder / "back")
    return load(folder / "back", {"network.model": result.scenario.network.model})


@pytest.mark.parametrize("model", ["soc", "linear_ac", "dc"])
def test_it_imports_again_and_clears_to_the_same_cost(awkward, tmp_path, model):
    result = awkward(model)
    back, running = read_back(result, tmp_path), result.schedule.query("committed == 1")
    assert back.network.branches == result.scenario.network.branches
    assert back.network.dc_lines == result.scenario.network.dc_lines
    assert [unit.name for unit in back.units] == running.unit.tolist()
    assert len(running) == 3
    assert run(back).summary["total_cost"] == pytest.approx(result.summary["total_cost"], rel=1e-6)


def test_linear_ac_gives_its_voltages_as_set_points(two_buses, tables_of):
    """Bus 2 is held at 1 p.u., so 10 Mvar over 0.5 p.u. needs a squared voltage of 1.1 at bus 1."""
    held = {"min_voltage_pu": 1, "max_voltage_pu": 1}
    text = two_buses(50, 10, far=held, model="linear_ac").to_matpower(0)
    assert tables_of(text)["gen"][0, [2, 5]] == pytest.approx([10, 1.1**0.5])
    assert "schedules no voltages" not in text


def test_every_unit_has_its_status_dispatch_limits_and_set_point(awkward, tables_of):
    result = awkward("soc")
    case, voltage = tables_of(result.to_matpower(0)), result.buses.set_index("bus").voltage_pu
    assert case["gen"].shape == (4, 21)
    assert case["gen"][:, 1:3] == pytest.approx(result.schedule[["p_mw", "q_mvar"]].to_numpy())
    assert case["gen"][:, 5] == pytest.approx(voltage[[10, 7, 3, 5]].to_numpy())
    assert case["gen"][:, [0, 3, 4, 7, 8, 9]].tolist() == [
        [10, 150, -150, 1, 300, 0],
        [7, 150, -150, 1, 80, 5],
        [3, 150, -150, 0, 50, 10],
        [5, 9, -9, 1, 30, 0],
    ]
    assert case["bus"][:, 1].tolist() == [3, 1, 2, 1, 1]
    assert case["gencost"][:3].tolist() == [
        [2, 0, 0, 3, 0.02, 20, 70, 0, 0, 0, 0, 0],
        [1, 0, 0, 4, 5, 50, 20, 200, 45, 650, 80, 3800],
        [2, 4, 0, 3, 0, 500, 9000, 0, 0, 0, 0, 0],
    ]


def test_shedding_keeps_the_power_factor(two_buses, tables_of):
    case = tables_of(two_buses(80, 20, unit={"capacity_mw": 60}).to_matpower(0))
    assert case["bus"][1, 2:4] == pytest.approx([60, 15])


def test_steps_with_a_quadratic_price_are_exact_at_the_schedule(two_buses, tables_of):
    unit = {"quadratic_cost": 0.1, "cost_steps": [{"above_mw": 33, "marginal_cost": 14}]}
    text = two_buses(47, unit=unit).to_matpower(0)
    mw, cost = tables_of(text)["gencost"][0, 4:].reshape(-1, 2).T
    assert np.interp(47, mw, cost) == pytest.approx(10 * 33 + 14 * 14 + 0.1 * 47**2)
    assert "written as chords: G." in text


def test_what_matpower_would_misread_is_restated(tables_of):
    case = scenario(
        network={"model": "copper"},
        buses=[
            bus(0, area="North", min_voltage_pu=1.02),
            bus(1, 10, area="South", min_voltage_pu=0.9),
        ],
        branches=[branch(0, 1, 0.1, min_angle_deg=0, max_angle_deg=0)],
        generator=[generator("G", 10, bus=0)],
    )
    text = run(case).to_matpower(0)
    tables = tables_of(text)
    assert tables["bus"][:, [0, 6, 7]].tolist() == [[1, 1, 1.02], [2, 2, 1]]
    assert tables["branch"][0, :2].tolist() == [1, 2]
    assert 0 < tables["branch"][0, 12] < 1e-6
    assert "1 is added to every bus number" in text


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.text(st.sampled_from("'\"%{}\n\r\u2028;.\\ aé1")) | st.sampled_from(["end", "x" * 99]))
def test_any_text_stays_text(text):
    name = matlab.identifier(text)
    lines = [f"function mpc = {name}", matlab.comment(text), *matlab.cells("names", [[text, "b"]])]
    fields, _ = read_fields("\n".join(lines), "case.m")
    assert list(fields) == ["names"]
    assert fields["names"].tolist() == [[" ".join(text.splitlines()), "b"]]
    assert name.isidentifier() and name.isascii() and name[0].isalpha()
    assert len(name) <= 63 and name != "end"


@pytest.mark.parametrize("interval", [-1, 1])
def test_an_interval_outside_the_run_is_refused(awkward, interval):
    with pytest.raises(ResultError, match=f"no interval {interval}: .* its last is 0"):
        awkward("dc").to_matpower(interval)


@pytest.mark.parametrize(
    ("worth", "mvar", "expected"),
    [
        (100, (-25, 0), [-30, -15, 0]),
        (100, (0, 10), [-30, 6, 0]),
        (1, (-25, 0), [0, 0, 0]),
        (100, (-25, 10), [-30, 0, 1e-9]),
    ],
)
def test_a_dispatchable_load_keeps_its_power_factor(tables_of, worth, mvar, expected):
    """The line lets it draw 30 of its 50 MW, so PG and QG are 0.6 of their limits."""
    limits = {"min_mw": -50, "min_mvar": mvar[0], "max_mvar": mvar[1], "must_run": True}
    grid = scenario(
        network={"model": "dc"},
        buses=[bus(1), bus(2)],
        branches=[branch(1, 2, 0.1, rating_mva=30)],
        generator=[generator("G", 20, bus=1), generator("Load", worth, 0, bus=2, **limits)],
    )
    text = run(grid).to_matpower(0)
    assert tables_of(text)["gen"][1, [1, 2, 8]] == pytest.approx(expected)
    assert ("not the scheduled reactive power for Load" in text) == bool(expected[1])
