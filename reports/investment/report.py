"""The page of a study of investment."""

from itertools import cycle
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from ..drawing.axes import quantity
from ..drawing.bars import ENERGY, MAKE_WHOLE, ROW_INCHES, STABILITY, Part, stacked_bars
from ..drawing.sheet import Chart, Sheet, stroke
from ..drawing.style import BLUE, GREY, INK, LINE_COLOURS, RED, SKY, SLATE
from ..page import Section, Table, write_page
from ..report import Report
from ..results import Summary, Tables
from ..trends import Trend
from ..words import MISSING, capitalised, number, printable
from .findings import investment_findings
from .opening import investment_opening
from .view import PLANNER, InvestmentView

_COSTS = {
    Part("Running", SLATE): "running_cost",
    Part("Capital and upkeep", SKY): "fixed_cost",
    Part("Shed demand", RED): "shedding_cost",
}
_PAYMENTS = {
    ENERGY: "energy_payment",
    Part("Spot stability, or redispatch", STABILITY.colour): "stability_payment",
    Part("Contracts", BLUE): "contract_payment",
    MAKE_WHOLE: "make_whole_payment",
}


def _bars(
    view: InvestmentView, rows: pd.DataFrame, parts: dict[Part, str], about: tuple[str, str, str]
) -> Chart | None:
    def draw(sheet: Sheet) -> None:
        flags = np.where(rows.insecure_hours > 0, ", insecure", "")
        shown = rows.set_axis(rows.index + flags + np.where(rows.outcome == "cycle", ", cycle", ""))
        ax = sheet.panel(1.3 * ROW_INCHES * len(shown) + 0.3)
        stacked_bars(sheet, ax, {part: shown[name] for part, name in parts.items()}, view.yearly)
        if "fixed_cost" in parts.values() and PLANNER in rows.index:
            ax.axvline(rows.true_cost[PLANNER], color=INK, linewidth=1, linestyle="--")
            sheet.key["The planner's cost"] = stroke(INK, linewidth=1, linestyle="--")

    return Chart(*about, draw) if len(rows) else None


def _path(view: InvestmentView) -> Chart | None:
    def draw(sheet: Sheet) -> None:
        ax, paths = sheet.panel(2.8), view.rounds.groupby("design", sort=False)
        for (design, rows), colour, width in zip(
            paths, cycle(LINE_COLOURS), np.linspace(4.5, 1.3, paths.ngroups)
        ):
            ax.plot(rows["round"], rows.true_cost, color=colour, linewidth=width)
            ax.plot(*rows[["round", "true_cost"]].iloc[-1], "o", color=colour, ms=4 + 1.5 * width)
            sheet.key[str(design)] = stroke(colour, linewidth=width)
        if len(insecure := view.rounds[view.rounds.insecure_hours > 0]):
            ax.plot(insecure["round"], insecure.true_cost, "x", color=INK)
            sheet.key["Insecure"] = stroke(INK, marker="x", linestyle="none")
        if PLANNER in view.done.index:
            ax.axhline(view.done.true_cost[PLANNER], color=GREY, linewidth=1, linestyle="--")
            sheet.key[PLANNER] = stroke(GREY, linewidth=1, linestyle="--")
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
        quantity(ax.yaxis)
        sheet.label("Round: one retirement, entry or tender", view.yearly)

    caption = (
        "Each design starts from today's fleet, and ends at its dot. An owner moves for its own "
        "profit, so a move can raise the system's cost. The axis does not start at zero."
    )
    title = "The true cost, as plant retires and is built"
    return Chart("rounds", title, caption, draw) if view.rounds["round"].any() else None


def _figures(view: InvestmentView, title: str, columns: dict[str, str], note: str) -> Table:
    shown = {head: name for head, name in columns.items() if view.designs[name].notna().any()}
    lines = [
        [str(design), *(capitalised(c) if isinstance(c, str) else number(c) for c in row)]
        for design, row in view.designs[list(shown.values())].iterrows()
    ]
    return Table(title, ["Design", *shown], lines, note, text_columns=1 + ("Outcome" in shown))


def _headlines(tables: Tables, summary: Summary) -> Table:
    view = InvestmentView(tables, summary)
    columns = {"Outcome": "outcome", "True cost": "true_cost", "Consumers' bill": "consumer_bill"}
    columns |= {"CO2, t": "co2_t", "Insecure hours": "insecure_hours", "Shed, MWh": "shed_mwh"}
    note = "The true cost is running, fixed and shedding costs. The planner pays no prices."
    return _figures(view, f"Each design's year, with money in {view.currency}", columns, note)


def _money(view: InvestmentView) -> Table:
    columns = {"Running cost": "running_cost", "Fixed cost": "fixed_cost"}
    columns |= {"Owners' profit": "profit", "Network surplus": "network_surplus"}
    note = "The first two are costs and the next two are transfers. The four add up to the bill."
    title = f"Where the bill goes, in {view.yearly}"
    return _figures(view, title, columns | {"Consumers' bill": "consumer_bill"}, note)


def _fleets(view: InvestmentView) -> Table | str:
    fleet = view.fleet
    fleet = fleet[fleet.unit.isin(fleet.unit[(fleet.change != 0) | (fleet.contracted > 0)])]
    if fleet.empty:
        return "No design retires or builds anything."
    lines = [
        [printable(unit), str(rows.count_before.iloc[0])]
        + [f"{row.count_after}{'*' * bool(row.contracted)}" for row in rows.itertuples()]
        for unit, rows in fleet.groupby("unit", sort=False)
    ]
    note = "A star marks a contract. Plant that no design changes is left out."
    return Table("How many there are", ["Plant", "Today", *fleet.design.unique()], lines, note)


def _profits(view: InvestmentView) -> Table | None:
    fleet = view.fleet[view.fleet.profit.notna() & (view.fleet.technology != "retrofit")]
    fleet = fleet.assign(profit=fleet.profit.where(fleet.count_after > 0))
    lines = [
        [printable(unit), *map(number, rows.profit)]
        for unit, rows in fleet.groupby("unit", sort=False)
        if rows.profit.notna().any()
    ]
    title, header = f"Profits at the end, in {view.yearly}", ["Plant", *fleet.design.unique()]
    note = "After fixed costs, with any contract and any retrofit, and for all copies together."
    return Table(title, header, lines, note) if lines else None


def _offers(view: InvestmentView) -> Table | None:
    lines = [
        [f"{row.design}, {row.tender}", printable(row.unit), number(row.price), str(row.accepted)]
        for row in view.offers.itertuples()
    ]
    header = ["Design, and which tender", "Plant", f"Offer, {view.yearly}", "Accepted"]
    return Table("The offers", header, lines, text_columns=2) if lines else None


def _moves(view: InvestmentView) -> Table | None:
    lines = [
        [
            row.design,
            f"{row.round}. {capitalised(row.move)} {printable(row.unit)}".strip(),
            *map(number, (row.gain, row.true_cost, row.insecure_hours)),
        ]
        for row in view.rounds[view.rounds["round"] > 0].itertuples()
    ]
    header = ["Design", "Round", "Owner's gain", "True cost after it", "Insecure hours"]
    note = f"A tender has no owner's gain ({MISSING})."
    return Table(f"Every move, in {view.yearly}", header, lines, note, 2) if lines else None


def _sections(tables: Tables, summary: Summary) -> list[Section]:
    view = InvestmentView(tables, summary)
    cost = "cost", "What each design truly costs", "Payments are transfers, and no part of it."
    bill = "bill", "What consumers pay", "It holds the owners' profits, and not the shed demand."
    return [
        Section(
            "Side by side", [_bars(view, view.done, _COSTS, cost), _headlines(tables, summary)]
        ),
        Section("Who pays", [_bars(view, view.markets, _PAYMENTS, bill), _money(view)]),
        Section("The fleets", [_fleets(view), _profits(view), _offers(view)]),
        Section("The rounds", [_path(view), _moves(view)]),
    ]


def _trends(tables: Tables, summary: Summary) -> list[Trend]:
    view = InvestmentView(tables, summary)
    designs, markets = view.designs, view.designs.drop(PLANNER, errors="ignore")
    order = view.sound.true_cost.reindex(markets.index, fill_value=np.inf)
    cost = "It is running, fixed and shedding costs, with no penalty for an insecure hour."
    bills = markets.consumer_bill
    trends = [
        Trend("cost", "The true cost", view.yearly, "Design", designs.true_cost, cost, order),
        Trend(
            "bill", "What consumers pay", view.yearly, "Design", bills, merit=bills[order < np.inf]
        ),
        Trend("co2", "Emissions of CO2", "tonnes a year", "Design", designs.co2_t),
    ]
    for name, title, unit in (
        ("insecure_hours", "Time insecure", "hours a year"),
        ("shed_mwh", "Demand shed", "MWh a year"),
    ):
        trends.append(Trend(name, title, unit, "Design", designs[name]))
    return trends


def write_investment_report(tables: Tables, summary: Summary, folder: Path) -> Path:
    """Write `report.html` and `figures/` in a folder, and return the page's path."""
    return write_page(
        "investment.html",
        folder,
        summary=summary,
        credits=summary["credits"],
        opening=investment_opening(tables, summary),
        findings=investment_findings(tables, summary),
        sections=_sections(tables, summary),
        criteria=summary["criteria"],
        rules=[rule for rule in dict.fromkeys(tables["designs"].rule) if rule],
        runs=tables["points"].fingerprint.nunique(),
    )


REPORT = Report(
    "Market designs in the long run",
    write_investment_report,
    investment_findings,
    investment_opening,
    _sections,
    _headlines,
    _trends,
)
