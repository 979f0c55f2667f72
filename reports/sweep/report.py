"""The page for a sweep."""

from pathlib import Path

from ..page import Section, write_page
from ..report import Report
from ..results import Summary, Tables
from ..run.rules import rule
from ..sampling.statistics import Sample
from ..trends import Trend
from . import hours, money
from . import tables as tabulate
from .diagram import grid_diagram
from .findings import findings, sweep_findings
from .opening import sweep_opening
from .view import SweepView

_BILL = {"consumer_bill": "the whole bill", "stability_payment": "stability payments"}
_COSTS = {"total_cost": "the total", "cost_of_stability": "the cost of stability"}


def write_sweep_report(tables: Tables, summary: Summary, folder: Path) -> Path:
    """Write `report.html` and `figures/` in a folder, and return the page's path.

    Parameters
    ----------
    tables, summary
        Those of a `Sweep`.
    folder
        Where the page goes.

    Examples
    --------
    >>> from stabmarket import load, sweep
    >>> found = sweep(load("three_bus", {"time.intervals": 1}), {"wind.capacity_mw": [0, 600]})
    >>> write_sweep_report(found.tables, found.summary, Path("page")).name
    'report.html'
    """
    sweep = SweepView(tables, summary)
    sections = [Section("Gaps", [gaps])] if (gaps := tabulate.unfinished(sweep)) else []
    finished = not sweep.done.empty
    return write_page(
        "sweep.html",
        folder,
        sweep=sweep,
        credits=sweep.credits,
        opening=sweep_opening(sweep),
        findings=findings(sweep),
        sections=sections + (_results(sweep) if finished else []),
        criteria=sweep.readings.criterion.unique().tolist() if finished else [],
        models=sweep.models,
        rules=sweep.rules,
        market=sweep.market,
        has_measures=finished and "measures" in tables,
        gap=sweep.totals.gap.max() if finished else None,
        relaxation_gap=sweep.totals.relaxation_gap.max() if finished else None,
    )


def _results(sweep: SweepView) -> list[Section]:
    recovery = money.cost_recovery(sweep) or "No unit has a cost to recover at any finished point."
    prices = hours.stability_prices(sweep) or "No unit has a stability price above zero."
    binding = hours.binding(sweep) or "The scenario uses no stability criterion."
    costs = money.bill, money.cost_of_stability, money.curtailment, tabulate.totals
    tested = any(rule(key).finds_pivotal for key in sweep.rules)
    pivotal = tabulate.pivotal(sweep) or "No unit is found pivotal." * tested
    diagram = grid_diagram(sweep) or "The scenario has no network to draw."
    return [
        Section(
            "Who recovers their costs",
            [recovery, tabulate.thresholds(sweep), money.missing_money(sweep)],
        ),
        Section("What it costs", [make(sweep) for make in costs]),
        Section("Prices and criteria", [prices, binding]),
        Section("Who is paid", [money.earnings(sweep), pivotal, diagram]),
    ]


def _samples(tables: Tables, summary: Summary) -> list[Sample]:
    sweep, samples = SweepView(tables, summary), []
    accounts, unit = (sweep.by_technology or sweep).accounts, sweep.currency
    for number, point in sweep.points.iterrows():
        own = accounts[accounts.point == number].set_index("unit")
        trends = [
            Trend("bill", "What consumers pay", unit, "Sum", point[[*_BILL]].rename(_BILL)),
            Trend("costs", "The cost as bid", unit, "Sum", point[[*_COSTS]].rename(_COSTS)),
            Trend("profit", "Profit after any fixed cost", unit, "Unit", own.profit),
        ]
        values = {key: str(point[key]) for key in summary["keys"]}
        samples.append(Sample(values, trends if point.status == "done" else ()))
    return samples


REPORT = Report(
    "Stability market sweep",
    write_sweep_report,
    sweep_findings,
    lambda *stored: sweep_opening(SweepView(*stored)),
    samples=_samples,
)
