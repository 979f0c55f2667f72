"""Bid true costs with a random error, drawn once for each interval."""

import numpy as np
from pydantic import Field, PrivateAttr

from ...clearing.bids import Bid
from .strategy import Strategy, marked_up


class Noisy(Strategy):
    spread: float = Field(0.1, ge=0, le=1)
    """Every price moves by one share, drawn evenly from `-spread` to `spread`."""

    _errors: dict[int, float] = PrivateAttr(default_factory=dict)

    def bid(self, truthful: Bid, interval: int, rng: np.random.Generator) -> Bid:
        if interval not in self._errors:
            self._errors[interval] = rng.uniform(-self.spread, self.spread)
        return marked_up(truthful, self._errors[interval], self._errors[interval])
