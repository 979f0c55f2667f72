"""A scenario, solved by stabmarket."""

import time
from collections.abc import Mapping
from importlib.metadata import version
from tempfile import TemporaryDirectory
from typing import Any

# The solvers are imported here, so that no lazy import falls on the clock.
import clarabel  # noqa: F401
import highspy  # noqa: F401
import pandas as pd

from stabmarket.clearing import SolverError
from stabmarket.clearing.operator import Route
from stabmarket.market import StabilityMarket, run
from stabmarket.scenarios import Scenario, load

from .measuring import Found, Measure, measure

AT_LIMIT = 1e-4
"""The margin within which a criterion counts as at its limit."""


def measure_on(scenario: Scenario, job: str = "with_engine.clear", **keys: Any) -> Measure:
    """Measure a job that takes a scenario's folder. Loading that is on the clock."""
    with TemporaryDirectory() as folder:
        scenario.save(folder)
        return measure(job, folder=folder, **keys)


def clear(folder: str, solver: str = "highs", route: Route = "split") -> Found:
    """Clear, price and settle, without the comparison without stability, verifier or report."""
    began, scenario = time.perf_counter(), load(folder)
    limit = scenario.settings.solver.time_limit_s
    try:
        tables = _stepped(scenario, solver, route)
    except SolverError:
        if limit is None or time.perf_counter() - began < limit:
            raise
        return {"stopped": f"no schedule within {limit:g} s"}
    return _answer(scenario, tables["intervals"], tables["stability_prices"])


def simulate(folder: str) -> Found:
    """All of `run`, and the intervals in which each criterion binds."""
    scenario = load(folder)
    result = run(scenario)
    if faults := result.summary["faults"]:
        raise RuntimeError(f"the verifier found {len(faults)} faults. The first: {faults[0]}")
    prices, binding = result.stability_prices, {}
    for name, readings in result.stability.groupby("criterion"):
        needed = prices.needed_for.fillna("").str.split().map(lambda names, n=name: n in names)
        binding[name] = {
            "at_limit": int((readings.margin <= AT_LIMIT).sum()),
            "needed": prices.interval[needed].nunique(),
            "paid": prices.interval[needed & (prices.price > 0)].nunique(),
        }
    found = {"binding": binding, "cost_of_stability": result.summary["cost_of_stability"]}
    found["other_gap"] = float(result.intervals.gap_without_stability.max())
    return _answer(scenario, result.intervals, prices) | found


def _stepped(scenario: Scenario, solver: str, route: Route) -> Mapping[str, pd.DataFrame]:
    market = StabilityMarket(scenario, solver=solver, route=route)
    market.baseline.state = None
    while market.running:
        market.step()
    tables = market.ledger.tables(scenario)
    compared = tables["intervals"].cost_without_stability.notna().any()
    assert not (compared and scenario.settings.stability.is_enforced), "the baseline was timed"
    return tables


def _answer(scenario: Scenario, intervals: pd.DataFrame, prices: pd.DataFrame) -> Found:
    found = {
        "cost": float(intervals.cost.sum()),
        "gap": float(intervals.gap.max()),
        "intervals": len(intervals),
        "shed_mw": float(intervals.shed_mw.max()),
        "highs": version("highspy"),
    }
    settings = scenario.settings
    if settings.market.pricing != "none":
        found["prices"] = prices[["lower", "upper"]].to_numpy().tolist()
    if intervals.time_limited.any():
        found["stopped"] = f"at its limit of {settings.solver.time_limit_s:g} s a search"
    return found
