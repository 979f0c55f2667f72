"""Bid true costs."""

import numpy as np

from ...clearing.bids import Bid
from .strategy import Strategy


class Truthful(Strategy):
    def bid(self, truthful: Bid, interval: int, rng: np.random.Generator) -> Bid:
        return truthful
