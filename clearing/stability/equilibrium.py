"""Each GFL's phase-locked loop has an equilibrium: `|Z P| <= 1`.

It is reconstructed from section III-A of Chu and Teng, arXiv 2307.12156.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pyomo.core as pyo

from ...scenarios.schema.criteria import CriterionSettings
from .criterion import Cone
from .grid import Grid, OperatingPoint
from .strength import StrengthCriterion, either_way, impedance_block, times_impedance


@dataclass(frozen=True, kw_only=True)
class Equilibrium(StrengthCriterion):
    name = "equilibrium"

    @classmethod
    def configured(cls, settings: CriterionSettings) -> Self:
        return cls(limit=1.0, enforce=settings.enforce)

    def stresses(self, z: np.ndarray, p: np.ndarray, q: np.ndarray) -> np.ndarray:
        return np.abs(z @ p)

    def cones_for(self, z: np.ndarray, bus: np.ndarray) -> list[Cone]:
        return [Cone("nonnegative", np.full(len(z), self.limit), p=-z, q=np.zeros_like(z))]

    def cones(
        self, grid: Grid, counted: np.ndarray, near: Sequence[OperatingPoint] = ()
    ) -> list[Cone]:
        cones = super().cones(grid, counted)
        return cones + [replace(cone, p=-cone.p) for cone in cones if grid.system.drawing]

    def constrain(self, block: pyo.Block, m: pyo.ConcreteModel, grid: Grid) -> None:
        super().constrain(block, m, grid)
        if len(grid.sources) and len(grid.following):
            # `Z P` peaks at a GFL's bus, so the bound on every bus is the criterion.
            block.costly = impedance_block(grid, either_way(grid, self.limit))

    def constrain_fully(self, costly: pyo.Block, m: pyo.ConcreteModel, grid: Grid) -> None:
        times_impedance(costly, m, grid, m.p, grid.following)
