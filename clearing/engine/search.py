"""The search for the cheapest secure commitment, by outer approximation."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..solvers import Proposal, Solver
from ..solvers.program import Program, Rows
from .ranking import Ranking
from .stack import Stack
from .terms import Terms


def precision(cost: float) -> float:
    """The least difference that the solvers can tell at this cost."""
    return 1e-3 + 1e-7 * abs(cost)


@dataclass(frozen=True)
class Answer:
    """The best schedule found, if any, and a bound on the cost of every other."""

    values: np.ndarray | None = None
    cost: float = math.inf
    bound: float = math.inf

    @property
    def gap(self) -> float:
        return max(0.0, self.cost - self.bound) / max(1.0, abs(self.cost))


class Search:
    """Answers questions about one stack of intervals, and never costs a commitment twice."""

    def __init__(self, stack: Stack, solver: Solver, gap: float) -> None:
        self.stack, self.solver, self.gap = stack, solver, gap
        self.decisions = stack.columns.integer
        """The columns that the master picks. Their values are a *pick*."""
        self.cuts: list[Rows] = []
        """Rows for this master alone."""
        self._excluded: list[Rows] = []
        self._costed: dict[bytes, Answer] = {}
        self._answers: dict[Terms, Answer] = {}
        self._bounds: dict[Terms, float] = {}

        first, *others = stack.problems
        alone = not others and len(first.columns) == len(stack.columns)
        ranked = alone and solver.name == "highs" and not first.whole
        self._ranking = Ranking(stack) if ranked else None

    def best(self, terms: Terms) -> Answer:
        """The cheapest schedule on these terms, to within the gap."""
        if terms not in self._answers:
            self._answers[terms] = self.below(math.inf, terms)
        return self._answers[terms]

    def bound(self, terms: Terms) -> float:
        """A bound on the cost on these terms, from what is known already."""
        if terms in self._answers:
            return self._answers[terms].bound
        if terms not in self._bounds:
            self._bounds[terms] = self._ranking.bound(terms) if self._ranking else -math.inf
        return self._bounds[terms]

    def below(
        self,
        ceiling: float,
        terms: Terms,
        *,
        other_than: np.ndarray | None = None,
        rounds: float = math.inf,
    ) -> Answer:
        """The cheapest schedule, if it costs no more than the ceiling.

        `other_than` leaves out a pick that has been costed. After `rounds` proposals the search
        stops, with whatever gap is left.
        """
        ranked = self._ranking and self._ranking.proposer(terms, self._is_costed)
        propose = ranked or partial(self._solve_master, terms, other_than)
        bound = -math.inf
        while True:
            known = self._cheapest_costed(terms, other_than)
            good_enough = ceiling if known.cost > ceiling else self.within_gap(known.cost)
            if bound >= good_enough or rounds == 0:
                break
            proposal = propose(good_enough)
            bound, rounds = max(bound, proposal.bound), rounds - 1
            if proposal.values is None:
                break
            if not self._is_costed(proposal.values):
                self.consider(proposal.values)
            elif bound < good_enough:
                # The cuts still undervalue this pick. Its cost is known, so it can be left out.
                self._excluded.append(self.excluding(proposal.values, self.decisions))
        # Any pick that the master leaves out is among those costed.
        bound = min(bound, known.bound)
        return Answer(bound=bound) if known.cost > ceiling else replace(known, bound=bound)

    def consider(self, proposal: np.ndarray) -> None:
        """Cost a pick exactly, and remember it."""
        if not self._is_costed(proposal):
            self._costed[self._key(proposal)] = self._cost(proposal)

    def within_gap(self, cost: float) -> float:
        """The bound that proves a schedule of this cost good enough."""
        return cost if math.isinf(cost) else cost - max(self.gap * abs(cost), precision(cost))

    def distance(self, values: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, float]:
        """Weights and a constant that count how many of these binaries differ from `values`."""
        weights = np.zeros(len(self.stack.columns))
        weights[columns] = 1 - 2 * values[columns]
        return weights, values[columns].sum()

    def excluding(self, values: np.ndarray, columns: np.ndarray) -> Rows:
        """At least one of these binaries differs from `values`."""
        weights, constant = self.distance(values, columns)
        return Rows.at_least(weights, 1 - constant)

    def _cost(self, proposal: np.ndarray) -> Answer:
        values = self.stack.dispatch(proposal)
        if values is None:
            return Answer()
        cost = float(self.stack.cost @ values)
        return Answer(values, cost, bound=cost)

    def _master(self, terms: Terms) -> Program:
        cost, lower, upper = terms.applied_to(self.stack)
        return replace(self.stack.master(), cost=cost, lower=lower, upper=upper)

    def _learn_from(self, proposal: np.ndarray) -> None:
        for problem, part in self.stack.parts(proposal):
            problem.recall(part)

    def _solve_master(self, terms: Terms, other_than: np.ndarray | None, cutoff: float) -> Proposal:
        master = self._master(terms)
        rows = [master.rows, *self.cuts, *self._excluded]
        if other_than is not None:
            rows.append(self.excluding(other_than, self.decisions))
        proposal = self.solver.solve(replace(master, rows=Rows.join(rows)), self.gap, cutoff)
        if proposal.values is not None:
            self._learn_from(proposal.values)
        return proposal

    def _cheapest_costed(self, terms: Terms, other_than: np.ndarray | None) -> Answer:
        left_out = None if other_than is None else self._key(other_than)
        answers = [a for k, a in self._costed.items() if a.values is not None and k != left_out]
        if not answers:
            return Answer()
        cost, lower, upper = terms.applied_to(self.stack)
        values = np.array([answer.values for answer in answers])
        allowed = ((lower <= values) & (values <= upper))[:, self.decisions].all(axis=1)
        extra = np.where(allowed, values @ (cost - self.stack.cost), math.inf)
        costs, bounds = np.array([(a.cost, a.bound) for a in answers]).T + extra
        best = costs.argmin()
        return Answer(values[best], costs[best], bounds.min()) if allowed.any() else Answer()

    def _is_costed(self, values: np.ndarray) -> bool:
        return self._key(values) in self._costed

    def _key(self, values: np.ndarray) -> bytes:
        return values[self.decisions].astype(bool).tobytes()
