"""What every stability criterion provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Literal, Self

import numpy as np
import pyomo.core as pyo

from .grid import Grid, OperatingPoint

TOLERANCE = 1e-5
"""How far past its limit, as a share of it, a reported index still counts as secure."""

STRICT_TOLERANCE = 1e-7
"""The same, where the clearing decides what to allow."""


@dataclass(frozen=True)
class Reading:
    """A criterion's index at its worst place."""

    criterion: "Criterion"
    value: float
    where: str = ""
    quantities: Mapping[str, float] = field(default_factory=dict, compare=False)
    """The physical figures behind an index that is a ratio, by their columns in the results."""

    @property
    def margin(self) -> float:
        """The distance from the limit as a share of it, negative when insecure."""
        excess = (self.value - self.criterion.limit) / self.criterion.scale
        return excess if self.criterion.is_floor else -excess

    @property
    def secure(self) -> bool:
        return self.margin >= -TOLERANCE

    @property
    def strictly_secure(self) -> bool:
        return self.margin >= -STRICT_TOLERANCE


@dataclass(frozen=True)
class Cut:
    """`counted @ y + p @ P >= least`, which every secure schedule meets."""

    counted: np.ndarray
    p: np.ndarray
    least: float
    shift: float = 0.0
    """How much higher `least` must be to leave a margin."""


CutGenerator = Callable[[Grid], Cut | None]
"""Separated in one interval, it gives a valid cut in any interval where it applies."""


Margins = Callable[[OperatingPoint], np.ndarray]
"""The distance from the limit at each place, as a share of it. It is negative where insecure."""


@dataclass(frozen=True)
class Cone:
    """`offset + p @ P + q @ Q` lies in a cone, where `P` and `Q` are the GFLs' outputs.

    A semidefinite cone holds a matrix's upper triangle, column by column, with the entries
    off the diagonal times the square root of 2.
    """

    kind: Literal["nonnegative", "second_order", "semidefinite"]
    offset: np.ndarray
    p: np.ndarray
    q: np.ndarray
    units: np.ndarray | None = None
    """Those whose outputs it takes, if they are not the GFLs."""

    def units_in(self, grid: Grid) -> np.ndarray:
        return grid.following if self.units is None else self.units


@dataclass(frozen=True, kw_only=True)
class Criterion(ABC):
    """An exact index, and up to three ways of holding a schedule to its limit."""

    name: ClassVar[str]
    is_floor: ClassVar[bool] = False
    """The index must stay above the limit, and not below it."""
    commitment_only: ClassVar[bool] = False
    """The index depends on who is counted, and not on the dispatch."""
    more_is_safer: ClassVar[bool] = True
    """One more provider never makes the index worse."""
    is_impartial: ClassVar[bool] = True
    """It treats units alike that are alike in all but name."""
    is_convex: ClassVar[bool] = False
    """A tangent to its `margins` never cuts off a secure point."""

    limit: float
    enforce: bool = True

    def __init_subclass__(cls) -> None:
        """`lessons` is the older name of `cut_generators`, and a subclass may define either."""
        if own := vars(cls).get("cut_generators") or vars(cls).get("lessons"):
            cls.cut_generators = cls.lessons = own  # type: ignore[method-assign]

    @classmethod
    @abstractmethod
    def configured(cls, settings: Any) -> Self:
        """The criterion as its table in the scenario sets it."""

    @property
    def scale(self) -> float:
        """What a margin is a share of: the size of the limit, or 1 if the limit is 0."""
        return abs(self.limit) or 1.0

    def eased(self, factor: float) -> Self:
        """The same with its limit moved the easy way, by a factor that is 1 for no change."""
        sign = -1 if self.is_floor else 1
        if self.limit > 0:
            return replace(self, limit=self.limit * factor**sign)
        return replace(self, limit=self.limit + sign * self.scale * (factor - 1))

    @abstractmethod
    def read(self, grid: Grid, point: OperatingPoint) -> Reading:
        """The exact index."""

    def constrain(self, block: pyo.Block, m: pyo.ConcreteModel, grid: Grid) -> None:
        """State in `block` what a mixed-integer cone program can hold of the criterion.

        Anything large that `cones` repeats is for `constrain_fully`. Declare its variables here,
        in `block.costly`.
        """
        return

    def constrain_fully(self, costly: pyo.Block, m: pyo.ConcreteModel, grid: Grid) -> None:
        """State the rest. The engine asks for it once schedules keep reaching the limit."""
        return

    def cones(
        self, grid: Grid, counted: np.ndarray, near: Sequence[OperatingPoint] = ()
    ) -> list[Cone]:
        """The exact limit on the GFLs' outputs once it is known who is counted.

        Given points to be exact `near`, a criterion that `relaxes_cones` may allow more elsewhere.
        """
        return []

    def loaded_by(self, grid: Grid) -> np.ndarray:
        """The units whose outputs bear on its `cones` and `margins`."""
        return grid.following

    def relaxes_cones(self, grid: Grid) -> bool:
        """Whether its exact cones are too slow for every dispatch on this grid."""
        return False

    def cut_generators(self, grid: Grid, point: OperatingPoint) -> list[CutGenerator]:
        """Cuts that remove a point past the limit, or touch one at it."""
        return []

    lessons = cut_generators

    def relaxation_cuts(self, grid: Grid, point: OperatingPoint, margin: float) -> list[Cut]:
        """Cuts that every secure schedule meets, and that a point counted in part does not.

        Each has the `shift` that would leave this margin to the limit.
        """
        return []

    def margins(self, grid: Grid, near: OperatingPoint) -> Margins | None:
        """What `constrain` leaves unstated, as smooth functions that are exact at a point.

        Dual prices come from their slopes, so they must take a provider that is counted in part.
        """
        return None

    def with_free_services(
        self, grid: Grid, point: OperatingPoint, free_headroom: np.ndarray, stored: np.ndarray
    ) -> OperatingPoint:
        """Take in full whatever helps the criterion and costs nothing.

        `stored` is the least that each battery holds during the interval.
        """
        return point
