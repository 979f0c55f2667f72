"""Protection needs a least fault current at each watched bus."""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from ...scenarios.criteria import FaultCurrentSettings
from .criterion import STRICT_TOLERANCE, Cut, Lesson, Reading
from .faults import FaultCriterion, solve_faults
from .grid import Grid


@dataclass(frozen=True, kw_only=True)
class FaultCurrent(FaultCriterion):
    name = "fault_current"
    is_floor = True

    buses: tuple[int, ...] | None

    @classmethod
    def configured(cls, settings: FaultCurrentSettings) -> Self:
        return cls(limit=settings.limit_pu, enforce=settings.enforce, buses=settings.buses)

    def faults(self, grid: Grid) -> np.ndarray:
        return np.array([grid.position(bus) for bus in self.buses or grid.system.network.position])

    def worst(self, grid: Grid, counted: np.ndarray, faults: np.ndarray) -> tuple[Reading, int]:
        currents, _ = solve_faults(grid, counted, faults)
        fault = faults[currents.argmin()]
        where = f"bus {grid.system.network.buses[fault].bus}"
        return Reading(self, max(0.0, float(currents.min())), where), fault

    def lessons_from(self, grid: Grid, counted: np.ndarray, fault: int) -> list[Lesson]:
        dips = solve_faults(grid, counted, np.array([fault]))[1][0]
        return [partial(self._cut, dips), *super().lessons_from(grid, counted, fault)]

    def _cut(self, v: np.ndarray, grid: Grid) -> Cut:
        """For any `v` that is 1 at the fault, `I <= v'M(y)v + sum(fault_slope v^2)`."""
        most = np.where(grid.is_machine, grid.susceptance, grid.fault_slope) * v[grid.bus] ** 2
        certain = v @ grid.system.laplacian @ v + most[grid.following].sum()
        return Cut(most, np.zeros_like(most), self.limit * (1 - STRICT_TOLERANCE) - certain)
