"""The first screen of a run's report."""

from ..opening import (
    KeyFigure,
    Opening,
    hours_of,
    leading,
    main_caveats,
    money_figure,
    scope,
    short_period,
)
from ..results import RELAXATION
from ..words import percent, printable, some_of
from . import caveats, checks, money, payments, supply
from .findings import cost_finding, criteria_finding, is_measurable
from .security import loss_of_infeed
from .view import RunView

_ABOVE_COST = (
    " Payments exceed the cost of stability because each provider gets what the system would lose "
    "without it."
)


def run_opening(run: RunView, findings: list[str]) -> Opening:
    paid = f"{payments.payments(run)} {payments.cap(run)}".strip()
    extra = run.summary["cost_of_stability"]
    if run.pricing == "marginal_unit" and extra and run.summary["stability_payment"] > extra > 0:
        paid += _ABOVE_COST
    found = [cost_finding(run), paid, payments.losses(run), criteria_finding(run)]
    found += [supply.curtailment(run), payments.bill(run)]
    standing = caveats.method(run), short_period(run.summary), RELAXATION * run.is_relaxed
    return Opening(
        f"{_cost(run)}{_outcome(run)}",
        scope_of(run),
        _figures(run),
        [*map(printable, leading(found))],
        main_caveats(findings, *standing),
        money.revenue_and_cost(run),
    )


def scope_of(run: RunView) -> dict[str, str]:
    summary = {**run.summary, "start": run.intervals.time.iloc[0]}
    covered = scope(summary, [run.pricing], checks.in_short(run))
    return covered | ({"Loss of infeed": loss} if (loss := loss_of_infeed(run)) else {})


def _cost(run: RunView) -> str:
    total, extra = run.summary["total_cost"], run.summary["cost_of_stability"]
    if not run.readings.enforced.any():
        return f"With no stability criterion enforced, the system cost {run.money(total)}"
    if extra is None or (is_measurable(run) and not 0 < extra <= total):
        return f"With the stability criteria enforced, the system cost {run.money(total)}"
    if not is_measurable(run):
        return "Stability added nothing measurable to the system's cost"
    share = percent(extra / total)
    return f"Stability cost {run.money(extra)}, or {share} of the system's running cost"


def _outcome(run: RunView) -> str:
    """What matters more than who lost money comes first."""
    if run.summary.get("faults"):
        return ", but the run failed its verification"
    if insecure := run.readings.interval[~run.readings.secure].nunique():
        return f", and the grid was insecure in {run.during(insecure)}"
    if any(checks.failures(run)):
        return ", but the schedule failed a stronger check of security"
    if shed := run.energy("shed_mw"):
        return f", and {percent(shed / run.energy('demand_mw'))} of demand was shed"
    if not (losers := int((run.units.loss > 0).sum())):
        return ", and no unit lost money"
    return f", and {some_of(losers, len(run.units), 'unit')} lost money"


def _figures(run: RunView) -> list[KeyFigure]:
    sums = {
        "Cost of stability": "cost_of_stability",
        "Stability payments": "stability_payment",
        "Consumers' bill": "consumer_bill",
    }
    basis = run.currency, run.served_mwh, hours_of(run.summary)
    figures = [money_figure(label, run.summary[key], *basis) for label, key in sums.items()]
    return [*figures, money_figure("Units' losses", run.units.loss.sum(), *basis)]
