"""What a cleared interval would have cost without a provider, or without a whole unit.

The first is Chu and Teng's (11), and gives the marginal-unit price. The second gives VCG's.
"""

import math
from collections.abc import Collection, Hashable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ..data.interval import Outlook
from ..engine.search.outer_approximation import Solution
from ..engine.search.symmetry import symmetric_groups
from ..scheduling.auction import Auction
from ..stability.variants import Ignoring

NOTHING_SHED = 1e-5
"""Per unit. Less is the solver's rounding."""


class Difference(NamedTuple):
    """A difference between two optima, with its proven bounds."""

    value: float
    lower: float
    upper: float
    stopped: bool
    """The time limit ended the search for the dearer one."""
    shedding: float = 0.0
    """The part of the value that is the penalty for demand shed."""

    @classmethod
    def between(cls, dearer: Solution, cheaper: Solution, per: float) -> Self:
        return cls(
            value=(dearer.cost - cheaper.cost) / per,
            lower=(dearer.bound - cheaper.cost) / per,
            upper=(dearer.cost - cheaper.bound) / per,
            stopped=dearer.stopped,
        )


class Counterfactuals:
    """Each answer is an extra cost per hour. It is None if over `at_most`, or with no schedule."""

    def __init__(self, auction: Auction, cleared: Solution) -> None:
        self._auction, self._cleared = auction, cleared
        self._hours = auction.problem.interval.system.hours
        self._solutions: dict[Hashable, Difference | None] = {}

    def uncounted(self, providers: Collection[int], at_most: float) -> Difference | None:
        """These providers may run, and do not count toward stability."""
        if (key := (*sorted(map(self._representative, providers)), at_most)) not in self._solutions:
            overrides = self._auction.overrides(uncounted=providers)
            self._solutions[key] = self._extra(
                self._auction.below(self._ceiling(at_most), overrides)
            )
        return self._solutions[key]

    def uncounted_for(self, name: str, provider: int, at_most: float) -> Difference | None:
        """A provider counts toward every criterion but this one."""
        interval = self._auction.problem.interval
        criteria = (
            Ignoring.of(c, provider=provider) if c.name == name else c for c in interval.criteria
        )
        auction = self._auction.restated(replace(interval, criteria=tuple(criteria)))
        return self._extra(auction.below(self._ceiling(at_most), auction.overrides()))

    def absent(self, *units: int) -> Difference | None:
        """Some units are not there at all, and any start of theirs is saved.

        With no later interval in the window, the other time-coupled machines may change too.
        """
        if (key := ("absent", *sorted(map(self._representative, units)))) not in self._solutions:
            self._solutions[key] = self._absent(units)
        return self._solutions[key]

    def _absent(self, units: Collection[int]) -> Difference | None:
        auction, interval = self._auction, self._auction.problem.interval
        machines = interval.system.machines
        if any(u not in machines or machines[u].has_ramps for u in units):
            bids = list(interval.bids)
            for u in units:
                bids[u] = replace(bids[u], available_mw=0.0)
            nothing_to_take = Outlook(interval.system.outturn)
            without = replace(interval, bids=tuple(bids), outlook=nothing_to_take)
            auction = auction.restated(without, uncoupled=units)

        alone = auction.plan is None or auction.plan.tree.depth == 1
        overrides = auction.overrides(reopened=[g for g in machines if alone or g in units])
        off = auction.problem.columns.of(
            auction.problem.model.on[g] for g in units if g in machines
        )
        overrides = overrides.fixing(dict.fromkeys(off.tolist(), 0))
        assert self._cleared.values is not None
        starts = np.dot(
            [*overrides.surcharges.values()], self._cleared.values[[*overrides.surcharges]]
        )
        return self._extra(auction.below(math.inf, overrides), starts)

    def _representative(self, unit: int) -> int:
        """Units that are alike have the same answers, which are kept under the first of them."""
        return next((group[0] for group in self._symmetric if unit in group), unit)

    @cached_property
    def _symmetric(self) -> list[list[int]]:
        machines = self._auction.problem.interval.system.machines
        periods, auction = self._auction.search.periods, self._auction
        as_cleared, reopened = (
            symmetric_groups(periods, auction.overrides(reopened=each)) for each in ((), machines)
        )
        return [group for a in as_cleared for b in reopened if (group := sorted({*a} & {*b}))]

    def _ceiling(self, at_most: float) -> float:
        return self._cleared.cost + at_most * self._hours

    def _extra(self, other: Solution, starts: float = 0.0) -> Difference | None:
        cleared = Solution(cost=self._cleared.cost + starts, bound=self._cleared.bound + starts)
        if other.values is None or self._cleared.values is None:
            return None
        problem = self._auction.problem
        shed = problem.columns.of(problem.model.shed.values())
        more = other.values[shed] - self._cleared.values[shed]  # Only later columns can differ.
        penalty = problem.cost[shed] @ more / self._hours if more.sum() > NOTHING_SHED else 0.0
        return Difference.between(other, cleared, self._hours)._replace(shedding=penalty)
