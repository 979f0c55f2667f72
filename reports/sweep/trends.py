"""Quantities along a sweep: as lines, with a facet for each of a few cases, or as heat maps."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.patches import Rectangle

from ..drawing.axes import compact, quantity
from ..drawing.heat import GAP, NO_RESULT, SHADES, blank_key, colour_bar, gap_key
from ..drawing.sheet import Chart, Sheet, stroke, swatch
from ..drawing.style import BLUSH, GREY, INK, RED
from ..labels import key_label
from ..words import capitalised, listed
from .labels import case_label, level_label, mark_levels, to_scale
from .view import SweepView

MOST_FACETS = 4
MOST_PANELS = 24

_SHORT: dict[str, Any] = {"marker": "v", "linestyle": "", "mec": INK, "mew": 0.6, "zorder": 4}


@dataclass(frozen=True)
class Line:
    label: str
    values: pd.Series
    """By point."""
    colour: str
    style: dict[str, Any] = field(default_factory=dict)
    short: pd.Series | None = None
    """By point, whether the unit falls short of its costs, however narrowly."""


@dataclass(frozen=True)
class Trend:
    label: str
    panels: Mapping[str, Sequence[Line]]
    """By title, which is empty for a lone panel."""
    blank: str = "No value"
    break_even: float | None = None


def trend_chart(sweep: SweepView, name: str, title: str, caption: str, trend: Trend) -> Chart:
    cases = len(sweep.cases)
    as_lines = cases <= MOST_FACETS and cases * len(trend.panels) <= MOST_PANELS
    if sweep.replicated:
        caption += " Values are means over the finished replications"
        caption += ", and bands reach from the least to the greatest." if as_lines else "."
    title += f", by {listed([sweep.levels.subject, *sweep.other_names * (cases > 1)])}"
    return Chart(name, title, caption, partial(_facets if as_lines else _maps, sweep, trend))


def _facets(sweep: SweepView, trend: Trend, sheet: Sheet) -> None:
    cases = len(sweep.cases)
    n = cases * len(trend.panels)
    if sheet.narrow:
        columns = 1 if n <= 3 or cases == 3 else 2
    else:
        columns = cases if cases > 1 else 2 if n in (2, 4) else min(n, 3)
    panels = iter(sheet.panels(n, 2.2 if n == 1 else 1.95 + 0.2 * (cases > 1), columns, 0.4))
    inches = (sheet.width - 0.3) / columns - 0.55
    for title, lines in trend.panels.items():
        for case in range(cases):
            ax = next(panels)
            places = _facet(sheet, ax, sweep, trend, lines, case)
            mark_levels(sheet, ax, sweep, places, inches, case)
            heading = [title, capitalised(sweep.with_cases([case])) if cases > 1 else ""]
            share = (inches + 0.2) / sheet.width
            ax.set_title("\n".join(sheet.wrapped(text, share, 11) for text in heading if text))
    notes = ["Each panel has its own vertical scale."] * (len(trend.panels) > 1)
    sheet.subtitle = " ".join(notes + ["Bands span the replications."] * sweep.replicated)
    uneven = sweep.levels.ordered and not to_scale(sweep)
    sheet.label(level_label(sweep, shares=True) + " (not to scale)" * uneven, trend.label)


def _facet(
    sheet: Sheet, ax: Axes, sweep: SweepView, trend: Trend, lines: Sequence[Line], case: int
) -> np.ndarray:
    """Draw one case, on the scale of all. Return where the levels stand."""
    levels = sweep.levels
    x = np.array(levels.values if to_scale(sweep) else range(len(levels)), dtype=float)
    step = np.diff(x).min() if len(x) > 1 else 1.0
    blank, marks = np.ones(len(x), dtype=bool), {}
    for line in lines:
        mean, low, high = (sweep.by_case(line.values, how)[case] for how in ("mean", "min", "max"))
        size = (4.5 if len(x) <= 15 else 2) * (1.8 if "mfc" in line.style else 1)
        style: dict[str, Any] = {"marker": "o", "ms": size, "lw": 1.8, "zorder": 3} | line.style
        style |= {} if levels.ordered else {"linestyle": "", "ms": 1.4 * size}
        ax.plot(x, mean, color=line.colour, **style)
        if sweep.replicated:
            ax.vlines(x, low, high, color=line.colour, alpha=0.35, linewidth=3)
            if levels.ordered:
                ax.fill_between(x, low, high, color=line.colour, alpha=0.2, linewidth=0)
        if line.label:
            own_colours = len(trend.panels) > 1 and line.colour != GREY
            sheet.key[line.label] = stroke(INK if own_colours else line.colour, **style)
        for label, colour, marked in _shortfalls(sweep, line):
            if (at := marked[case]).any():
                ax.plot(x[at], mean[at], color=colour, ms=1.8 * size, **_SHORT)
                marks[label] = stroke(colour, ms=8, **_SHORT)
        blank &= np.isnan(mean)

    values = pd.concat([line.values for line in lines]).dropna().to_numpy(dtype=float)
    low, high = values.min(initial=0), values.max(initial=1.1 * (trend.break_even or 0))
    span = high - low or 1.0
    ax.set(xlim=(x[0] - step / 2, x[-1] + step / 2), ylim=(low - 0.07 * span, low + 1.07 * span))
    quantity(ax.yaxis, ticks=6)
    if trend.break_even:
        ax.axhspan(ax.get_ylim()[0], trend.break_even, color=BLUSH, linewidth=0, zorder=0)
        ax.axhline(trend.break_even, color=RED, linewidth=0.8)
        sheet.key["Below cost"] = swatch(BLUSH, edgecolor=RED, linewidth=0.6)
    sheet.key |= marks

    unfinished = ~sweep.finished[case]
    for place in x[unfinished]:
        sheet.key[NO_RESULT] = ax.axvspan(place - 0.3 * step, place + 0.3 * step, **GAP)
    if (absent := x[blank & ~unfinished]).size:
        (sheet.key[trend.blank],) = ax.plot(absent, 0 * absent, "x", color=INK, markersize=5)
    return x


def _shortfalls(sweep: SweepView, line: Line) -> Iterator[tuple[str, str, np.ndarray]]:
    """Each mark's label and colour, and whether each level of each case bears it."""
    if line.short is not None:
        share = sweep.by_case(line.short)
        yield "Falls short", RED, share == 1
        yield "Falls short in some replications", "white", (share > 0) & (share < 1)


def _maps(sweep: SweepView, trend: Trend, sheet: Sheet) -> None:
    lines = {
        "\n".join(filter(None, [sheet.shortened(title), line.label])): line
        for title, panel in trend.panels.items()
        for line in panel
    }
    grids = {title: sweep.by_case(line.values) for title, line in lines.items()}
    values = np.concatenate([grid[~np.isnan(grid)] for grid in grids.values()])
    if trend.break_even:
        shades = sns.color_palette("RdBu", as_cmap=True)
        scale = ScalarMappable(Normalize(0, 2 * trend.break_even, clip=True), shades)
    else:
        scale = ScalarMappable(Normalize(values.min(initial=0), values.max(initial=0) or 1), SHADES)
    cases, levels = len(sweep.cases), len(sweep.levels)
    columns = 1 if sheet.narrow else min(len(grids), 2)
    inches = (sheet.width - 0.9) / columns - 0.1
    panels = sheet.panels(len(grids), 0.24 * min(cases, 12) + 0.75, columns, 1.3)
    for i, (ax, (title, grid)) in enumerate(zip(panels, grids.items(), strict=True)):
        has_room = cases <= 12 and inches / levels >= 0.5
        written = [[compact(float(f"{value:.3g}")) for value in row] for row in grid]
        look = {
            "cmap": scale.cmap,
            "norm": scale.norm,
            "cbar": False,
            "fmt": "",
            "vmin": 0,
            "vmax": 1,
        }
        sns.heatmap(
            grid,
            annot=written if has_room else False,
            ax=ax,
            xticklabels=False,
            yticklabels=False,
            **look,
        )
        for case, level in np.argwhere(~sweep.finished):
            ax.add_patch(Rectangle((level, case), 1, 1, **GAP))
        named = range(0, cases * (not i % columns), math.ceil(cases / 12))
        ax.set_yticks(np.add(named, 0.5), [case_label(sheet, sweep, case) for case in named])
        mark_levels(sheet, ax, sweep, np.arange(levels) + 0.5, inches, None)
        ax.set_title(title)
        for label, colour, marked in _shortfalls(sweep, lines[title]):
            if marked.any():
                down, across = np.nonzero(marked)
                ax.plot(
                    across + 0.9,
                    down + 0.5,
                    color=colour,
                    ms=5,
                    scalex=False,
                    scaley=False,
                    **_SHORT,
                )
                sheet.key[label] = stroke(colour, ms=8, **_SHORT)
        if (np.isnan(grid) & sweep.finished).any():
            blank_key(sheet, trend.blank)
    if not sweep.finished.all():
        gap_key(sheet)
    for ax in panels[-columns:]:
        ax.set_xlabel(sheet.wrapped(level_label(sweep, shares=False), 0.8 / columns))
    sheet.subtitle = "Rows: " + " · ".join(map(key_label, sweep.other_keys))
    bar = colour_bar(sheet, scale, trend.label)
    quantity(bar.xaxis, bar.get_xlabel(), 4)
    if trend.break_even:
        ticks = trend.break_even * np.array([0, 0.5, 1, 1.5, 2])
        bar.set_xticks(ticks, [*map(compact, ticks[:-1]), f"≥ {compact(ticks[-1])}"])
