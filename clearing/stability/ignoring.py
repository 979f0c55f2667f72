"""A criterion to which one provider gives nothing, while the others still count it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, Self

import numpy as np
import pyomo.core as pyo

from .criterion import Cone, Criterion, Cut, CutGenerator, Reading
from .grid import Grid, OperatingPoint

_without = lru_cache(maxsize=8)(Grid.without)


@dataclass(frozen=True, kw_only=True)
class Ignoring(Criterion):
    is_impartial = False

    whole: Criterion
    provider: int

    @classmethod
    def of(cls, whole: Criterion, provider: int) -> Self:
        return cls(limit=whole.limit, whole=whole, provider=provider)

    @classmethod
    def configured(cls, settings: Any) -> Self:
        raise TypeError("this criterion comes from another, and not from a table")

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.whole.name

    @property
    def commitment_only(self) -> bool:  # type: ignore[override]
        return self.whole.commitment_only

    @property
    def more_is_safer(self) -> bool:  # type: ignore[override]
        return self.whole.more_is_safer

    def read(self, grid: Grid, point: OperatingPoint) -> Reading:
        return self.whole.read(self._seen(grid), point)

    def constrain(self, block: pyo.Block, m: pyo.ConcreteModel, grid: Grid) -> None:
        self.whole.constrain(block, m, self._seen(grid))

    def constrain_fully(self, costly: pyo.Block, m: pyo.ConcreteModel, grid: Grid) -> None:
        self.whole.constrain_fully(costly, m, self._seen(grid))

    def cones(
        self, grid: Grid, counted: np.ndarray, near: Sequence[OperatingPoint] = ()
    ) -> list[Cone]:
        return self.whole.cones(self._seen(grid), counted, near)

    def relaxes_cones(self, grid: Grid) -> bool:
        return self.whole.relaxes_cones(grid)

    def cut_generators(self, grid: Grid, point: OperatingPoint) -> list[CutGenerator]:
        return [
            partial(self._cut, each) for each in self.whole.cut_generators(self._seen(grid), point)
        ]

    def _cut(self, generator: CutGenerator, grid: Grid) -> Cut | None:
        return generator(self._seen(grid))

    def _seen(self, grid: Grid) -> Grid:
        return _without(grid, self.provider)
