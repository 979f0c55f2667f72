"""A local optimum of a cone program with quadratic equations, by POUNCE.

POUNCE is a port of Ipopt's interior-point method. Every constraint is handed to it as a quadratic:
a second-order cone by its squares, and a semidefinite one as `M = L L'`, after Burer and Monteiro.
"""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy import sparse

from ..errors import SolverError
from .conic import ConicSolution
from .penalties import Penalties
from .presolve import FEASIBILITY, presolve
from .program import Cones, Program, Rows

ONE = -1
"""The column of the constant 1."""

_TRACE = 1e-8
"""An interior point leaves about this much of what should be nothing."""
FOR_VALUES, FOR_DUALS = 1e-13, 1e-10
"""How far bounds are eased. A cone's tip is then out by the root of that. But the less it is, the
larger are the duals of constraints that leave no interior, until their rounding swamps the rest."""
_LARGEST_DUAL = 1e7
_OPTIONS = {"print_level": 0, "sb": "yes", "tol": 1e-9, "constr_viol_tol": 1e-8, "max_iter": 300}
_SOLVED = "Solve_Succeeded", "Solved_To_Acceptable_Level"


@dataclass(frozen=True)
class Quadratics:
    """`lower <= sum(weight * z[left] * z[right]) <= upper`, over the terms of each row."""

    row: np.ndarray
    left: np.ndarray
    right: np.ndarray
    weight: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    @classmethod
    def of(cls, rows: Rows) -> Self:
        terms = rows.matrix.tocoo()
        ones = np.full(terms.nnz, ONE)
        return cls(terms.row, terms.col, ones, terms.data, rows.lower, rows.upper)

    @classmethod
    def listed(cls, terms: list[tuple[int, int, int, float]], sides: np.ndarray) -> Self:
        """Equations, from each term's row, columns and weight."""
        *places, weight = np.reshape(terms, (-1, 4)).T
        row, left, right = np.array(places, dtype=int)
        return cls(row, left, right, weight, sides, sides)

    @classmethod
    def join(cls, parts: list[Self]) -> Self:
        firsts = np.cumsum([0, *(len(part.lower) for part in parts)])
        moved = [replace(p, row=p.row + first) for p, first in zip(parts, firsts, strict=False)]
        return cls(*map(np.concatenate, zip(*(vars(p).values() for p in moved), strict=True)))

    def renumbered(self, columns: np.ndarray, factors: np.ndarray) -> Self:
        """With `factors[j] * z[columns[j]]` in place of each `z[j]`."""
        columns, factors = np.append(columns, ONE), np.append(factors, 1.0)
        weight = self.weight * factors[self.left] * factors[self.right]
        return replace(self, left=columns[self.left], right=columns[self.right], weight=weight)


@dataclass(frozen=True)
class Equations:
    """Quadratics on a program's columns, and on some more that follow those."""

    rows: Quadratics
    lower: np.ndarray
    upper: np.ndarray
    start: np.ndarray


def import_pounce() -> Any:
    os.environ.setdefault("RUST_LOG", "error")  # No option silences its remarks.
    try:
        import pounce
    except ImportError as error:
        raise SolverError(
            f'network.model = "ac" needs the solver POUNCE, which could not be imported ({error}). '
            "Install stabmarket with its `ac` extra, or run: pip install pounce-solver"
        ) from None
    return pounce


def solve_nonlinear(
    program: Program, more: Equations, start: np.ndarray, eased: float = FOR_VALUES
) -> ConicSolution | None:
    """The program's values and its rows' duals. None is no proof that there is no solution."""
    if (reduction := presolve(program)) is None:
        return None
    small, kept = (
        reduction.program,
        np.append(reduction.kept_columns, np.ones(len(more.start), bool)),
    )
    columns = np.where(kept, kept.cumsum() - 1, ONE)
    factors = np.where(kept, 1.0, np.append(reduction.decided, more.start))
    more = replace(more, rows=more.rows.renumbered(columns, factors))

    penalties, start = Penalties.of(small), start[reduction.kept_columns]
    found = _solve(penalties.capped, more, start, eased)
    if found and penalties.are_paid(found[0]):
        found = _solve(small, more, start, eased) or found
    if not found:
        return None
    row_duals = np.zeros(len(program.rows))
    row_duals[reduction.kept_rows] = found[1]
    return ConicSolution(reduction.restore(penalties.unpaid(found[0])), row_duals, np.zeros(0))


def _solve(
    program: Program, more: Equations, start: np.ndarray, eased: float
) -> tuple[np.ndarray, np.ndarray] | None:
    parts = [Equations(Quadratics.of(program.rows), program.lower, program.upper, start), more]
    parts += _as_quadratics(program.cones, start, first=len(start) + len(more.start))
    rows = Quadratics.join([part.rows for part in parts])
    lower, upper, start = np.hstack([(part.lower, part.upper, part.start) for part in parts])
    cost = np.pad(program.cost / program.cost_scale, (0, len(start) - len(program.cost)))
    functions = _Functions(cost, rows)
    for strategy, by in ("adaptive", eased), ("monotone", 1e-8):
        sizes = len(start), len(rows.lower)
        problem = import_pounce().Problem(*sizes, functions, lower, upper, rows.lower, rows.upper)
        for name, value in (_OPTIONS | {"mu_strategy": strategy, "bound_relax_factor": by}).items():
            problem.add_option(name, value)
        values, info = problem.solve(start)
        at = functions.constraints(values)
        missed = np.maximum(rows.lower - at, at - rows.upper).max()
        is_swamped = eased == FOR_DUALS and np.abs(info["mult_g"]).max() > _LARGEST_DUAL
        if info["status_msg"] in _SOLVED and missed <= 10 * FEASIBILITY and not is_swamped:
            duals = -program.cost_scale * info["mult_g"]
            values[np.abs(values) < _TRACE] = 0
            return values[: len(program.cost)], duals[: len(program.rows)]
    return None


def _as_quadratics(cones: Cones, start: np.ndarray, first: int) -> Iterator[Equations]:
    """Any columns that a cone needs of its own are numbered on from `first`."""
    nothing = np.zeros((3, 0))
    linear = Rows(cones.matrix, -cones.offset, np.full(len(cones), np.inf))
    entries = sparse.hstack([cones.matrix, cones.offset[:, None]], format="csr")
    for (kind, size), span in zip(cones.shapes, cones.spans(), strict=True):
        rows = linear[np.arange(span.start, span.stop)]
        if kind == "semidefinite":
            yield (factored := _factored(rows, start, first))
            first += len(factored.start)
            continue
        if kind == "second_order":
            rows, own = rows[np.arange(1)], entries[span]
            form = (own.T @ (own * np.append(1.0, -np.ones(size - 1))[:, None])).tocoo()
            left, right = (np.where(j == len(start), ONE, j) for j in form.coords)
            squares = 0 * left, left, right, form.data, np.zeros(1), np.full(1, np.inf)
            yield Equations(Quadratics(*squares), *nothing)
        if rows.matrix.nnz:
            yield Equations(Quadratics.of(rows), *nothing)


def _factored(entries: Rows, start: np.ndarray, first: int) -> Equations:
    """A matrix equals `L L'`, where `L` is lower triangular with no negative on its diagonal."""
    size = math.isqrt(2 * len(entries))
    i, j = np.tril_indices(size)
    place, scale = np.zeros((size, size), dtype=int), np.where(i == j, 1.0, math.sqrt(2))
    place[i, j] = first + np.arange(len(i))
    terms = [(r, c, ONE, w) for (r, c), w in entries.matrix.todok().items()]
    terms += [
        (r, place[i[r], k], place[j[r], k], -scale[r])
        for r in range(len(i))
        for k in range(j[r] + 1)
    ]
    matrix = np.zeros((size, size))
    matrix[i, j] = matrix[j, i] = (entries.matrix @ start - entries.lower) / scale
    factor = np.linalg.cholesky(
        matrix + (0.01 - min(0, np.linalg.eigvalsh(matrix)[0])) * np.eye(size)
    )
    lower, upper = np.where(i == j, 0.0, -np.inf), np.full(len(i), np.inf)
    return Equations(Quadratics.listed(terms, entries.lower), lower, upper, factor[i, j])


class _Functions:
    """What an interior-point solver asks for, under Ipopt's names."""

    def __init__(self, cost: np.ndarray, rows: Quadratics) -> None:
        self._cost, self._rows = cost, rows
        row, weight = np.tile(rows.row, 2), np.tile(rows.weight, 2)
        by, other = np.append(rows.left, rows.right), np.append(rows.right, rows.left)
        slopes, curves = by != ONE, (by >= other) & (other != ONE)
        self._slopes, self._jacobian = _summed(
            (row[slopes], by[slopes]),
            other[slopes] % (len(cost) + 1),
            weight[slopes],
            len(cost) + 1,
        )
        self._curves, self._hessian = _summed(
            (by[curves], other[curves]), row[curves], weight[curves], len(rows.lower)
        )

    def objective(self, z: np.ndarray) -> float:
        return float(self._cost @ z)

    def gradient(self, z: np.ndarray) -> np.ndarray:
        return self._cost

    def constraints(self, z: np.ndarray) -> np.ndarray:
        rows, z = self._rows, np.append(z, 1.0)
        return np.bincount(rows.row, rows.weight * z[rows.left] * z[rows.right], len(rows.lower))

    def jacobianstructure(self) -> tuple[np.ndarray, ...]:
        return self._slopes

    def jacobian(self, z: np.ndarray) -> np.ndarray:
        return self._jacobian @ np.append(z, 1.0)

    def hessianstructure(self) -> tuple[np.ndarray, ...]:
        return self._curves

    def hessian(self, z: np.ndarray, duals: np.ndarray, of_cost: float) -> np.ndarray:
        return self._hessian @ duals


def _summed(
    places: tuple[np.ndarray, np.ndarray], factor: np.ndarray, weight: np.ndarray, width: int
) -> tuple[tuple[np.ndarray, ...], sparse.csr_array]:
    """A sparse matrix's places, and the linear map from a vector to its entries there."""
    distinct, entry = np.unique(places, axis=1, return_inverse=True)
    shape = distinct.shape[1], width
    return tuple(distinct), sparse.csr_array((weight, (entry.ravel(), factor)), shape=shape)
