"""A one-line diagram of the grid, with providers sized by what they earn."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ..drawing.axes import compact
from ..drawing.maps import grid_map
from ..drawing.sheet import Chart, Sheet, stroke
from ..drawing.style import GREY, INK, unit_colours
from .layout import Places, layout
from .view import SweepView

MOST_BUSES_NUMBERED = 45
MOST_UNITS_NAMED = 16

_SHAPES = {
    "sg": ("Synchronous machine", "o"),
    "gfm": ("Grid-forming inverter", "s"),
    "gfl": ("Grid-following inverter", "^"),
}


def grid_diagram(sweep: SweepView) -> Chart | None:
    branches = sweep.tables["grid"]
    if branches.empty:
        return None
    payments = sweep.by_setting(sweep.totals.stability_payment).dropna()
    if sweep.summary.get("places"):
        return _map(sweep, payments.idxmax())
    settings = sorted({payments.idxmin(), payments.idxmax()})
    fleets = {setting: _fleet(sweep, setting) for setting in settings}
    places = layout(branches, pd.concat(fleets.values()))
    most, colours = max(fleet.earned.max() for fleet in fleets.values()), unit_colours(sweep.units)

    def draw(sheet: Sheet) -> None:
        turned = {node: xy[::-1] for node, xy in places.items()} if sheet.narrow else places
        height = min(2.8 + len(places) / 22, 5.2) * (1.35 if sheet.narrow else 1)
        panels = sheet.panels(len(fleets), height, extra=0)
        for ax, (setting, fleet) in zip(panels, fleets.items(), strict=True):
            _frame(ax, turned, sheet.width, height - 0.3)
            _network(ax, branches, turned)
            _units(sheet, ax, fleet, turned, colours, most)
            title = f"{sweep.money(payments[setting])} in all, {sweep.at([setting])}"
            ax.set_title(sheet.wrapped(title, 0.9, 11))
        sheet.subtitle = f"Stability revenue, in {sweep.money_label}"

    caption = (
        "A filled symbol's area is in proportion to the unit's stability revenue, down to a least "
        "size. An open one earned none. Grey lines are branches between buses. This is not a map."
    )
    if len(settings) > 1:
        caption += " The panels share a scale, and show the least and the greatest total paid."
    if sweep.replicated:
        caption += " Revenues are means over replications."
    if any(key.startswith("network.") for key in sweep.summary["keys"]):
        caption += " The lines are those of the base scenario."
    return Chart("grid", "Where stability is paid for", caption, draw)


def _map(sweep: SweepView, setting: int) -> Chart:
    fleet, prices = _fleet(sweep, setting), sweep.weighted("energy_prices")
    prices = prices[prices.point.map(sweep.done.setting) == setting]
    means = (prices.price * prices.weight).groupby(prices.bus).sum() / prices.groupby(
        "bus"
    ).weight.sum()
    when = f"{sweep.money_label.removeprefix(sweep.currency).strip()}, {sweep.at([setting])}"
    paid = fleet.earned.groupby(fleet.bus).sum()
    return grid_map(
        sweep.summary["places"], sweep.tables["grid"], paid, means, sweep.currency, when
    )


def _fleet(sweep: SweepView, setting: int) -> pd.DataFrame:
    points = sweep.done.index[sweep.done.setting == setting]
    units = sweep.table("units")
    earned = sweep.accounts[sweep.accounts.point.isin(points)].groupby("unit").stability_revenue
    return units[units.point == points[0]].set_index("unit").assign(earned=earned.mean())


def _frame(ax: Axes, places: Places, width: float, height: float) -> None:
    """Leave room for a symbol and its label on every side of a panel of so many inches."""
    xy = np.array(list(places.values()))
    middle, span = (xy.max(axis=0) + xy.min(axis=0)) / 2, np.ptp(xy, axis=0).clip(min=0.1)
    inches = np.array([width, height])
    half = span / 2 * inches / (inches - [0.9, 1.2])
    ax.set(xlim=(middle[0] - half[0], middle[0] + half[0]))
    ax.set(ylim=(middle[1] - half[1], middle[1] + half[1]))
    ax.set_axis_off()


def _network(ax: Axes, branches: pd.DataFrame, places: Places) -> None:
    ends = zip(branches.from_bus, branches.to_bus, strict=True)
    ax.add_collection(LineCollection([(places[a], places[b]) for a, b in ends], color=GREY, lw=1.4))
    buses = {node: xy for node, xy in places.items() if not isinstance(node, tuple)}
    numbered = len(buses) <= MOST_BUSES_NUMBERED
    style = {"ms": 14, "mfc": "white", "mec": "0.75"} if numbered else {"ms": 2.5}
    ax.plot(*np.array(list(buses.values())).T, "o", color=GREY, **style)
    for bus, (x, y) in buses.items() if numbered else ():
        ax.text(x, y, str(bus), size=8.5, color="0.35", ha="center", va="center_baseline")


def _units(
    sheet: Sheet, ax: Axes, fleet: pd.DataFrame, places: Places, colours: dict, most: float
) -> None:
    named = fleet.earned.nlargest(MOST_UNITS_NAMED).index
    for unit in fleet.itertuples():
        here, bus = places[unit.Index, unit.bus], places[unit.bus]
        label, marker = _SHAPES.get(unit.kind, (unit.kind, "D"))
        paid = unit.earned > 0
        size = max(5, (30 if sheet.narrow else 42) * np.sqrt(unit.earned / most)) if paid else 5
        size *= np.sqrt(np.pi) / 2 if marker == "s" else 1  # The area of the circle.
        fill = colours.get(unit.Index, GREY) if paid else "white"
        ax.plot(*zip(here, bus, strict=True), color="0.75", linewidth=0.7, zorder=0)
        ax.plot(*here, marker, ms=size, mfc=fill, mec=INK, mew=0.6, zorder=1.5)
        sheet.key[label] = stroke(INK, marker=marker, linestyle="", mfc="white")
        if unit.Index in named:
            side = 1 if here[1] >= bus[1] else -1
            earned = f"\n{compact(float(f'{unit.earned:.3g}'))}" if paid else ""
            ax.annotate(
                sheet.shortened(unit.Index) + earned,
                tuple(here),
                (0, side * (size / 2 + 2)),
                textcoords="offset points",
                ha="center",
                va="bottom" if side > 0 else "top",
                size=8.5,
                linespacing=1,
                in_layout=False,
            )
