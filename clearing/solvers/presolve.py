"""Strip a program of what is already decided.

An interior-point solver needs this: a unit that is off has `0 <= p <= 0`, which has no interior.
"""

from dataclasses import dataclass

import numpy as np

from .program import Cones, Program, Rows

FEASIBILITY = 1e-7


@dataclass(frozen=True)
class Reduction:
    """A smaller program with the same solutions, and the way back."""

    program: Program
    kept_columns: np.ndarray
    kept_rows: np.ndarray
    decided: np.ndarray

    def restore(self, values: np.ndarray) -> np.ndarray:
        restored = self.decided.copy()
        restored[self.kept_columns] = np.clip(values, self.program.lower, self.program.upper)
        return restored


def presolve(program: Program) -> Reduction | None:
    """Drop fixed and unused columns, and turn one-variable rows to bounds. None if infeasible."""
    rows, cones = program.rows, program.cones
    row = np.repeat(np.arange(len(rows)), np.diff(rows.matrix.indptr))
    column, weight = rows.matrix.indices, rows.matrix.data
    lower, upper = program.lower.copy(), program.upper.copy()
    kept_rows = np.ones(len(rows), dtype=bool)

    may_go = np.abs(weight) > 1e-6
    if program.priced is not None:
        may_go &= ~program.priced[row]

    while True:
        if (lower > upper + FEASIBILITY).any():
            return None
        free = upper - lower > 1e-10
        decided = np.where(free, 0.0, lower)
        known = rows.matrix @ decided
        live = free[column] & kept_rows[row] & (weight != 0)
        unknowns = np.bincount(row[live], minlength=len(rows))
        alone = live & (unknowns[row] == 1) & may_go
        if not alone.any():
            break
        r, c = row[alone], column[alone]
        ends = np.sort(
            (np.array([rows.lower[r], rows.upper[r]]) - known[r]) / weight[alone], axis=0
        )
        np.maximum.at(lower, c, np.where(program.integer[c], np.ceil(ends[0] - 1e-6), ends[0]))
        np.minimum.at(upper, c, np.where(program.integer[c], np.floor(ends[1] + 1e-6), ends[1]))
        kept_rows[r] = False

    settled = kept_rows & (unknowns == 0)
    if (rows.violations(decided)[settled] > FEASIBILITY * (1 + np.abs(known[settled]))).any():
        return None
    kept_rows &= ~settled

    kept = program.cost != 0
    kept[column[live]] = kept[cones.matrix.indices] = True
    decided = np.where(free & ~kept, np.clip(0.0, lower, upper), decided)
    kept &= free
    smaller = Program(
        program.cost[kept],
        lower[kept],
        upper[kept],
        program.integer[kept],
        Rows(
            rows.matrix[kept_rows][:, kept],
            (rows.lower - known)[kept_rows],
            (rows.upper - known)[kept_rows],
        ),
        Cones(cones.matrix[:, kept], cones.offset + cones.matrix @ decided, cones.shapes),
        program.constant + program.cost @ decided,
    )
    return Reduction(smaller, kept, kept_rows, decided)
