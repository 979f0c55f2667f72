"""What every strategy provides."""

from abc import abstractmethod
from dataclasses import replace

import numpy as np

from ...clearing.bids import Bid, EnergyBid, StabilityBid, Step
from ...scenarios.fields import Table


class Strategy(Table):
    """Turns true costs into bids. Its fields are the unit's `strategy_options`."""

    @abstractmethod
    def bid(self, truthful: Bid, interval: int, rng: np.random.Generator) -> Bid:
        """The offer for an interval. It is asked for in every window that holds the interval."""


def marked_up(bid: Bid, energy: float = 0.0, stability: float = 0.0) -> Bid:
    """A bid with each price raised by a share of its size, so that a negative one rises too."""

    def raised(price: float, share: float = energy) -> float:
        return price + share * abs(price)

    costs = bid.energy
    return replace(
        bid,
        energy=EnergyBid(
            price=raised(costs.price),
            steps=tuple(Step(above, raised(price)) for above, price in costs.steps),
            quadratic_price=raised(costs.quadratic_price),
            no_load_price=raised(costs.no_load_price),
            startup_price=raised(costs.startup_price),
            startup_steps=tuple(Step(off, raised(price)) for off, price in costs.startup_steps),
            condensing_price=costs.condensing_price and raised(costs.condensing_price),
        ),
        stability=StabilityBid(
            raised(bid.stability.price, stability), raised(bid.stability.response_price, stability)
        ),
    )
