"""A small linear program with the same variables in every interval."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...clearing.solvers import Solver
from ...clearing.solvers.program import Cones, Program, Rows

Values = float | np.ndarray


def between(matrix: sparse.csr_array, lb: Values = -np.inf, ub: Values = np.inf) -> Rows:
    lower, upper = (np.full(matrix.shape[0], side, dtype=float) for side in (lb, ub))
    return Rows(matrix, lower, upper)


def cheapest(
    cost: np.ndarray, limits: list[Rows], lower: np.ndarray, upper: np.ndarray, whole: np.ndarray
) -> np.ndarray | None:
    """The relaxation is tried first, since it is nearly always whole by itself."""
    rows, cones = Rows.join(limits), Cones.none(len(cost))
    for integer in np.zeros(len(cost), dtype=bool), whole > 0:
        program = Program(cost, lower, upper, integer, rows, cones)
        values = Solver("highs").solve(program, gap=1e-9).values
        if values is None or not (whole * abs(values - values.round()) > 1e-9).any():
            break
    return values


@dataclass(frozen=True)
class Layout:
    variables: tuple[str, ...]
    intervals: int

    def vector(self, **values: Values) -> np.ndarray:
        """A number for each variable in each interval, which is 0 unless it is given."""
        table = np.zeros((len(self.variables), self.intervals))
        for name, value in values.items():
            table[self.variables.index(name)] = value
        return table.ravel()

    def rows(self, *lags: int, **coefficients: Values) -> sparse.csr_array:
        """A row for each interval, in its own variables or in the sum of those `lags` before it."""
        n, values = self.intervals, self.vector(**coefficients)
        back = np.array(lags or [0])
        has = (values.reshape(-1, n).T != 0)[..., None] & (np.arange(n)[:, None, None] >= back)
        row, variable, lag = np.nonzero(has)
        own, starts = variable * n + row, np.searchsorted(row, np.arange(n + 1))
        return sparse.csr_array((values[own], own - back[lag], starts), shape=(n, values.size))

    def split(self, solution: np.ndarray) -> dict[str, np.ndarray]:
        return dict(zip(self.variables, solution.reshape(-1, self.intervals), strict=True))
