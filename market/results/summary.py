"""A run's `summary.json`, with the verifier's findings."""

import time
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.metadata import version
from platform import python_version
from typing import Any

import pandas as pd

from ...agents.owners import notes_on_learning
from ...clearing.solvers import SOLVERS
from ...clearing.verifier import verify
from ...reports.results import unrolled
from ...scenarios import Scenario
from ...scenarios.blocks import sampled_days
from ..measures import system_measures
from ..plugins import loaded
from .result import FORMAT


def summarise(
    scenario: Scenario,
    tables: Mapping[str, pd.DataFrame],
    *,
    solver: str,
    route: str,
    notes: list[str],
    seconds: float,
) -> dict[str, Any]:
    """`seconds` is the time that the market took."""
    summary = _totals(scenario, tables) | {
        "solver": solver,
        "route": route,
        "versions": dict(_versions(solver)),
        "plugins": loaded(),
        "credits": list(scenario.settings.credits),
        "notes": [
            *scenario.notes,
            *notes_on_learning(scenario),
            *notes,
            *_short_of_the_gap(scenario, tables["intervals"]),
        ],
    }
    began = time.perf_counter()
    summary["faults"] = [str(violation) for violation in verify(scenario, tables, summary)]
    timings = {"market": seconds, "verifier": time.perf_counter() - began}
    return summary | {"timings": {name: round(value, 3) for name, value in timings.items()}}


def _totals(scenario: Scenario, tables: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    settings, intervals, accounts = (
        scenario.settings,
        unrolled(tables)["intervals"],
        tables["settlement"],
    )
    stability = settings.stability
    bill = {
        "energy_payment": intervals.energy_payment.sum(),
        "stability_payment": accounts.stability_revenue.sum(),
        "make_whole_payment": accounts.make_whole.sum(),
    }
    money = {
        "total_cost": intervals.cost.sum(),
        "lower_bound": intervals.lower_bound.sum(),
        "relaxed_cost": intervals.relaxed_cost.sum(skipna=False),
        "cost_of_stability": (intervals.cost - intervals.cost_without_stability).sum(skipna=False),
        **bill,
        "stability_charge": accounts.stability_charge.sum(),
        "consumer_bill": sum(bill.values()) - accounts.stability_charge.sum(),
        "network_surplus": intervals.network_surplus.sum(),
    }
    return {
        "format": FORMAT,
        "name": settings.name,
        "currency": settings.currency,
        "seed": settings.seed,
        "intervals": scenario.intervals,
        "interval_minutes": settings.time.interval_minutes,
        "commitment": settings.solver.commitment,
        **_blocks(scenario, tables),
        "network_model": scenario.network.model,
        "base_mva": scenario.network.base_mva,
        "places": scenario.network.places,
        "frequency": stability.frequency and stability.frequency.model_dump(mode="json"),
        "pricing": settings.market.pricing,
        "price_scope": settings.market.price_scope,
        "price_basis": settings.market.price_basis,
        "price_cap": settings.market.price_cap,
        "market": settings.market.model_dump(mode="json"),
        "fit": stability.fit.model_dump() if stability.method == "fitted" else None,
        "uncertainty": settings.uncertainty.model_dump(mode="json"),
        **{key: None if pd.isna(value) else round(float(value), 4) for key, value in money.items()},
        "gap": float(intervals.gap.max()),
        "time_limited": int(intervals.time_limited.sum()),
        "measures": system_measures(scenario, tables),
    }


def _blocks(scenario: Scenario, tables: Mapping[str, pd.DataFrame]) -> dict[str, int | None]:
    """As they were cleared."""
    cleared = tables["blocks"].represented_by.nunique() if "blocks" in tables else None
    is_sample = bool(sampled_days(scenario))
    return {
        "blocks": None if is_sample else cleared,
        "representative_days": cleared if is_sample else None,
    }


def _short_of_the_gap(scenario: Scenario, intervals: pd.DataFrame) -> Iterator[str]:
    if stopped := intervals.time_limited.sum():
        yield (
            f"The time limit of {scenario.settings.solver.time_limit_s:g} s stopped a search in "
            f"{stopped} of {len(intervals)} intervals. Each schedule is the best feasible one that "
            f"was found, with a gap of at most {intervals.gap.max():.2%}."
        )
    elif scenario.settings.solver.commitment == "rounded":
        return
    elif scenario.settings.battery and intervals.gap.max() > 2 * max(
        1e-6, scenario.settings.solver.gap
    ):
        yield (
            f"With a battery on a grid of this size, a plan ends after a fixed number of rounds. "
            f"It keeps to every limit, and its cost is proven within {intervals.gap.max():.4%} of "
            "the least."
        )


@cache
def _versions(solver: str) -> dict[str, str]:
    packages = "stabmarket", SOLVERS[solver], "clarabel", "pyomo", "mesa", "numpy", "pandas"
    return {"python": python_version()} | {package: version(package) for package in packages}
