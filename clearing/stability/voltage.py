"""Static voltage stability at each GFL: `(Z P)^2 - (Z Q) <= 1/4`.

It is reconstructed from section III-A of Chu and Teng, arXiv 2307.12156. There `P` is the GFLs'
output alone. It may also hold that of the grid-forming inverters, which goes down the same lines.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pyomo.core as pyo

from ...scenarios.schema.criteria import VoltageSettings
from ..formulation.algebra import squares_at_most
from .criterion import Cone, Margins, Reading
from .grid import Grid, OperatingPoint
from .strength import (
    A_TRACE,
    StrengthCriterion,
    either_way,
    impedance_block,
    largest_impedance,
    times_impedance,
)


@dataclass(frozen=True, kw_only=True)
class Voltage(StrengthCriterion):
    name = "voltage"
    more_is_safer = False  # A source dilutes the GFLs' reactive support.

    counts_gfm_power: bool = False

    @classmethod
    def configured(cls, settings: VoltageSettings) -> Self:
        return cls(limit=0.25, enforce=settings.enforce, counts_gfm_power=settings.counts_gfm_power)

    def loaded_by(self, grid: Grid) -> np.ndarray:
        """The GFLs, and then any grid-forming inverters whose power counts."""
        forming = [c for c, unit in grid.system.converters.items() if unit.forming]
        counted = [c for c in forming if self.counts_gfm_power and grid.available[c]]
        return np.array([*grid.following, *counted], dtype=int)

    def read(self, grid: Grid, point: OperatingPoint) -> Reading:
        if not self.counts_gfm_power or (z := self._impedance(grid, point.counted)) is None:
            return super().read(grid, point)
        value, place = self.index(z, *self._injections(grid, point))
        return Reading(self, value, grid.system.units[grid.following[place]].name)

    def stresses(self, z: np.ndarray, p: np.ndarray, q: np.ndarray) -> np.ndarray:
        return (z @ p) ** 2 - z @ q

    def cones(
        self, grid: Grid, counted: np.ndarray, near: Sequence[OperatingPoint] = ()
    ) -> list[Cone]:
        if (z := self._impedance(grid, counted)) is None:
            return []
        # With u = Z P and a = limit + Z Q, u^2 <= a is |(2u, a - 1)| <= a + 1.
        offset, units = np.array([self.limit + 1, 0, self.limit - 1]), self.loaded_by(grid)
        follows = np.arange(len(units)) < len(grid.following)
        return [
            Cone("second_order", offset, np.outer([0, 2, 0], p), np.outer([1, 0, 1], q), units)
            for p, q in zip(z, z * follows, strict=True)
        ]

    def margins(self, grid: Grid, near: OperatingPoint) -> Margins | None:
        def margins(point: OperatingPoint) -> np.ndarray:
            z = self._impedance(grid, point.counted + A_TRACE)
            assert z is not None
            return 1 - self.stresses(z, *self._injections(grid, point)) / self.limit

        return margins if len(grid.following) and len(grid.sources) else None

    def constrain(self, block: pyo.Block, m: pyo.ConcreteModel, grid: Grid) -> None:
        super().constrain(block, m, grid)
        if not (len(grid.sources) and len(grid.following)):
            return
        support = largest_impedance(grid) * grid.reactive_limit[grid.following].sum()
        block.costly = pyo.Block()
        # The GFLs' part of `Z P` peaks at one of their buses. The others' is no more than this.
        others = (
            largest_impedance(grid)
            * grid.available[self.loaded_by(grid)[len(grid.following) :]].sum()
        )
        most = math.sqrt(self.limit + support) + 2 * others
        reach = (-most, most) if others else either_way(grid, most)
        block.costly.active_part = impedance_block(grid, reach)
        if support or others:  # Without them, the bound on `Z P` is the criterion.
            block.costly.reactive_part = impedance_block(grid, (-self.limit, support))

    def constrain_fully(self, costly: pyo.Block, m: pyo.ConcreteModel, grid: Grid) -> None:
        zp = times_impedance(costly.active_part, m, grid, m.p, self.loaded_by(grid))
        if hasattr(costly, "reactive_part"):
            zq = times_impedance(costly.reactive_part, m, grid, m.q, grid.following)
            costly.stable = pyo.Constraint(
                range(len(zp)), rule=lambda _, c: squares_at_most([zp[c]], self.limit + zq[c], 1)
            )

    def _impedance(self, grid: Grid, counted: np.ndarray) -> np.ndarray | None:
        """A row for each GFL, and a column for each unit that loads it. None without either end."""
        z = grid.impedance(counted) if len(grid.following) else None
        return None if z is None else z[grid.bus[self.loaded_by(grid)]].T

    def _injections(self, grid: Grid, point: OperatingPoint) -> tuple[np.ndarray, np.ndarray]:
        """A grid-forming inverter's reactive power is part of its strength, which `Z` holds."""
        units = self.loaded_by(grid)
        return point.p[units], point.q[units] * (np.arange(len(units)) < len(grid.following))
