"""A window's search in which one master problem holds every binary.

A large one is first given a schedule by diving, and by fix-and-optimise over stretches of time.
"""

import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...solvers import Proposal
from ...solvers.program import Program
from ..matrices.multi_period import MultiPeriodProblem
from ..matrices.overrides import Overrides
from ..search.enumeration import Propose
from ..search.outer_approximation import OuterApproximation, Solution, no_good_cut
from .patterns import CommitmentPatterns
from .relaxation import LinearRelaxation

LARGE = 500
"""With this many binaries, a mixed-integer solve is slow enough to prepare for."""
MENDS = 10
PIECE, STRIDE = 12, 8
"""In intervals."""

Steps = Generator[Proposal, float, None]
"""Proposals, each in answer to a cutoff."""


class MonolithicMaster(OuterApproximation):
    """Its master is strengthened by the patterns of some machines, if there are few."""

    method = "monolithic master"

    def __init__(
        self,
        periods: MultiPeriodProblem,
        nodes: Sequence[OuterApproximation],
        patterns: CommitmentPatterns | None,
        gap: float,
    ) -> None:
        super().__init__(periods, nodes[0].solver, gap)
        self._nodes, self._patterns = nodes, patterns
        self._is_large = patterns is None and self.decisions.sum() >= LARGE

    def _proposer(self, overrides: Overrides, other_than: Sequence[np.ndarray]) -> Propose:
        if other_than or not self._is_large:
            return super()._proposer(overrides, other_than)
        steps = self._steps(overrides)
        next(steps)
        return steps.send

    def _steps(self, overrides: Overrides) -> Steps:
        """Round the relaxation, improve on that piece by piece, and only then solve in full."""
        cutoff = yield Proposal(None, -math.inf)
        if self.solver.name == "highs":  # The others do as much themselves.
            relaxation = LinearRelaxation(self.periods, overrides, self.solver.clock)
            rounded = Proposal(relaxation.rounded(cutoff), relaxation.bound)
            del relaxation
            cutoff = yield from self._secured(overrides, rounded)
            for piece in self._pieces():
                if (best := self._cheapest_costed(overrides).values) is not None:
                    cutoff = yield Proposal(self._improved(overrides, best, piece), -math.inf)
        while True:
            cutoff = yield from self._secured(overrides, self._solve_master(overrides, (), cutoff))

    def _secured(
        self, overrides: Overrides, proposal: Proposal
    ) -> Generator[Proposal, float, float]:
        """A proposal and, while it is insecure, the cheapest way to mend it by running more."""
        cutoff = yield proposal
        for _ in range(MENDS):
            if proposal.values is None or self.consider(proposal.values).values is not None:
                break
            master = self._master(overrides, math.inf)
            more = replace(master, lower=np.where(self.decisions, proposal.values, master.lower))
            proposal = self.solver.solve(more, self.gap / 10, thorough=True)
            cutoff = yield Proposal(self._separated(proposal.values), -math.inf)
        return cutoff

    def _pieces(self) -> Iterator[np.ndarray]:
        """The binaries of each of some overlapping stretches of time."""
        times = [problem.interval.index for problem in self.periods.problems]
        for first in range(min(times), max(times) + 1 - PIECE + STRIDE, STRIDE):
            piece = np.zeros_like(self.decisions)
            for t, span in zip(times, self.periods.spans, strict=True):
                piece[span] = first <= t < first + PIECE
            yield piece & self.decisions

    def _improved(
        self, overrides: Overrides, best: np.ndarray, piece: np.ndarray
    ) -> np.ndarray | None:
        """A cheaper schedule that differs in one piece, if a short search finds one."""
        master, kept = self._master(overrides, math.inf), self.decisions & ~piece
        lower, upper = (np.where(kept, best, side) for side in (master.lower, master.upper))
        near = replace(master, lower=lower, upper=upper)
        values = self.solver.solve(near, self.gap / 10, start=best, root_only=True).values
        return None if values is None or self._is_costed(values) else self._separated(values)

    def _separated(self, values: np.ndarray | None) -> np.ndarray | None:
        if values is not None:
            self._separate_at(values)
        return values

    def _master(self, overrides: Overrides, cutoff: float) -> Program:
        master = super()._master(overrides, cutoff)
        return self._patterns.added_to(master, cutoff, relaxed=True) if self._patterns else master

    def _start(self, overrides: Overrides) -> np.ndarray | None:
        return self._cheapest_costed(overrides).values if self._is_large else None

    def _cost(self, proposal: np.ndarray) -> Solution:
        if self._patterns and any(
            solution.values is None for solution in self._patterns.search(proposal)
        ):
            return Solution()
        if self.periods.problems[0].interval.system.couples_dispatch:
            return super()._cost(proposal)

        # Only binaries tie the intervals, so each is dispatched alone, and remembers it.
        values, spans = proposal.copy(), self.periods.spans
        solutions = [node.consider(values[s]) for node, s in zip(self._nodes, spans, strict=True)]
        for solution, (problem, part) in zip(solutions, self.periods.parts(values), strict=True):
            if solution.values is None:
                problem.master_rows.append(no_good_cut(part, problem.columns.integer))
            else:
                part[:] = solution.values
        if any(solution.values is None for solution in solutions):
            return Solution()
        values[spans[-1].stop :] = self.periods.cheapest_coupling(values)
        cost = float(self.periods.cost @ values)
        return Solution(values, cost, bound=cost)
