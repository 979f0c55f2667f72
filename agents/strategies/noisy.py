"""Bid true costs with a random error, drawn once for each interval."""

from pydantic import Field, PrivateAttr

from ...clearing.bids import Bid
from .strategy import Situation, Strategy, marked_up


class Noisy(Strategy):
    spread: float = Field(0.1, ge=0, le=1)
    """Every price moves by one share, drawn evenly from `-spread` to `spread`."""

    _errors: dict[int, float] = PrivateAttr(default_factory=dict)

    def bid(self, truthful: Bid, situation: Situation) -> Bid:
        if (interval := situation.interval) not in self._errors:
            self._errors[interval] = situation.rng.uniform(-self.spread, self.spread)
        return marked_up(truthful, self._errors[interval], self._errors[interval])
