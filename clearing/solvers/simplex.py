"""A linear program that HiGHS keeps, so that each solve starts from the last one's basis."""

from dataclasses import dataclass

import numpy as np

from .highs import Status, loaded, run
from .penalties import Penalties
from .program import Program, Rows


@dataclass(frozen=True)
class Plane:
    """`constant + slope @ pick`, a function of the columns that are held fixed."""

    constant: float
    slope: np.ndarray


class Simplex:
    """Solves a program again and again, with more rows and other bounds on some columns.

    A solve takes time for every column, so HiGHS is given a column only once a row has it.
    """

    def __init__(self, program: Program, binaries: np.ndarray, *, presolve: bool = False) -> None:
        self._options = {"presolve": "choose" if presolve else "off"}
        self._program, self._binaries, self._rows = program, binaries, [program.rows]
        self._penalties = Penalties.of(program)
        self._priced = self._penalties.capped
        """The program whose costs HiGHS holds."""
        self._idle = np.clip(0.0, program.lower, program.upper)
        self._matters = (program.lower != 0) | (program.upper != 0)
        self._matters[binaries] = True
        self._first = np.arange(len(binaries), dtype=np.int32)
        self._load()

    def add(self, rows: Rows) -> None:
        self._rows.append(rows)
        self._add_rows(rows)

    def solve(self, pick: np.ndarray) -> tuple[bool, np.ndarray, Plane | None]:
        """Whether the pick may be feasible, the optimum, and a plane if one is proven.

        For a feasible pick the plane lies under the cost at every pick and touches it here.
        Otherwise it is positive here, and at no feasible pick.
        """
        feasible, values, plane = self.relax(pick, pick)
        values[self._binaries] = pick
        return feasible, values, plane if feasible else self._proof(pick)

    def relax(self, lower: np.ndarray, upper: np.ndarray) -> tuple[bool, np.ndarray, Plane | None]:
        """The same with each binary anywhere in a range. An infeasible one has no plane."""
        self._highs.changeColsBounds(len(lower), self._first, lower, upper)
        found = _, values, plane = self._run(self._penalties.capped)
        return self._run(self._program) if plane and self._penalties.are_paid(values) else found

    def _run(self, priced: Program) -> tuple[bool, np.ndarray, Plane | None]:
        highs, values, plane, scale = self._highs, self._idle.copy(), None, priced.cost_scale
        if priced is not self._priced:
            self._priced, held = priced, np.arange(len(self._columns), dtype=np.int32)
            highs.changeColsCost(len(held), held, priced.cost[self._columns] / scale)
        status = run(highs)
        if status == Status.kOptimal:
            solution = highs.getSolution()
            values[self._columns] = solution.col_value
            slope = scale * np.array(solution.col_dual[: len(self._first)])
            cost = scale * highs.getObjectiveValue() + priced.constant
            plane = Plane(cost - slope @ values[self._binaries], slope)
        elif status != Status.kInfeasible:  # Nothing is proven. The next solve starts afresh.
            self._load()
        return status != Status.kInfeasible, values, plane

    def _load(self) -> None:
        self._highs = loaded(None, self._options)
        self._columns = np.zeros(0, dtype=int)
        self._place = np.full(len(self._idle), -1, dtype=np.int32)
        self._add_columns(self._binaries)
        self._add_columns(np.flatnonzero(self._program.cost * self._matters * (self._place < 0)))
        self._add_rows(Rows.join(self._rows))

    def _add_columns(self, new: np.ndarray) -> None:
        program, none = self._priced, np.zeros(0, dtype=np.int32)
        cost = program.cost[new] / program.cost_scale
        lower, upper = program.lower[new], program.upper[new]
        self._highs.addCols(len(new), cost, lower, upper, 0, none, none, np.zeros(0))
        self._place[new] = len(self._columns) + np.arange(len(new))
        self._columns = np.append(self._columns, new)

    def _add_rows(self, rows: Rows) -> None:
        matrix = rows.matrix
        kept = self._matters[matrix.indices]
        columns = matrix.indices[kept]
        if len(new := columns[self._place[columns] < 0]):
            self._add_columns(np.unique(new))
        starts = np.append(0, kept.cumsum())[matrix.indptr[:-1]].astype(np.int32)
        entries = len(columns), starts, self._place[columns], matrix.data[kept]
        self._highs.addRows(len(rows), rows.lower, rows.upper, *entries)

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
        slope, weights[self._binaries] = -weights[self._binaries], 0
        used, free = ray != 0, np.abs(weights) > 1e-9
        needed = ray[used] @ np.where(ray > 0, rows.lower, rows.upper)[used]
        most = weights[free] @ np.where(weights > 0, program.upper, program.lower)[free]
        plane = Plane(needed - most, slope)
        return plane if plane.constant + slope @ pick > 0 else None
