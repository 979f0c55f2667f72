"""Convex-hull prices: the duals of a window in which each unit may mix its whole schedules.

No uniform prices leave less uplift, and what they leave is the duality gap: see Gribik, Hogan and
Pope (2007). A plain unit's relaxation is its hull already, as Hua and Baldick (arXiv 1605.05002)
show. Any other that the relaxation runs in part is held to a mixture of schedules that it really
could follow, by Dantzig-Wolfe column generation. It may stray from them at a penalty, which keeps
the duals near the relaxation's, and which rises until it does not.
"""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..data.state import State
from ..data.tree import Tree
from ..engine.cuts.master import IntervalProblem
from ..engine.matrices.multi_period import MultiPeriodProblem
from ..engine.rounding.held import Held, Kind
from ..engine.rounding.relaxation import Relaxation, margin_for
from ..engine.rounding.separation import BROKEN
from ..errors import NumericalError
from ..formulation.intertemporal import couple_tree
from ..solvers import Solver
from ..solvers.linear import GrowingProgram
from ..solvers.program import Rows
from .self_schedules import SelfSchedules, perspective_cuts

log = logging.getLogger(__name__)

FIRST_PENALTY, RISE, HIGHEST = 1e-2, 4, 1e15
"""For straying by 1 p.u. The first is a share of the unit's largest cost."""
STRAYS = 3e-7
"""Less is within the solver's tolerance."""
GENERATIONS = 5000


def convex_hull(
    problems: Sequence[IntervalProblem],
    state: State,
    left_mwh: Mapping[int, float],
    solver: Solver,
    gap: float,
) -> "Hull":
    """Of past intervals, with hindsight: no start needs notice, and each store ends as it did."""
    tree = replace(Tree.chain([problem.interval for problem in problems]), cut_short=True)
    coupling = couple_tree(tree, [problem.model for problem in problems], replace(state, now=0))
    periods, last = MultiPeriodProblem(problems, coupling), problems[-1]
    for b, mwh in left_mwh.items():
        least = max(0.0, mwh - 1e-6) / last.interval.system.network.base_mva
        periods.columns.lower[periods.columns[last.model.stored[b]]] = least
    for margin in margin_for(periods), 0.0:  # A limit may be just within reach.
        if (hull := Hull(periods, solver, margin, gap)).convexify():
            return hull
    raise NumericalError(f"the convex hull of {periods} has no solution")


class Hull(Relaxation):
    _program_class = GrowingProgram
    _program: GrowingProgram

    def __init__(
        self, periods: MultiPeriodProblem, solver: Solver, margin: float, gap: float
    ) -> None:
        super().__init__(periods, solver.clock, margin)
        self._solver, self._gap = solver, gap
        self._units: list[SelfSchedules] = []
        """Those whose relaxation may be looser than their hull."""
        self._slacks: dict[SelfSchedules, np.ndarray] = {}
        """For each that is held to a mixture, the extra columns by which it may stray."""

    def convexify(self) -> bool:
        """False if there is no solution."""
        if not self.settle():
            return False
        self._units = SelfSchedules.of_loose_units(self.periods, self._solver)
        return self.settle()

    def solve(self) -> bool:
        for _ in range(GENERATIONS):
            if not super().solve():
                return False
            if self._generate() or self._link():
                continue
            costs, values = self._program.extra_cost, self._program.extra_values
            if not (strays := [j for j in self._slacks.values() if values[j].max() > STRAYS]):
                return True
            costs[np.concatenate(strays)] *= RISE
            if costs.max() > HIGHEST:
                return False
        raise NumericalError(f"the convex hull of {self.periods} did not settle")

    def separate(self, beyond: float = 0.0, *, thorough: bool = True) -> bool:
        cuts = perspective_cuts(self.periods, self.values)
        cuts = cuts[cuts.violations(self.values) > BROKEN]
        return super().separate(beyond, thorough=thorough) | self._add([Held.of(cuts, Kind.CUT)])

    def _link(self) -> bool:
        """Hold to a mixture each unit that runs in part: `shown @ z` less the mixture's is 0."""
        new = [u for u in self._units if u not in self._slacks and not u.allows(self.values)]
        for unit in new:
            n, width = unit.shown.shape
            sides = np.append(np.zeros(n), 1), np.append(np.zeros(n - 1), [np.inf, 1])
            matrix = sparse.vstack([unit.shown, sparse.csr_array((1, width))], format="csr")
            self._add([Held.of(Rows(matrix, *sides), Kind.STATED, unit.label)])
            strays = np.hstack([np.eye(n + 1, n), -np.eye(n + 1, n - 1)])
            penalty = np.full(2 * n - 1, FIRST_PENALTY * unit.scale)
            self._slacks[unit] = self._program.add_columns(self._rows_of(unit), strays, penalty)
            self._offer(unit, unit.nearest(self.values))
        return bool(new)

    def _generate(self) -> bool:
        """Offer each unit's best schedule at the duals. True if together they could save enough."""
        assert self.optimum
        found = []
        for unit in self._slacks:
            *duals, of_mixture = self.optimum.row_duals[self._rows_of(unit)]
            shown = unit.best(np.array(duals))
            found.append((of_mixture - shown @ duals, unit, shown))
        saving = sum(max(0.0, each) for each, _, _ in found)
        log.debug("convex hull, %s: cost %.2f, less %.2f", self.periods, self.bound, saving)
        if saving <= 1e-4 + self._gap * abs(self.optimum.cost):
            return False
        return sum(self._offer(unit, shown) for each, unit, shown in found if each > 0) > 0

    def _offer(self, unit: SelfSchedules, shown: np.ndarray) -> bool:
        if is_new := (key := shown.round(9).tobytes()) not in unit.offered:
            unit.offered.add(key)
            self._program.add_columns(self._rows_of(unit), np.append(-shown, 1)[:, None], [0.0])
        return is_new

    def _rows_of(self, unit: SelfSchedules) -> np.ndarray:
        return np.flatnonzero(self.held.criterion == unit.label)
