"""A scenario, solved by stabmarket."""

import re
import resource
import time
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

# The solvers are imported here, so that no lazy import falls on the clock.
import clarabel  # noqa: F401
import highspy  # noqa: F401
import pandas as pd

from stabmarket.clearing import SolverError
from stabmarket.clearing.operator import Route
from stabmarket.market import Result, StabilityMarket, run
from stabmarket.scenarios import Scenario, load

from .measuring import Found, Measure, measure, peak_mb

AT_LIMIT = 1e-4
"""The margin within which a criterion counts as at its limit."""
NEWER = (
    r'(?m)^(commitment = "exact"|price_basis = "whole"|repair_hours = 48.0'
    r"|ramps_at_ends = true|(counts_gfm_power|scale_fixed_cost) = false"
    r"|(carbon_price|forced_outage_rate|inertia_s"
    r"|response_delay_s|safety_margin|nadir_margin|voltage_margin_pu|curtailed_share) = 0.0)$"
)
"""The keys that an earlier version refuses, even at their defaults."""


def measure_on(scenario: Scenario, job: str = "with_engine.clear", **keys: Any) -> Measure:
    """Measure a job that takes a scenario's folder. Loading that is on the clock."""
    with TemporaryDirectory() as folder:
        save_for_any_version(scenario, Path(folder))
        return measure(job, folder=folder, **keys)


def save_for_any_version(scenario: Scenario, folder: Path) -> None:
    """Without the newer keys and columns that it does not use."""
    scenario.save(folder)
    settings, buses = folder / "scenario.toml", folder / "buses.csv"
    settings.write_text(re.sub(NEWER, "", settings.read_text("utf-8")), encoding="utf-8")
    if buses.exists():
        table = pd.read_csv(buses, dtype=str, keep_default_na=False)
        table.loc[:, (table != "").any()].to_csv(buses, index=False)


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


def simulate(folder: str, workers: int = 1) -> Found:
    """All of `run`, and the intervals in which each criterion binds."""
    scenario = load(folder)
    result = run(scenario, workers=workers)
    if faults := result.summary["faults"]:
        raise RuntimeError(f"the verifier found {len(faults)} faults. The first: {faults[0]}")
    if "blocks" in result.tables:
        return _in_blocks(result)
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


def _in_blocks(result: Result) -> Found:
    summary, machines = result.summary, result.settlement[result.units.kind == "sg"]
    weighted = result.intervals[["curtailed_mw", "shed_mw"]].mul(result.intervals.weight, axis=0)
    keys = "total_cost", "cost_of_stability", "stability_payment", "consumer_bill"
    hashed = result.intervals, result.settlement, result.energy_prices
    return {
        "cost": summary["total_cost"],
        "gap": 1 - summary["lower_bound"] / summary["total_cost"],
        "cost_of_stability": summary["cost_of_stability"],
        "totals": {key: summary[key] for key in keys} | weighted.sum().add_suffix("h").to_dict(),
        "recovery": dict(zip(machines.unit, machines.cost_recovery, strict=True)),
        "tables": [int(pd.util.hash_pandas_object(table).sum()) for table in hashed],
        "worker_mb": peak_mb(resource.RUSAGE_CHILDREN),
    }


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
