"""Bid true costs plus a fixed share."""

import numpy as np
from pydantic import Field

from ...clearing.bids import Bid
from .strategy import Strategy, marked_up


class Markup(Strategy):
    energy: float = Field(0.1, ge=-1)
    """The share added to energy, no-load and start-up prices."""
    stability: float = Field(0.1, ge=-1)
    """The share added to stability and response prices."""

    def bid(self, truthful: Bid, interval: int, rng: np.random.Generator) -> Bid:
        return marked_up(truthful, self.energy, self.stability)
