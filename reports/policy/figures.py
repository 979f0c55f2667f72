"""Figures with a bar for each case, or for each bus."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..accounts import cost_name
from ..drawing.axes import quantity
from ..drawing.bars import CAPPED, ENERGY, MAKE_WHOLE, ROW_INCHES, STABILITY, Part, stacked_bars
from ..drawing.sheet import Chart, Sheet, stroke
from ..drawing.style import BLUE, GREY, INK, RED, SLATE
from ..run.parts import CHARGES, CONTRACTS, SIDE
from ..run.rules import rule
from ..words import capitalised
from .view import ComparisonView, ValuationView

MOST_PANELS = 6
MOST_BUSES = 40

Panels = Mapping[str, tuple[Mapping[Part, pd.Series], str]]
"""By heading, a panel's bars and the label of its axis."""


def bill(view: ComparisonView) -> Chart:
    done = view.done
    priced = done.stability_payment - done.capped_payment - done.side_payment
    parts = {
        ENERGY: done.energy_payment,
        STABILITY: (priced - done.contract_payment).round(2),
        CAPPED: done.capped_payment,
        SIDE: done.side_payment,
        CONTRACTS: done.contract_payment,
        CHARGES: -done.stability_charge,
        Part("Make-whole, if on", MAKE_WHOLE.colour): view.made_whole.make_whole_payment,
    }
    parts = {part: sums.reindex(view.cases.index) for part, sums in parts.items()}

    def mark(sheet: Sheet, ax: Axes, _: str, scales: np.ndarray) -> None:
        bills = done.consumer_bill.reindex(view.cases.index) * scales
        _diamonds(sheet, ax, bills, "Bill without make-whole")

    caption = (
        "Each bar is what consumers pay under one rule. A part to the left of zero comes off the "
        "bill. Hatched money reflects the price cap that was chosen, and not competition."
    )
    if view.floors.insecure_hours.any():
        caption += " The floors do not buy the same security as the others."
    return _chart("bill", "Consumers' bill", caption, {"": (parts, view.money_label)}, mark)


def shortfalls(view: ComparisonView) -> Chart | None:
    done = view.done
    if not (done.loss.any() or done.lost_opportunity_cost.any()):
        return None
    panels = {
        "Units' losses": ({Part("", RED): done.loss}, view.money_label),
        "Lost opportunity": ({Part("", BLUE): done.lost_opportunity_cost}, view.money_label),
    }
    caption = (
        f"Both are before make-whole, and their scales differ. A loss is {cost_name(done)} that "
        "revenue does not cover. Lost opportunity is what units would gain by scheduling "
        "themselves, if they were paid the published prices."
    )
    return _chart("shortfalls", "Losses and lost opportunity", caption, panels)


def cost_and_security(view: ComparisonView) -> Chart | None:
    if view.floors.empty or view.secured.empty:
        return None
    criteria = view.secured.iloc[:1].set_axis(["the criteria"])
    rows = pd.concat([criteria, view.floors])
    extra = rows.true_system_cost - criteria.true_system_cost.iloc[0]
    panels = {
        "Extra system cost": ({Part("", SLATE): extra}, view.money_label),
        "Time insecure": ({Part("", RED): rows.insecure_hours}, f"Hours, of {view.duration}"),
    }
    caption = (
        "Each floor is enforced in place of the criteria, which are then only measured. Its cost "
        "is set against that of enforcing the criteria, so a bar to the left is a saving."
    )
    return _chart("cost_and_security", "Simple floors against the criteria", caption, panels)


def value(view: ValuationView) -> Chart | None:
    buses = view.buses.dropna(subset="value").nlargest(MOST_BUSES, "value").rename("bus {}".format)
    if buses.empty:
        return None

    def mark(sheet: Sheet, ax: Axes, *_: object) -> None:
        if (buses.upper - buses.lower).max() > 0.005 * buses.value.abs().max():
            ax.hlines(range(len(buses)), buses.lower, buses.upper, color=INK, linewidth=1.5)
            sheet.key["What the gaps allow"] = stroke(INK)
            _include(ax, buses.lower.min(), buses.upper.max())
        _threshold(sheet, ax, view.fixed_cost)

    caption = (
        "The value is the fall in true system cost, after the entrant's own running cost. It is "
        "worth building, on these hours, where its bar passes its share of the fixed cost."
    )
    panels = {"": ({Part("", BLUE): buses.value}, view.money_label)}
    return _chart(
        "value", f"What a {view.entrant} saves the system", caption, panels, mark, alike=True
    )


def earnings(view: ValuationView) -> Chart:
    order = view.buses.value.sort_values(ascending=False, kind="stable").index
    rules = view.done.rule_name.unique()
    at = {
        f"Bus {bus}": view.done[view.done.bus == bus].set_index("rule_name").reindex(rules)
        for bus in order[:MOST_PANELS]
    }
    shown = len(at)
    if len(rules) == 1:
        shown = min(len(order), MOST_BUSES)
        at = {capitalised(rules[0]): view.buses.loc[order[:shown]].rename("bus {}".format)}
    panels = {
        heading: (
            {
                ENERGY: rows.energy_revenue,
                STABILITY: rows.stability_revenue - rows.capped_revenue,
                CAPPED: rows.capped_revenue,
                MAKE_WHOLE: rows.make_whole_payment,
                Part("Running cost", GREY): -rows.true_cost,
            },
            view.money_label,
        )
        for heading, rows in at.items()
    }

    def mark(sheet: Sheet, ax: Axes, heading: str, _: object) -> None:
        _diamonds(sheet, ax, at[heading].profit, "Profit")
        _threshold(sheet, ax, view.fixed_cost)

    caption = "A rule pays for the entrant where its profit reaches its share of the fixed cost."
    if shown < len(order):
        caption += f" The {shown} best of {len(order)} buses are shown."
    return _chart("earnings", "What each rule pays the entrant", caption, panels, mark, alike=True)


def incumbents(view: ValuationView) -> Chart | None:
    table = view.incumbents(view.best_bus)
    size = table[["stability_revenue_before", "stability_revenue_after"]].abs().max(axis=1)
    table = table[table.index.isin(size[size > 0].nlargest(MOST_BUSES).index)]
    if table.empty:
        return None
    panels = {}
    for heading, when in ("Without the entrant", "before"), ("With it", "after"):
        paid, capped = table[f"stability_revenue_{when}"], table[f"capped_revenue_{when}"]
        panels[heading] = {STABILITY: paid - capped, CAPPED: capped}, view.money_label
    caption = f"The entrant is at bus {view.best_bus}, and the rule is {rule(view.lead_rule).name}."
    title = "The incumbents' stability payments"
    return _chart("incumbents", title, caption, panels, alike=True, named=str)


def _chart(
    name: str,
    title: str,
    caption: str,
    panels: Panels,
    mark: Callable[[Sheet, Axes, str, np.ndarray], None] | None = None,
    *,
    alike: bool = False,
    named: Callable[[str], str] = capitalised,
) -> Chart:
    """Panels of bars with the same rows. They are `alike` if they share a scale."""
    rows = len(next(iter(next(iter(panels.values()))[0].values())))

    def draw(sheet: Sheet) -> None:
        columns = 1 if sheet.narrow else min(len(panels), 2)
        inches = 0.36 if sheet.narrow else ROW_INCHES  # On a phone, a name can take two lines.
        axes = sheet.panels(len(panels), inches * rows + 0.7, columns, 0.2)
        for i, (ax, (heading, (parts, label))) in enumerate(zip(axes, panels.items(), strict=True)):
            bars = {
                part: sums.rename(lambda row: sheet.wrapped(named(row), 0.36))
                for part, sums in parts.items()
            }
            scales = stacked_bars(sheet, ax, bars, "", "no result", to_scale=alike)
            quantity(ax.xaxis, label, 3 if sheet.narrow else 8 // columns)
            ax.tick_params(labelleft=not i % columns)
            ax.set_title(sheet.shortened(heading))
            ax.axvline(0, color=INK, linewidth=0.8)
            if mark:
                mark(sheet, ax, heading, scales)
        for ax in axes if alike else ():
            limits = [end for each in axes for end in each.get_xlim()]
            ax.set_xlim(min(limits), max(limits))

    return Chart(name, title, caption, draw)


def _diamonds(sheet: Sheet, ax: Axes, sums: pd.Series, label: str) -> None:
    style: dict[str, Any] = {"color": INK, "mec": "white", "ms": 7, "clip_on": False, "zorder": 4}
    (sheet.key[label],) = ax.plot(sums, range(len(sums)), "D", scaley=False, **style)


def _threshold(sheet: Sheet, ax: Axes, fixed_cost: float) -> None:
    if fixed_cost:
        sheet.key["Its share of the fixed cost"] = ax.axvline(fixed_cost, color=RED, linewidth=1.3)
        _include(ax, 0, fixed_cost)


def _include(ax: Axes, low: float, high: float) -> None:
    left, right = ax.get_xlim()
    ax.set_xlim(min(left, 1.04 * low), max(right, 1.04 * high))
