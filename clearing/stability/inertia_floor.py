"""A rule of thumb in use today: machines and demand hold at least so much kinetic energy."""

from dataclasses import dataclass
from typing import Self

import pyomo.core as pyo

from ...scenarios.schema.criteria import InertiaFloorSettings
from ..formulation.algebra import Expression
from .grid import Grid, OperatingPoint
from .linear import LinearCriterion


@dataclass(frozen=True, kw_only=True)
class InertiaFloor(LinearCriterion):
    name = "inertia_floor"

    @classmethod
    def configured(cls, settings: InertiaFloorSettings) -> Self:
        return cls(limit=settings.limit_mws, enforce=settings.enforce)

    def total(self, grid: Grid, schedule: OperatingPoint | pyo.ConcreteModel) -> Expression:
        base = grid.system.network.base_mva
        mws = (grid.inertia * base).tolist()
        machines = sum(mws[g] * schedule.counted[g] for g in grid.system.machines)
        return machines + grid.demand_inertia * base
