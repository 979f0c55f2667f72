"""A one-line diagram of the grid, with providers sized by what they earn."""

import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ..drawing.axes import compact
from ..drawing.sheet import Chart, Sheet, stroke
from ..drawing.style import GREY, INK, unit_colours
from .view import Sweep

MOST_BUSES_NUMBERED = 45
MOST_UNITS_NAMED = 16
MOST_NODES_FOR_SPRINGS = 400

_SHAPES = {
    "sg": ("Synchronous generator", "o"),
    "gfm": ("Grid-forming inverter", "s"),
    "gfl": ("Grid-following inverter (unpaid)", "^"),
}

Places = dict[object, np.ndarray]


def grid_diagram(sweep: Sweep) -> Chart | None:
    branches = sweep.tables["grid"]
    if branches.empty:
        return None
    payments = sweep.by_setting(sweep.totals.stability_payment).dropna()
    settings = sorted({payments.idxmin(), payments.idxmax()})
    fleets = {setting: _fleet(sweep, setting) for setting in settings}
    places = layout(branches, pd.concat(fleets.values()))
    most, colours = max(fleet.earned.max() for fleet in fleets.values()), unit_colours(sweep.units)

    def draw(sheet: Sheet) -> None:
        turned = {node: xy[::-1] for node, xy in places.items()} if sheet.narrow else places
        height = min(2.6 + len(places) / 25, 4.6) * (1.35 if sheet.narrow else 1)
        panels = sheet.panels(len(fleets), height, extra=0)
        for ax, (setting, fleet) in zip(panels, fleets.items(), strict=True):
            _network(ax, branches, turned)
            _units(sheet, ax, fleet, turned, colours, most)
            title = f"At {sweep.setting_name(setting)}: {sweep.money(payments[setting])} in all"
            ax.set_title(sheet.wrapped(title, 0.9, 11))
        sheet.subtitle = f"Stability revenue, in {sweep.money_label}"

    caption = (
        "A filled symbol's area is in proportion to the unit's stability revenue, down to a least "
        "size. An open one earned none. The layout follows the branches' reactances, and is not a map."
    )
    if len(settings) > 1:
        caption += " The panels share a scale, and show the least and the greatest total paid."
    if sweep.replicated:
        caption += " Revenues are means over replications."
    if any(key.startswith("network.") for key in sweep.summary["keys"]):
        caption += " The lines are those of the base scenario."
    return Chart("grid", "Where stability is paid for", caption, draw)


def layout(branches: pd.DataFrame, units: pd.DataFrame) -> Places:
    """Places for each bus, and each `(unit, bus)` beside it, with the long axis across.

    Nothing is random, so the same grid is always drawn alike.
    """
    reach = np.sqrt(branches.x_pu.abs().clip(lower=1e-6))
    reach = (reach / reach.median()).clip(0.7, 1.8)
    graph = nx.Graph()
    graph.add_weighted_edges_from(zip(branches.from_bus, branches.to_bus, reach, strict=True))
    graph.add_weighted_edges_from(((unit, bus), bus, 1.0) for unit, bus in units.bus.items())
    first, *islands = (min(part, key=str) for part in nx.connected_components(graph))
    graph.add_weighted_edges_from((first, island, 3.0) for island in islands)  # Never drawn.
    if len(graph) <= MOST_NODES_FOR_SPRINGS:
        places = nx.kamada_kawai_layout(graph)
    else:
        places = nx.spring_layout(graph, weight=None, iterations=20, seed=0)
    xy = np.array(list(places.values()))
    xy -= xy.mean(axis=0)
    return dict(zip(places, xy @ np.linalg.svd(xy, full_matrices=False).Vh.T, strict=True))


def _fleet(sweep: Sweep, setting: int) -> pd.DataFrame:
    points = sweep.done.index[sweep.done.setting == setting]
    units = sweep.table("units")
    earned = sweep.accounts[sweep.accounts.point.isin(points)].groupby("unit").stability_revenue
    return units[units.point == points[0]].set_index("unit").assign(earned=earned.mean())


def _network(ax: Axes, branches: pd.DataFrame, places: Places) -> None:
    ends = zip(branches.from_bus, branches.to_bus, strict=True)
    ax.add_collection(LineCollection([(places[a], places[b]) for a, b in ends], color=GREY, lw=1))
    buses = {node: xy for node, xy in places.items() if not isinstance(node, tuple)}
    numbered = len(buses) <= MOST_BUSES_NUMBERED
    style = {"ms": 13, "mfc": "white", "mec": "0.75"} if numbered else {"ms": 2.5}
    ax.plot(*np.array(list(buses.values())).T, "o", color=GREY, **style)
    for bus, (x, y) in buses.items() if numbered else ():
        ax.text(x, y, str(bus), size=8, color="0.35", ha="center", va="center_baseline")
    ax.margins(0.13)
    ax.set_axis_off()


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
            )
