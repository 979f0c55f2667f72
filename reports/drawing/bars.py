"""Money in parts, as stacked bars."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .axes import quantity, rows
from .sheet import Sheet, swatch
from .style import ORANGE, SKY, SLATE

ROW_INCHES = 0.27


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
) -> None:
    """A bar for each row of the parts' index, or the words in `blank` where all are NaN.

    `blank` is the same for every row, or has words for each.
    Negative sums stack to the left of zero.
    """
    names = next(iter(parts.values())).index
    right, left = np.zeros(len(names)), np.zeros(len(names))
    for part, series in parts.items():
        sums = series.fillna(0).to_numpy(dtype=float)
        if (drawn := np.flatnonzero(sums)).size:
            start = np.where(sums > 0, right, left)[drawn]
            ax.barh(drawn, sums[drawn], 0.72, start, color=part.colour, hatch=part.hatch, lw=0)
            right, left = right + sums.clip(min=0), left + sums.clip(max=0)
            if part.label:
                sheet.key[part.label] = swatch(part.colour, hatch=part.hatch)
    for row in np.flatnonzero(np.isnan(list(parts.values())).all(axis=0)).tolist():
        place = ax.get_yaxis_transform()
        text = blank if isinstance(blank, str) else blank[row]
        note = ax.text(0.02, row, text, transform=place, va="center", color="0.4", style="italic")
        note.set_bbox({"facecolor": "white", "linewidth": 0, "pad": 1})
    rows(ax, list(names))
    quantity(ax.xaxis, sheet.wrapped(label, 0.65), 4 if sheet.narrow else 8)
    ax.use_sticky_edges = False
    if not left.any():
        ax.set_xlim(0, 1.04 * right.max() or 1)
