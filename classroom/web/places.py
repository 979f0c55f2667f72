"""Where the diagram puts each bus, unit and label."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from ...reports.sweep.layout import layout
from ...scenarios import Scenario

WIDTH, HEIGHT = 500, 360
FEW_BUSES = 8

Branches = tuple[tuple[int, int, float], ...]
Units = tuple[tuple[str, int], ...]


@dataclass(frozen=True)
class Places:
    roomy: bool
    """There are few enough buses to label everything."""
    buses: dict[int, list[float]]
    units: list[list[float]]
    labels: dict[int, dict[str, Any]]
    """For each bus, its label's `offset` and `anchor`."""


def places(scenario: Scenario) -> Places:
    branches = tuple((b.from_bus, b.to_bus, b.x_pu) for b in scenario.network.branches)
    return _places(branches, tuple((unit.name, unit.bus) for unit in scenario.units))


@lru_cache(maxsize=16)
def _places(branches: Branches, units: Units) -> Places:
    """The layout of the reports' diagram, stretched over the frame."""
    found = layout(
        pd.DataFrame(branches, columns=["from_bus", "to_bus", "x_pu"]).astype({"x_pu": float}),
        pd.DataFrame(units, columns=["unit", "bus"]).set_index("unit"),
    )
    roomy = len(found) - len(units) <= FEW_BUSES
    if roomy:  # Shorter leads leave more of the frame to the grid.
        found |= {unit: 0.55 * found[unit] + 0.45 * found[unit[1]] for unit in units}
    xy = np.array(list(found.values()))
    span, margin = np.ptp(xy, axis=0), np.array([46, 58] if roomy else [24, 24])
    shares = np.where(span > 1e-3 * span.max(), (xy - xy.min(axis=0)) / span.clip(min=1e-9), 0.5)
    xy = margin + shares * (np.array([WIDTH, HEIGHT]) - 2 * margin)
    at: dict[Any, list[float]] = dict(zip(found, xy.round(1).tolist(), strict=True))

    buses = {int(bus): place for bus, place in at.items() if not isinstance(bus, tuple)}
    links = [*((start, end) for start, end, _ in branches), *((unit, unit[1]) for unit in units)]
    labels = {
        bus: _label(place, [at[b if a == bus else a] for a, b in links if bus in (a, b)])
        for bus, place in buses.items()
    }
    return Places(roomy, buses, [at[unit] for unit in units], labels)


def _label(place: list[float], neighbours: list[list[float]]) -> dict[str, Any]:
    """In the widest gap between the lines that leave a bus."""
    angles = np.sort([math.atan2(y - place[1], x - place[0]) for x, y in neighbours])
    gaps = np.diff(angles, append=angles[0] + 2 * math.pi)
    angle = angles[gaps.argmax()] + gaps.max() / 2
    across, down = math.cos(angle), math.sin(angle)
    anchor = "middle" if abs(across) < 0.3 else "start" if across > 0 else "end"
    return {"offset": [round(22 * across, 1), round(36 * down, 1)], "anchor": anchor}
