"""A window's linear relaxation, tightened by Kelley's cuts until it meets every criterion."""

import logging
import math
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np
from scipy import sparse

from ...errors import NumericalError
from ...solvers.clock import TimeLimit
from ...solvers.linear import LinearProgram, Optimum
from ...solvers.program import Cones, Program, Rows
from ...stability import Criterion
from ..cuts.tangents import Linearisation
from ..matrices.interval import STAND_IN, UNPRICED
from ..matrices.multi_period import MultiPeriodProblem
from ..search.outer_approximation import Solution
from .held import Held, Kind
from .separation import BROKEN, Separator
from .substitution import Substitution

log = logging.getLogger(__name__)

ROUNDS = 1000
SECOND_THOUGHTS = 20
"""How often tangents may be withdrawn, so that the rounds cannot go in circles."""
IDLE, SWEEP = 8, 50
"""Cuts that have been slack for so many solves are removed, once there are so many of them."""
NEARLY = 1e-3
"""A share of a limit. Missing it by no more leaves the bound about 0.01% short."""
DECISIONS = "on", "condensing", "counted"
LAZY = "ramp_up ramp_down startup_limit shutdown_limit startup_shutdown_limit min_down_time "
LAZY += "after_outage"
"""Few of these rows ever bind, so each waits until it is broken."""


def margin_for(periods: MultiPeriodProblem) -> float:
    """The share of a limit that cuts leave spare. A small program can afford more rounds."""
    return float(np.clip(2e-4 * (len(periods.columns) / 20_000) ** 2, 2e-6, 2e-4))


class Relaxation:
    """Its `cost`, `lower` and `upper` may be changed between solves. It is always HiGHS's."""

    _program_class = LinearProgram

    def __init__(self, periods: MultiPeriodProblem, clock: TimeLimit, margin: float) -> None:
        self.periods, self._clock = periods, clock
        rows, (names, owners, cone_owners) = periods.continuous.rows, periods.labels()
        self._columns = Substitution(periods, names, rows)
        self.cost = periods.cost.copy()
        self.lower, self.upper = self._columns.lower.copy(), self._columns.upper.copy()
        self._separator = Separator(periods, cone_owners, margin)

        # Where a criterion has cones, its rows leave the margin by which those may be missed.
        is_curved = np.isin(owners, cone_owners[cone_owners != ""]) & (rows.lower < rows.upper)
        credited = np.where(np.isin(names, UNPRICED), "", owners)
        stated = Held.of(rows, Kind.STATED, credited, margin * is_curved * rows.lower.clip(min=0))
        waits, stands_in = np.isin(names, LAZY.split()), names == STAND_IN
        first = ~waits & ~stands_in
        first[self._columns.spent] = False
        self._waiting, self._stand_ins = stated[waits], stated[stands_in]
        self._stand_ins.kind[:] = Kind.LOCAL
        self.held = Held.join([stated[first], *self._separator.first_cuts()])
        self._program = self._loaded()
        self.optimum: Optimum | None = None
        """Of the last solve."""

    def copy(self, uncounted: int | None = None) -> Self:
        """Another that starts from this one's cuts and basis, perhaps with a provider uncounted."""
        other = copy(self)
        other.cost, other.lower, other.upper = np.array([self.cost, self.lower, self.upper])
        other.held = replace(self.held, idle=self.held.idle.copy())
        other._separator = self._separator.copy()
        if uncounted is not None:
            # Being counted is parted from running, in columns that start at 0. The basis then stays
            # dual feasible, and one row for each interval takes the provider out.
            place = self.periods.problems[0].interval.system.providers.index(uncounted)
            counted = self.periods.table("counted")[:, place]
            other._columns = self._columns.with_columns(counted)
            other.lower[other._columns.kept & ~self._columns.kept] = -1
        other._program = other._loaded()
        other._program.start_from(self._program, self._columns.kept[other._columns.kept])
        if uncounted is not None:
            rows = sparse.eye_array(len(self.cost), format="csr")[counted]
            other._add([Held.of(Rows(rows, *np.zeros((2, len(counted)))), Kind.STATED)])
        return other

    @property
    def values(self) -> np.ndarray:
        assert self.optimum
        return self.optimum.values

    @property
    def bound(self) -> float:
        """The cost with the margins given back at their duals, which no schedule can beat.

        That is a proof only while no local row is held.
        """
        assert self.optimum
        return self.optimum.cost - float(self.held.shift @ self.optimum.row_duals)

    @property
    def solution(self) -> Solution:
        assert self.optimum
        return Solution(self.values, self.optimum.cost, self.bound)

    @property
    def costs(self) -> np.ndarray:
        """Each node's part of the `bound`, were that node certain."""
        costs = self.periods.by_node(self.values)
        return (costs + (self.bound - costs.sum()) / len(costs)) / self.periods.weights

    @property
    def is_free(self) -> np.ndarray:
        """Marks the columns that have bounds of their own."""
        return self._columns.is_free

    def worth(self, criterion: str | None = None) -> np.ndarray:
        """What one more of each column would save, through all the rows or a criterion's."""
        assert self.optimum
        wanted = True if criterion is None else self.held.criterion == criterion
        return (self.optimum.row_duals * wanted) @ self.held.rows.matrix

    def solve(self) -> bool:
        """False if there is no solution."""
        self._clock.check_overtime()
        columns, self.optimum = self._columns, None
        bounds = self.lower[columns.kept], self.upper[columns.kept]
        if found := self._program.solve(self.cost @ columns.matrix, *bounds):
            values = columns.matrix @ found.values + columns.constant
            self.optimum = Optimum(
                values, found.row_duals, found.cost + self.cost @ columns.constant
            )
        return bool(found)

    def tighten(self, beyond: float = 0.0, ceiling: float = math.inf) -> bool:
        """Solve until no valid cut is missed by more than a share of its limit.

        False if there is no solution under the ceiling.
        """
        for _ in range(ROUNDS):
            if not self.solve() or self.bound > ceiling:
                return False
            log.debug("relaxation, %s: bound %.2f", self.periods, self.bound)
            if not self.separate(beyond):
                return True
        raise NumericalError(f"the relaxation of {self.periods} did not settle")

    def settle(self, *, fixed: bool = False, ceiling: float = math.inf) -> bool:
        """Solve until every criterion is met, by tangents if need be, which gives a local optimum.

        `fixed` says that it is known who is counted.
        """
        doubts = SECOND_THOUGHTS
        for _ in range(ROUNDS):
            if not self.tighten(ceiling=ceiling):
                return False
            if self.hold_locally(fixed=fixed, whole=fixed):
                continue
            if fixed or not doubts or not self._withdraw():
                return True
            doubts -= 1
        raise NumericalError(f"the relaxation of {self.periods} did not settle")

    def separate(self, beyond: float = 0.0, *, thorough: bool = True) -> bool:
        """Add the waiting rows and the valid cuts that the last solution breaks. True if any."""
        broken = self._waiting.rows.violations(self.values) > BROKEN
        found = self._separator.cuts(self.values, beyond, thorough=thorough)
        if broken.any():
            found.append(self._waiting[broken])
            self._waiting = self._waiting[~broken]
        if found := [each for each in found if len(each)]:
            self._forget_idle_cuts()
        return self._add(found)

    def hold_locally(self, *, fixed: bool, whole: bool) -> bool:
        """Add the local rows that the last solution breaks. True if any."""
        broken = whole & (self._stand_ins.rows.violations(self.values) > BROKEN)
        if broken.any():
            return self._add([self._stand_ins[broken]])
        return self._add(list(self._separator.tangents(self.values, fixed=fixed)))

    def fix(self, values: np.ndarray) -> None:
        """Hold who runs and who counts. The local rows go, since they were taken elsewhere."""
        columns = np.hstack([self.periods.table(name) for name in DECISIONS])
        columns = columns[self.is_free[columns]]
        self.lower[columns] = self.upper[columns] = values[columns].round()
        self._remove(self.held.kind == Kind.LOCAL)

    def touch(self, values: np.ndarray) -> None:
        self._add(list(self._separator.touching(values)))

    def _withdraw(self) -> bool:
        """Take again, from here, each tangent that binds where its criterion does not."""
        parts, undue = self.periods.parts(self.values), np.zeros(len(self.held), dtype=bool)
        again: dict[tuple[int, Criterion], None] = {}
        for row in np.flatnonzero(self.held.kind == Kind.LOCAL).tolist():
            node, tangent = self.held.tangent[row] or (0, None)
            if tangent and tangent.is_undue(parts[node][1], self._separator.margin):
                undue[row], again[node, tangent.criterion] = True, None
        self._remove(undue)
        for node, criterion in again:
            tangents = Linearisation(*parts[node], fixed=False).taken(criterion, parts[node][1])
            self._add([self._separator.local(node, tangent) for tangent in tangents])
        return bool(again)

    def _forget_idle_cuts(self) -> None:
        held = self.held
        is_slack = held.rows.violations(self.values) < -BROKEN
        held.idle[:] = np.where(is_slack, held.idle + 1, 0)
        if (idle := (held.idle >= IDLE) & (held.kind == Kind.CUT)).sum() >= SWEEP:
            self._remove(idle)

    def _add(self, parts: list[Held]) -> bool:
        if parts := [part for part in parts if len(part)]:
            new = Held.join(parts)
            self._program.add(self._columns.rows(new.rows))
            self.held = Held.join([self.held, new])
        return bool(parts)

    def _remove(self, rows: np.ndarray) -> None:
        if rows.any():
            self._program.remove(np.flatnonzero(rows))
            self.held = self.held[~rows]

    def _loaded(self) -> LinearProgram:
        columns, width = self._columns, self._columns.kept.sum()
        sides = self.cost @ columns.matrix, self.lower[columns.kept], self.upper[columns.kept]
        rows, free = columns.rows(self.held.rows), np.zeros(width, dtype=bool)
        return self._program_class(Program(*sides, free, rows, Cones.none(width)))
