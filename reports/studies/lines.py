"""Lines against wind, which break where a point has no result."""

from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from ..drawing.axes import quantity
from ..drawing.sheet import Sheet, stroke
from ..drawing.style import BLUE, GREY, INK, ORANGE, RED, SLATE
from ..words import capitalised
from .view import gap_name

GREEN, PURPLE, CYAN, WINE = "#009e73", "#aa4499", "#33bbee", "#882255"
COLOURS = BLUE, ORANGE, GREEN, RED, PURPLE, CYAN, WINE, SLATE

_CRITERION_COLOURS = {
    "frequency": BLUE,
    "voltage": RED,
    "fault_current": ORANGE,
    "gscr": PURPLE,
    "equilibrium": SLATE,
    "voltage_dip": GREEN,
}


def colour_of(criterion: str) -> str:
    return _CRITERION_COLOURS.get(criterion, CYAN)


def against_wind(
    sheet: Sheet, ax: Axes, lines: list[tuple[str, pd.Series, dict[str, Any]]], label: str
) -> None:
    """Each line is a name, its values by wind capacity, and its style.

    The markers are hollow and differ in shape, so that lines which coincide can all be seen.
    """
    for (name, values, style), marker in zip(lines, cycle("os^Dv<>p")):
        look: dict[str, Any] = {
            "marker": marker,
            "ms": 6,
            "mfc": "none",
            "lw": 1.6,
            "clip_on": False,
            **style,
        }
        (line,) = ax.plot(values.index, values.to_numpy(dtype=float), **look)
        # Two long names can be shortened alike, and each still needs its place in the key.
        sheet.key[name + " " * sum(key.rstrip() == name for key in sheet.key)] = line
    quantity(ax.xaxis, "Wind capacity (MW)", 4 if sheet.narrow else 7)
    quantity(ax.yaxis, label)


def mark_gaps(sheet: Sheet, ax: Axes, table: pd.DataFrame) -> None:
    """A mark on the wind axis wherever one of the table's points has no result."""
    for status, rows in table[table.status != "done"].groupby("status"):
        marker, colour = ("X", INK) if status == "infeasible" else ("P", GREY)
        style: dict[str, Any] = {"marker": marker, "linestyle": "", "ms": 9, "mec": "white"}
        places, floor = rows.wind_mw.unique(), ax.get_xaxis_transform()
        ax.plot(places, 0 * places, color=colour, transform=floor, clip_on=False, zorder=5, **style)
        sheet.key[capitalised(gap_name(str(status)))] = stroke(colour, **style)
    pad = 0.03 * (table.wind_mw.max() - table.wind_mw.min()) or 1
    ax.set_xlim(table.wind_mw.min() - pad, table.wind_mw.max() + pad)
    if table.wind_mw.nunique() == 1:
        ax.set_xticks(table.wind_mw.unique())
