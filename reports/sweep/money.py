"""Figures of cost recovery, the bill and curtailment along a sweep."""

import pandas as pd

from ..accounts import cost_name
from ..drawing.axes import rows
from ..drawing.bars import ENERGY, MAKE_WHOLE, ROW_INCHES, STABILITY, Part, stacked_bars
from ..drawing.heat import NO_RESULT
from ..drawing.sheet import Chart, Sheet
from ..drawing.style import BLUE, GREY, INK, RED, unit_colours
from ..run.parts import CHARGES
from .labels import setting_labels, settings_legend
from .trends import Line, Trend, trend_chart
from .view import SweepView

MOST_UNITS = 12
MOST_BARS = 40

_ENERGY_ALONE = {"linestyle": "--", "mfc": "white", "lw": 1.3, "zorder": 2.5}
"""Its rings show round the other line's dots where the two agree."""


def cost_recovery(sweep: SweepView) -> Chart | None:
    colours, summed, sweep = (
        unit_colours(sweep.units),
        sweep.by_technology,
        sweep.by_technology or sweep,
    )
    costly = sweep.units[sweep.units.costly > 0]
    if costly.empty:
        return None
    largest = costly.nlargest(MOST_UNITS, ["missing", "stability_revenue", "cost"]).index
    panels = {
        unit: [
            Line("Energy alone", 100 * sweep.account(unit, "energy_recovery"), GREY, _ENERGY_ALONE),
            Line(
                "With stability payments",
                100 * sweep.account(unit, "cost_recovery"),
                colours.get(unit, INK),
                {"mec": INK, "mew": 0.4},
                short=sweep.account(unit, "missing") > 0,
            ),
        ]
        for unit in costly.index[costly.index.isin(largest)]
    }
    cost = cost_name(sweep.accounts)
    caption = (
        f"Below 100%, a unit's revenue does not cover its {cost}. A triangle marks "
        "where it falls short even with stability payments, however narrowly. Make-whole payments "
        "are not counted, and units with no cost at any point are left out."
    )
    if summed:
        caption += " Each technology is taken as one unit, so some of its plants may fare worse."
    if sweep.totals.stability_charge.any():
        caption += " The second line is net of any charge for stability."
    if len(panels) < len(costly):
        caption += (
            f" Of {len(costly)} units, {len(panels)} are shown, chosen by missing money, then "
            "stability revenue, then cost."
        )
    trend = Trend(f"Revenue (% of {cost})", panels, "Did not run, or no cost", break_even=100)
    return trend_chart(sweep, "cost_recovery", "Cost recovery", caption, trend)


def missing_money(sweep: SweepView) -> Chart:
    lines = [
        Line("Energy alone", sweep.totals.missing_on_energy, GREY, _ENERGY_ALONE),
        Line("With stability payments", sweep.totals.missing, RED),
    ]
    caption = (
        "Missing money is the sum of the units' shortfalls of revenue against "
        f"{cost_name(sweep.accounts)}, before any make-whole payment. One unit's profit does not "
        "offset another's shortfall."
    )
    if sweep.totals.stability_charge.any():
        caption += " The second line also counts the charges on grid-following plant."
    trend = Trend(sweep.money_label, {"": lines})
    return trend_chart(sweep, "missing_money", "Missing money", caption, trend)


def bill(sweep: SweepView) -> Chart:
    totals = sweep.totals
    lines = [Line("Whole bill", totals.consumer_bill, INK)] + [
        Line(part.label, totals[column], part.colour, {"marker": marker, "lw": 1.3})
        for part, column, marker in (
            (ENERGY, "energy_payment", "s"),
            (STABILITY, "stability_payment", "^"),
            (MAKE_WHOLE, "make_whole_payment", "D"),
        )
        if totals[column].any()
    ]
    caption = "Consumers pay for energy, and fund every other payment."
    if totals.stability_charge.any():
        lines.append(Line(CHARGES.label, -totals.stability_charge, GREY, {"marker": "v"}))
        caption += " What grid-following plant is charged comes off their bill."
    trend = Trend(sweep.money_label, {"": lines})
    return trend_chart(sweep, "bill", "Consumers' bill and its parts", caption, trend)


def cost_of_stability(sweep: SweepView) -> Chart:
    caption = (
        "The cost as bid, less that of the same bids cleared with no criterion enforced. "
        "It is what stability costs the system, and not what providers are paid."
    )
    lines = [Line("", sweep.totals.cost_of_stability, BLUE)]
    trend = Trend(sweep.money_label, {"": lines}, "Unknown")
    return trend_chart(sweep, "cost_of_stability", "The cost of stability", caption, trend)


def curtailment(sweep: SweepView) -> Chart | None:
    if sweep.totals.curtailed_share.isna().all():
        return None
    caption = "Energy that inverters had available and the operator did not take, for any reason."
    lines = [Line("", 100 * sweep.totals.curtailed_share, BLUE)]
    trend = Trend("% of energy available", {"": lines}, "None available")
    return trend_chart(sweep, "curtailment", "Curtailment", caption, trend)


def earnings(sweep: SweepView) -> Chart | None:
    colours = unit_colours(sweep.units)
    by, sweep = "technology" if sweep.by_technology else "unit", sweep.by_technology or sweep
    paid = sweep.units.index[sweep.units.stability_revenue != 0]
    if paid.empty:
        return None
    title = "Stability payments"
    caption = "What units receive for stability, with any side payments and contracts."
    if (sweep.accounts.stability_revenue < 0).any():
        caption += " A sum below zero is paid by the unit."
    if sweep.totals.capped_revenue.any():
        caption += " Money paid at the cap reflects the cap that was chosen, and not competition."
    if len(sweep.settings) > MOST_BARS:
        lines = [
            Line("All payments", sweep.totals.stability_payment, STABILITY.colour),
            Line("Paid at the cap", sweep.totals.capped_revenue, INK, {"marker": "^"}),
        ]
        return trend_chart(sweep, "earnings", title, caption, Trend(sweep.money_label, {"": lines}))

    groups = [(unit, colours[unit], [unit]) for unit in paid if unit in colours]
    if others := [unit for unit in paid if unit not in colours]:
        groups.append((f"Other providers ({len(others)})", GREY, others))
    parts: dict[Part, pd.Series] = {}
    for label, colour, units in groups:
        sums = sweep.accounts[sweep.accounts.unit.isin(units)].groupby("point")
        parts[Part(label, colour)] = sweep.by_setting(sums.uncapped_revenue.sum())
        parts[Part(f"{label}, at the cap", colour, "////")] = sweep.by_setting(
            sums.capped_revenue.sum()
        )

    def draw(sheet: Sheet) -> None:
        ax = sheet.panel(ROW_INCHES * len(sweep.settings) + 0.2)
        stacked_bars(sheet, ax, parts, sweep.money_label, NO_RESULT)
        rows(ax, setting_labels(sheet, sweep))
        sheet.subtitle = settings_legend(sweep)

    caption += " Bars are means over the finished replications." * sweep.replicated
    return Chart("earnings", f"{title}, by {by}", caption, draw)
