"""`build_model`, solved by other solvers, against the engine and against sums done on paper."""

import re

import pyomo.environ as pyo
import pytest
from hypothesis import given
from typer.testing import CliRunner

from random_systems import examples, random_fleet, seeds
from stabmarket.clearing import NoSecureSchedule, build_model
from stabmarket.cli import app
from stabmarket.market import run
from stabmarket.scenarios import ScenarioError, load
from support import ROOT, generator, scenario

UNPRICED = {"market.pricing": "none"}
RAMPS_AND_A_BATTERY = scenario(
    demand={"mw": "load"},
    profiles={"load": [60, 140, 190, 90]},
    generator=[
        generator(
            "Coal", 20, 150, min_mw=30, ramp_mw_per_hour=40, initially_on=True, initial_mw=50
        ),
        generator("Gas", 70, 100, min_mw=20, startup_cost=300, min_up_hours=2),
    ],
    battery=[{"name": "Store", "capacity_mw": 30, "energy_mwh": 60, "efficiency": 0.81}],
)
WINDY = {"time.start": "2026-01-05 20:00", "time.intervals": 3, "time.lookahead_hours": 3}


def solved(model):
    """The least cost by HiGHS, and the rounds of cuts that it took."""
    for rounds in range(200):
        pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 1e-9})
        if not model.add_cuts():
            return pyo.value(model.cost), rounds
    raise AssertionError("the cuts did not end")


def export(*words):
    return CliRunner().invoke(app, ["export", *map(str, words)], catch_exceptions=False)


def by_scip(path):
    scip = pytest.importorskip("pyscipopt").Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    return scip.getObjVal()


def engine_cost(case):
    return run(case.replace(UNPRICED)).summary["total_cost"]


def test_ramps_and_a_battery_cost_what_the_engine_finds():
    model = build_model(RAMPS_AND_A_BATTERY)
    assert solved(model) == (pytest.approx(engine_cost(RAMPS_AND_A_BATTERY), rel=1e-6), 0)
    for name in "ramp_up", "state_of_charge":  # Both matter here.
        freed = model.clone()
        freed.coupling.component(name).deactivate()
        assert solved(freed)[0] < pyo.value(model.cost) - 1
    assert (model.held_by_cuts, model.notes) == ([], [])


@pytest.mark.parametrize("network", ["dc", "soc"])
def test_gscr_is_held_by_cuts_and_then_costs_what_the_engine_finds(network):
    only = {"stability": {"gscr": {"limit": 4}}, "network.model": network}
    case = load("three_bus", WINDY | only)
    model = build_model(case, cones="cuts")
    assert model.held_by_cuts[0] == "gscr"
    with pytest.raises(ValueError, match="no solution yet"):
        model.add_cuts()
    pyo.SolverFactory("highs").solve(model)
    without_cuts, (cost, rounds) = pyo.value(model.cost), solved(model)
    assert cost == pytest.approx(engine_cost(case), rel=2e-5)
    assert rounds > 0
    assert without_cuts < 0.99 * cost


def test_every_criterion_together_costs_what_the_engine_finds():
    case = load("three_bus", WINDY)
    assert solved(build_model(case, cones="cuts"))[0] == pytest.approx(engine_cost(case), rel=2e-5)


@examples(6)
@given(seeds)
def test_any_fleet_costs_what_the_engine_finds(seed):
    case = random_fleet(seed)
    try:
        cost = engine_cost(case)
    except NoSecureSchedule:
        return
    assert solved(build_model(case, cones="cuts"))[0] == pytest.approx(cost, rel=2e-5, abs=0.01)


def test_an_emissions_budget_moves_output_to_gas():
    """Coal emits 1 t a MWh, and gas 0.5. Each tonne saved moves 2 MWh, at 20 more for each."""
    units = [generator("Coal", 20), generator("Gas", 40)]
    model = build_model(scenario(demand={"mw": 100}, time={"intervals": 2}, generator=units))
    tonnes = sum(model.p_mw[t, "Coal"] + 0.5 * model.p_mw[t, "Gas"] for t in range(2))
    model.budget = pyo.Constraint(expr=tonnes <= 170)
    assert solved(model)[0] == pytest.approx(200 * 20 + 30 * 2 * 20)


def test_every_constraint_is_named_indexed_and_in_the_manual():

    manual = (ROOT / "docs" / "formulation.md").read_text(encoding="utf-8")
    cases = [RAMPS_AND_A_BATTERY, load("ieee39")]
    cases += [load("three_bus", {"network.model": form}) for form in ("dc", "linear_ac")]
    for case in cases:
        model = build_model(case, [1, 2], cones="cuts")
        assert list(model.interval) == [1, 2]
        for constraint in model.component_objects(pyo.Constraint):
            assert not isinstance(constraint, pyo.ConstraintList)
            assert f"`{re.sub('_box$', '', constraint.local_name)}`" in manual
    assert list(build_model(RAMPS_AND_A_BATTERY, [1, 2]).coupling.min_up_time) == [(1, 1), (1, 2)]


@pytest.mark.parametrize("intervals", [[], [0, 2], [-1], range(30)])
def test_intervals_must_be_a_stretch_of_the_scenario(intervals):
    with pytest.raises(ScenarioError, match="must follow one another, within 0 to 3"):
        build_model(RAMPS_AND_A_BATTERY, intervals)


def test_an_exported_model_with_cones_costs_the_same_in_scip(tmp_path):
    odd = {"generator.Gas.name": "x\\ End", "generator.Coal.quadratic_cost": 0.01}
    hour = WINDY | {"time.intervals": 1, "network.model": "soc"}
    stated = {f"stability.{name}": None for name in ("gscr", "fault_current", "voltage_dip")}
    case = load("three_bus", hour | odd | stated)
    case.save(tmp_path / "case")
    ran = export(tmp_path / "case", "--out", tmp_path / "model.lp")
    assert (ran.exit_code, ran.stderr) == (0, "")
    assert by_scip(tmp_path / "model.lp") == pytest.approx(engine_cost(case), rel=2e-5)


def test_an_export_says_what_it_leaves_out(tmp_path):
    ran = export("three_bus", "--interval", 5, "--intervals", 2, "--out", tmp_path / "model.lp")
    text = (tmp_path / "model.lp").read_text()
    assert "does not hold gscr, fault_current and voltage_dip" in ran.stderr
    assert "does not hold gscr, fault_current and voltage_dip" in text.splitlines()[0]
    assert set(re.findall(r"interval\((\d+)\)", text)) == {"5", "6"}
    assert export("three_bus", "--out", tmp_path / "model.lp").exit_code == 2
