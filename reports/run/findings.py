"""What a run found, in plain sentences."""

from collections.abc import Iterator

import pandas as pd

from ..criteria import criterion
from ..results import RELAXATION, Summary, Tables, why_unknown
from ..words import (
    WARNING,
    agreeing,
    amount,
    count,
    listed,
    percent,
    printable,
)
from . import caveats, checks, fitted, payments, supply
from .view import RunView


def run_findings(tables: Tables, summary: Summary) -> list[str]:
    """A run's findings. Any that start with `Warning:` come first, and qualify the rest.

    Parameters
    ----------
    tables, summary
        Those of a `Result`.

    Examples
    --------
    >>> from stabmarket import load, run
    >>> result = run(load("three_bus", {"time.intervals": 1}))
    >>> any("Stability" in each for each in run_findings(result.tables, result.summary))
    True
    """
    return findings(RunView(tables, summary))


def findings(run: RunView) -> list[str]:
    sentences = [WARNING + warning for warning in warnings(run)]
    sentences += [
        cost_finding(run),
        caveats.method(run),
        caveats.as_bid(run),
        fitted.finding(run),
        RELAXATION * run.is_relaxed,
        checks.on_ac(run),
        caveats.outlook(run),
    ]
    sentences += [
        payments.payments(run),
        payments.cap(run),
        payments.mitigation(run),
        caveats.pricing(run),
        caveats.basis(run),
    ]
    sentences += [caveats.shedding(run)]
    sentences += [*payments.parts(run), payments.losses(run), *payments.measures(run)]
    sentences += [criteria_finding(run), checks.finding(run), payments.bill(run)]
    sentences += [supply.curtailment(run), supply.storage(run), supply.condensing(run)]
    sentences += [
        supply.trade(run),
        supply.boundaries(run),
        checks.outages(run),
        supply.emissions(run),
    ]
    return [printable(sentence) for sentence in sentences if sentence]


def warnings(run: RunView) -> Iterator[str]:
    if faults := run.summary.get("faults"):
        yield (
            f"the verifier found {count(len(faults), 'fault')} in this run, "
            "so its figures should not be relied on."
        )
    yield from checks.failures(run)
    yield from caveats.false_losses(run)
    yield from caveats.precision(run)
    yield from caveats.comparison(run)
    if shed := run.energy("shed_mw"):
        yield (
            f"{amount(shed, 'MWh')} of demand ({percent(shed / run.energy('demand_mw'))}) was not "
            f"served, in {run.during((run.intervals.shed_mw > 0).sum())}. "
            "The total cost includes the penalty for shedding it."
        ) + supply.charging_while_short(run)
    insecure = run.readings[~run.readings.secure]
    broken, measured = insecure[insecure.enforced], insecure[~insecure.enforced]
    if len(missed := fitted.let_through(run)):
        yield fitted.warning(run)
        broken = broken[~broken.interval.isin(missed.interval)]
    if short := {*run.intervals.index[run.intervals.shortfall > 0], *broken.interval}:
        which = f". The run fell short on {_tally(run, broken)}" if len(broken) else ""
        lacking = "schedule that the fits accept" if run.fit else "secure schedule"
        yield f"{run.during(len(short))} had no {lacking}{which}."
    yield from caveats.eased_limits(run)
    if len(measured):
        yield (
            "the system was insecure on criteria that were measured but not enforced: "
            f"{_tally(run, measured)}."
        )


def is_measurable(run: RunView) -> bool:
    """Whether the cost of stability, which must be known, is more than the gap could explain."""
    summary = run.summary
    left = summary["total_cost"] * summary["gap"]
    if summary.get("commitment") == "rounded":  # The gap is that of the worst day.
        left = summary["total_cost"] - summary["lower_bound"]
    return bool(abs(summary["cost_of_stability"]) >= max(0.005, abs(left)))


def cost_finding(run: RunView) -> str:
    total, extra = run.summary["total_cost"], run.summary["cost_of_stability"]
    name = "running" if run.units.fixed_cost.any() else "total"
    whole = f"the {name} cost of {run.money(total)} over {run.duration}"
    if not run.readings.enforced.any():
        return f"No stability criterion was enforced, so stability added nothing to {whole}."
    if extra is None:
        return f"Stability's part in {whole} is unknown, because {why_unknown(run.intervals)}."
    if not is_measurable(run):
        return f"Enforcing the stability criteria added nothing measurable to {whole}."
    if extra < 0:
        return (
            f"With the stability criteria enforced, {whole} was {run.money(-extra)} lower than "
            f"without them, which a limited look-ahead{' or a wrong forecast' * run.is_uncertain} "
            "can cause."
        )
    if extra > total:
        return f"Enforcing the stability criteria added {run.money(extra)}, to give {whole}."
    return (
        f"Enforcing the stability criteria cost {run.money(extra)}, "
        f"which is {percent(extra / total)} of {whole}."
    )


def criteria_finding(run: RunView) -> str:
    table = run.readings
    if table.empty:
        return "No stability criterion was measured, so the run says nothing about security."
    if not table.enforced.any():
        return "Every measured criterion was met throughout." if table.secure.all() else ""
    binding, needing = table[table.binds], table[table.needs_provider]
    sentences = []
    if len(broken := table[table.enforced & ~table.secure]):
        sentences.append(f"The dispatch fell short on {_tally(run, broken)}.")
    if len(binding):
        subject = agreeing(binding.criterion.nunique(), "criterion was", "criteria were")
        sentences.append(f"The binding {subject} {_tally(run, binding)}.")
    slack = "No exact index reached its limit, though a fit may have." if run.fit else ""
    sentences = sentences or [slack or "No enforced criterion reached its limit."]
    if table.enforced[table.criterion == "inertia_floor"].any():
        sentences.append("Whole machines overshoot the inertia floor, so it may matter more often.")
    if len(needing):
        sentences.append(
            f"The chosen dispatch relied on a particular paid provider for {_tally(run, needing)}."
        )
    return " ".join(sentences)


def _tally(run: RunView, readings: pd.DataFrame) -> str:
    """The criteria in some readings, each with its count of intervals, the commonest first."""
    counts = readings.groupby("criterion", sort=False).size()
    alike: dict[int, list[str]] = {}
    for key, n in counts.sort_values(ascending=False, kind="stable").items():
        alike.setdefault(n, []).append(criterion(str(key)).name)
    return listed(
        f"{listed(names)} ({'each ' * (len(names) > 1)}in {run.during(n)})"
        for n, names in alike.items()
    )
