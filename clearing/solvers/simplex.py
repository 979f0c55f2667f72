"""A linear program that HiGHS keeps, so that each solve starts from the last one's basis."""

from dataclasses import dataclass, replace

import numpy as np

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
        # The simplex method can fail on duals as large as the cost of shedding.
        self._scale = max(1.0, np.abs(program.cost).max() / 1e3)
        continuous = np.zeros_like(program.integer)
        self._program = replace(program, cost=program.cost / self._scale, integer=continuous)
        self._rows, self._fixed = [program.rows], fixed.astype(np.int32)
        self._highs = loaded(self._program, {"presolve": "off"})

    def add(self, rows: Rows) -> None:
        matrix = rows.matrix
        starts, columns = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
        self._highs.addRows(
            len(rows), rows.lower, rows.upper, matrix.nnz, starts, columns, matrix.data
        )
        self._rows.append(rows)

    def solve(self, pick: np.ndarray) -> tuple[bool, np.ndarray, Plane | None]:
        """Whether the pick may be feasible, the optimum, and a plane if one is proven.

        For a feasible pick the plane lies under the cost at every pick and touches it here.
        Otherwise it is positive here, and at no feasible pick.
        """
        highs, values = self._highs, np.zeros(len(self._program.cost))
        highs.changeColsBounds(len(pick), self._fixed, pick, pick)
        status, plane = run(highs), None
        if status == Status.kOptimal:
            solution = highs.getSolution()
            values, slope = np.array(solution.col_value), np.array(solution.col_dual)[self._fixed]
            plane = Plane(
                self._scale * (highs.getObjectiveValue() - slope @ pick), self._scale * slope
            )
        elif status == Status.kInfeasible:
            plane = self._proof(pick)
        else:  # Nothing is proven, so the pick stays open. The next solve starts afresh.
            rows = Rows.join(self._rows)
            self._highs = loaded(replace(self._program, rows=rows), {"presolve": "off"})
        values[self._fixed] = pick
        return status != Status.kInfeasible, values, plane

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
