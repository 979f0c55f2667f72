"""A map of a grid whose buses have positions."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize

from ..words import roughly
from .axes import quantity
from .heat import SHADES, colour_bar
from .sheet import Chart, Sheet
from .style import GREY, INK, ORANGE

MOST_NAMED = 12
LARGEST_AREA = 1300
LEAST_AREA = 14


def grid_map(
    places: Sequence[Mapping[str, Any]],
    branches: pd.DataFrame,
    paid: pd.Series,
    prices: pd.Series,
    currency: str,
    when: str,
) -> Chart:
    """The stability payments and the mean energy prices are by bus."""
    buses = pd.DataFrame(list(places)).set_index("bus").assign(paid=paid, price=prices)
    buses = buses.fillna({"paid": 0}).sort_values("paid", ascending=False, kind="stable")
    xy = buses[["longitude", "latitude"]]
    lines = [xy.loc[[*ends]] for ends in branches[["from_bus", "to_bus"]].drop_duplicates().values]
    areas = (LARGEST_AREA * buses.paid / max(buses.paid.max(), 1e-9)).clip(lower=LEAST_AREA)
    named = buses if len(buses) <= MOST_NAMED else buses[buses.paid > 0].head(MOST_NAMED // 2)
    scale, is_nodal = Normalize(*buses.price.agg(["min", "max"])), np.ptp(buses.price) >= 0.01
    colours = SHADES(scale(buses.price)) if is_nodal else ORANGE

    def draw(sheet: Sheet) -> None:
        ax = sheet.panel(5.6)
        ax.add_collection(LineCollection(lines, color=GREY, linewidth=1, zorder=1))
        ax.scatter(xy.longitude, xy.latitude, areas, colours, edgecolors=INK, linewidths=0.6)
        for bus, row in named.iterrows():
            text = sheet.shortened(row["name"] or f"Bus {bus}")
            side = -1 if row.longitude < xy.longitude.median() else 1
            note = ax.annotate(
                text + f"\n{roughly(row.paid)}" * bool(row.paid > 0),
                tuple(xy.loc[bus]),
                (side * (math.sqrt(areas[bus]) / 2 + 3), 0),
                textcoords="offset points",
                ha="left" if side > 0 else "right",
                va="center",
                size=8.5,
                linespacing=1,
                in_layout=False,
            )
            note.set_bbox({"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5})
        ax.set_aspect(1 / max(0.1, math.cos(math.radians(xy.latitude.mean()))), "datalim")
        ax.margins(0.28 if sheet.narrow else 0.12, 0.07)
        ax.set_axis_off()
        sheet.subtitle = (
            f"Each circle's area is the payments there, in {currency} {when}. North is up."
        )
        if is_nodal:
            label = f"Mean energy price ({currency} per MWh)"
            bar = colour_bar(sheet, ScalarMappable(scale, SHADES), label)
            quantity(bar.xaxis, bar.get_xlabel(), 4)

    caption = "The buses stand at their latitudes and longitudes, and the grey lines are branches."
    return Chart("map", "Where stability is paid for", caption, draw)
