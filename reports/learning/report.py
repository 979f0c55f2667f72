"""The pages for repeated days and for deviations."""

from pathlib import Path

from ..page import Section, Table, write_page
from ..report import Report
from ..results import Summary, Tables
from ..trends import Trend
from ..words import capitalised, number
from . import day_figures, deviation_figures
from .days import LearningView
from .deviations import DeviationsView, deed

MOST_ROWS = 50


def write_report(tables: Tables, summary: Summary, folder: Path) -> Path:
    """Write `report.html` and `figures/`, and return the page's path."""
    view = _view(tables, summary)
    runs = view.days if isinstance(view, LearningView) else view.trials
    return write_page(
        "strategies.html",
        folder,
        summary=summary,
        opening=view.opening(),
        findings=view.findings(),
        sections=_sections(tables, summary),
        criteria=summary["criteria"],
        credits=summary["credits"],
        gap=runs.gap.max() if runs.gap.notna().any() else None,
    )


def main_table(tables: Tables, summary: Summary) -> Table:
    """The one that a terminal shows too."""
    view = _view(tables, summary)
    return _habits(view) if isinstance(view, LearningView) else _gains(view)


def _view(tables: Tables, summary: Summary) -> LearningView | DeviationsView:
    return (LearningView if summary["kind"] == "learning" else DeviationsView)(tables, summary)


def _sections(tables: Tables, summary: Summary) -> list[Section]:
    view = _view(tables, summary)
    return _of_days(view) if isinstance(view, LearningView) else _of_deviations(view)


def _trends(tables: Tables, summary: Summary) -> list[Trend]:
    view, money = _view(tables, summary), summary["currency"]
    if isinstance(view, DeviationsView):
        gains, title = view.gains.set_index("bidder").gain, "The best gain found by deviating alone"
        return [Trend("gains", title, f"{money} for the run", "Bidder", gains)]
    names = {"bill_change": "Consumers' bill", "cost_change": "True system cost"}
    changes, money = view.late[list(names)].mean().rename(names), f"{money} a day"
    return [
        Trend("changes", f"What learning adds, on {view.period}", money, "Measure", changes),
        Trend("gains", f"What each owner gains, on {view.period}", money, "Owner", view.gains),
    ]


def _of_days(view: LearningView) -> list[Section]:
    return [
        Section("Prices and costs", [day_figures.totals(view)]),
        Section("The bidders", [_habits(view), day_figures.actions(view)]),
        Section("Profits", [day_figures.profits(view)]),
    ]


def _of_deviations(view: DeviationsView) -> list[Section]:
    return [
        Section("Each bidder's best", [_gains(view), deviation_figures.best(view)]),
        Section("The trials", [*deviation_figures.trials(view), _uncleared(view)]),
    ]


def _habits(view: LearningView) -> Table:
    profits = view.actions.pivot(index="day", columns="unit", values="profit")
    before, after = profits.loc[0], profits.loc[view.late.index].mean()
    lines = [
        [
            unit,
            habit.action or "its own strategy",
            number(habit.days) if habit.action else "",
            *map(number, (before[unit], after[unit], after[unit] - before[unit])),
        ]
        for unit, habit in view.habits.iterrows()
    ]
    header = ["Unit", "Commonest action", "Days", "Truthful profit", "Mean profit", "Change"]
    note = f"Money is in {view.summary['currency']} a day. Profit is before any fixed cost."
    return Table(capitalised(view.period), header, lines, note, text_columns=2)


def _gains(view: DeviationsView) -> Table:
    money = "profit", "gain", "bill_change", "cost_change"
    lines = [
        [
            row["bidder"],
            deed(row) if row["tried"] else "none tried",
            *map(number, map(row.get, money)),
        ]
        for row in view.gains.to_dict("records")
    ]
    header = [
        "Bidder",
        "Best deviation",
        "Profit before",
        "Gain",
        "Bill change",
        "True cost change",
    ]
    note = (
        f"Money is in {view.summary['currency']} for the run. Each gain assumes that nobody else "
        "deviates, so the gains do not add up. Profit is before any fixed cost."
    )
    return Table("Gains from deviating alone", header, lines, note, text_columns=2)


def _uncleared(view: DeviationsView) -> Table | None:
    rows = view.trials[view.trials.status != "cleared"].to_dict("records")
    if not rows:
        return None
    lines = [[row["bidder"], deed(row), row["reason"]] for row in rows[:MOST_ROWS]]
    note = "trials.csv has the rest." if len(rows) > MOST_ROWS else ""
    return Table("Trials that did not clear", ["Bidder", "Deviation", "Why"], lines, note, 3)


_TOLD = (lambda *stored: _view(*stored).findings()), (lambda *stored: _view(*stored).opening())
_PARTS = write_report, *_TOLD, _sections, main_table, _trends
LEARNING = Report("Bidders that learn", *_PARTS)
DEVIATIONS = Report("Gains from deviating", *_PARTS)
