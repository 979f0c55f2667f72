"""Money in parts, as stacked bars."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..words import roughly
from .axes import quantity, rows
from .sheet import Sheet, swatch
from .style import ORANGE, SKY, SLATE

ROW_INCHES = 0.27
OUTLYING = 3


@dataclass(frozen=True)
class Part:
    label: str
    colour: str
    hatch: str | None = None


ENERGY = Part("Energy", SLATE)
STABILITY = Part("Stability", ORANGE)
CAPPED = Part("Stability, at the cap", ORANGE, "////")
MAKE_WHOLE = Part("Make-whole", SKY)


def stacked_bars(
    sheet: Sheet,
    ax: Axes,
    parts: dict[Part, pd.Series],
    label: str,
    blank: str | Sequence[str] = "",
    *,
    marks: pd.Series | None = None,
    to_scale: bool = False,
) -> np.ndarray:
    """A bar for each row of the parts' index, or the words in `blank` where all are NaN.

    `blank` is the same for every row, or has words for each. Negative sums stack to the left of
    zero. Unless all must be `to_scale`, a bar that would flatten the rest is shrunk, and says so.
    It returns each row's scale, for any `marks` that the caller will draw.
    """
    names = next(iter(parts.values())).index
    table = np.nan_to_num(np.array(list(parts.values()), dtype=float))
    ends = np.fmax(table.clip(min=0).sum(axis=0), 0 if marks is None else marks.to_numpy(float))
    scales = np.ones(len(names)) if to_scale else _shrinking(ends)
    right, left = np.zeros(len(names)), np.zeros(len(names))
    for part, sums in zip(parts, table * scales, strict=True):
        if (drawn := np.flatnonzero(sums)).size:
            start = np.where(sums > 0, right, left)[drawn]
            ax.barh(drawn, sums[drawn], 0.72, start, color=part.colour, hatch=part.hatch, lw=0)
            right, left = right + sums.clip(min=0), left + sums.clip(max=0)
            if part.label:
                sheet.key[part.label] = swatch(part.colour, hatch=part.hatch)
    for row in np.flatnonzero(np.isnan(list(parts.values())).all(axis=0)).tolist():
        text = blank if isinstance(blank, str) else blank[row]
        _note(ax, row, 0.02, text, style="italic", color="0.4")
    for row in np.flatnonzero(scales < 1).tolist():
        _note(ax, row, 0.3, f"{roughly(table[:, row].clip(min=0).sum())}, not to scale", size=8.5)
    rows(ax, list(names))
    quantity(ax.xaxis, sheet.wrapped(label, 0.65), 4 if sheet.narrow else 8)
    ax.use_sticky_edges = False
    if not left.any():
        ax.set_xlim(0, 1.04 * (ends * scales).max() or 1)
    return scales


def _shrinking(ends: np.ndarray) -> np.ndarray:
    """The longest few are shrunk if they are many times as long as every other."""
    longest = np.sort(ends[ends > 0])[::-1]
    for k in range(min(len(longest) // 4, 1 + len(longest) // 8), 0, -1):
        if longest[k - 1] > OUTLYING * longest[k]:
            return np.where(ends > longest[k], 1.25 * longest[k] / ends.clip(min=longest[k]), 1.0)
    return np.ones(len(ends))


def _note(ax: Axes, row: int, across: float, text: str, **style: Any) -> None:
    note = ax.text(across, row, text, transform=ax.get_yaxis_transform(), va="center", **style)
    note.set_bbox({"facecolor": "white", "linewidth": 0, "pad": 1})
