"""The look of the figures. The colours are from Paul Tol's schemes and Okabe and Ito's."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import pandas as pd
import seaborn as sns

from ..accounts import technologies

INK = "#222222"
GREY = "#8a8a8a"
PALE = "#e9e9e9"
BLUE = "#0072b2"
SKY = "#9ccbea"
ORANGE = "#e69f00"
RED = "#c43c00"
BLUSH = "#fbe9e0"
SLATE = "#56687a"

# Warm for machines, and cool for inverters. Neighbours, which touch in a stack, differ in
# lightness as well as hue.
_MACHINES = "#6b4436 #e69f00 #882255 #d55e00 #b8a038 #cc6677 #55408f #f2c48d #aa4499 #8c7b6b"
_INVERTERS = "#0072b2 #7cc4e8 #117733 #44bb99 #2b4a7a #a9d9b8"

LINE_COLOURS = BLUE, ORANGE, "#009e73", RED, "#aa4499", INK, "#56b4e9", "#997700", "#882255", GREY

FONT_PT = 9.5

_SETTINGS = {
    "font.size": FONT_PT,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial", "sans-serif"],
    "text.color": INK,
    "text.parse_math": False,  # A unit may be called $a$.
    "text.hinting": "none",  # So that text is as wide in the SVG as it was measured.
    "axes.titlesize": FONT_PT + 0.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": PALE,
    "lines.solid_capstyle": "butt",
    "hatch.color": "white",
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "stabmarket",
}


@contextmanager
def house_style() -> Iterator[None]:
    """Set the caller's matplotlib settings aside, and put them back afterwards."""
    styles: list[Any] = ["default", dict(sns.axes_style("whitegrid")), _SETTINGS]
    with matplotlib.style.context(styles), warnings.catch_warnings():
        # The page draws text with the browser's fonts, which cover more scripts than matplotlib's.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def unit_colours(units: pd.DataFrame) -> dict[str, str]:
    """The colour of each unit, and of each technology, in every report and on the web page.

    The units are the rows of `units.csv`, by name. In a large fleet each has its technology's
    colour. Where there are too few colours to go round, those with the most capacity have them.
    """
    labels = technologies(units)
    labels = units.index.to_series() if labels is None else labels
    groups = units.groupby(labels, sort=False).agg({"kind": "first", "capacity_mw": "sum"})
    colours: dict[str, str] = {}
    for is_machine, palette in (True, _MACHINES.split()), (False, _INVERTERS.split()):
        sizes = groups.capacity_mw[(groups.kind == "sg") == is_machine]
        largest = sizes.index.isin(sizes.nlargest(len(palette)).index)
        colours |= zip(sizes.index[largest], palette, strict=False)
    return {unit: colours[label] for unit, label in labels.items() if label in colours} | colours
