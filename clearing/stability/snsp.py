"""A cap on the system non-synchronous penetration (SNSP), as EirGrid and SONI use it.

It is what inverters give, with any net import, as a share of all that supplies demand, charging
and net exports. It limits the dispatch, so it is the same whoever is counted.
"""

from dataclasses import dataclass
from typing import Self

import pyomo.core as pyo

from ...scenarios.schema.criteria import SnspSettings
from ..formulation.algebra import discharge, require
from .criterion import Criterion, Reading
from .grid import Grid, OperatingPoint

NO_SUPPLY_MW = 1e-3


@dataclass(frozen=True, kw_only=True)
class Snsp(Criterion):
    name = "snsp"

    @classmethod
    def configured(cls, settings: SnspSettings) -> Self:
        return cls(limit=settings.limit, enforce=settings.enforce)

    def read(self, grid: Grid, point: OperatingPoint) -> Reading:
        machines, inverters, links = _kinds(grid)
        given = point.p.clip(min=0)
        others = given[inverters].sum() + max(0.0, point.p[links].sum())
        supply = others + given[machines].sum()
        is_idle = others * grid.system.network.base_mva < NO_SUPPLY_MW
        return Reading(self, 0.0 if is_idle else float(others / supply), "the system")

    def constrain(self, block: pyo.Block, m: pyo.ConcreteModel, grid: Grid) -> None:
        machines, inverters, links = (
            sum((discharge(m, u) for u in units), 0 * m.p[0]) for units in _kinds(grid)
        )
        for side, others in ("exporting", inverters), ("importing", inverters + links):
            require(block, "limit", side, (1 - self.limit) * others - self.limit * machines <= 0)


def _kinds(grid: Grid) -> tuple[list[int], list[int], list[int]]:
    """The machines, but for dispatchable loads; the inverters; and the interconnectors."""
    system = grid.system
    return (
        [g for g, machine in system.machines.items() if machine.min_mw >= 0],
        [c for c, converter in system.converters.items() if not converter.is_link],
        [c for c, converter in system.converters.items() if converter.is_link],
    )
