"""A window's search in which one master holds every binary."""

import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..solvers import Proposal
from ..solvers.program import Program
from .modes import Modes
from .ranking import Propose
from .relaxation import Relaxation
from .search import Answer, Search, excluding
from .stack import Stack
from .terms import Terms

LARGE = 500
"""With this many binaries, a mixed-integer solve is slow enough to prepare for."""
MENDS = 10
PIECE, STRIDE = 12, 8
"""In intervals."""

Steps = Generator[Proposal, float, None]
"""Proposals, each in answer to a cutoff."""


class Together(Search):
    """Its master is strengthened by the modes of some machines, if there are few."""

    def __init__(
        self, stack: Stack, nodes: Sequence[Search], modes: Modes | None, gap: float
    ) -> None:
        super().__init__(stack, nodes[0].solver, gap)
        self._nodes, self._modes = nodes, modes
        self._is_large = modes is None and self.decisions.sum() >= LARGE

    def _proposer(self, terms: Terms, other_than: np.ndarray | None) -> Propose:
        if other_than is not None or not self._is_large:
            return super()._proposer(terms, other_than)
        steps = self._steps(terms)
        next(steps)
        return steps.send

    def _steps(self, terms: Terms) -> Steps:
        """Round the relaxation, improve on that piece by piece, and only then solve in full."""
        cutoff = yield Proposal(None, -math.inf)
        if self.solver.name == "highs":  # The others do as much themselves.
            relaxation = Relaxation(self.stack, terms, self.solver.clock)
            rounded = Proposal(relaxation.rounded(cutoff), relaxation.bound)
            del relaxation
            cutoff = yield from self._secured(terms, rounded)
            for piece in self._pieces():
                if (best := self._cheapest_costed(terms).values) is not None:
                    cutoff = yield Proposal(self._improved(terms, best, piece), -math.inf)
        while True:
            cutoff = yield from self._secured(terms, self._solve_master(terms, None, cutoff))

    def _secured(self, terms: Terms, proposal: Proposal) -> Generator[Proposal, float, float]:
        """A proposal and, while it is insecure, the cheapest way to mend it by running more."""
        cutoff = yield proposal
        for _ in range(MENDS):
            if proposal.values is None or self.consider(proposal.values).values is not None:
                break
            master = self._master(terms, math.inf)
            more = replace(master, lower=np.where(self.decisions, proposal.values, master.lower))
            proposal = self.solver.solve(more, self.gap / 10, thorough=True)
            cutoff = yield Proposal(self._studied(proposal.values), -math.inf)
        return cutoff

    def _pieces(self) -> Iterator[np.ndarray]:
        """The binaries of each of some overlapping stretches of time."""
        times = [problem.interval.index for problem in self.stack.problems]
        for first in range(min(times), max(times) + 1 - PIECE + STRIDE, STRIDE):
            piece = np.zeros_like(self.decisions)
            for t, span in zip(times, self.stack.spans, strict=True):
                piece[span] = first <= t < first + PIECE
            yield piece & self.decisions

    def _improved(self, terms: Terms, best: np.ndarray, piece: np.ndarray) -> np.ndarray | None:
        """A cheaper schedule that differs in one piece, if a short search finds one."""
        master, kept = self._master(terms, math.inf), self.decisions & ~piece
        lower, upper = (np.where(kept, best, side) for side in (master.lower, master.upper))
        near = replace(master, lower=lower, upper=upper)
        values = self.solver.solve(near, self.gap / 10, start=best, root_only=True).values
        return None if values is None or self._is_costed(values) else self._studied(values)

    def _studied(self, values: np.ndarray | None) -> np.ndarray | None:
        if values is not None:
            self._learn_from(values)
        return values

    def _master(self, terms: Terms, cutoff: float) -> Program:
        master = super()._master(terms, cutoff)
        return self._modes.added_to(master, cutoff, relaxed=True) if self._modes else master

    def _start(self, terms: Terms) -> np.ndarray | None:
        return self._cheapest_costed(terms).values if self._is_large else None

    def _cost(self, proposal: np.ndarray) -> Answer:
        if self._modes and any(answer.values is None for answer in self._modes.search(proposal)):
            return Answer()
        if self.stack.problems[0].interval.system.ties_outputs:
            return super()._cost(proposal)

        # Only binaries tie the intervals, so each is dispatched alone, and remembers it.
        values, spans = proposal.copy(), self.stack.spans
        answers = [node.consider(values[s]) for node, s in zip(self._nodes, spans, strict=True)]
        for answer, (problem, part) in zip(answers, self.stack.parts(values), strict=True):
            if answer.values is None:
                problem.master_rows.append(excluding(part, problem.columns.integer))
            else:
                part[:] = answer.values
        if any(answer.values is None for answer in answers):
            return Answer()
        values[spans[-1].stop :] = self.stack.cheapest_ties(values)
        cost = float(self.stack.cost @ values)
        return Answer(values, cost, bound=cost)
