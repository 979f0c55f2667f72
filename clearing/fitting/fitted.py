"""A fit, as a criterion that the clearing can enforce."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pyomo.core as pyo

from ..formulation.algebra import norm, require
from ..stability import Criterion, Grid, OperatingPoint, Reading
from ..stability.frequency import Frequency
from ..stability.strength import StrengthCriterion
from .cone import value
from .points import Column

Matrix = tuple[tuple[float, ...], ...]


@dataclass(frozen=True, kw_only=True)
class Fitted(Criterion):
    """`c X + d - |A X + b| >= 1` at each place, in the name of an exact criterion."""

    is_impartial = False

    exact: Criterion
    columns: tuple[Column, ...]
    places: tuple[tuple[str, Matrix], ...]
    """Each with its `[[c, d], [A, b]]`."""

    @classmethod
    def of(
        cls, exact: Criterion, columns: tuple[Column, ...], cones: dict[str, np.ndarray]
    ) -> Self:
        places = tuple((place, tuple(map(tuple, cone.tolist()))) for place, cone in cones.items())
        return cls(limit=exact.limit, exact=exact, columns=columns, places=places)

    @classmethod
    def configured(cls, settings: Any) -> Self:
        raise TypeError("a fitted criterion comes from a fit, and not from a table")

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.exact.name

    @property
    def is_floor(self) -> bool:  # type: ignore[override]
        return self.exact.is_floor

    def read(self, grid: Grid, point: OperatingPoint) -> Reading:
        """The least fitted cover, on the scale of the exact index: the two share their limit."""
        if isinstance(self.exact, StrengthCriterion) and not point.counted[grid.sources].any():
            unheld = self.exact.read(grid, point)
            if not unheld.secure:
                return replace(unheld, criterion=self)
        x = np.array([[*(column.value(point, grid) for column in self.columns), 1.0]])
        covers = {place: float(value(np.array(cone), x)[0]) for place, cone in self._in_force(grid)}
        place = min(covers, key=covers.__getitem__, default="no place")
        cover, limit = max(0.0, covers.get(place, math.inf)), self.exact.limit
        index = limit * cover if self.is_floor else limit / cover if cover else math.inf
        return Reading(self, index, f"{place}, as fitted")

    def constrain(self, block: pyo.Block, m: pyo.ConcreteModel, grid: Grid) -> None:
        if isinstance(self.exact, StrengthCriterion):
            StrengthCriterion.constrain(self.exact, block, m, grid)  # A GFL needs a source.
        elif isinstance(self.exact, Frequency):
            # With its limit out of the way, what is left opens the services and bounds them.
            replace(self.exact, limit=math.inf).constrain(block, m, grid)

        needed = (self.limit / self.exact.limit) ** (1 if self.is_floor else -1)
        x = [*(column.value(m, grid) for column in self.columns), 1.0]
        nothing = 0 * m.p[0]  # Pyomo refuses a constraint that has no variable.
        for place, (_, cone) in enumerate(self._in_force(grid)):
            linear, *terms = (
                sum((w * entry for w, entry in zip(row, x, strict=True) if w), start=nothing)
                for row in cone
            )
            held = norm(*terms) <= linear - needed if terms else linear >= needed
            require(block, "fitted_cone", place, held)  # Chu and Teng's (9).

    def with_free_services(
        self, grid: Grid, point: OperatingPoint, free_headroom: np.ndarray, stored: np.ndarray
    ) -> OperatingPoint:
        return self.exact.with_free_services(grid, point, free_headroom, stored)

    def _in_force(self, grid: Grid) -> tuple[tuple[str, Matrix], ...]:
        """While no GFL has any power, a fit's caution must not call for strength."""
        is_calm = not grid.available[grid.following].any()
        return () if is_calm and isinstance(self.exact, StrengthCriterion) else self.places
