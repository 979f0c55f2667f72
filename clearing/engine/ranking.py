"""A master for one interval with few binaries, which keeps a bound on every pick at once.

The linear program of one pick has reduced costs that bound all the others. So the bounds live in
an array, the next pick to try is its least entry, and no tree is ever grown or regrown.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ..solvers import Proposal
from ..solvers.simplex import Plane, Simplex
from .stack import Stack
from .terms import Terms

MOST_PICKS = 2**14
SEPARATIONS = 10
"""How often a pick's linear program is tightened before the cone program takes over."""

Propose = Callable[[float], Proposal]
"""Gives a pick that may cost less than a cutoff, and a bound on all that have not been costed."""


class Ranking:
    """The bounds learnt so far. They hold for every question about the interval."""

    def __init__(self, stack: Stack) -> None:
        self._stack, (self._problem,) = stack, stack.problems
        self._binaries = np.flatnonzero(stack.columns.integer)
        self._simplex: Simplex | None = None
        self._known_rows = 0
        self._floors: list[Plane] = []
        self._walls: list[Plane] = []

    def proposer(self, terms: Terms, is_costed: Callable[[np.ndarray], bool]) -> Propose | None:
        """Rank the picks that the terms allow. None where a mixed-integer solver does better."""
        cost, lower, upper = terms.applied_to(self._stack)
        picks = self._picks(lower, upper)
        if picks is not None and len(picks) == 1:
            return partial(self._only, picks[0], is_costed)
        if picks is None or self._problem.is_linear:  # One mixed-integer solve is then exact.
            return None
        surcharge = picks @ (cost - self._stack.cost)[self._binaries]
        bounds = self._bounds(picks) + surcharge
        tightened = np.zeros(len(picks), dtype=int)

        def propose(cutoff: float) -> Proposal:
            while bounds.min(initial=math.inf) < cutoff:
                j = bounds.argmin()
                values, plane = self._solve(picks[j])
                if values is None:
                    bounds[j] = math.inf
                    if plane:
                        self._walls.append(plane)
                        bounds[picks @ plane.slope + plane.constant > 1e-6] = math.inf
                    continue
                assert plane is not None
                self._floors.append(plane)
                np.maximum(bounds, picks @ plane.slope + plane.constant + surcharge, out=bounds)
                if is_costed(values):
                    bounds[j] = math.inf
                elif bounds[j] < cutoff and bounds[j] == bounds.min():
                    tightened[j] += 1
                    if tightened[j] > SEPARATIONS or not self._problem.separate(values):
                        return Proposal(values, bounds[j])
            return Proposal(None, bounds.min(initial=math.inf))

        return propose

    def _only(
        self, pick: np.ndarray, is_costed: Callable[[np.ndarray], bool], cutoff: float
    ) -> Proposal:
        """With nothing to choose, as in an optimal power flow, nothing needs ranking."""
        values = np.zeros(len(self._stack.columns))
        values[self._binaries] = pick
        return Proposal(None, math.inf) if is_costed(values) else Proposal(values, -math.inf)

    def bound(self, terms: Terms) -> float:
        """The least that the model's cost can be on these terms, with nothing more solved."""
        picks = self._picks(*terms.applied_to(self._stack)[1:])
        return -math.inf if picks is None else self._bounds(picks).min(initial=math.inf)

    def _bounds(self, picks: np.ndarray) -> np.ndarray:
        return np.where(
            _highest(self._walls, picks) > 1e-6, math.inf, _highest(self._floors, picks)
        )

    def _solve(self, pick: np.ndarray) -> tuple[np.ndarray | None, Plane | None]:
        if self._simplex is None:
            self._simplex = Simplex(self._stack.master(), self._binaries)
        else:
            for rows in self._problem.master_rows[self._known_rows :]:
                self._simplex.add(rows)
        self._known_rows = len(self._problem.master_rows)
        values, plane = self._simplex.solve(pick)
        if values is not None:
            values[self._binaries] = pick
        return values, plane

    def _picks(self, lower: np.ndarray, upper: np.ndarray) -> np.ndarray | None:
        """Every way to combine the providers' own choices, with a row for each."""
        choices = [
            (
                columns,
                options[((lower[columns] <= options) & (options <= upper[columns])).all(axis=1)],
            )
            for columns, options in self._problem.choices
        ]
        counts = [len(options) for _, options in choices]
        if math.prod(counts) > MOST_PICKS:
            return None
        picks = np.zeros((math.prod(counts), len(self._binaries)))
        period = 1
        for (columns, options), count in zip(choices, counts, strict=True):
            if len(picks):
                chosen = np.arange(len(picks)) // period % count
                picks[:, np.searchsorted(self._binaries, columns)] = options[chosen]
            period *= count
        return picks


def _highest(planes: list[Plane], picks: np.ndarray) -> np.ndarray:
    highest = np.full(len(picks), -math.inf)
    for first in range(0, len(planes), 128):
        batch = planes[first : first + 128]
        heights = picks @ np.array([p.slope for p in batch]).T + [p.constant for p in batch]
        np.maximum(highest, heights.max(axis=1), out=highest)
    return highest
