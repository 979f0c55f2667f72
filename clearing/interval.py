"""Everything that the operator knows about one interval."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .bids import Bid
from .stability import Criterion, Grid
from .system import System


@dataclass(frozen=True)
class Interval:
    """One interval's bids, and the criteria that its schedule must meet."""

    system: System
    index: int
    bids: tuple[Bid, ...]
    criteria: tuple[Criterion, ...]

    @property
    def load_mw(self) -> np.ndarray:
        return self.system.load_mw[self.index]

    @property
    def load_mvar(self) -> np.ndarray:
        return self.system.load_mvar[self.index]

    @cached_property
    def grid(self) -> Grid:
        available_mw = np.array([bid.available_mw for bid in self.bids])
        return Grid.of(self.system, available_mw, demand_mw=self.load_mw.sum())
