"""How close the system came to each limit."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..criteria import Standing, criterion, is_floor
from ..drawing.axes import TimeAxis, quantity, rows
from ..drawing.heat import cells, state_colours, state_key
from ..drawing.sheet import Chart, Sheet, stroke, swatch
from ..drawing.style import BLUE, BLUSH, GREY, INK, RED, SLATE
from ..page import Table
from ..words import MISSING, capitalised
from .checks import failures
from .dispatch import clock_of
from .rules import rule
from .view import RunView

_MOST_TIMES_LIMIT = 8

_BINDING = (
    "A criterion binds when it is enforced and its index is within 0.01% of the limit, or 0.2% "
    "under rounded commitment. Fault current, voltage dip and inertia move in steps as units "
    "start and stop, so they can keep a unit running and never touch their limits."
)

_RELIANCE = (
    " So the figure also shows where the chosen dispatch relies on a particular paid provider. "
    "A dearer one can often do without it."
)

FITTED = (
    " These are the exact indices. The schedule was held to fits of them, so it can stop short of "
    "a limit, or pass it."
)


def two_senses(rules: Iterable[str]) -> str:
    """What binding means. Only some rules find out which providers a dispatch relies on."""
    tested = {rule(key).finds_pivotal for key in rules}
    partly = " Only the marginal-unit, VCG and Shapley rules test for that." * (len(tested) > 1)
    return _BINDING + _RELIANCE * any(tested) + partly


def indices(run: RunView) -> Chart:
    groups = list(
        run.readings.sort_values("interval", kind="stable").groupby("criterion", sort=False)
    )
    clock = clock_of(run)

    def draw(sheet: Sheet) -> None:
        columns = 1 if sheet.narrow else 2
        sheet.key |= {
            "Index": stroke(SLATE),
            "Limit": stroke(RED, linestyle="--", linewidth=1),
            "Insecure side": swatch(BLUSH),
        }
        panels = sheet.panels(len(groups), 1.9, columns, extra=0.3)
        for i, (ax, (key, readings)) in enumerate(zip(panels, groups, strict=True)):
            clock.mark(ax, 4, label=i >= len(groups) - columns)
            _index(sheet, ax, clock, str(key), readings)

    caption = (
        "Each index is measured at its worst place, with every running unit counted. "
        "p.u. is per unit, a share of the network's base quantity."
    ) + FITTED * bool(run.fit)
    return Chart("indices", "Each stability index against its limit", caption, draw)


def _index(sheet: Sheet, ax: Axes, clock: TimeAxis, key: str, readings: pd.DataFrame) -> None:
    about, limits, values = (
        criterion(key),
        readings.limit.to_numpy(float),
        readings.value.to_numpy(),
    )
    limit = limits.max()
    finite = values[np.isfinite(values)]
    ceiling = max(_MOST_TIMES_LIMIT * limit, 2 * np.median(finite) if finite.size else 0)
    if limit <= 0:  # Only a plug-in has such a limit, which gives the index no scale.
        ceiling = np.inf
    on_scale = np.isfinite(values) & (values <= ceiling)
    low, high = values[on_scale].min(initial=limits.min()), values[on_scale].max(initial=limit)
    pad = 0.16 * max(high - low, 0.25 * (abs(limit) or 1))
    low, high = low - pad, high + pad

    beyond = low if is_floor(readings) else high
    ax.stairs(limits, clock.edges, baseline=beyond, fill=True, color=BLUSH, lw=0, zorder=0)
    ax.stairs(limits, clock.edges, baseline=None, color=RED, linestyle="--", linewidth=1)
    few = clock.intervals <= 100
    shown = np.where(on_scale, values, np.nan)
    ax.stairs(shown, clock.edges, baseline=None, color=SLATE, lw=1.5 if few else 0.7, zorder=3)
    heights = np.where(on_scale, values, high - pad / 2)
    for label, marked, marker, colour in (
        ("Binds", readings.state == Standing.BINDS, "o", BLUE),
        ("Off the scale or infinite", ~on_scale & readings.secure, "^", GREY),
        ("Insecure", on_scale & ~readings.secure, "X", INK),
        ("Insecure, off the scale", ~on_scale & ~readings.secure, "^", RED),
    ):
        if marked.any():
            style: dict[str, Any] = {"marker": marker, "linestyle": "", "mew": 0, "zorder": 4}
            ax.plot(
                clock.middles[marked], heights[marked], color=colour, ms=6 if few else 3, **style
            )
            sheet.key[label] = stroke(colour, **style)
    ax.set_ylim(low, high)
    quantity(ax.yaxis, about.index, 4)
    ax.set_title(capitalised(about.name) + ("" if readings.enforced.any() else " (measured only)"))


def binding(run: RunView) -> Chart:
    states = run.readings.pivot(index="criterion", columns="interval", values="state")
    states, clock = states.loc[run.readings.criterion.unique()], clock_of(run)

    def draw(sheet: Sheet) -> None:
        ax = sheet.panel((0.36 if sheet.narrow else 0.28) * len(states) + 0.1)
        cells(ax, state_colours(states.to_numpy(dtype=float)), 0, clock.span)
        names = [capitalised(criterion(key).name) for key in states.index]
        rows(ax, [sheet.wrapped(name, 0.27) for name in names])
        clock.mark(ax, 4 if sheet.narrow else 8)
        state_key(sheet, run.readings.state)

    caption = two_senses([run.pricing]) + FITTED * bool(run.fit)
    return Chart("binding", "Which criteria bound, and when", caption, draw)


def criteria_table(run: RunView) -> Table:
    lines = []
    for key, readings in run.readings.groupby("criterion", sort=False):
        about = criterion(str(key))
        worst = readings.sort_values("margin", kind="stable").iloc[0]
        limits = " to ".join(dict.fromkeys(f"{x:g}" for x in readings.limit.agg(["min", "max"])))
        lines.append(
            [
                capitalised(about.name),
                "Enforced" if worst.enforced else "Measured only",
                f"{'at least' if is_floor(readings) else 'at most'} {limits}",
                f"{worst.value:.{4 if worst.secure else 6}g}".replace("inf", "infinite"),
                f"{readings.binds.sum():,}",
                f"{readings.needs_provider.sum():,}" if run.rule.finds_pivotal else MISSING,
                f"{(~readings.secure).sum():,}",
            ]
        )
    header = ["Criterion", "Use", "Limit", "Worst value", "Binds", "Relies on a provider"]
    note = (
        f"The last three columns count intervals, out of {len(run.intervals):,}. They can overlap."
    )
    note += " This rule does not test for reliance." * (not run.rule.finds_pivotal)
    note += " These are the calculated indices alone."
    note += "".join(f" {capitalised(failure)}" for failure in failures(run))
    return Table("The criteria", [*header, "Index past its limit"], lines, note, text_columns=2)
