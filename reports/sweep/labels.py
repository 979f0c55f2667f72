"""A sweep's levels, cases and settings, as labels on an axis."""

import numpy as np
from matplotlib.axes import Axes

from ..drawing.sheet import Sheet
from ..drawing.style import FONT_PT
from ..labels import key_label
from ..words import capitalised
from .view import SweepView

_CHARACTER_INCHES = 0.66 * FONT_PT / 72


def to_scale(sweep: SweepView) -> bool:
    """Whether the levels can stand at their values without crowding."""
    if not sweep.levels.ordered:
        return False
    steps = np.diff(sweep.levels.values)
    return not steps.size or steps.max() <= 8 * steps.min()


def level_label(sweep: SweepView, *, shares: bool) -> str:
    levels = sweep.levels
    if not levels.is_wind:
        return capitalised(key_label(levels.key))
    return f"Wind capacity ({levels.unit})" + " and wind's share of the energy served" * shares


def mark_levels(
    sheet: Sheet, ax: Axes, sweep: SweepView, places: np.ndarray, inches: float, case: int | None
) -> None:
    """Label as many levels as fit in a panel so wide, with wind's share if the case is given."""
    labels = [sheet.shortened(sweep.levels.bare(level)) for level in range(len(places))]
    if sweep.levels.is_wind and case is not None:
        shares = map(_share, sweep.wind_shares[case])
        labels = [f"{label}\n{share}" for label, share in zip(labels, shares, strict=True)]
    longest = max(len(line) for label in labels for line in label.split("\n"))
    left, right = ax.get_xlim()
    room = (longest * _CHARACTER_INCHES + 0.06) / inches * (right - left)
    if not sweep.levels.ordered and len(places) <= 8 * inches:
        ax.set_xticks(places, labels, rotation=90 * (room > 1))
        return
    kept = [0]
    for level, place in enumerate(places):
        if place - places[kept[-1]] >= room:
            kept.append(level)
    ax.set_xticks(places[kept], [labels[level] for level in kept])


def case_label(sheet: Sheet, sweep: SweepView, case: int) -> str:
    return " · ".join(map(sheet.shortened, sweep.cases[case]))


def setting_labels(sheet: Sheet, sweep: SweepView) -> list[str]:
    """`3 GW (34%) · 12`, which `settings_legend` explains."""
    levels, labels = sweep.levels, []
    for setting in sweep.settings:
        case, level = divmod(setting, len(levels))
        label = levels.name(level) if levels.is_wind else sheet.shortened(levels.bare(level))
        if levels.is_wind and (share := _share(sweep.wind_shares[case, level])):
            label += f" ({share})"
        labels.append(label + f" · {case_label(sheet, sweep, case)}" * (len(sweep.cases) > 1))
    return labels


def settings_legend(sweep: SweepView) -> str:
    first = (
        "wind capacity (share of energy served)"
        if sweep.levels.is_wind
        else key_label(sweep.levels.key)
    )
    return "Rows: " + " · ".join(
        [first, *map(key_label, sweep.other_keys * (len(sweep.cases) > 1))]
    )


def _share(share: float) -> str:
    return "" if np.isnan(share) else f"{round(share, 2) + 0.0:.0%}"
