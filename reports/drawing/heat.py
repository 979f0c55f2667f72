"""Heat maps of prices and of the criteria's states."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm, to_rgba, to_rgba_array
from matplotlib.patches import Patch
from matplotlib.ticker import NullLocator

from ..criteria import Standing
from .axes import compact, quantity
from .sheet import Sheet, swatch
from .style import BLUE, GREY, ORANGE, PALE, RED, SKY

SHADES = ListedColormap(sns.color_palette("mako_r", as_cmap=True)(np.linspace(0.04, 0.9, 256)))

NO_RESULT = "No finished point"
GAP: dict[str, Any] = {"facecolor": "0.75", "hatch": "////", "linewidth": 0}

STATES = {
    Standing.SLACK: ("Met with room to spare", PALE),
    Standing.NEEDS_PROVIDER: ("Met, relying on a particular paid provider", SKY),
    Standing.BINDS: ("Binds: enforced and at its limit", BLUE),
    Standing.INSECURE: ("Insecure: past its limit", RED),
}


def cells(
    ax: Axes, colours: np.ndarray, left: float, right: float, gaps: np.ndarray | None = None
) -> None:
    """Fill a panel with a grid of RGBA colours, whose rows stand at 0, 1, 2...

    The panel's hatching shows through the cells or rows that `gaps` marks.
    """
    n = len(colours)
    if gaps is not None and gaps.any():
        colours = colours.copy()
        colours[..., 3] = ~gaps
        ax.axvspan(left, right, zorder=-1, **GAP)
    ax.imshow(colours, extent=(left, right, n - 0.5, -0.5), aspect="auto", interpolation="none")
    if n <= 40:
        ax.hlines(np.arange(n - 1) + 0.5, left, right, color="white", linewidth=1.2)
    ax.grid(visible=False)
    ax.spines[:].set_visible(False)


def heat_map(
    sheet: Sheet,
    table: pd.DataFrame,
    label: str,
    written: Callable[[float], str],
    most: float | None = None,
) -> None:
    """A table as coloured cells, with their values where there is room."""
    ax = sheet.panels(1, 0.3 * len(table), extra=1.4)[0]
    has_room = not sheet.narrow and table.shape[1] <= 13
    sns.heatmap(
        table.rename(sheet.shortened),
        ax=ax,
        cmap=SHADES,
        vmin=min(0, table.min(axis=None)),
        vmax=most or table.max(axis=None),
        annot=table.map(written) if has_room else False,
        annot_kws={"size": 8.5},
        fmt="",
        cbar=False,
        linewidths=1,
        xticklabels=True,
        yticklabels=True,
    )
    ax.set(xlabel="", ylabel="")
    ax.tick_params(axis="x", rotation=sheet.tilt(table.columns))
    ax.tick_params(axis="y", rotation=0)
    bar = colour_bar(sheet, ax.collections[0], label)
    quantity(bar.xaxis, bar.get_xlabel(), 4)


def state_colours(states: np.ndarray) -> np.ndarray:
    """Colours for `Standing`s, and white for NaN."""
    palette = to_rgba_array([*(colour for _, colour in STATES.values()), "white"])
    return palette[np.nan_to_num(states, nan=len(STATES)).astype(int)]


def state_key(sheet: Sheet, states: Sequence[int]) -> None:
    present = set(states)
    sheet.key |= {
        label: swatch(colour) for state, (label, colour) in STATES.items() if state in present
    }


class PriceScale:
    """Logarithmic, since one provider's price can be a hundred times another's."""

    MOST_DECADES = 5

    def __init__(self, prices: np.ndarray) -> None:
        positive = prices[prices > 0]
        top = math.floor(math.log10(positive.max()) - 1e-9) + 1
        bottom = min(math.floor(math.log10(positive.min())), top - 1)
        self._clipped = bottom < top - self.MOST_DECADES
        self._decades = 10.0 ** np.arange(max(bottom, top - self.MOST_DECADES), top + 1)
        self._norm = LogNorm(self._decades[0], self._decades[-1], clip=True)

    def colours(self, prices: np.ndarray, pivotal: np.ndarray) -> np.ndarray:
        """Colours for prices, and white for NaN."""
        colours = SHADES(self._norm(np.where(prices > 0, prices, self._decades[0])))
        colours[prices <= 0] = to_rgba(PALE)
        colours[np.isnan(prices)] = to_rgba("white")
        colours[pivotal] = to_rgba(ORANGE)
        return colours

    def explain(self, sheet: Sheet, currency: str, *, pivotal: bool) -> None:
        sheet.key["Price of zero"] = swatch(PALE)
        if pivotal:
            sheet.key["Pivotal: paid the cap"] = swatch(ORANGE)
        bar = colour_bar(
            sheet, ScalarMappable(self._norm, SHADES), f"Price ({currency} per hour, log scale)"
        )
        labels = [compact(decade) for decade in self._decades]
        labels[0] = "≤ " * self._clipped + labels[0]
        bar.set_xticks(self._decades, labels)
        bar.xaxis.set_minor_locator(NullLocator())


def colour_bar(sheet: Sheet, scale: ScalarMappable, label: str) -> Axes:
    """A scale under all the sheet's panels."""
    bar = sheet.figure.colorbar(
        scale,
        ax=sheet.figure.axes,
        location="bottom",
        shrink=0.95 if sheet.narrow else 0.55,
        aspect=32,
        pad=0.02,
        label=sheet.wrapped(label, 0.8),
    )
    bar.outline.set_visible(False)  # type: ignore[operator]
    return bar.ax


def gap_key(sheet: Sheet) -> None:
    sheet.key[NO_RESULT] = Patch(**GAP)


def blank_key(sheet: Sheet, label: str) -> None:
    sheet.key[label] = swatch("white", edgecolor=GREY, linewidth=0.6)
