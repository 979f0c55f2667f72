"""Protection needs a least fault current, or short-circuit level, at each watched bus."""

from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Self

import numpy as np

from ...scenarios.schema.criteria import FaultCurrentSettings
from .criterion import STRICT_TOLERANCE, Cut, CutGenerator, Margins, Reading
from .faults import FaultCriterion, solve_faults
from .grid import Grid, OperatingPoint
from .strength import A_TRACE

WEAKEST = 4
"""The buses whose margins are taken at a time."""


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
        currents = least_currents(grid, counted, faults)
        fault = faults[currents.argmin()]
        where = grid.system.network.label(grid.system.network.buses[fault].bus)
        return Reading(self, max(0.0, float(currents.min())), where), fault

    def margins(self, grid: Grid, near: OperatingPoint) -> Margins:
        faults = self.faults(grid)
        weakest = faults[solve_faults(grid, near.counted, faults)[0].argsort()[:WEAKEST]]
        return lambda point: solve_faults(grid, point.counted, weakest)[0] / self.limit - 1

    def relaxation_cuts(self, grid: Grid, point: OperatingPoint, margin: float) -> list[Cut]:
        faults, machines = self.faults(grid), (point.counted + A_TRACE) * grid.is_machine
        if (machines * grid.susceptance).any():  # Inverters only add to what the machines give.
            given = 1 / np.linalg.inv(grid.admittance(machines)).diagonal()[faults]
            faults = faults[given < self.limit]
        if not len(faults):
            return []
        currents, dips = solve_faults(grid, point.counted, faults)
        short = np.flatnonzero(currents < self.limit)
        cuts = (self._cut(faults[k], dips[k], grid) for k in short)
        return [replace(cut, shift=margin * self.limit) for cut in cuts]

    def cut_generators_at(self, grid: Grid, counted: np.ndarray, fault: int) -> list[CutGenerator]:
        dips = solve_faults(grid, counted, np.array([fault]))[1][0]
        return [partial(self._cut, fault, dips), *super().cut_generators_at(grid, counted, fault)]

    def _cut(self, fault: int, v: np.ndarray, grid: Grid) -> Cut:
        """For any `v` that is 1 at the fault, `I <= v'M(y)v + sum(slope v^2)`."""
        slope = steepest_slopes(grid, fault)
        most = np.where(grid.is_machine, grid.susceptance, slope) * v[grid.bus] ** 2
        certain = v @ grid.laplacian @ v + most[grid.following].sum()
        most[grid.following] = 0
        return Cut(most, np.zeros_like(most), self.limit * (1 - STRICT_TOLERANCE) - certain)


def least_currents(grid: Grid, counted: np.ndarray, faults: np.ndarray) -> np.ndarray:
    """Each fault's current, or inf where it cannot be the least.

    The machines alone give `1 / Z` at the faulted bus, and inverters only add to that.
    """
    machines = counted * grid.is_machine
    if len(faults) < 3 or (machines * grid.susceptance).sum() < 1e-6:
        return solve_faults(grid, counted, faults)[0]
    at_least = 1 / np.linalg.inv(grid.admittance(machines)).diagonal()[faults]
    currents, first = np.full(len(faults), np.inf), at_least.argmin()
    currents[first] = solve_faults(grid, counted, faults[[first]])[0][0]
    if (rivals := np.isinf(currents) & (at_least <= currents[first] + 1e-9)).any():
        currents[rivals] = solve_faults(grid, counted, faults[rivals])[0]
    return currents


@lru_cache(maxsize=256)
def steepest_slopes(grid: Grid, fault: int) -> np.ndarray:
    """The most current for each p.u. of dip that each inverter gives, whoever is counted.

    Its limit flattens the slope most where the dip is deep, and no dip is shallower than it is
    with every provider counted.
    """
    dips = solve_faults(grid, np.ones(len(grid.bus)), np.array([fault]))[1][0]
    return np.minimum(grid.fault_slope, grid.fault_limit / dips[grid.bus].clip(min=1e-9))
