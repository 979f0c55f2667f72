"""Strategies that pick one action of a grid for each day. The unit's `Owner` does the picking."""

import numpy as np
from pydantic import Field

from ...clearing.bids import Bid
from ...scenarios.fields import Positive
from .action import Grid
from .strategy import Steady


class Adaptive(Grid, Steady):
    def offer(self, truthful: Bid) -> Bid:
        """On the first day there is nothing to go on."""
        return truthful


class BestResponse(Adaptive):
    """Take the action that would have paid best on the latest day. That needs trial days."""


class Learner(Adaptive):
    """Learn from the owner's daily profit alone, as a `Bandit`."""

    half_life_days: Positive = 20.0
    """The chance of trying an action at random starts at 1, and halves in this many days."""
    recency: float = Field(0.5, gt=0, le=1)
    """The weight of the latest day in an action's value."""


class Bandit:
    """An epsilon-greedy bandit with a fading epsilon. It needs no scale or sign for its rewards.

    It tries every arm once, in a random order. Of arms with equal values, it prefers the first.
    """

    def __init__(self, arms: int, options: Learner, rng: np.random.Generator) -> None:
        self._values = np.full(arms, np.nan)
        self._options, self._rng, self._days = options, rng, 0

    def after(self, arm: int, profit: float | None) -> int:
        """Take in a day's profit, and pick the next arm. No profit is worse than any."""
        self._days += 1
        known = self._values[arm]
        if profit is None:
            self._values[arm] = -np.inf
        elif np.isfinite(known):
            self._values[arm] += self._options.recency * (profit - known)
        else:
            self._values[arm] = profit

        if (untried := np.flatnonzero(np.isnan(self._values))).size:
            return int(self._rng.choice(untried))
        if self._rng.random() < 0.5 ** (self._days / self._options.half_life_days):
            return int(self._rng.integers(len(self._values)))
        return int(self._values.round(2).argmax())
