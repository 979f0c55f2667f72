"""The search for the cheapest secure commitment, by outer approximation."""

import math
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..solvers import Proposal, Solver
from ..solvers.program import Program, Rows
from .ranking import Propose, Ranking
from .stack import Stack
from .terms import Terms
from .twins import in_order


def precision(cost: float) -> float:
    """The least difference that the solvers can tell at this cost."""
    return 1e-3 + 1e-7 * abs(cost)


def excluding(values: np.ndarray, decisions: np.ndarray) -> Rows:
    """At least one decision differs from these values."""
    ones = values * decisions
    return Rows.at_least(decisions - 2 * ones, 1 - ones.sum())


@dataclass(frozen=True)
class Answer:
    """The best schedule found, if any, and a bound on the cost of every other."""

    values: np.ndarray | None = None
    cost: float = math.inf
    bound: float = math.inf
    stopped: bool = False
    """The time limit ended the search short of its gap."""

    @property
    def gap(self) -> float:
        return max(0.0, self.cost - self.bound) / max(1.0, abs(self.cost))


class Search:
    """Answers questions about one stack of intervals, and never costs a commitment twice."""

    def __init__(self, stack: Stack, solver: Solver, gap: float) -> None:
        self.stack, self.solver, self.gap = stack, solver, gap
        self.decisions = stack.columns.integer
        """The columns that the master picks. Their values are a *pick*."""
        self._excluded: list[Rows] = []
        self._costed: dict[bytes, Answer] = {}
        self._answers: dict[Terms, Answer] = {}
        self._searched_modes: dict[Hashable, dict[int, float]] = defaultdict(dict)
        self._last_bounds: tuple[object, np.ndarray] = None, np.zeros(0)

        first, *others = stack.problems
        alone = not others and len(first.columns) == len(stack.columns)
        ranked = alone and solver.name == "highs" and not first.whole
        self._ranking = Ranking(stack, self._is_costed, solver.clock) if ranked else None

    def best(self, terms: Terms) -> Answer:
        """The cheapest schedule on these terms, to within the gap."""
        answer = self._answers.get(terms)
        if answer is None or (answer.stopped and not self.solver.clock.is_up):
            answer = self._answers[terms] = self.below(math.inf, terms)
        return answer

    def best_in_mode(self, columns: np.ndarray, mode: int, terms: Terms) -> Answer:
        """The cheapest schedule with these binaries set to the bits of a number."""
        answer = self.best(terms.fixing({j: mode >> k & 1 for k, j in enumerate(columns.tolist())}))
        self._searched_modes[columns.tobytes(), terms][mode] = answer.bound
        return answer

    def mode_bounds(self, columns: np.ndarray, terms: Terms) -> np.ndarray:
        """A bound on the cost in every such mode, from what is known already."""
        key = columns.tobytes(), terms, len(self._answers)
        if self._last_bounds[0] != key:
            bounds = self._ranking.mode_bounds(columns, terms) if self._ranking else None
            self._last_bounds = (
                key,
                np.full(2 ** len(columns), -math.inf) if bounds is None else bounds,
            )
        bounds, exact = self._last_bounds[1].copy(), self._searched_modes[key[:2]]
        bounds[list(exact)] = list(exact.values())
        return bounds

    def below(self, ceiling: float, terms: Terms, other_than: np.ndarray | None = None) -> Answer:
        """The cheapest schedule, if it costs no more than the ceiling.

        `other_than` leaves out a pick that has been costed. Only such a search may end at the
        time limit with neither a schedule nor a proof that there is none.
        """
        propose, clock = self._proposer(terms, other_than), self.solver.clock
        bound, stopped = -math.inf, False
        while True:
            known = self._cheapest_costed(terms, other_than)
            found = known.values is not None and known.cost <= ceiling
            good_enough = self._within_gap(known.cost) if found else ceiling
            if bound >= good_enough:
                break
            if stopped := clock.is_up and (other_than is not None or (found and bound > -math.inf)):
                break
            clock.check_overtime()
            proposal = propose(good_enough)
            bound = max(bound, proposal.bound)
            if proposal.values is None:
                continue
            if not self._is_costed(proposal.values):
                self.consider(proposal.values)
            elif bound < good_enough:
                # The cuts still undervalue this pick. Its cost is known, so it can be left out.
                self._excluded.append(excluding(proposal.values, self.decisions))
        # Any pick that the master leaves out is among those costed.
        answer = replace(known if found else Answer(), bound=min(bound, known.bound))
        return replace(answer, stopped=bool(stopped or (found and known.stopped)))

    def consider(self, proposal: np.ndarray) -> Answer:
        """Cost a pick exactly, and remember it."""
        if (key := self._key(proposal)) not in self._costed:
            self._costed[key] = self._cost(proposal)
        return self._costed[key]

    @property
    def dispatches(self) -> list[np.ndarray]:
        """Every schedule that has been costed."""
        return [answer.values for answer in self._costed.values() if answer.values is not None]

    def _proposer(self, terms: Terms, other_than: np.ndarray | None) -> Propose:
        ranked = self._ranking and self._ranking.proposer(terms)
        return ranked or partial(self._solve_master, terms, other_than)

    def _within_gap(self, cost: float) -> float:
        """The bound that proves a schedule of this cost good enough."""
        return cost if math.isinf(cost) else cost - max(self.gap * abs(cost), precision(cost))

    def _cost(self, proposal: np.ndarray) -> Answer:
        values = self.stack.dispatch(proposal)
        if values is None:
            return Answer()
        cost = float(self.stack.cost @ values)
        return Answer(values, cost, bound=cost)

    def _master(self, terms: Terms, cutoff: float) -> Program:
        """A relaxation whose first columns are the stack's."""
        cost, lower, upper = terms.applied_to(self.stack)
        return replace(self.stack.master(), cost=cost, lower=lower, upper=upper)

    def _start(self, terms: Terms) -> np.ndarray | None:
        """A solution of the master for the solver to improve on, where that is worth its while."""
        return None

    def _learn_from(self, proposal: np.ndarray) -> None:
        for problem, part in self.stack.parts(proposal):
            problem.cut_off(part)

    def _solve_master(self, terms: Terms, other_than: np.ndarray | None, cutoff: float) -> Proposal:
        master = self._master(terms, cutoff)
        left_out = [*self._excluded, *in_order(self.stack, terms)]
        if other_than is not None:
            left_out.append(excluding(other_than, self.decisions))
        rows = Rows.join([master.rows, *(row.placed(0, len(master.cost)) for row in left_out)])
        start = self._start(terms) if other_than is None else None
        # The master may undervalue a start a little, and would then stop just short of the cutoff.
        gap = self.gap if start is None else 0.95 * self.gap
        proposal = self.solver.solve(replace(master, rows=rows), gap, cutoff, start=start)
        if proposal.values is None:
            return proposal
        values = proposal.values[: len(self.stack.columns)]
        self._learn_from(values)
        return Proposal(values, proposal.bound)

    def _cheapest_costed(self, terms: Terms, other_than: np.ndarray | None = None) -> Answer:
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
        if not allowed.any():
            return Answer()
        return Answer(values[best], costs[best], bounds.min(), any(a.stopped for a in answers))

    def _is_costed(self, values: np.ndarray) -> bool:
        return self._key(values) in self._costed

    def _key(self, values: np.ndarray) -> bytes:
        return values[self.decisions].astype(bool).tobytes()
