"""At a time limit, the run gives secure schedules with true bounds, and says so."""

import math

import numpy as np
import pytest
from hypothesis import assume, given

from random_systems import (
    enumerate_fleet,
    enumerate_interval,
    examples,
    random_fleet,
    random_grid,
    seeds,
)
from stabmarket.clearing import SolverError
from stabmarket.clearing.solvers import clock
from stabmarket.market import run
from stabmarket.scenarios import load

NO_TIME = {"solver.time_limit_s": 1e-9}


@pytest.mark.parametrize("solver", ["highs", "scip", "gurobi"])
@examples(6)
@given(seeds)
def test_the_bounds_hold_the_true_cost_and_prices(solver, seed):
    case = random_grid(seed)
    least, prices = enumerate_interval(case)
    assume(math.isfinite(least))
    result = run(case.replace(NO_TIME), solver=solver)
    cost, slack = result.summary["total_cost"], 0.02 + 2e-6 * least
    assert cost - 1.01 * result.summary["gap"] * cost - slack <= least <= cost + slack
    assert result.summary["faults"] == []
    assert result.stability.secure.all()
    found, true = result.stability_prices, np.minimum(prices, 20_000)
    assert ((found.lower - slack <= true) & (true <= found.upper + slack)).all()


@examples(8)
@given(seeds)
def test_a_stopped_plan_keeps_the_timings_and_bounds_the_best(seed):
    case = random_fleet(seed)
    least = enumerate_fleet(case)
    assume(math.isfinite(least))
    result = run(case.replace(NO_TIME))
    cost = result.summary["total_cost"]
    assert cost * (1 - 1.01 * result.summary["gap"]) - 0.05 <= least <= cost + 0.05
    assert result.summary["faults"] == []


def test_the_run_says_so_only_if_a_search_was_stopped():
    case = load("ieee39", {"time.intervals": 1, "time.lookahead_hours": 1})
    stopped, unhurried = (run(case.replace({"solver.time_limit_s": s})) for s in (1e-9, 1e6))
    assert stopped.intervals.time_limited.tolist() == [1]
    assert any("stopped a search in 1 of 1 intervals" in n for n in stopped.summary["notes"])
    assert unhurried.summary["time_limited"] == 0
    assert not any("time limit" in note for note in unhurried.summary["notes"])
    # A comparison that is far from its optimum must not make stability look like a saving.
    assert (stopped.summary["cost_of_stability"] or 0) >= 0


def test_a_search_with_no_schedule_ends_after_its_overtime(monkeypatch):
    monkeypatch.setattr(clock, "LEAST_OVERTIME_S", 0)
    with pytest.raises(SolverError, match="no secure schedule was found in the time limit"):
        run(load("three_bus", NO_TIME))
