"""`solver.commitment = "rounded"`: whole machines, with a gap proven against the relaxation."""

import math

import pytest
from hypothesis import assume, given

from random_systems import (
    enumerate_fleet,
    examples,
    random_fleet,
    random_grid,
    seeds,
    with_new_providers,
)
from stabmarket.clearing import NoSecureSchedule
from stabmarket.clearing.engine.rounding import rounded
from stabmarket.clearing.engine.window.losses import with_least_losses
from stabmarket.market import run
from stabmarket.scenarios import load
from support import generator, inverter, scenario

ROUNDED = {"solver.commitment": "rounded"}
UNPRICED = {"market.pricing": "none"}


def needing_inertia(**tables):
    """The floor takes 1.5 machines. Wind serves all demand, so only no-load costs count."""
    return scenario(
        **{
            "time": {"intervals": 2},
            "demand": {"mw": 100},
            "solver": {"commitment": "rounded"},
            "generator": [
                generator(name, 10, no_load_cost=cost, inertia_s=4, rating_mva=100)
                for name, cost in (("A", 100), ("B", 200), ("C", 400))
            ],
            "inverter": [inverter("Wind", "gfl", 100)],
            "stability": {"inertia_floor": {"limit_mws": 600}},
        }
        | tables
    )


def test_the_bound_has_half_a_machine_and_the_schedule_a_whole_one():
    result = run(needing_inertia().replace(UNPRICED))
    assert result.schedule.committed.tolist()[:3] == [1, 1, 0]
    assert result.summary["total_cost"] == pytest.approx(2 * 300)
    assert result.summary["lower_bound"] == pytest.approx(2 * 200)
    assert result.summary["gap"] == pytest.approx(1 / 3, abs=1e-3)
    assert result.summary["faults"] == []


def test_dispatchable_prices_are_the_relaxation_s_duals():
    """Half of B is marginal, so each machine's inertia is worth B's no-load cost."""
    result = run(needing_inertia().replace({"market.pricing": "dispatchable"}))
    assert result.settlement.stability_revenue.tolist() == pytest.approx([400, 400, 0, 0], abs=0.01)


def test_a_shortfall_is_refused_or_else_made_as_small_as_it_can_be():
    case = needing_inertia(stability={"inertia_floor": {"limit_mws": 1500}})
    with pytest.raises(NoSecureSchedule, match="allow_shortfall"):
        run(case)
    result = run(case.replace({"stability.allow_shortfall": True}))
    assert result.summary["total_cost"] == pytest.approx(2 * 700)
    assert result.stability.secure.tolist() == [0, 0]
    assert result.summary["faults"] == []


def test_it_replaces_a_machine_that_is_out_and_holds_reserve():
    """A is out in the second hour. Reserve of 150 MW takes two machines."""
    case = needing_inertia(time={}, profiles={"up": [1, 0]}, stability={})
    case = case.replace({"generator.A.availability": "up", "reserve.mw": 150})
    result = run(case)
    assert result.intervals.cost.tolist() == pytest.approx([300, 600])
    assert result.summary["faults"] == []


@examples(12)
@given(seeds)
def test_enumeration_s_optimum_lies_between_the_bound_and_the_cost(seed):
    case = random_fleet(seed)
    least = enumerate_fleet(case)
    assume(math.isfinite(least))
    summary = run(case.replace(ROUNDED | UNPRICED)).summary
    assert summary["lower_bound"] - 0.01 <= least <= summary["total_cost"] + 0.01
    assert summary["faults"] == []


@pytest.mark.parametrize("small", [rounded.SMALL, 0], ids=["cone dispatch", "linear dispatch"])
@examples(8)
@given(seeds)
def test_the_exact_optimum_lies_between_them_under_every_criterion(small, seed):
    case = with_new_providers(random_grid(seed, intervals=3, timings=True), seed)
    case = case.replace(UNPRICED | {"time.lookahead_hours": 3, "time.replan_hours": 3})
    try:
        least = run(case).summary["total_cost"]
    except NoSecureSchedule:
        with pytest.raises(NoSecureSchedule):
            run(case.replace(ROUNDED))
        return
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rounded, "SMALL", small)
        result = run(case.replace(ROUNDED))
    noise = 1e-5 * abs(least)
    assert result.summary["lower_bound"] - noise <= least <= result.summary["total_cost"] + noise
    assert result.stability.secure.all()
    assert result.summary["faults"] == []


@pytest.mark.parametrize("model", ["copper", "dc", "linear_ac", "soc"])
def test_every_network_form(model):
    case = load("three_bus", UNPRICED | {"network.model": model, "time.intervals": 4})
    least, summary = run(case).summary["total_cost"], run(case.replace(ROUNDED)).summary
    assert summary["lower_bound"] <= least * (1 + 1e-6)
    assert least <= summary["total_cost"] * (1 + 1e-6)
    assert summary["faults"] == []


def test_the_exact_search_takes_over_from_a_dive_that_fails(monkeypatch):
    monkeypatch.setattr(rounded.Dive, "run", lambda *_: False)
    summary = run(needing_inertia()).summary
    assert (summary["total_cost"], summary["faults"]) == (pytest.approx(600), [])


def test_a_tidied_dispatch_that_misses_a_limit_is_not_taken(monkeypatch):
    """100 MVA behind 0.25 p.u. carries 200 MW of wind at a gSCR of 2."""

    def imprecise(periods, dispatch):
        values = with_least_losses(periods, dispatch)
        values[periods.table("p")] += [-1e-3, 1e-3]
        return values

    monkeypatch.setattr("stabmarket.clearing.engine.rounding.rounded.with_least_losses", imprecise)
    case = scenario(
        demand={"mw": 250},
        generator=[generator("G", 40, reactance_pu=0.25)],
        inverter=[inverter("W", "gfl", 500)],
        stability={"gscr": {"limit": 2}},
        solver={"commitment": "rounded"},
    )
    result = run(case)
    assert result.summary["faults"] == []
    assert result.schedule.p_mw.tolist() == pytest.approx([50, 200], abs=1e-3)
