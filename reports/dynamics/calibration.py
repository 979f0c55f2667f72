"""The page of a calibration."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import pandas as pd

from ..criteria import criterion
from ..drawing.bars import ROW_INCHES, Part, stacked_bars
from ..drawing.sheet import Chart, Sheet
from ..drawing.style import LINE_COLOURS
from ..opening import Opening, hours_of, leading, main_caveats, money_figure, scope
from ..page import Section, Table, write_page
from ..report import Report
from ..results import Results, Summary, Tables
from ..trends import Trend
from ..words import MISSING, WARNING, capitalised, count, listed, number, percent, printable
from .figures import comparison, overview
from .verdicts import ASSUMED, CHECKED, HOW, Verdicts

MOST_PROVIDERS = 20
_CLEARED = {"before": "As the scenario was", "after": "With the margins"}
_OWN_WORDS = {
    "nadir_margin": ("Nadir", "The calculated nadir is held to {ceiling} of its limit"),
    "voltage_margin_pu": ("Lowest voltages", "Every bus stays {value:g} p.u. above its minimum"),
    "curtailed_share": ("Curtailed power", "Grid strength counts {value:.0%} of curtailed power"),
    "counts_gfm_power": ("Grid-forming power", "Voltage stability counts grid-forming plants' MW"),
}
_OUTCOMES = {"helps": "helps, but less for its cost"}


class CalibrationView(Results):
    @cached_property
    def runs(self) -> dict[str, Verdicts]:
        verdicts = self.tables["verdicts"]
        kept = _CLEARED if len(self.margins) else ["before"]
        return {_CLEARED[key]: Verdicts(verdicts[verdicts.cleared == key]) for key in kept}

    @property
    def last(self) -> Verdicts:
        return [*self.runs.values()][-1]

    @property
    def margins(self) -> pd.DataFrame:
        return self.tables["margins"].set_index("key")

    @cached_property
    def moves(self) -> pd.DataFrame:
        """By provider, how far each margin moves its mean price."""
        prices = self.tables["prices"]
        moved = (prices.price - prices.price_before).groupby([prices.unit, prices.key], sort=False)
        return moved.sum().unstack().reindex(prices.unit.unique(), columns=self.margins.index)


def name_of(key: str) -> str:
    *_, table, field = key.split(".")
    return _OWN_WORDS[field][0] if field in _OWN_WORDS else capitalised(criterion(table).name)


def meaning_of(key: str, value: float) -> str:
    *_, table, field = key.split(".")
    if field in _OWN_WORDS:
        return _OWN_WORDS[field][1].format(value=value, ceiling=f"{1 / (1 + value):.0%}")
    share = 1 + value if criterion(table).is_floor else 1 / (1 + value)
    return f"The {criterion(table).name} index is held to {share:.0%} of its limit"


def calibration_findings(tables: Tables, summary: Summary) -> list[str]:
    view = CalibrationView(tables, summary)
    survival = [f"{title}: {v.survival()}{_what_fails(v)}" for title, v in view.runs.items()]
    found = [*_verdict(view), *survival, *view.last.warnings()]
    found += () if summary["obstacle"] else _money(view)
    found.append(
        "The margins hold for this run, on models whose controls and loads are assumed. Other "
        "wind, demand or bids may need others, and smaller ones might do."
        * bool(len(view.margins) and not summary["obstacle"])
    )
    found.append(
        "These checks leave out the limits of the AC power flow. To check those, give the "
        "calibrated run to stabmarket verify --ac."
        * (summary["network_model"] != "copper" and not summary["obstacle"])
    )
    return sorted(map(printable, filter(None, found)), key=lambda s: not s.startswith(WARNING))


def _opening(tables: Tables, summary: Summary) -> Opening:
    view, found = CalibrationView(tables, summary), calibration_findings(tables, summary)
    figures = [verdicts.key_figure(title) for title, verdicts in view.runs.items()]
    headline = "Every interval passes the time-domain checks, with no margin"
    if summary["obstacle"]:
        headline = "No margin that was tried makes every interval pass the time-domain checks"
    elif len(view.margins):
        extra, before = view.margins.extra_cost.sum(), summary["total_cost"]
        headline = f"Passing every time-domain check costs {view.money(abs(extra))}"
        headline += f" {'more' if extra >= 0 else 'less'}"
        headline += (
            f", or {percent(abs(extra) / before)} of the system's cost" if before > 0 else ""
        )
        basis = view.currency, summary.get("demand_mwh"), hours_of(summary)
        figures.append(money_figure("Cost of the margins", extra, *basis))
    covered = scope(summary, checked=CHECKED)
    chart = overview(view.runs, summary["intervals"])
    return Opening(headline, covered, figures, leading(found), main_caveats(found, ASSUMED), chart)


def _what_fails(verdicts: Verdicts) -> str:
    names = [check.name for check, rows in verdicts.checks() if rows.fails.any()]
    return f" What fails: {listed(names, 5)}." * bool(names)


def _verdict(view: CalibrationView) -> Iterator[str]:
    if obstacle := view.summary["obstacle"]:
        left = count((~view.last.intervals.survives).sum(), "interval")
        yield (
            f"{WARNING}no margin will do, and no calibrated scenario was written: {obstacle}. That "
            f"leaves {left} short of passing. The search does not try every combination, but the "
            "grid very likely needs other plant or other controls."
        )
    elif view.margins.empty:
        yield "No check fails, so the scenario needs no margin."


def _money(view: CalibrationView) -> Iterator[str]:
    if view.margins.empty:
        return
    margins, before = view.margins, view.summary["total_cost"]
    extra, meanings = margins.extra_cost.sum(), map(meaning_of, margins.index, margins.value)
    share = f" ({percent(extra / before)})" if before > 0 and extra > 0 else ""
    yield (
        f"{capitalised(count(len(margins), 'margin'))} took the total cost from "
        f"{view.money(before)} to {view.money(before + extra)}, which is {view.money(abs(extra))}"
        f"{share} {'more' if extra >= 0 else 'less'}. {'. '.join(meanings)}."
    )
    prices = view.tables["prices"]
    paid = (prices.stability_revenue - prices.stability_revenue_before).groupby(prices.unit).sum()
    if paid.abs().max() >= 0.5:
        most, after = paid.abs().idxmax(), margins.stability_payment.iloc[-1]
        yield (
            f"Stability payments went from {view.money(after - paid.sum())} to "
            f"{view.money(after)}. {most}'s moved most: {'up' if paid[most] > 0 else 'down'} by "
            f"{view.money(abs(paid[most]))}."
        )
    more = (prices.pivotal - prices.pivotal_before).groupby(prices.unit, sort=False).sum()
    if len(more := more[more > 0]):
        each = [f"{unit} in {count(n, 'more interval')}" for unit, n in more.items()]
        yield (
            f"With the margins, the grid cannot do without {listed(each, 5)}. Such a provider is "
            "paid the price cap, which is an input and not a finding."
        )


def _margins_table(tables: Tables, summary: Summary) -> Table | None:
    view = CalibrationView(tables, summary)
    lines = [
        [name_of(key), meaning_of(key, row.value), number(row.extra_cost)]
        for key, row in view.margins.iterrows()
    ]
    header = ["Margin", "What it does", f"Cost, {view.currency}"]
    note = "Each is added to those above it, so the costs add up. In another order they may differ."
    total = ["All", "", number(view.margins.extra_cost.sum())]
    return Table("The margins", header, lines, note, text_columns=2, total=total) if lines else None


def _written(key: str, value: float) -> str:
    return "on" if key.endswith("counts_gfm_power") else f"{value:g}"


def _price_moves(view: CalibrationView) -> Chart | None:
    moves = view.moves[view.moves.abs().sum(axis=1) >= 0.005]
    moves = moves[moves.index.isin(moves.abs().sum(axis=1).nlargest(MOST_PROVIDERS).index)]

    def draw(sheet: Sheet) -> None:
        shown = moves.rename(index=sheet.shortened)
        parts = {Part(name_of(k), c): shown[k] for k, c in zip(shown, LINE_COLOURS, strict=False)}
        ax = sheet.panel(ROW_INCHES * len(moves) + 0.3)
        stacked_bars(sheet, ax, parts, f"Change in mean price, {view.currency} an hour")
        ax.axvline(0, color="0.4", linewidth=0.8)

    caption = (
        "A tighter limit raises the price of a provider that it needs. It lowers the price of one "
        "for which it brings a stand-in on line."
    )
    title = "How each margin moves the providers' stability prices"
    return Chart("prices", title, caption, draw) if len(moves) else None


def _prices_table(view: CalibrationView) -> Table:
    first = view.tables["prices"].groupby("unit", sort=False).price_before.first()
    lines = [
        [printable(unit), *map(number, (first[unit], *moves, first[unit] + moves.sum()))]
        for unit, moves in view.moves.iterrows()
    ]
    header = ["Provider", "Before", *map(name_of, view.margins.index), "After"]
    note = "The mean is over every interval. Each margin's column is the change that it makes."
    return Table(f"Mean stability prices, in {view.currency} an hour", header, lines, note)


def _trials_table(view: CalibrationView) -> Table:
    lines = [
        [
            f"{row.round}. {name_of(row.key)}, {_written(row.key, row.value)}",
            capitalised(_OUTCOMES.get(row.outcome, row.outcome)),
            number(row.extra_cost),
            MISSING if pd.isna(row.excess) else f"{1 - row.excess / row.excess_before:z.0%}",
        ]
        for row in view.tables["trials"].itertuples()
    ]
    header = ["Round and margin", "Outcome", f"Cost, {view.currency}", "Excess removed"]
    note = "The excess is how far the checks fail, in the round's three worst intervals."
    return Table("Every step that was tried", header, lines, note, text_columns=2)


def _sections(tables: Tables, summary: Summary) -> list[Section]:
    view = CalibrationView(tables, summary)
    figures = overview(view.runs, summary["intervals"]), comparison(view.last)
    sections = [Section("Survival", [HOW, *figures, view.last.tally([*view.runs][-1])])]
    if len(view.margins):
        money = _margins_table(tables, summary), _price_moves(view), _prices_table(view)
        title = "Margins that were not enough" if summary["obstacle"] else "What security costs"
        sections.insert(0, Section(title, money))
    if len(tables["trials"]):
        sections.append(Section("The search", [_trials_table(view)]))
    return sections


def _trends(tables: Tables, summary: Summary) -> list[Trend]:
    view = CalibrationView(tables, summary)
    costs = view.margins.extra_cost.rename(name_of)
    costs["All"] = costs.sum()
    survivors = pd.Series(
        {title: each.intervals.survives.sum() for title, each in view.runs.items()}
    )
    return [
        Trend("survivors", "Intervals that survive every check", "intervals", "Run", survivors),
        Trend("cost", "What the margins cost", view.currency, "Margin", costs),
    ]


def write_calibration_report(tables: Tables, summary: Summary, folder: Path) -> Path:
    """Write `report.html` and `figures/` in a folder, and return the page's path."""
    return write_page(
        "dynamics.html",
        folder,
        title=summary["name"],
        heading="Calibration",
        subtitle=f"A search for margins with which {count(summary['intervals'], 'interval')} can"
        " pass the time-domain checks, and what they cost.",
        opening=_opening(tables, summary),
        findings=calibration_findings(tables, summary),
        sections=_sections(tables, summary),
        criteria=summary["criteria"],
        credits=summary["credits"],
        summary=summary,
        command=summary["command"],
        versions=summary["versions"],
    )


REPORT = Report(
    "Calibration",
    write_calibration_report,
    calibration_findings,
    _opening,
    _sections,
    _margins_table,
    _trends,
)
