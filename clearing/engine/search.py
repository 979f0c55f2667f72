"""The search for the cheapest secure commitment, by outer approximation."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ..solvers import Solver
from ..solvers.program import Program, Rows
from .stack import Stack


def precision(cost: float) -> float:
    """The least difference that the solvers can tell at this cost."""
    return 1e-3 + 1e-7 * abs(cost)


@dataclass(frozen=True)
class Terms:
    """How one question differs from the model: other bounds on binaries, and extra prices."""

    bounds: Mapping[int, tuple[float, float]] = field(default_factory=dict)
    surcharges: Mapping[int, float] = field(default_factory=dict)

    def __hash__(self) -> int:
        return hash((frozenset(self.bounds.items()), frozenset(self.surcharges.items())))

    def fixing(self, values: Mapping[int, float]) -> Self:
        return replace(self, bounds={**self.bounds, **{j: (v, v) for j, v in values.items()}})

    def applied_to(self, program: Program) -> Program:
        cost, lower, upper = program.cost.copy(), program.lower.copy(), program.upper.copy()
        cost[list(self.surcharges)] += list(self.surcharges.values())
        for j, bounds in self.bounds.items():
            lower[j], upper[j] = bounds
        return replace(program, cost=cost, lower=lower, upper=upper)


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
        self.cuts = Rows.none(len(stack.columns))
        """Rows for this master alone."""
        self._costed: dict[bytes, Answer] = {}
        self._answers: dict[Terms, Answer] = {}

    def best(self, terms: Terms) -> Answer:
        """The cheapest schedule on these terms, to within the gap."""
        if terms not in self._answers:
            self._answers[terms] = self.below(math.inf, terms)
        return self._answers[terms]

    def below(
        self,
        ceiling: float,
        terms: Terms,
        *,
        other_than: np.ndarray | None = None,
        rounds: float = math.inf,
    ) -> Answer:
        """The cheapest schedule, if it costs no more than the ceiling.

        After `rounds` proposals it stops, with whatever gap is left.
        """
        bound = -math.inf
        while True:
            master = self._master(terms, other_than)
            known = self._cheapest_costed(master, other_than)
            good_enough = ceiling if known.cost > ceiling else self.within_gap(known.cost)
            if bound >= good_enough or rounds == 0:
                break
            proposal = self.solver.solve(master, self.gap, cutoff=good_enough)
            if proposal is None:
                bound = good_enough
                break
            bound, rounds = max(bound, proposal.bound), rounds - 1
            if self._key(proposal.values) not in self._costed:
                self.consider(proposal.values)
            elif bound < good_enough:
                # The cuts still undervalue this pick. Its cost is known, so it can be left out.
                self.cuts = Rows.join([self.cuts, self._excluding(proposal.values)])
        # A pick that the master leaves out is among those costed.
        bound = min(bound, known.bound)
        return Answer(bound=bound) if known.cost > ceiling else replace(known, bound=bound)

    def consider(self, proposal: np.ndarray) -> Answer:
        """Cost a pick exactly, and remember it."""
        key = self._key(proposal)
        if key not in self._costed:
            self._costed[key] = self._cost(proposal)
        return self._costed[key]

    def distance(self, values: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, float]:
        """Weights and a constant that count how many of these binaries differ from `values`."""
        weights = np.zeros(len(self.stack.columns))
        weights[columns] = 1 - 2 * values[columns]
        return weights, values[columns].sum()

    def _cost(self, proposal: np.ndarray) -> Answer:
        values = self.stack.dispatch(proposal)
        if values is None:
            return Answer()
        cost = float(self.stack.cost @ values)
        return Answer(values, cost, bound=cost)

    def _master(self, terms: Terms, other_than: np.ndarray | None) -> Program:
        master = terms.applied_to(self.stack.master())
        rows = [master.rows, self.cuts]
        if other_than is not None:
            rows.append(self._excluding(other_than))
        return replace(master, integer=self.decisions, rows=Rows.join(rows))

    def _cheapest_costed(self, master: Program, other_than: np.ndarray | None) -> Answer:
        left_out = None if other_than is None else self._key(other_than)
        surcharges = master.cost - self.stack.cost
        best, bound = Answer(), math.inf
        for key, answer in self._costed.items():
            if answer.values is None or key == left_out:
                continue
            allowed = (master.lower <= answer.values) & (answer.values <= master.upper)
            if allowed[self.decisions].all():
                extra = float(surcharges @ answer.values)
                bound = min(bound, answer.bound + extra)
                if answer.cost + extra < best.cost:
                    best = Answer(answer.values, answer.cost + extra)
        return replace(best, bound=bound)

    def within_gap(self, cost: float) -> float:
        if math.isinf(cost):
            return cost
        return cost - max(self.gap * abs(cost), precision(cost))

    def _excluding(self, values: np.ndarray) -> Rows:
        weights, constant = self.distance(values, self.decisions)
        return Rows.at_least(weights, 1 - constant)

    def _key(self, values: np.ndarray) -> bytes:
        return values[self.decisions].astype(bool).tobytes()
