"""Static voltage stability at each GFL: `(Z P)^2 - (Z Q) <= 1/4`.

It is reconstructed from section III-A of Chu and Teng, arXiv 2307.12156.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import pyomo.core as pyo

from ...scenarios.schema.criteria import CriterionSettings
from ..formulation.algebra import squares_at_most
from .criterion import Cone
from .grid import Grid
from .strength import (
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

    @classmethod
    def configured(cls, settings: CriterionSettings) -> Self:
        return cls(limit=0.25, enforce=settings.enforce)

    def stresses(self, z: np.ndarray, p: np.ndarray, q: np.ndarray) -> np.ndarray:
        return (z @ p) ** 2 - z @ q

    def cones_for(self, z: np.ndarray, bus: np.ndarray) -> list[Cone]:
        # With u = Z P and a = limit + Z Q, u^2 <= a is |(2u, a - 1)| <= a + 1.
        offset = np.array([self.limit + 1, 0, self.limit - 1])
        return [
            Cone("second_order", offset, p=np.outer([0, 2, 0], row), q=np.outer([1, 0, 1], row))
            for row in z
        ]

    def constrain(self, block: pyo.Block, m: pyo.ConcreteModel, grid: Grid) -> None:
        super().constrain(block, m, grid)
        if not (len(grid.sources) and len(grid.following)):
            return
        support = largest_impedance(grid) * grid.reactive_limit[grid.following].sum()
        block.costly = pyo.Block()
        reach = either_way(grid, math.sqrt(self.limit + support))
        block.costly.active_part = impedance_block(grid, reach)
        if support:  # Without it, the bound on `Z P` is the criterion.
            block.costly.reactive_part = impedance_block(grid, (-self.limit, support))

    def constrain_fully(self, costly: pyo.Block, m: pyo.ConcreteModel, grid: Grid) -> None:
        zp = times_impedance(costly.active_part, m, grid, m.p)
        if hasattr(costly, "reactive_part"):
            zq = times_impedance(costly.reactive_part, m, grid, m.q)
            costly.stable = pyo.Constraint(
                range(len(zp)), rule=lambda _, c: squares_at_most([zp[c]], self.limit + zq[c], 1)
            )
