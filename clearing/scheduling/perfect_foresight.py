"""A stretch of time scheduled as one window, which is the problem (10) that Chu and Teng price.

Its machines are whole, or else it is the relaxation, in which they may run in part.
"""

import logging
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from ..data.state import State
from ..engine.matrices.multi_period import MultiPeriodProblem
from ..engine.rounding.relaxation import Relaxation
from ..engine.search.outer_approximation import Solution
from ..engine.window.window import Window
from ..prices.counterfactuals import Difference
from ..solvers.clock import TimeLimit

log = logging.getLogger(__name__)

A_PART = 1e-6
"""A provider is counted, in the relaxation, from this share of it."""


class Alternative(NamedTuple):
    """The schedule in which a provider is never counted."""

    extra: Difference
    by_interval: np.ndarray
    """Where the extra cost falls, but for that of starts."""
    values: np.ndarray


class PerfectForesight(ABC):
    def __init__(self, periods: MultiPeriodProblem, best: Solution) -> None:
        assert best.values is not None
        self.periods, self.values, self._best = periods, best.values, best
        self.stopped = best.stopped
        """Whether the time limit ended the search for the best schedule."""
        self.possible_saving = max(0.0, best.cost - best.bound)
        """The most that a better schedule could save."""

    @abstractmethod
    def _without(self, provider: int, ceiling: float) -> Solution: ...

    def counts(self, provider: int) -> np.ndarray:
        """Whether the best schedule counts a provider, in each interval."""
        column = self.periods.problems[0].interval.system.providers.index(provider)
        return self.values[self.periods.table("counted")[:, column]] > A_PART

    def needs(self, provider: int) -> Iterator[str]:
        """The criteria that the best schedule fails, in each interval, without a provider."""
        for problem, values in self.periods.parts(self.values):
            yield from problem.interval.failing_without(provider, problem.point(values))

    def without(self, provider: int, at_most: float) -> Alternative | None:
        """None if it would cost over `at_most` more, or if no schedule is then secure."""
        name = self.periods.problems[0].interval.system.units[provider].name
        log.info("%s: pricing %s", self.periods, name)
        other = self._without(provider, ceiling=self._best.cost + at_most)
        if other.values is None:
            return None
        changes = self.periods.parts(other.values - self.values)
        by_interval = np.array([problem.cost @ change for problem, change in changes])
        extra = Difference.between(other, self._best, per=1.0)
        return Alternative(extra, by_interval, other.values)


class WholeForesight(PerfectForesight):
    def __init__(self, window: Window, best: Solution, clock: TimeLimit) -> None:
        super().__init__(window.periods, best)
        self._window, self._clock = window, clock

    def _without(self, provider: int, ceiling: float) -> Solution:
        with self._clock.started():
            return self._window.without(provider, ceiling)


class RelaxedForesight(PerfectForesight):
    """Each cost lies between that of a point that meets every limit and the bound of its cuts."""

    def __init__(self, settled: Relaxation, state: State) -> None:
        super().__init__(settled.periods, settled.solution)
        self._settled, self._state = settled, state
        self._found: dict[Hashable, Solution] = {}
        self.costs = settled.costs
        """Of each interval, with its starts."""

    def _without(self, provider: int, ceiling: float) -> Solution:
        """Machines alike in all but name are worth the same, so one stands for them all."""
        intervals = [problem.interval for problem in self.periods.problems]
        key: Hashable = provider
        if provider in self._state.histories and all(c.is_impartial for c in intervals[0].criteria):
            bids = tuple(interval.bids[provider] for interval in intervals)
            past = self._state.histories[provider], self._state.stored_mwh.get(provider)
            key = intervals[0].system.machines[provider], past, bids
        known = self._found.get(key)
        if known is None or (known.values is None and known.bound < ceiling):
            relaxation = self._settled.copy(uncounted=provider)
            is_secure = self._could_be_secure(provider) and relaxation.settle(ceiling=ceiling)
            known = self._found[key] = relaxation.solution if is_secure else Solution(bound=ceiling)
        return known if known.bound <= ceiling else Solution()

    def _could_be_secure(self, provider: int) -> bool:
        """Whether all the others together meet the criteria that no dispatch can change."""
        return all(
            criterion.read(problem.interval.grid, problem.point(most).without(provider)).secure
            for problem, most in self.periods.parts(self.periods.columns.upper.clip(max=1))
            for criterion in problem.interval.criteria
            if criterion.commitment_only
        )
