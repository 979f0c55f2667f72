"""A figure with its title and key above its panels, at a desktop's width or a phone's."""

import io
import math
import textwrap
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

from ..words import printable
from .style import FONT_PT, house_style

WIDE_INCHES = 8.6
NARROW_INCHES = 4.1
PNG_DPI = 150
_MARGIN_INCHES = 0.06


class Sheet:
    def __init__(self, title: str, *, narrow: bool) -> None:
        self.narrow = narrow
        self.width = NARROW_INCHES if narrow else WIDE_INCHES
        self.figure = Figure(dpi=PNG_DPI, layout="constrained")
        self.key: dict[str, Artist] = {}
        """What the colours and marks stand for."""
        self.subtitle = ""
        FigureCanvasAgg(self.figure)
        self._title = title
        self._height = 0.0
        self._y_label = ""

    def panel(self, height: float) -> Axes:
        return self.panels(1, height)[0]

    def panels(self, n: int, height: float, columns: int = 1, extra: float = 0.5) -> list[Axes]:
        """Panels in rows `height` inches high, with `extra` inches for labels that they share."""
        columns = min(columns, n)
        rows = math.ceil(n / columns)
        self._height = rows * height + extra
        grid = self.figure.add_gridspec(rows, columns)
        return [self.figure.add_subplot(grid[i]) for i in range(n)]

    def wrapped(self, text: str, share: float = 1.0, points: float = FONT_PT) -> str:
        """Text broken into lines that fit a share of the sheet's width."""
        characters = int(self.width * share * 72 / (0.62 * points))
        return "\n".join(textwrap.wrap(printable(text), characters, max_lines=4, placeholder="…"))

    def shortened(self, name: object) -> str:
        """A name that leaves room for the data. Its middle goes, since its ends tell it apart."""
        text, half = printable(name), 8 if self.narrow else 15
        return text if len(text) <= 2 * half + 1 else f"{text[:half]}…{text[-half:]}"

    def tilt(self, labels: Iterable[object]) -> int:
        """How far to turn the labels of columns, so that they do not touch."""
        widths = [len(str(label)) + 1 for label in labels]
        return 90 * (len(widths) * max(widths) * 0.6 * FONT_PT / 72 > 0.8 * self.width)

    def label(self, x: str, y: str) -> None:
        """Name the axes once for all the panels."""
        self.figure.supxlabel(self.wrapped(x, 0.95), size=FONT_PT)
        self._y_label = self.wrapped(y, (self._height - 0.5) / self.width)

    def finish(self) -> Figure:
        """Lay the sheet out, once for all the formats that it is saved in."""
        figure, left = self.figure, _MARGIN_INCHES / self.width
        title = self.wrapped(self._title, 0.93, FONT_PT + 2)
        header: list[Text | Legend] = [
            figure.text(left, 1, title, size=FONT_PT + 2, weight="bold", va="top")
        ]
        if self.subtitle:
            header.append(figure.text(left, 1, self.wrapped(self.subtitle), va="top"))
        if self.key:
            header.append(self._legend())
        depths = np.cumsum(
            [_MARGIN_INCHES, *(item.get_window_extent().height / PNG_DPI + 0.11 for item in header)]
        )
        height = self._height + depths[-1]
        figure.set_size_inches(self.width, height)
        for item, depth in zip(header, depths, strict=False):
            if isinstance(item, Legend):
                item.set_bbox_to_anchor((left, 1 - depth / height))
            else:
                item.set_y(1 - depth / height)
        body = self._height / height
        if self._y_label:
            figure.supylabel(self._y_label, y=body / 2 + 0.25 / height, size=FONT_PT)
        ConstrainedLayoutEngine(rect=(0, 0, 1, body), w_pad=0.06, h_pad=0.06, hspace=0).execute(
            figure
        )
        figure.set_layout_engine(None)
        return figure

    def _legend(self) -> Legend:
        """The key, in as few rows as fit."""
        labels = [self.wrapped(label, 0.85) for label in self.key]
        widths = [0.47 + max(map(len, text.split("\n"))) * 0.56 * FONT_PT / 72 for text in labels]
        columns = max(
            n
            for n in range(1, len(labels) + 1)
            if n == 1 or sum(map(max, np.array_split(widths, n))) <= self.width - 0.1
        )
        legend = self.figure.legend(
            self.key.values(),
            ["-"] * len(labels),  # Matplotlib would drop a label that starts with an underscore.
            loc="upper left",
            ncols=columns,
            borderpad=0,
            borderaxespad=0,
            columnspacing=1.2,
            handlelength=1.9,
            handletextpad=0.5,
            labelspacing=0.35,
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set_text(label)
        return legend


def swatch(colour: Any, linewidth: float = 0, **style: Any) -> Artist:
    return Patch(facecolor=colour, linewidth=linewidth, **style)


def stroke(colour: Any, **style: Any) -> Artist:
    return Line2D([], [], color=colour, **style)


@dataclass(frozen=True)
class Chart:
    """A figure that is yet to be drawn."""

    name: str
    title: str
    caption: str
    draw: Callable[[Sheet], None]

    def render(self, folder: Path) -> tuple[bytes, bytes]:
        """Save the figure as PNG and SVG. Return the SVG, and another laid out for a phone."""
        with house_style():
            figure = self._figure(narrow=False)
            figure.savefig(folder / f"{self.name}.png")
            wide, narrow = _svg(figure), _svg(self._figure(narrow=True))
        (folder / f"{self.name}.svg").write_bytes(wide)
        return wide, narrow

    def _figure(self, *, narrow: bool) -> Figure:
        sheet = Sheet(self.title, narrow=narrow)
        self.draw(sheet)
        return sheet.finish()


def _svg(figure: Figure) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format="svg", metadata={"Date": None})
    return file.getvalue()
