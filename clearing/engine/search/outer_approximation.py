"""The search for the cheapest secure commitment, by outer approximation.

The split into a mixed-integer linear master and a cone solver is that of Coey, Lubin and Vielma
(2020), as in Pajarito.jl.
"""

import logging
import math
import time
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...solvers import Proposal, Solver
from ...solvers.program import Program, Rows
from ..matrices.multi_period import MultiPeriodProblem
from ..matrices.overrides import Overrides
from .enumeration import Enumeration, Propose
from .symmetry import symmetry_breaking

log = logging.getLogger(__name__)

LOG_EVERY_S = 1.0


def precision(cost: float) -> float:
    """The least difference that the solvers can tell at this cost."""
    return 1e-3 + 1e-7 * abs(cost)


def no_good_cut(values: np.ndarray, decisions: np.ndarray) -> Rows:
    """At least one decision differs from these values, as in Pyomo's MindtPy."""
    ones = values * decisions
    return Rows.at_least(decisions - 2 * ones, 1 - ones.sum())


@dataclass(frozen=True)
class Solution:
    """The best schedule found, if any, and a bound on the cost of every other."""

    values: np.ndarray | None = None
    cost: float = math.inf
    bound: float = math.inf
    stopped: bool = False
    """The time limit ended the search short of its gap."""

    @property
    def gap(self) -> float:
        return max(0.0, self.cost - self.bound) / max(1.0, abs(self.cost))


class OuterApproximation:
    """Solves one problem under any overrides, and never dispatches a commitment twice."""

    method = "outer approximation"

    def __init__(self, periods: MultiPeriodProblem, solver: Solver, gap: float) -> None:
        self.periods, self.solver, self.gap = periods, solver, gap
        self.decisions = periods.columns.integer
        """The columns that the master decides. Their values are a commitment."""
        self._excluded: list[Rows] = []
        self._costed: dict[bytes, Solution] = {}
        self._solutions: dict[Overrides, Solution] = {}
        self._searched_patterns: dict[Hashable, dict[int, float]] = defaultdict(dict)
        self._last_bounds: tuple[object, np.ndarray] = None, np.zeros(0)

        first, *others = periods.problems
        alone = not others and len(first.columns) == len(periods.columns)
        enumerated = alone and solver.name == "highs" and not first.whole
        self._enumeration = Enumeration(periods, solver.clock) if enumerated else None

    def best(self, overrides: Overrides) -> Solution:
        """The cheapest schedule under these overrides, to within the gap."""
        solution = self._solutions.get(overrides)
        if solution is None or (solution.stopped and not self.solver.clock.is_up):
            solution = self._solutions[overrides] = self.below(math.inf, overrides)
        return solution

    def best_in_pattern(self, columns: np.ndarray, pattern: int, overrides: Overrides) -> Solution:
        """The cheapest schedule with these binaries set to the bits of a number."""
        solution = self.best(
            overrides.fixing({j: pattern >> k & 1 for k, j in enumerate(columns.tolist())})
        )
        self._searched_patterns[columns.tobytes(), overrides][pattern] = solution.bound
        return solution

    def pattern_bounds(self, columns: np.ndarray, overrides: Overrides) -> np.ndarray:
        """A bound on the cost in every such pattern, from what is known already."""
        key = columns.tobytes(), overrides, len(self._solutions)
        if self._last_bounds[0] != key:
            bounds = (
                self._enumeration.pattern_bounds(columns, overrides) if self._enumeration else None
            )
            self._last_bounds = (
                key,
                np.full(2 ** len(columns), -math.inf) if bounds is None else bounds,
            )
        bounds, exact = self._last_bounds[1].copy(), self._searched_patterns[key[:2]]
        bounds[list(exact)] = list(exact.values())
        return bounds

    def below(
        self, ceiling: float, overrides: Overrides, other_than: Sequence[np.ndarray] = ()
    ) -> Solution:
        """The cheapest schedule, if it costs no more than the ceiling.

        `other_than` leaves out commitments that have been costed. Only such a search may end at the
        time limit with neither a schedule nor a proof that there is none.
        """
        propose, clock = self._proposer(overrides, other_than), self.solver.clock
        bound, stopped, logged_at = -math.inf, False, math.inf
        while True:
            known = self._cheapest_costed(overrides, other_than)
            found = known.values is not None and known.cost <= ceiling
            good_enough = self._within_gap(known.cost) if found else ceiling
            if bound >= good_enough:
                break
            if stopped := clock.is_up and bool(other_than or (found and bound > -math.inf)):
                break
            clock.check_overtime()
            if (now := time.monotonic()) >= logged_at + LOG_EVERY_S:
                self._log(replace(known, bound=bound), overrides, "so far")
                logged_at = now
            logged_at = min(logged_at, now)
            proposal = propose(good_enough)
            bound = max(bound, proposal.bound)
            if proposal.values is None:
                continue
            if not self._is_costed(proposal.values):
                self.consider(proposal.values)
            elif bound < good_enough:
                # The cuts still undervalue it. Its cost is known, so it can be left out.
                self._excluded.append(no_good_cut(proposal.values, self.decisions))
        # Any commitment that the master leaves out is among those costed.
        solution = replace(known if found else Solution(), bound=min(bound, known.bound))
        self._log(solution, overrides, "at the time limit" if stopped else "at the end")
        return replace(solution, stopped=bool(stopped or (found and known.stopped)))

    def _log(self, best: Solution, overrides: Overrides, when: str) -> None:
        if log.isEnabledFor(logging.DEBUG):
            held = f", {len(overrides.bounds)} binaries overridden" if overrides.bounds else ""
            found = f"nothing else costs less than {best.bound:,.2f}"
            if best.values is not None:
                found = f"cost {best.cost:,.2f}, bound {best.bound:,.2f}, gap {best.gap:.4%}"
            log.debug("%s, %s%s: %s %s", self.method, self.periods, held, found, when)

    def consider(self, proposal: np.ndarray) -> Solution:
        """Cost a commitment exactly, and remember it."""
        if (key := self._key(proposal)) not in self._costed:
            self._costed[key] = self._cost(proposal)
        return self._costed[key]

    @property
    def dispatches(self) -> list[np.ndarray]:
        """Every schedule that has been costed."""
        return [
            solution.values for solution in self._costed.values() if solution.values is not None
        ]

    def _proposer(self, overrides: Overrides, other_than: Sequence[np.ndarray]) -> Propose:
        enumerated = self._enumeration and self._enumeration.proposer(overrides, self._is_costed)
        return enumerated or partial(self._solve_master, overrides, other_than)

    def _within_gap(self, cost: float) -> float:
        """The bound that proves a schedule of this cost good enough."""
        return cost if math.isinf(cost) else cost - max(self.gap * abs(cost), precision(cost))

    def _cost(self, proposal: np.ndarray) -> Solution:
        values = self.periods.dispatch(proposal)
        if values is None:
            return Solution()
        cost = float(self.periods.cost @ values)
        return Solution(values, cost, bound=cost)

    def _master(self, overrides: Overrides, cutoff: float) -> Program:
        """A relaxation whose first columns are those of the periods."""
        cost, lower, upper = overrides.applied_to(self.periods)
        return replace(self.periods.master(), cost=cost, lower=lower, upper=upper)

    def _start(self, overrides: Overrides) -> np.ndarray | None:
        """A solution of the master for the solver to improve on, where that is worth its while."""
        return None

    def _separate_at(self, proposal: np.ndarray) -> None:
        for problem, part in self.periods.parts(proposal):
            problem.cut_off(part)

    def _solve_master(
        self, overrides: Overrides, other_than: Sequence[np.ndarray], cutoff: float
    ) -> Proposal:
        master = self._master(overrides, cutoff)
        left_out = [*self._excluded, *symmetry_breaking(self.periods, overrides)]
        left_out += [no_good_cut(values, self.decisions) for values in other_than]
        rows = Rows.join([master.rows, *(row.placed(0, len(master.cost)) for row in left_out)])
        start = None if other_than else self._start(overrides)
        # The master may undervalue a start a little, and would then stop just short of the cutoff.
        gap = self.gap if start is None else 0.95 * self.gap
        proposal = self.solver.solve(replace(master, rows=rows), gap, cutoff, start=start)
        if proposal.values is None:
            return proposal
        values = proposal.values[: len(self.periods.columns)]
        self._separate_at(values)
        return Proposal(values, proposal.bound)

    def _cheapest_costed(
        self, overrides: Overrides, other_than: Sequence[np.ndarray] = ()
    ) -> Solution:
        gone = set(map(self._key, other_than))
        solutions = [a for k, a in self._costed.items() if a.values is not None and k not in gone]
        if not solutions:
            return Solution()
        cost, lower, upper = overrides.applied_to(self.periods)
        values = np.array([solution.values for solution in solutions])
        allowed = ((lower <= values) & (values <= upper))[:, self.decisions].all(axis=1)
        extra = np.where(allowed, values @ (cost - self.periods.cost), math.inf)
        costs, bounds = np.array([(a.cost, a.bound) for a in solutions]).T + extra
        best = costs.argmin()
        if not allowed.any():
            return Solution()
        return Solution(values[best], costs[best], bounds.min(), any(a.stopped for a in solutions))

    def _is_costed(self, values: np.ndarray) -> bool:
        return self._key(values) in self._costed

    def _key(self, values: np.ndarray) -> bytes:
        return values[self.decisions].astype(bool).tobytes()
