"""What a cleared interval would have cost, had something been otherwise."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from .auction import Auction
from .engine.search import Answer
from .interval import Outlook
from .stability.ignoring import Ignoring


class Difference(NamedTuple):
    """A difference between two optima, with its proven bounds."""

    value: float
    lower: float
    upper: float
    stopped: bool
    """The time limit ended the search for the dearer one."""

    @classmethod
    def between(cls, dearer: Answer, cheaper: Answer, per: float) -> Self:
        return cls(
            value=(dearer.cost - cheaper.cost) / per,
            lower=(dearer.bound - cheaper.cost) / per,
            upper=(dearer.cost - cheaper.bound) / per,
            stopped=dearer.stopped,
        )


@dataclass(frozen=True)
class WhatIf:
    """Each answer is an extra cost per hour. It is None if over `at_most`, or with no schedule."""

    auction: Auction
    cleared: Answer

    def uncounted(self, providers: Collection[int], at_most: float) -> Difference | None:
        """These providers may run, and do not count toward stability."""
        terms = self.auction.terms(uncounted=providers)
        return self._extra(self.auction.below(self._ceiling(at_most), terms))

    def uncounted_for(self, name: str, provider: int, at_most: float) -> Difference | None:
        """A provider counts toward every criterion but this one."""
        interval = self.auction.problem.interval
        criteria = (Ignoring.of(c, provider) if c.name == name else c for c in interval.criteria)
        auction = self.auction.restated(replace(interval, criteria=tuple(criteria)))
        return self._extra(auction.below(self._ceiling(at_most), auction.terms()))

    def absent(self, unit: int) -> Difference | None:
        """A unit is not there at all, and any start of its is saved.

        With no later interval in the window, the other linked machines may change too.
        """
        auction, interval = self.auction, self.auction.problem.interval
        machines = interval.system.machines
        if unit not in machines or machines[unit].has_ramps:
            bids = list(interval.bids)
            bids[unit] = replace(bids[unit], available_mw=0.0)
            nothing_to_take = Outlook(interval.system.outturn)
            without = replace(interval, bids=tuple(bids), outlook=nothing_to_take)
            auction = auction.restated(without, untied=unit)

        alone = auction.plan is None or auction.plan.tree.depth == 1
        terms = auction.terms(reopened=[g for g in machines if alone or g == unit])
        if unit in machines:
            terms = terms.fixing({auction.problem.columns[auction.problem.model.on[unit]]: 0})
        assert self.cleared.values is not None
        starts = np.dot([*terms.surcharges.values()], self.cleared.values[[*terms.surcharges]])
        return self._extra(auction.below(math.inf, terms), starts)

    @property
    def _hours(self) -> float:
        return self.auction.problem.interval.system.hours

    def _ceiling(self, at_most: float) -> float:
        return self.cleared.cost + at_most * self._hours

    def _extra(self, other: Answer, starts: float = 0.0) -> Difference | None:
        cleared = Answer(cost=self.cleared.cost + starts, bound=self.cleared.bound + starts)
        return None if other.values is None else Difference.between(other, cleared, self._hours)
