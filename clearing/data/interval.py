"""Everything that the operator knows about one interval."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..bids import Bid
from ..stability import Criterion, Grid, OperatingPoint
from .system import Needs, System


@dataclass(frozen=True)
class Outlook:
    """How a later interval is expected to turn out, in one branch of the scenario tree."""

    needs: Needs
    demand_factor: float = 1.0
    quantile: float = field(default=0.5, compare=False)


@dataclass(frozen=True)
class Interval:
    """One interval's bids, and the criteria that its schedule must meet."""

    system: System
    index: int
    bids: tuple[Bid, ...]
    criteria: tuple[Criterion, ...]
    outlook: Outlook | None = None
    """None where the outturn is known."""

    def __hash__(self) -> int:
        return hash((self.index, self.outlook))

    def __str__(self) -> str:
        when = self.system.describe(self.index)
        if self.outlook is None:
            return when
        if self.outlook.quantile == 0.5:
            return f"{when}, as forecast"
        wind = sum(
            self.bids[c].available_mw for c, u in self.system.converters.items() if u.wind_mw
        )
        return (
            f"{when}, at the {self.outlook.quantile:g} quantile of the forecast error "
            f"({self.load_mw.sum():,.0f} MW of demand and {wind:,.0f} MW of wind)"
        )

    @cached_property
    def load_mw(self) -> np.ndarray:
        return self._seen.needs.load_mw[self.index] * self._seen.demand_factor

    @property
    def load_mvar(self) -> np.ndarray:
        return self._seen.needs.load_mvar[self.index] * self._seen.demand_factor

    @property
    def reserve_mw(self) -> float:
        return self._seen.needs.reserve_mw[self.index]

    @property
    def boundary_mw(self) -> np.ndarray:
        return self._seen.needs.boundary_mw[self.index]

    def is_out(self, machine: int) -> bool:
        return self.system.machines[machine].is_out(self.bids[machine].available_mw)

    def must_take_mw(self, converter: int) -> float:
        """No more is expected of a converter than it is expected to have."""
        least = self._seen.needs.must_take_mw[converter][self.index]
        return min(least, self.bids[converter].available_mw) if self.outlook else least

    @cached_property
    def grid(self) -> Grid:
        available_mw = np.array([bid.available_mw for bid in self.bids])
        grid = Grid.of(self.system, available_mw, demand_mw=self.load_mw.sum())
        return replace(grid, interval=self.index, load=self.load_mw / self.system.network.base_mva)

    def failing_without(self, provider: int, point: OperatingPoint) -> list[str]:
        """The criteria that a dispatch fails if a provider is not counted."""
        if not point.counted[provider]:
            return []
        point = point.without(provider)
        return [c.name for c in self.criteria if not c.read(self.grid, point).strictly_secure]

    @cached_property
    def _seen(self) -> Outlook:
        return self.outlook or Outlook(self.system.outturn)
