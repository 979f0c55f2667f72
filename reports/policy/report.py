"""The page for a comparison of rules, or for the valuation of an entrant."""

from pathlib import Path

import numpy as np

from ..opening import Opening
from ..page import Section, Table, write_page
from ..report import Report
from ..results import Summary, Tables
from ..trends import Trend
from . import entry_tables, figures, policy_findings, rule_tables
from .opening import comparison_opening, valuation_opening
from .view import FLOORS, ComparisonView, ValuationView


def write_policy_report(tables: Tables, summary: Summary, folder: Path) -> Path:
    """Write `report.html` and `figures/` in a folder, and return the page's path."""
    view = _view(tables, summary)
    return write_page(
        "policy.html",
        folder,
        view=view,
        credits=view.credits,
        opening=_opening(tables, summary),
        findings=policy_findings(tables, summary),
        sections=_sections(tables, summary),
        criteria=summary["criteria"],
        rules=list(dict.fromkeys(view.done.rule)),
        market=summary["market"],
        has_measures=True,
        gap=view.done.gap.max() if len(view.done) else None,
    )


def headline_table(tables: Tables, summary: Summary) -> Table | None:
    """The page's first table, which is narrow enough for a terminal."""
    if summary["kind"] == "comparison":
        return rule_tables.headlines(ComparisonView(tables, summary))
    return entry_tables.headlines(ValuationView(tables, summary))


def _view(tables: Tables, summary: Summary) -> ComparisonView | ValuationView:
    return (ComparisonView if summary["kind"] == "comparison" else ValuationView)(tables, summary)


def _opening(tables: Tables, summary: Summary) -> Opening:
    view = _view(tables, summary)
    return comparison_opening(view) if isinstance(view, ComparisonView) else valuation_opening(view)


def _sections(tables: Tables, summary: Summary) -> list[Section]:
    view = _view(tables, summary)
    if isinstance(view, ComparisonView):
        return _rules(view) if len(view.done) else []
    data = Section("The entrant", [entry_tables.data(view)])
    return [*_entry(view), data] if len(view.done) else [data]


def _rule_trends(tables: Tables, summary: Summary) -> list[Trend]:
    view = ComparisonView(tables, summary)
    cases = view.done
    if cases.empty:
        return []
    # A floor that is read from the secure schedule has another level at each setting.
    lone_floor = cases.practice.isin(FLOORS) & ~cases.practice.duplicated(keep=False)
    cases = cases.set_axis(cases.index.where(~lone_floor, cases.practice.str.replace("_", " ")))
    money = view.money_label
    bill = "Without make-whole. Each setting's findings say how much rests on a cap or a penalty."
    losses = (
        "Without make-whole, and with any fixed costs. Other units' profits do not offset them."
    )
    cost = "The units' true costs, and the penalty for any demand that is shed."
    secure = cases.consumer_bill.where(cases.insecure_hours <= cases.insecure_hours.min(), np.inf)
    trends = [
        Trend("bill", "What consumers pay", money, "Case", cases.consumer_bill, bill, secure),
        Trend(
            "losses", "The losses of units that miss their costs", money, "Case", cases.loss, losses
        ),
        Trend("true_cost", "The true system cost", money, "Case", cases.true_system_cost, cost),
    ]
    if len(view.floors) or cases.insecure_hours.any():
        trends.append(Trend("insecure", "Time insecure", "hours", "Case", cases.insecure_hours))
    return trends


def _entry_trends(tables: Tables, summary: Summary) -> list[Trend]:
    view = ValuationView(tables, summary)
    if view.done.empty:
        return []
    values, money = view.buses.value.rename(lambda bus: f"bus {bus}"), view.money_label
    profits = (view.done.profit - view.done.fixed_cost).groupby(view.done.rule_name, sort=False)
    return [
        Trend(
            "value",
            f"The value of a {view.entrant} to the system",
            money,
            "Place",
            values,
            merit=-values,
        ),
        Trend(
            "profit", "Its profit after fixed cost, at its best bus", money, "Rule", profits.max()
        ),
    ]


def _rules(view: ComparisonView) -> list[Section]:
    practice = figures.cost_and_security, rule_tables.insecurity, rule_tables.contracts
    units = figures.shortfalls, rule_tables.measures, rule_tables.profits, rule_tables.deviations
    sections = [
        Section("Side by side", [rule_tables.headlines(view)]),
        Section("What consumers pay", [figures.bill(view), rule_tables.bill(view)]),
        Section("How the units fare", [make(view) for make in units]),
    ]
    if any(blocks := [make(view) for make in practice]):
        title = "Today's practice" if view.done.practice.ne("").any() else "Security"
        sections.append(Section(title, blocks))
    return sections


def _entry(view: ValuationView) -> list[Section]:
    return [
        Section("Its value to the system", [figures.value(view), entry_tables.headlines(view)]),
        Section("What it is paid", [figures.earnings(view), entry_tables.earnings(view)]),
        Section("The incumbents", [figures.incumbents(view), entry_tables.incumbents(view)]),
    ]


_PARTS = write_policy_report, policy_findings, _opening, _sections, headline_table
COMPARISON = Report("Pricing rules compared", *_PARTS, _rule_trends)
VALUATION = Report("A new provider", *_PARTS, _entry_trends)
