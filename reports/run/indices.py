"""How close the system came to each limit, in the physical quantities behind the indices."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..criteria import criterion, is_floor, measure
from ..drawing.axes import DurationAxis, TimeAxis, quantity
from ..drawing.sheet import Chart, Sheet, stroke, swatch
from ..drawing.style import BLUE, BLUSH, GREY, INK, RED, SLATE
from ..words import capitalised
from .dispatch import clock_of
from .security import FITTED
from .view import RunView

_MOST_TIMES_LIMIT = 8


@dataclass(frozen=True)
class Panel:
    title: str
    label: str
    rows: pd.DataFrame
    """By interval: its `value`, a `limit` that may be blank, and the flags `binds` and `secure`."""
    is_floor: bool = False


def indices(run: RunView) -> Chart:
    panels = list(_panels(run))

    def draw(sheet: Sheet) -> None:
        columns = 1 if sheet.narrow else 2
        sheet.key |= {
            "As scheduled": stroke(SLATE),
            "Limit": stroke(RED, linestyle="--", linewidth=1),
            "Insecure side": swatch(BLUSH),
        }
        axes = sheet.panels(len(panels), 1.9, columns, extra=0.3)
        for i, (ax, panel) in enumerate(zip(axes, panels, strict=True)):
            clock, rows = clock_of(run), panel.rows
            if run.is_long:
                clock, rows = DurationAxis.sorted(rows, "value")
            clock.mark(ax, 4, label=i >= len(panels) - columns)
            _draw(sheet, ax, clock, panel, rows)

    caption = "Each is calculated at its worst place, with every running unit counted."
    if any(panel.label == "RoCoF (Hz/s)" for panel in panels):
        caption += (
            " RoCoF is the first rate of change of frequency after the loss of infeed, and the "
            "nadir is its deepest fall. Inertia includes that of demand and of inverters."
        )
    caption += " Each is sorted from its highest value to its lowest." * run.is_long
    caption += FITTED * bool(run.fit)
    return Chart("indices", "How close the grid came to each limit", caption, draw)


def _panels(run: RunView) -> Iterator[Panel]:
    for key, readings in run.readings.groupby("criterion", sort=False):
        rows = readings.set_index("interval").sort_index()
        aside = "" if rows.enforced.any() else " (measured only)"
        if key == "frequency" and run.summary.get("frequency") and "nadir_hz" in run.intervals:
            yield from _frequency(run, rows, aside)
            continue
        label, scale = measure(str(key), run.summary.get("base_mva"))
        rows = rows.assign(value=scale * rows.value, limit=scale * rows.limit)
        yield Panel(capitalised(criterion(str(key)).name) + aside, label, rows, is_floor(readings))


def _frequency(run: RunView, rows: pd.DataFrame, aside: str) -> Iterator[Panel]:
    """One index stands for three conditions, and `where` names the worst of them."""
    limits, intervals = run.summary["frequency"], run.intervals
    for title, label, key, word in (
        ("Rate of fall", "RoCoF (Hz/s)", "rocof_hz_per_s", "RoCoF"),
        ("Frequency nadir", "Deepest fall (Hz)", "nadir_hz", "nadir"),
    ):
        values, is_worst = intervals[key].astype(float), rows["where"].str.startswith(word)
        is_secure = rows.secure | (~is_worst & (values <= limits[key]))
        own = {"value": values, "binds": rows.binds & is_worst, "secure": is_secure}
        yield Panel(title + aside, label, pd.DataFrame(own | {"limit": limits[key]}))
    inverters = run.units.index[run.units.kind != "sg"]
    inertia = intervals.inertia_mws + run.by_interval("inertia_mws")[inverters].sum(axis=1)
    plain = {"limit": np.nan, "binds": False, "secure": True}
    yield Panel("Inertia", "Inertia (GVA.s)", pd.DataFrame(plain | {"value": inertia / 1000}))
    is_worst = rows["where"].str.startswith("steady")
    own = {"value": run.by_interval("response_mw").sum(axis=1), "binds": rows.binds & is_worst}
    own["secure"] = rows.secure | ~is_worst
    yield Panel("Frequency response", "Response held (MW)", pd.DataFrame(plain | own))


def _draw(sheet: Sheet, ax: Axes, clock: TimeAxis, panel: Panel, rows: pd.DataFrame) -> None:
    limits, values = rows.limit.to_numpy(float), rows.value.to_numpy(float)
    has_limit = not np.isnan(limits).all()
    least, limit = (limits.min(), limits.max()) if has_limit else (values.min(), values.max())
    finite = values[np.isfinite(values)]
    ceiling = max(_MOST_TIMES_LIMIT * limit, 2 * np.median(finite) if finite.size else 0)
    if limit <= 0:  # Such a limit gives the index no scale.
        ceiling = np.inf
    on_scale = np.isfinite(values) & (values <= ceiling)
    low, high = values[on_scale].min(initial=least), values[on_scale].max(initial=limit)
    pad = 0.16 * max(high - low, 0.25 * (abs(limit) or 1))
    low, high = low - pad, high + pad

    if has_limit:
        beyond = low if panel.is_floor else high
        ax.stairs(limits, clock.edges, baseline=beyond, fill=True, color=BLUSH, lw=0, zorder=0)
        ax.stairs(limits, clock.edges, baseline=None, color=RED, linestyle="--", linewidth=1)
    few = clock.intervals <= 100
    width = 1.5 if few or isinstance(clock, DurationAxis) else 0.7
    shown = np.where(on_scale, values, np.nan)
    ax.stairs(shown, clock.edges, baseline=None, color=SLATE, lw=width, zorder=3)
    heights = np.where(on_scale, values, high - pad / 2)
    for label, marked, marker, colour in (
        ("Binds", rows.binds, "o", BLUE),
        ("Off the scale or infinite", ~on_scale & rows.secure, "^", GREY),
        ("Insecure", on_scale & ~rows.secure, "X", INK),
        ("Insecure, off the scale", ~on_scale & ~rows.secure, "^", RED),
    ):
        if marked.any():
            style: dict[str, Any] = {"marker": marker, "linestyle": "", "mew": 0, "zorder": 4}
            ax.plot(
                clock.middles[marked], heights[marked], color=colour, ms=6 if few else 3, **style
            )
            sheet.key[label] = stroke(colour, **style)
    ax.set_ylim(low, high)
    quantity(ax.yaxis, panel.label, 4)
    ax.set_title(panel.title)
