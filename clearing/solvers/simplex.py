"""A linear program that HiGHS keeps, so that each solve starts from the last one's basis."""

from dataclasses import dataclass, replace

import numpy as np

from ..errors import SolverError
from .highs import Status, loaded, run
from .program import Program, Rows


@dataclass(frozen=True)
class Plane:
    """`constant + slope @ pick`, a function of the columns that are held fixed."""

    constant: float
    slope: np.ndarray


class Simplex:
    """Solves a program again and again with some columns fixed at different values."""

    def __init__(self, program: Program, fixed: np.ndarray) -> None:
        relaxed = replace(program, integer=np.zeros_like(program.integer))
        self._highs = loaded(relaxed, {"presolve": "off"})
        self._program, self._rows = program, [program.rows]
        self._fixed = fixed.astype(np.int32)

    def add(self, rows: Rows) -> None:
        matrix = rows.matrix
        starts, columns = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
        self._highs.addRows(
            len(rows), rows.lower, rows.upper, matrix.nnz, starts, columns, matrix.data
        )
        self._rows.append(rows)

    def solve(self, pick: np.ndarray) -> tuple[np.ndarray | None, Plane | None]:
        """The optimum, and a plane that lies under the cost at every pick and touches it here.

        With no optimum, a plane that is positive here and at no feasible pick, if one is proven.
        """
        highs = self._highs
        highs.changeColsBounds(len(pick), self._fixed, pick, pick)
        for _ in range(2):
            status = run(highs)
            if status == Status.kOptimal:
                solution = highs.getSolution()
                slope = np.array(solution.col_dual)[self._fixed]
                plane = Plane(highs.getObjectiveValue() - slope @ pick, slope)
                return np.array(solution.col_value), plane
            if status == Status.kInfeasible:
                return None, self._proof(pick)
            highs.clearSolver()  # The old basis may be at fault.
        raise SolverError(f"HiGHS stopped without an answer: {highs.modelStatusToString(status)}")

    def _proof(self, pick: np.ndarray) -> Plane | None:
        """Sum the rows by the dual ray, and give every other column its most helpful bound."""
        _, found, ray = self._highs.getDualRay()  # type: ignore[attr-defined]
        if not found or not ray.any():
            return None
        self._rows = [Rows.join(self._rows)]
        rows, program = self._rows[0], self._program
        ray = ray / np.abs(ray).max()
        ray[np.abs(ray) < 1e-10] = 0
        weights = ray @ rows.matrix
        slope, weights[self._fixed] = -weights[self._fixed], 0
        used, free = ray != 0, np.abs(weights) > 1e-9
        needed = ray[used] @ np.where(ray > 0, rows.lower, rows.upper)[used]
        most = weights[free] @ np.where(weights > 0, program.upper, program.lower)[free]
        plane = Plane(needed - most, slope)
        return plane if plane.constant + slope @ pick > 0 else None
