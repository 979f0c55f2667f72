"""Scales and ticks that read well at any size."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, MaxNLocator

_STEP_HOURS = (1 / 12, 0.25, 0.5, 1, 2, 3, 4, 6, 12, 24, 48, 96, 168, 336, 672, 1344, 2688)


def compact(value: float, _position: object = None) -> str:
    """`2.5M`, `40k`, `1,500` or `0.25`."""
    for size, least, suffix in (1e9, 1e9, "bn"), (1e6, 1e6, "M"), (1e3, 1e4, "k"):
        if abs(value) >= least:
            return f"{value / size:,.6g}{suffix}"
    return f"{round(value, 9) + 0.0:,.6g}"


def quantity(axis: Axis, label: str = "", ticks: int = 5) -> None:
    axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(FuncFormatter(compact))
    axis.set_label_text(label)


def rows(ax: Axes, labels: Sequence[str], most: int = 60, *, hide: int = False) -> None:
    """Name the rows at 0, 1, 2... from the top down, or every so many of them."""
    every = math.ceil(len(labels) / most)
    shown = [] if hide else range(0, len(labels), every)
    ax.set_yticks(shown, [labels[row] for row in shown])
    ax.set_ylim(len(labels) - 0.5, -0.5)
    ax.grid(visible=False, axis="y")


def held(values: Sequence[float]) -> np.ndarray:
    """Values by interval with the last repeated, to draw as steps between the intervals' edges."""
    array = np.asarray(values, dtype=float)
    return np.append(array, array[-1])


@dataclass(frozen=True)
class TimeAxis:
    """The intervals of a run along an axis, which counts hours from the start."""

    intervals: int
    hours: float
    start: pd.Timestamp | None = None

    @property
    def span(self) -> float:
        return self.intervals * self.hours

    @property
    def edges(self) -> np.ndarray:
        return np.arange(self.intervals + 1) * self.hours

    @property
    def middles(self) -> np.ndarray:
        return self.edges[:-1] + self.hours / 2

    @property
    def label(self) -> str:
        if self.start is None:
            return "Hours from the start"
        zone = f" ({self.start.tzname()})" if self.start.tzinfo else ""
        return f"Time{zone}, from {self.start.day} {self.start:%b %Y}"

    def mark(self, ax: Axes, ticks: int, *, label: bool = True) -> None:
        steps = (step for step in _STEP_HOURS if step >= max(self.span / ticks, self.hours))
        step = next(steps, self.span)
        places = np.arange(0, self.span + 1e-9, step)
        ax.set_xticks(places, [self._tick(place, step) for place in places])
        ax.set_xlim(0, self.span)
        ax.tick_params(axis="x", bottom=True, length=3, color="0.6")
        ax.set_xlabel(self.label if label else "")

    def _tick(self, place: float, step: float) -> str:
        if self.start is None:
            return f"{place:.4g}"
        # A fixed offset, so that the ticks keep to the zone in the label across a clock change.
        time = self.start.tz_localize(None) + pd.Timedelta(minutes=round(place * 60))
        day = f"{time.day} {time:%b}"
        if self.span <= 24:
            return f"{time:%H:%M}"
        return day if step >= 24 and time == time.normalize() else f"{time:%H:%M}\n{day}"


class DurationAxis(TimeAxis):
    """Intervals in order of some value, along an axis that counts the share of the time."""

    POINTS = 400

    @classmethod
    def sorted(cls, table: pd.DataFrame, column: str) -> tuple[Self, pd.DataFrame]:
        """The axis, and enough of the rows to draw, from the greatest value to the least."""
        kept = np.linspace(0, len(table) - 1, min(len(table), cls.POINTS)).round().astype(int)
        return cls(len(kept), 100 / len(kept)), table.sort_values(column, ascending=False).iloc[
            kept
        ]

    def mark(self, ax: Axes, ticks: int, *, label: bool = True) -> None:
        ax.set(xlim=(0, 100), xticks=range(0, 101, 25))
        ax.set_xlabel("Share of the time at or above it (%)" * label)
