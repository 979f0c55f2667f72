"""Continuous cone programs and their duals, by Clarabel."""

import math
from dataclasses import dataclass

import clarabel
import numpy as np
from scipy import sparse

from ..errors import SolverError
from .presolve import presolve
from .program import Program, stacked

_CONES = {
    "nonnegative": clarabel.NonnegativeConeT,
    "second_order": clarabel.SecondOrderConeT,
    "semidefinite": lambda size: clarabel.PSDTriangleConeT(math.isqrt(2 * size)),
}

# A tolerance is out of reach where the feasible set has no interior, as when every unit sits on a
# limit. So each of these is tried in turn, no tighter than its tolerance, until one is conclusive.
_ATTEMPTS: tuple[tuple[float, dict[str, float]], ...] = (
    (0.0, {"iterative_refinement_enable": False}),
    (0.0, {}),
    (1e-9, {"max_step_fraction": 0.9}),
    (1e-8, {"static_regularization_constant": 1e-10}),
    (1e-8, {"equilibrate_enable": False, "max_step_fraction": 0.8}),
    (1e-7, {"static_regularization_constant": 1e-7, "max_step_fraction": 0.8}),
)


@dataclass(frozen=True)
class ConicSolution:
    """An optimum and its duals; or no values, and duals that prove that there is none.

    A row's dual is positive where its lower bound holds the cost up, and negative for its upper.
    """

    values: np.ndarray | None
    row_duals: np.ndarray
    cone_duals: np.ndarray


def solve_conic(program: Program, tolerance: float = 1e-9) -> ConicSolution:
    """Solve a program whose integer variables are fixed or may be relaxed."""
    row_duals = np.zeros(len(program.rows))
    reduction = presolve(program)
    if reduction is None:
        return ConicSolution(None, row_duals, np.zeros(len(program.cones)))
    small = reduction.program
    rows, cones, width = small.rows, small.cones, len(small.cost)
    if not width and not cones:
        return ConicSolution(reduction.decided, row_duals, np.zeros(0))

    # Clarabel's form is `b - A z` in a cone. Bounds are rows like any other.
    matrix = stacked([rows.matrix, sparse.eye_array(width, format="csr")])
    lower, upper = np.append(rows.lower, small.lower), np.append(rows.upper, small.upper)
    equal = lower == upper
    sides = [equal, np.isfinite(lower) & ~equal, np.isfinite(upper) & ~equal]
    which = np.concatenate([np.flatnonzero(side) for side in sides])
    sign = np.repeat([1.0, 1.0, -1.0], [side.sum() for side in sides])
    linear = matrix[which]
    linear.data *= np.repeat(sign, np.diff(linear.indptr))
    a = -stacked([linear, cones.matrix]).tocsc()
    b = np.append(-sign * np.where(sign > 0, lower[which], upper[which]), cones.offset)
    kinds = [
        clarabel.ZeroConeT(int(equal.sum())),
        clarabel.NonnegativeConeT(len(which) - int(equal.sum())),
        *(_CONES[kind](size) for kind, size in cones.shapes),
    ]

    scale = max(1.0, np.abs(small.cost).max(initial=0) / 1e3)
    values, duals = _run(small.cost / scale, a, b, kinds, tolerance)
    duals *= scale
    by_row = np.bincount(which, sign * duals[: len(which)], minlength=len(lower))
    row_duals[reduction.kept_rows] = by_row[: len(rows)]
    restored = None if values is None else reduction.restore(values)
    return ConicSolution(restored, row_duals, duals[len(which) :])


def _run(
    cost: np.ndarray, a: sparse.csc_array, b: np.ndarray, cones: list, tolerance: float
) -> tuple[np.ndarray | None, np.ndarray]:
    no_quadratic = sparse.csc_array((len(cost), len(cost)))
    for tightest, changes in _ATTEMPTS:
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        settings.max_threads = 1
        settings.max_iter = 100
        settings.direct_solve_method = "qdldl"
        settings.chordal_decomposition_enable = False
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = max(tolerance, tightest)
        # What "almost solved" must still reach.
        settings.reduced_tol_gap_abs = settings.reduced_tol_gap_rel = 5e-7
        settings.reduced_tol_feas = 1e-7
        for name, value in changes.items():
            setattr(settings, name, value)
        solution = clarabel.DefaultSolver(no_quadratic, cost, a, b, cones, settings).solve()
        status = str(solution.status)
        if settings.iterative_refinement_enable:  # Without it, only a full success is trusted.
            status = status.removeprefix("Almost")
        if status == "Solved":
            return np.array(solution.x), np.array(solution.z)
        if status == "PrimalInfeasible":
            return None, np.array(solution.z)
    raise SolverError(f"Clarabel could not solve a dispatch: it stopped with {status}")
