"""A rule of thumb in use today: the providers hold at least so much frequency response."""

from dataclasses import dataclass
from typing import Self

import pyomo.core as pyo

from ...scenarios.schema.criteria import ResponseFloorSettings
from ..formulation.algebra import Expression
from .frequency import Frequency
from .grid import Grid, OperatingPoint
from .linear import LinearCriterion


@dataclass(frozen=True, kw_only=True)
class ResponseFloor(LinearCriterion):
    name = "response_floor"

    frequency: Frequency | None = None
    """It says what response is, whether or not it is enforced."""

    @classmethod
    def configured(cls, settings: ResponseFloorSettings) -> Self:
        return cls(limit=settings.limit_mw, enforce=settings.enforce)

    def constrain(self, block: pyo.Block, m: pyo.ConcreteModel, grid: Grid) -> None:
        assert self.frequency
        self.frequency.open_services(m, grid)
        super().constrain(block, m, grid)

    def total(self, grid: Grid, schedule: OperatingPoint | pyo.ConcreteModel) -> Expression:
        responders = grid.response.nonzero()[0].tolist()
        return grid.system.network.base_mva * sum(schedule.response[u] for u in responders)
