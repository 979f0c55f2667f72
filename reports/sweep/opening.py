"""The first screen of a sweep's report."""

from ..drawing.sheet import Chart
from ..drawing.style import BLUE, INK, ORANGE
from ..opening import KeyFigure, Opening, leading, main_caveats, money_figure, scope, short_period
from ..results import NETWORK_CAVEATS
from ..words import capitalised, printable
from .courses import Course
from .findings import findings, main_findings
from .trends import Line, Trend, trend_chart
from .view import SweepView

_SUMS = {
    "cost_of_stability": ("Cost of stability", BLUE),
    "stability_payment": ("Stability payments", ORANGE),
    "consumer_bill": ("Consumers' bill", INK),
}


def sweep_opening(sweep: SweepView) -> Opening:
    found, covered = findings(sweep), scope(sweep.summary, sweep.rules)
    if any(key.startswith("time.") for key in sweep.summary["keys"]):
        covered["Period"] += ", before it is varied"
    if sweep.done.empty:
        return Opening("No run of this sweep gave a result", covered, caveats=main_caveats(found))
    networks = (NETWORK_CAVEATS.get(model, "") for model in sweep.models)
    sums = {label: sweep.totals[key] for key, (label, _) in _SUMS.items()}
    sums["Units' losses"] = sweep.totals.missing
    return Opening(
        printable(_headline(sweep)),
        covered,
        [_figure(sweep, label, Course(sweep, values)) for label, values in sums.items()],
        leading(main_findings(sweep)),
        main_caveats(found, short_period(sweep.summary), *networks),
        _chart(sweep),
    )


def _headline(sweep: SweepView) -> str:
    cost, bill = (
        Course(sweep, sweep.totals[key]) for key in ("cost_of_stability", "consumer_bill")
    )
    said = [f"the cost of stability {cost.in_short()}"] * bool(cost.levels)
    said.append(f"consumers' wholesale bill {bill.in_short()}")
    case = [sweep.with_cases([sweep.lead_case])] * (len(sweep.cases) > 1)
    return capitalised(", ".join([*case, *filter(None, [bill.span()]), ", and ".join(said)]))


def _figure(sweep: SweepView, label: str, course: Course) -> KeyFigure:
    """At the last level, against the first."""
    if not course.levels:
        return KeyFigure(label, "Unknown")
    first, last = course.levels[0], course.levels[-1]
    mwh, minutes = (
        sweep.by_case(sweep.totals[key])[sweep.lead_case, last] for key in ("served_mwh", "minutes")
    )
    figure = money_figure(label, course.at[last], sweep.currency, mwh, minutes / 60)
    if first == last:
        return figure
    before = f"{sweep.money(course.at[first])} {sweep.levels.at([first])}"
    return figure._replace(notes=[sweep.levels.at([last]), *figure.notes, f"({before})"])


def _chart(sweep: SweepView) -> Chart:
    panels = {name: [Line("", sweep.totals[key], colour)] for key, (name, colour) in _SUMS.items()}
    caption = (
        "The cost of stability is what the criteria add to the cost of running the system. "
        "Stability payments pass from consumers to providers, and are part of the bill. It holds "
        "no network charges, and no support for building plant."
    )
    trend = Trend(sweep.money_label, panels, "Unknown")
    return trend_chart(sweep, "summary", "What stability costs, and what is paid", caption, trend)
