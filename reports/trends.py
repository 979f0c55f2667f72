"""Figures that are followed from one setting of the varied keys to the next."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from .drawing.axes import compact, quantity, rows
from .drawing.sheet import Chart, Sheet, stroke
from .drawing.style import INK, LINE_COLOURS
from .labels import key_label, value_name
from .page import Table
from .results import Summary
from .words import capitalised, number, printable

MOST_LINES = 12
MOST_ROWS = 40
OUTLYING = 20
"""A value of so many times the median would flatten the others on a linear scale."""
_MARKERS = "osD^vPX<>ph*"


@dataclass(frozen=True)
class Trend:
    """One measure at one setting, with a value for each of its lines."""

    name: str
    title: str
    unit: str
    subject: str
    """What each line stands for, such as a rule."""
    values: pd.Series
    caption: str = ""
    merit: pd.Series | None = None
    """If its lines are rivals, what ranks them. Less is better, and `inf` is out of the running."""


def trend_blocks(trends: Sequence[Sequence[Trend]], summary: Summary) -> list[Chart | Table]:
    """A figure and a table for each measure. `trends` has those of each setting in turn."""
    settings = [entry["values"] for entry in summary["settings"]]
    labels = [", ".join(map(value_name, values, values.values())) for values in settings]
    keys = ", ".join(map(key_label, summary["keys"]))
    blocks: list[Chart | Table] = []
    places = pd.to_numeric(pd.Series(labels), errors="coerce")
    for name, about in {t.name: t for own in reversed(trends) for t in own}.items():
        found = {k: t.values for k, own in enumerate(trends) for t in own if t.name == name}
        table = pd.concat(found, axis=1).reindex(columns=range(len(labels))).astype(float)
        if not table.fillna(0).any(axis=None) and (table.isna().all(axis=None) or blocks):
            continue
        shown = table.loc[table.abs().max(axis=1).nlargest(MOST_LINES).index]
        shown = table[table.index.isin(shown.index)]
        caption = f"{about.caption} Markers that share a value lie one inside another.".strip()
        if len(shown) < len(table):
            caption += f" Of {len(table)}, these are the {len(shown)} largest."
        if places.notna().all():
            merits = {k: t.merit for k, own in enumerate(trends) for t in own if t.name == name}
            ranks = pd.DataFrame(merits, shown.index, shown.columns, dtype=float)
            unranked = shown.where(np.isinf(ranks))
            draw = partial(_lines, shown, unranked, places.to_numpy(), keys, about.unit)
        else:
            draw = partial(_dots, shown, labels, keys, about.unit)
        cells = [[printable(line), *map(number, row)] for line, row in table.iterrows()]
        header, note = [about.subject, *labels], f"The columns are values of {keys}."
        blocks += [
            Chart(name, about.title, caption, draw),
            Table(f"{about.title}, in {about.unit}", header, cells, note),
        ]
    return blocks


def _styles(sheet: Sheet, table: pd.DataFrame) -> list[dict]:
    """Earlier lines have larger markers, so that none hides one with the same values."""
    sizes = np.linspace(4 + 0.9 * min(len(table), 10), 5, len(table))
    styles = []
    for line, size, colour, marker in zip(table.index, sizes, cycle(LINE_COLOURS), cycle(_MARKERS)):
        look = {"marker": marker, "markerfacecolor": "white", "markeredgewidth": 1.4}
        sheet.key[sheet.shortened(line)] = stroke(colour, markersize=7, **look)
        styles.append(look | {"color": colour, "markersize": size})
    return styles


def _lines(
    table: pd.DataFrame,
    unranked: pd.DataFrame,
    places: np.ndarray,
    key: str,
    unit: str,
    sheet: Sheet,
) -> None:
    ax, order = sheet.panel(2.6), places.argsort()
    for values, style in zip(table.to_numpy(), _styles(sheet, table), strict=True):
        ax.plot(places[order], values[order], linewidth=1.4, **style)
    if unranked.notna().any(axis=None):
        crosses = ax.plot(places, unranked.T, "x", color=INK, markersize=13, mew=1.6)
        sheet.key["Insecure, or never settles"] = crosses[0]
    quantity(ax.xaxis)
    if len(places) <= 8:
        ax.set_xticks(places)
    sheet.label(capitalised(key), unit + _scaled(ax, "y", table))


def _dots(table: pd.DataFrame, labels: list[str], keys: str, unit: str, sheet: Sheet) -> None:
    """Settings that have no order are rows, and are not joined."""
    ax = sheet.panel(0.6 + 0.34 * min(len(labels), MOST_ROWS))
    for values, style in zip(table.to_numpy(), _styles(sheet, table), strict=True):
        ax.plot(values, range(len(labels)), linestyle="none", **style)
    rows(ax, [sheet.shortened(label) for label in labels], MOST_ROWS)
    sheet.subtitle = f"Rows: {keys}"
    sheet.label(unit + _scaled(ax, "x", table), "")


def _scaled(ax: Axes, along: str, table: pd.DataFrame) -> str:
    """Mark the axis of the values, and return what its label must add."""
    axis, values = getattr(ax, f"{along}axis"), table.melt().value.dropna()
    if values.min() > 0 and values.max() > OUTLYING * values.median():
        ax.set(**{f"{along}scale": "log"})
        axis.set_major_locator(LogLocator(subs=(1, 3)))
        axis.set_major_formatter(FuncFormatter(compact))
        axis.set_minor_locator(NullLocator())
        return ", on a log scale"
    (ax.axhline if along == "y" else ax.axvline)(0, color="0.6", linewidth=0.8, zorder=1)
    quantity(axis)
    return ""
