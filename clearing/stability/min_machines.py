"""A rule of thumb in use today: at least so many generators run. Condensers are not among them."""

from dataclasses import dataclass
from typing import Self

import pyomo.core as pyo

from ...scenarios.schema.criteria import MinMachinesSettings
from ..formulation.algebra import Expression
from .grid import Grid, OperatingPoint
from .linear import LinearCriterion


@dataclass(frozen=True, kw_only=True)
class MinMachines(LinearCriterion):
    name = "min_machines"

    @classmethod
    def configured(cls, settings: MinMachinesSettings) -> Self:
        return cls(limit=settings.limit, enforce=settings.enforce)

    def total(self, grid: Grid, schedule: OperatingPoint | pyo.ConcreteModel) -> Expression:
        machines = grid.system.machines
        return sum(
            schedule.counted[g]
            for g in machines
            if machines[g].has_turbine and g not in grid.ignored
        )
