"""What criteria share that are a weighted sum of the schedule."""

from abc import abstractmethod
from dataclasses import dataclass

import pyomo.core as pyo

from ..formulation.algebra import Expression
from .criterion import Criterion, Reading
from .grid import Grid, OperatingPoint


@dataclass(frozen=True, kw_only=True)
class LinearCriterion(Criterion):
    is_floor = True

    @abstractmethod
    def total(self, grid: Grid, schedule: OperatingPoint | pyo.ConcreteModel) -> Expression:
        """The index: a number from a point, or an expression from the model."""

    def read(self, grid: Grid, point: OperatingPoint) -> Reading:
        return Reading(self, float(self.total(grid, point)), "the system")

    def constrain(self, block: pyo.Block, m: pyo.ConcreteModel, grid: Grid) -> None:
        # Pyomo refuses a constraint that has no variable.
        excess = (self.total(grid, m) - self.limit) / self.scale + 0 * m.p[0]
        block.limit = pyo.Constraint(expr=excess >= 0 if self.is_floor else excess <= 0)
