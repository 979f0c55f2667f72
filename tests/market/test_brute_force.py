"""Costs and prices against the answers that a separate brute-force program found."""

import pandas as pd
import pytest

from stabmarket.market import run
from stabmarket.scenarios import load
from support import CASES


def assert_agrees(result, case):
    expected = pd.read_csv(CASES / case / "expected.csv", index_col="interval")
    expected = expected.loc[: result.scenario.intervals - 1]
    found = result.stability_prices.pivot(index="interval", columns="unit", values="price")
    found["cost"] = result.intervals.cost
    errors = (found.loc[expected.index, expected.columns] - expected).abs()
    assert errors.le(1e-4 * expected.cost + 1, axis=0).all(axis=None), errors
    assert result.summary["faults"] == []


@pytest.mark.parametrize("solver", ["highs", "scip", "gurobi"])
@pytest.mark.parametrize("case", ["seven_bus_copper", "seven_bus_dc", "seven_bus_soc"])
def test_seven_buses(case, solver):
    assert_agrees(run(load(CASES / case), solver=solver), case)


@pytest.mark.parametrize(
    ("case", "solver"), [("seven_bus_soc", "scip"), ("seven_bus_copper", "gurobi")]
)
def test_the_model_handed_whole_to_a_solver(case, solver):
    scenario = load(CASES / case, {"time.intervals": 2})
    assert_agrees(run(scenario, solver=solver, route="whole"), case)


def test_the_ieee39_day():
    result = run(load("ieee39"))
    assert_agrees(result, "ieee39")
    on = result.schedule.pivot(index="interval", columns="unit", values="committed")
    assert on.SG1.all()
    assert on.SG8.tolist() == [1] * 14 + [0] * 10
    assert len(result.stability_prices) == 24 * 11
