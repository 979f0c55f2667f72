"""Costs so large, such as that of shedding, that beside them a solver cannot tell the rest apart.

A program is first solved with them capped. That is a relaxation, so its bound holds; and an optimum
that pays no penalty is also one at the full cost, with the same duals.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .presolve import FEASIBILITY
from .program import Program

JUMP = 1e4
"""Penalties begin at the first cost that is this many times the one below it."""
CAP = 1e3
"""As a multiple of the largest other cost."""


@dataclass(frozen=True)
class Penalties:
    full: Program
    capped: Program
    columns: np.ndarray

    @classmethod
    def of(cls, program: Program) -> Self:
        levels = np.unique(np.append(np.abs(program.cost), 0).clip(min=1e3))
        cap = CAP * levels[:-1][levels[1:] > JUMP * levels[:-1]].min(initial=np.inf)
        columns = np.flatnonzero((program.cost > cap) & np.isfinite(program.lower))
        if not len(columns):
            return cls(program, program, columns)
        cost = program.cost.copy()
        cost[columns] = cap
        unavoidable = (program.cost - cost)[columns] @ program.lower[columns]
        capped = replace(program, cost=cost, constant=program.constant + unavoidable)
        return cls(program, capped, columns)

    def are_paid(self, values: np.ndarray) -> bool:
        return bool((values - self.capped.lower)[self.columns].max(initial=0) > FEASIBILITY)

    @property
    def rounding(self) -> float:
        """The least cost that can be told beside a penalty in full."""
        return FEASIBILITY * self.full.cost.max()

    def is_dearer(self, capped: np.ndarray, full: np.ndarray) -> bool:
        """The capped optimum has the other costs exactly, and stands unless truly dearer."""
        return bool(self.full.cost @ (capped - full) > self.rounding)

    def paid_as_in(self, values: np.ndarray) -> Program:
        """The program that is left once the penalties are settled, in which the rest is exact."""
        cost, upper = self.full.cost.copy(), self.full.upper.copy()
        cost[self.columns], upper[self.columns] = 0, self.unpaid(values)[self.columns]
        return replace(self.full, cost=cost, upper=upper)

    def unpaid(self, values: np.ndarray) -> np.ndarray:
        """The values without the solver's rounding, which the full cost would magnify."""
        values, lower = values.copy(), self.capped.lower[self.columns]
        above = values[self.columns] - lower
        values[self.columns] = lower + np.where(above > FEASIBILITY, above, 0)
        return values
