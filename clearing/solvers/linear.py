"""A large linear program that HiGHS keeps, so that each solve starts from the last one's basis."""

from dataclasses import dataclass, replace

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..errors import NumericalError
from .highs import Status, loaded, run
from .penalties import Penalties
from .program import Program, Rows

_FOR_SHORT_STEPS = {
    "simplex_dual_edge_weight_strategy": 1,
    "dual_simplex_cost_perturbation_multiplier": 0.0,
}
"""Devex pricing, since steepest edge works out all its weights again after new rows. With no
perturbation it may stall."""
LEG, LEGS = 500, 10
"""From a basis, HiGHS takes up to so many steps so many times. Then it starts afresh."""
UNBOUNDED_PU = 1e4
_NO_SOLUTION = Status.kInfeasible, Status.kObjectiveBound


@dataclass(frozen=True)
class Optimum:
    values: np.ndarray
    row_duals: np.ndarray
    cost: float


class LinearProgram:
    """Rows may be added and removed, and each solve may have other costs and bounds."""

    def __init__(self, program: Program) -> None:
        self._program, self._highs = program, loaded(program, {"presolve": "off"})
        self._held = np.array([program.cost, program.lower, program.upper])
        """The costs and bounds that HiGHS has."""
        self._last_cost = 0.0

    def start_from(self, other: "LinearProgram", shared: np.ndarray) -> None:
        """Take the basis of one with the same rows. A column not `shared` starts at its top."""
        if not (basis := other._highs.getBasis()).valid:
            return
        if not shared.all():
            theirs, upper = iter(basis.col_status), highspy.HighsBasisStatus.kUpper
            basis.col_status = [next(theirs) if has else upper for has in shared.tolist()]
        self._highs.setBasis(basis)
        self._highs.setOptionValue("simplex_iteration_limit", LEG)
        self._last_cost = other._last_cost
        self._take_short_steps()

    def add(self, rows: Rows) -> None:
        matrix = rows.matrix
        entries = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data
        self._highs.addRows(len(rows), rows.lower, rows.upper, matrix.nnz, *entries)

    def remove(self, rows: np.ndarray) -> None:
        self._highs.deleteRows(len(rows), rows.astype(np.int32))

    def solve(self, cost: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> Optimum | None:
        """None if it has no solution."""
        penalties = Penalties.of(replace(self._program, cost=cost, lower=lower, upper=upper))
        found = self._solve(penalties.capped)
        return self._solve(penalties.full) if found and penalties.are_paid(found.values) else found

    def _solve(self, program: Program) -> Optimum | None:
        highs, scale = self._highs, program.cost_scale
        self._send(program.cost / scale, program.lower, program.upper)
        # The dual simplex method may crawl on for ever where there is no solution. Its cost only
        # rises, so one that is far above any solution's is proof enough.
        sizes = np.maximum(-program.lower, program.upper).clip(max=UNBOUNDED_PU)
        ceiling = 10 * (1 + np.abs(program.cost) @ sizes) / scale
        highs.setOptionValue("objective_bound", ceiling)
        if (status := self._run(scale)) not in (Status.kOptimal, *_NO_SOLUTION):
            self._highs = highs = _afresh(highs, ceiling)
            status = self._run(scale)
        if status in _NO_SOLUTION:
            return None
        if status != Status.kOptimal:
            raise NumericalError(f"HiGHS gave no answer: {highs.modelStatusToString(status)}")
        highs.setOptionValue("simplex_iteration_limit", LEG)
        solution = highs.getSolution()
        values = np.clip(solution.col_value, program.lower, program.upper)
        cost = self._last_cost = float(program.cost @ values + program.constant)
        return Optimum(values, scale * np.array(solution.row_dual), cost)

    def _run(self, scale: float) -> Status:
        """Gives up once the cost has doubled. There is then seldom a solution, which presolve
        shows at once, while from here each step would take longer than the last."""
        highs, steps = self._highs, 0
        for _ in range(LEGS):
            status = run(highs)
            steps += highs.getInfo().simplex_iteration_count
            rise = scale * highs.getObjectiveValue() - self._last_cost
            if status != Status.kIterationLimit or rise > abs(self._last_cost):
                break
        if status == Status.kOptimal and steps < LEG:
            self._take_short_steps()
        return status

    def _take_short_steps(self) -> None:
        for name, value in _FOR_SHORT_STEPS.items():
            self._highs.setOptionValue(name, value)  # type: ignore[call-overload]

    def _send(self, cost: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        now = np.array([cost, lower, upper])
        changed, self._held = now != self._held, now
        if len(j := np.flatnonzero(changed[0]).astype(np.int32)):
            self._highs.changeColsCost(len(j), j, cost[j])
        if len(j := np.flatnonzero(changed[1] | changed[2]).astype(np.int32)):
            self._highs.changeColsBounds(len(j), j, lower[j], upper[j])


class GrowingProgram(LinearProgram):
    """It takes further columns, none of them negative. A solve neither asks for nor gives those."""

    def __init__(self, program: Program) -> None:
        super().__init__(program)
        self.extra_cost, self.extra_values = np.zeros(0), np.zeros(0)

    def add_columns(self, rows: np.ndarray, entries: np.ndarray, cost: ArrayLike) -> np.ndarray:
        """`entries` has their weights in some rows. Returns their places among the extra ones."""
        matrix, n = sparse.csc_array(entries), entries.shape[1]
        new = free, lower, upper = np.zeros(n), np.zeros(n), np.full(n, np.inf)
        starts, places = matrix.indptr[:-1].astype(np.int32), rows[matrix.indices].astype(np.int32)
        self._highs.addCols(n, free, lower, upper, matrix.nnz, starts, places, matrix.data)
        self._held, self.extra_cost = np.hstack([self._held, new]), np.append(self.extra_cost, cost)
        return np.arange(len(self.extra_cost) - n, len(self.extra_cost))

    def solve(self, cost: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> Optimum | None:
        extra = self.extra_cost, *self._held[1:, len(cost) :]
        if found := super().solve(*map(np.append, (cost, lower, upper), extra)):
            values, self.extra_values = np.split(found.values, [len(cost)])
        return found and replace(found, values=values)


def _afresh(highs: highspy.Highs, ceiling: float) -> highspy.Highs:
    """The same program with no basis, and with the solver's own cautious settings."""
    fresh = loaded(None, {"objective_bound": ceiling})
    fresh.passModel(highs.getLp())
    return fresh
