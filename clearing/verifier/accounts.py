"""The money of the whole run: the settlement, the consumers' bill and summary.json."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...scenarios import Scenario
from .revenues import OWN_ENERGY_PAYMENTS
from .run import NEWER_PAYMENTS, PAYMENTS, SYSTEM, StoredRun, total
from .stores import paired_revenue
from .tables import HUGE
from .violations import LAST_DECIMAL, PENNY, Comparisons, Faults, Violation

SUMMARY = "summary.json"
SUMMED = "cost cost_without_stability lower_bound relaxed_cost energy_payment network_surplus"


class Sums:
    """What a run's blocks add up to, with their weights."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.of_units: dict[str, Any] = defaultdict(float)
        self.of_system: dict[str, float] = defaultdict(float)
        self.penny, self.gap, self.has_baseline = PENNY, -np.inf, True

    def add(self, run: StoredRun) -> None:
        for column in f"{PAYMENTS} {NEWER_PAYMENTS}".split():
            self.of_units[column] += run.weight * getattr(run.payments, column).sum(axis=0)
        self.of_units["make_whole"] += run.weight * _make_whole(run)
        for column in SUMMED.split():
            self.of_system[column] += run.weight * getattr(run.intervals, column).sum()
        self.penny += run.weight * (run.penny - PENNY) + (run.weight - 1) * LAST_DECIMAL
        self.gap = np.maximum(self.gap, run.intervals.gap.max())
        self.has_baseline &= not run.intervals.no_baseline.any()


def check_weights(run: StoredRun) -> Faults:
    stored, check = run.intervals, Comparisons("summary", SYSTEM, run.penny)
    yield from check.equal("weight", stored.weight, run.weight, "its place in the run")
    yield from check.at_most(stored.lower_bound, stored.cost, "has lower_bound {}, above {}")


def check_settlement(run: StoredRun, sums: Sums) -> Faults:
    stored = run.settlement
    check = Comparisons("settlement", run.fleet.names, sums.penny)
    for column, summed in sums.of_units.items():
        source = "the rule" if column == "make_whole" else "payments.csv"
        yield from check.equal(column, getattr(stored, column), summed, source)

    revenue = stored.energy_revenue + stored.stability_revenue
    profit = revenue + stored.make_whole - stored.stability_charge - stored.true_cost
    yield from check.equal("profit", stored.profit, profit, "income less cost")

    recovery = np.where(stored.true_cost == 0, np.nan, revenue / stored.true_cost)
    yield from Comparisons("settlement", run.fleet.names, LAST_DECIMAL).equal(
        "cost_recovery", stored.cost_recovery, recovery, "revenue over cost"
    )
    yield from check.where(
        stored.no_recovery & (stored.true_cost > 0),
        "has a blank cost_recovery, but a true_cost of {}",
        stored.true_cost,
    )
    yield from check.where(
        (stored.true_cost == 0) & ~np.isnan(stored.cost_recovery),
        "has cost_recovery {}, but no cost",
        stored.cost_recovery,
    )


def check_consumers(run: StoredRun) -> Faults:
    stored, check = run.intervals, Comparisons("bill", SYSTEM, run.penny)
    served = (run.buses.load_mw - run.buses.shed_mw) * run.hours
    payment = total(served * run.energy_prices.price)
    if run.settings.market.pricing in OWN_ENERGY_PAYMENTS:
        payment = total(run.payments.energy_revenue)
    surplus = stored.energy_payment - total(run.payments.energy_revenue)
    yield from check.equal("energy_payment", stored.energy_payment, payment, "the energy served")
    yield from check.equal(
        "network_surplus", stored.network_surplus, surplus, "payment less revenue"
    )


def check_summary(run: StoredRun, sums: Sums) -> Faults:
    if not isinstance(run.summary, Mapping):
        yield Violation("table", None, SUMMARY, "is not a table of keys")
        return
    yield from _check_settings(run, sums.scenario)

    run.penny, summed, settlement = sums.penny, sums.of_system, run.settlement
    energy, surplus = summed["energy_payment"], summed["network_surplus"]
    stability, make_whole = settlement.stability_revenue.sum(), settlement.make_whole.sum()
    charged = settlement.stability_charge.sum()
    if "stability_charge" in run.summary:
        yield from _check_figure(run, "stability_charge", charged, "settlement.csv")
    for key, expected, source in (
        ("total_cost", summed["cost"], "intervals.csv"),
        ("energy_payment", energy, "intervals.csv"),
        ("network_surplus", surplus, "intervals.csv"),
        ("stability_payment", stability, "settlement.csv"),
        ("make_whole_payment", make_whole, "settlement.csv"),
        ("consumer_bill", energy + stability + make_whole - charged, "the sum of its parts"),
    ):
        yield from _check_figure(run, key, expected, source)
    yield from _check_figure(run, "gap", sums.gap, "intervals.csv", LAST_DECIMAL)

    for key in "lower_bound", "relaxed_cost":
        if run.summary.get(key) is not None:
            yield from _check_figure(run, key, summed[key], "intervals.csv")

    if sums.has_baseline:
        extra = summed["cost"] - summed["cost_without_stability"]
        yield from _check_figure(run, "cost_of_stability", extra, "intervals.csv")
    elif (stated := run.summary.get("cost_of_stability")) is not None:
        message = f"has cost_of_stability {stated!r}, but cost_without_stability has blanks"
        yield Violation("summary", None, SUMMARY, message)

    receipts = settlement.energy_revenue.sum() + stability + make_whole - charged
    yield from Comparisons("bill", SYSTEM, run.penny).equal(
        "a consumer_bill of",
        [_number(run, "consumer_bill")],
        receipts + _number(run, "network_surplus"),
        "units' receipts plus network surplus",
    )


def _make_whole(run: StoredRun) -> np.ndarray:
    payments = run.payments
    if not run.settings.market.make_whole:
        return np.zeros(len(run.fleet.names))
    earned = payments.energy_revenue.copy()
    for b in () if run.is_from_0_3 else np.flatnonzero(run.fleet.store).tolist():
        earned[:, b] = paired_revenue(run, b)
    short = (payments.bid_cost - earned - payments.stability_revenue) * ~run.fleet.link
    days = np.array([time.toordinal() for time in run.scenario.times[: len(short)]])
    return np.sum([short[days == day].sum(axis=0).clip(min=0) for day in np.unique(days)], axis=0)


def _check_settings(run: StoredRun, scenario: Scenario) -> Faults:
    settings = scenario.settings
    for key, expected in {
        "format": 1,
        "name": settings.name,
        "currency": settings.currency,
        "seed": settings.seed,
        "intervals": scenario.intervals,
        "interval_minutes": settings.time.interval_minutes,
        "network_model": run.network.model,
        "price_cap": settings.market.price_cap,
    }.items():
        if key not in run.summary:
            yield Violation("table", None, SUMMARY, f"has no {key}")
        elif run.summary[key] != expected:
            message = f"has {key} {run.summary[key]!r}, not {expected!r}"
            yield Violation("inputs", None, SUMMARY, message)


def _check_figure(
    run: StoredRun, key: str, expected: float, source: str, tolerance: float | None = None
) -> Faults:
    stored = _number(run, key)
    if key not in run.summary:
        yield Violation("table", None, SUMMARY, f"has no {key}")
    elif np.isnan(stored):
        message = f"has {run.summary[key]!r} for {key}, not a finite number"
        yield Violation("table", None, SUMMARY, message)
    yield from Comparisons("summary", [SUMMARY], tolerance or run.penny).equal(
        key, [stored], expected, source
    )


def _number(run: StoredRun, key: str) -> float:
    value = run.summary.get(key)
    return float(value) if isinstance(value, int | float) and abs(value) < HUGE else np.nan
