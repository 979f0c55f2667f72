"""Bid true costs."""

from ...clearing.bids import Bid
from .strategy import Steady


class Truthful(Steady):
    def offer(self, truthful: Bid) -> Bid:
        return truthful
