"""A criterion that is held on changed grids: after each outage, or blind to one provider."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any, Self

import numpy as np
import pyomo.core as pyo

from .criterion import Cone, Criterion, Cut, CutGenerator, Margins, Reading
from .grid import Grid, OperatingPoint

_without = lru_cache(maxsize=8)(Grid.without)


@dataclass(frozen=True, kw_only=True)
class Variant(Criterion):
    whole: Criterion

    @abstractmethod
    def grids(self, grid: Grid) -> Sequence[Grid]:
        """Those on which the `whole` criterion must hold."""

    @classmethod
    def of(cls, whole: Criterion, **own: Any) -> Self:
        return cls(limit=whole.limit, enforce=whole.enforce, whole=whole, **own)

    @classmethod
    def configured(cls, settings: Any) -> Self:
        raise TypeError("this criterion comes from another, and not from a table")

    def __post_init__(self) -> None:
        for trait in "name", "is_floor", "commitment_only", "more_is_safer", "is_convex":
            object.__setattr__(self, trait, getattr(self.whole, trait))

    def eased(self, factor: float) -> Self:
        whole = self.whole.eased(factor)
        return replace(self, limit=whole.limit, whole=whole)

    def read(self, grid: Grid, point: OperatingPoint) -> Reading:
        readings = {seen: self.whole.read(seen, point) for seen in self.grids(grid)}
        seen, worst = min(readings.items(), key=lambda item: item[1].margin)
        after = f", after the loss of {seen.outage.name}" if seen.outage else ""
        return Reading(self, worst.value, worst.where + after)

    def constrain(self, block: pyo.Block, m: pyo.ConcreteModel, grid: Grid) -> None:
        first, *others = self.grids(grid)
        self.whole.constrain(block, m, first)
        block.after_outage = pyo.Block(range(len(others)))
        for own, seen in zip(block.after_outage.values(), others, strict=True):
            if len(seen.sources) < len(first.sources):  # No stated row knows of the branches.
                self.whole.constrain(own, m, seen)

    def constrain_fully(self, costly: pyo.Block, m: pyo.ConcreteModel, grid: Grid) -> None:
        self.whole.constrain_fully(costly, m, self.grids(grid)[0])

    def cones(
        self, grid: Grid, counted: np.ndarray, near: Sequence[OperatingPoint] = ()
    ) -> list[Cone]:
        return [
            replace(cone, units=cone.units_in(seen))
            for seen in self.grids(grid)
            for cone in self.whole.cones(seen, counted, near)
        ]

    def loaded_by(self, grid: Grid) -> np.ndarray:
        return self.whole.loaded_by(grid)

    def relaxes_cones(self, grid: Grid) -> bool:
        return self.whole.relaxes_cones(grid)

    def cut_generators(self, grid: Grid, point: OperatingPoint) -> list[CutGenerator]:
        """One grid's cuts are enough to remove a commitment, and each takes a search."""
        found: list[CutGenerator] = []
        for k, seen in enumerate(self.grids(grid)):
            if not (found and self.commitment_only):
                found += [partial(self._cut, k, g) for g in self.whole.cut_generators(seen, point)]
        return found

    def relaxation_cuts(self, grid: Grid, point: OperatingPoint, margin: float) -> list[Cut]:
        grids = self.grids(grid)
        return [cut for seen in grids for cut in self.whole.relaxation_cuts(seen, point, margin)]

    def margins(self, grid: Grid, near: OperatingPoint) -> Margins | None:
        each = [own for seen in self.grids(grid) if (own := self.whole.margins(seen, near))]
        return (lambda point: np.concatenate([own(point) for own in each])) if each else None

    def _cut(self, k: int, generator: CutGenerator, grid: Grid) -> Cut | None:
        return generator(self.grids(grid)[k])


@dataclass(frozen=True, kw_only=True)
class AfterOutages(Variant):
    """It holds on the intact grid, and after each listed outage with the dispatch as it was."""

    def grids(self, grid: Grid) -> Sequence[Grid]:
        return grid, *grid.after_outages


@dataclass(frozen=True, kw_only=True)
class Ignoring(Variant):
    """One provider gives it nothing, while the other criteria still count that provider."""

    is_impartial = False

    provider: int

    def grids(self, grid: Grid) -> Sequence[Grid]:
        return [_without(grid, self.provider)]
