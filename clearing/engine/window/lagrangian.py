"""Lagrangian relaxation of the batteries' state of charge, so that a window decomposes.

With a price on stored energy in place of the rows that carry it over, the intervals' least costs
add up to a bound. With the batteries held to a course instead, they give a commitment, which is
dispatched as a whole. A restricted master over all the dispatches so far suggests the next prices
and the next course. A duality gap may remain, since a battery can replace a whole machine.

See "Lagrangean relaxation for integer programming", Mathematical Programming Studies 2.
"""

import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...solvers import solve_conic
from ...solvers.penalties import Penalties
from ..matrices.multi_period import MultiPeriodProblem
from ..search.outer_approximation import OuterApproximation, Solution
from .batteries import battery_columns, free_to_charge
from .restricted_master import RestrictedMaster

log = logging.getLogger(__name__)

ROUNDS = 12
MEND_EVERY = 4
NODE_GAP = 1e-4

Decomposed = Callable[[Sequence[OuterApproximation]], Solution]
"""The window's best schedule from searches of its intervals, with only its binaries coupled."""


class StorageLagrangian:
    """What it finds goes to the window's `exact` search, which keeps the best."""

    def __init__(self, exact: OuterApproximation, decomposed: Decomposed) -> None:
        self._exact, self._decomposed, self._periods = exact, decomposed, exact.periods
        periods = exact.periods
        self._stored, self._p, self._charge, self._charging = (
            battery_columns(periods, name) for name in ("stored", "p", "charge", "charging")
        )
        self._rows = np.flatnonzero(abs(periods.coupling.matrix[:, self._stored]).sum(axis=1))
        self._master = RestrictedMaster(periods, self._rows)
        self._best = Solution()

    def solution(self, held_mwh: Sequence[float]) -> Solution:
        """The best schedule that a few rounds find, if any, with a proven bound."""
        idle = np.zeros(len(self._periods.columns))
        base = self._periods.problems[0].interval.system.network.base_mva
        idle[self._stored] = np.resize(held_mwh, len(self._stored)) / base
        prices = centre = self._dispatched(self._held_to(idle))
        bound, stopped = -math.inf, False
        for done in range(1, ROUNDS + 1):
            priced = self._at(prices := self._moderate(prices))
            if priced.values is None:
                return Solution()
            if (new := priced.bound + prices @ self._periods.coupling.lower[self._rows]) > bound:
                bound, centre = new, prices
            best = replace(self._best, bound=bound)
            message = "storage Lagrangian, %s, round %d: cost %.2f, bound %.2f, gap %.4f%%"
            log.debug(message, self._periods, done, best.cost, bound, 100 * best.gap)
            if self._is_proven(bound) or (stopped := self._exact.solver.clock.is_up):
                break
            if not (mixed := self._master.best(centre)):
                self._dispatched(priced)
                break
            course, prices = mixed
            if done % MEND_EVERY == 0:
                self._dispatched(priced)
                self._dispatched(self._held_to(course))
        return replace(self._best, bound=min(bound, self._best.cost), stopped=stopped)

    def _is_proven(self, bound: float) -> bool:
        found = self._best.values is not None
        return found and replace(self._best, bound=bound).gap <= self._exact.gap

    def _moderate(self, prices: np.ndarray) -> np.ndarray:
        """Any prices give a bound. But an empty battery's can be huge, and then hides from the
        solver that shedding is a penalty, so that it cannot tell the other costs apart."""
        penalties, best = Penalties.of(self._periods.continuous), self._best.values
        if not len(penalties.columns) or (best is not None and penalties.are_paid(best)):
            return prices
        most = penalties.capped.cost.max() / 10
        return prices.clip(-most, most)

    def _at(self, prices: np.ndarray) -> Solution:
        charges = prices @ self._periods.coupling.matrix[self._rows]
        singles = [MultiPeriodProblem([problem]) for problem in self._periods.problems]
        for periods, span, weight in zip(
            singles, self._periods.spans, self._periods.weights, strict=True
        ):
            periods.cost -= charges[span] / weight
        return self._searched(singles)

    def _held_to(self, course: np.ndarray) -> Solution:
        """A mixture may charge and discharge at once. The course then follows its net gain."""
        stores = self._periods.problems[0].interval.system.stores.values()
        one_way = np.resize([store.one_way for store in stores], len(self._p))
        charge, p = course[self._charge], course[self._p]
        gain = one_way * charge - (p + charge) / one_way
        held = np.full(len(course), np.nan)
        held[self._stored], held[self._charging] = course[self._stored], gain > 0
        held[self._charge] = gain.clip(min=0) / one_way
        held[self._p] = -held[self._charge] - gain.clip(max=0) * one_way

        singles = [MultiPeriodProblem([problem]) for problem in self._periods.problems]
        for periods, span in zip(singles, self._periods.spans, strict=True):
            fixed = np.flatnonzero(~np.isnan(held[span]))
            periods.columns.lower[fixed] = periods.columns.upper[fixed] = held[span][fixed]
        return self._searched(singles)

    def _searched(self, singles: Sequence[MultiPeriodProblem]) -> Solution:
        searches = [
            OuterApproximation(periods, self._exact.solver, NODE_GAP) for periods in singles
        ]
        solution = self._decomposed(searches)
        for node, search in enumerate(searches):
            self._master.add(node, search.dispatches)
        return solution

    def _dispatched(self, commitment: Solution) -> np.ndarray:
        """Cost a commitment with the batteries at their best for it, and give their prices."""
        prices = np.zeros(len(self._rows))
        if commitment.values is None:
            return prices
        program = free_to_charge(self._periods, self._periods.exact(commitment.values))
        assert program.priced is not None
        rows = len(program.rows) - len(self._periods.coupling) + self._rows
        priced = program.priced.copy()
        priced[rows] = True
        solution = solve_conic(replace(program, priced=priced), 1e-7)
        if (values := solution.values) is None:
            return prices
        values[self._charging] = values[self._p] < 0
        if (found := self._exact.consider(values)).values is not None:
            self._best = min(self._best, found, key=lambda solution: solution.cost)
            for node, span in enumerate(self._periods.spans):
                self._master.add(node, [found.values[span]])
        return solution.row_duals[rows]
