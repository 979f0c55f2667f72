"""A window's batteries, priced out of it so that its intervals can be searched apart.

With a price on stored energy in place of the rows that carry it over, the intervals' least costs
add up to a bound. With the batteries held to a course instead, they give a commitment, which is
dispatched as a whole. A mixture of all the dispatches so far suggests the next prices and the next
course. The two need not meet, since a battery can replace a whole machine and no price says that.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..solvers import solve_conic
from .mixture import Mixture
from .search import Answer, Search
from .stack import Stack
from .stores import battery_columns, free_to_charge

ROUNDS = 12
MEND_EVERY = 4
NODE_GAP = 1e-4

Apart = Callable[[Sequence[Search]], Answer]
"""The window's best schedule from searches of its intervals, with only its binaries tied."""


class PricingOut:
    """What it finds goes to the window's `exact` search, which keeps the best."""

    def __init__(self, exact: Search, apart: Apart) -> None:
        self._exact, self._apart, self._stack = exact, apart, exact.stack
        stack = exact.stack
        self._stored, self._p, self._charge, self._charging = (
            battery_columns(stack, name) for name in ("stored", "p", "charge", "charging")
        )
        self._rows = np.flatnonzero(abs(stack.ties.matrix[:, self._stored]).sum(axis=1))
        self._mixture = Mixture(stack, self._rows)
        self._best = Answer()

    def answer(self, held_mwh: Sequence[float]) -> Answer:
        """The best schedule that a few rounds find, if any, with a proven bound."""
        idle = np.zeros(len(self._stack.columns))
        base = self._stack.problems[0].interval.system.network.base_mva
        idle[self._stored] = np.resize(held_mwh, len(self._stored)) / base
        prices = centre = self._dispatched(self._held_to(idle))
        bound, stopped = -math.inf, False
        for done in range(1, ROUNDS + 1):
            priced = self._at(prices)
            if priced.values is None:
                return Answer()
            if (new := priced.bound + prices @ self._stack.ties.lower[self._rows]) > bound:
                bound, centre = new, prices
            if self._is_proven(bound) or (stopped := self._exact.solver.clock.is_up):
                break
            if not (mixed := self._mixture.best(centre)):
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

    def _at(self, prices: np.ndarray) -> Answer:
        charges = prices @ self._stack.ties.matrix[self._rows]
        stacks = [Stack([problem]) for problem in self._stack.problems]
        for stack, span, weight in zip(stacks, self._stack.spans, self._stack.weights, strict=True):
            stack.cost -= charges[span] / weight
        return self._searched(stacks)

    def _held_to(self, course: np.ndarray) -> Answer:
        """A mixture may charge and discharge at once. The course then follows its net gain."""
        stores = self._stack.problems[0].interval.system.stores.values()
        one_way = np.resize([store.one_way for store in stores], len(self._p))
        charge, p = course[self._charge], course[self._p]
        gain = one_way * charge - (p + charge) / one_way
        held = np.full(len(course), np.nan)
        held[self._stored], held[self._charging] = course[self._stored], gain > 0
        held[self._charge] = gain.clip(min=0) / one_way
        held[self._p] = -held[self._charge] - gain.clip(max=0) * one_way

        stacks = [Stack([problem]) for problem in self._stack.problems]
        for stack, span in zip(stacks, self._stack.spans, strict=True):
            fixed = np.flatnonzero(~np.isnan(held[span]))
            stack.columns.lower[fixed] = stack.columns.upper[fixed] = held[span][fixed]
        return self._searched(stacks)

    def _searched(self, stacks: Sequence[Stack]) -> Answer:
        searches = [Search(stack, self._exact.solver, NODE_GAP) for stack in stacks]
        answer = self._apart(searches)
        for node, search in enumerate(searches):
            self._mixture.add(node, search.dispatches)
        return answer

    def _dispatched(self, commitment: Answer) -> np.ndarray:
        """Cost a commitment with the batteries at their best for it, and give their prices."""
        prices = np.zeros(len(self._rows))
        if commitment.values is None:
            return prices
        program = free_to_charge(self._stack, self._stack.exact(commitment.values))
        assert program.priced is not None
        rows, priced = len(program.rows) - len(self._stack.ties) + self._rows, program.priced.copy()
        priced[rows] = True
        solution = solve_conic(replace(program, priced=priced), 1e-7)
        if (values := solution.values) is None:
            return prices
        values[self._charging] = values[self._p] < 0
        if (found := self._exact.consider(values)).values is not None:
            self._best = min(self._best, found, key=lambda answer: answer.cost)
            for node, span in enumerate(self._stack.spans):
                self._mixture.add(node, [found.values[span]])
        return solution.row_duals[rows]
