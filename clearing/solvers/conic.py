"""Continuous cone programs and their duals, by Clarabel."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import clarabel
import numpy as np
from scipy import sparse

from ..errors import NumericalError
from .penalties import Penalties
from .presolve import FEASIBILITY, presolve
from .program import Program, stacked

_CONES = {
    "zero": clarabel.ZeroConeT,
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
    (FEASIBILITY, {"static_regularization_constant": 1e-7, "max_step_fraction": 0.8}),
)

LARGEST = 10.0
"""Clarabel's tolerances grow with the largest limit, so a row with one above this is scaled."""

Shapes = tuple[tuple[str, int], ...]
Solved = tuple[np.ndarray | None, np.ndarray]


@dataclass(frozen=True)
class ConicSolution:
    """An optimum and its duals; or no values, and duals that prove that there is none.

    A row's dual is positive where its lower bound holds the cost up, and negative for its upper.
    """

    values: np.ndarray | None
    row_duals: np.ndarray
    cone_duals: np.ndarray


def solve_conic(program: Program, tolerance: float = 1e-9) -> ConicSolution:
    """Solve a program whose integer variables are fixed or may be relaxed.

    Parameters
    ----------
    program
        Its matrices.
    tolerance
        On the gap and on the residuals.

    Examples
    --------
    >>> from stabmarket.clearing.solvers.program import Cones, Program, Rows
    >>> cost, least, most = np.array([[1.0, 3.0], [0, 0], [4, 4]])
    >>> demand = Rows.at_least(np.ones(2), 5)
    >>> program = Program(cost, least, most, np.zeros(2, bool), demand, Cones.none(2))
    >>> solve_conic(program).values.round(3).tolist()
    [4.0, 1.0]
    """
    row_duals = np.zeros(len(program.rows))
    reduction = presolve(program)
    if reduction is None:
        return ConicSolution(None, row_duals, np.zeros(len(program.cones)))
    small = reduction.program
    if not len(small.cost) and not small.cones:
        return ConicSolution(reduction.decided, row_duals, np.zeros(0))

    penalties = Penalties.of(small)
    solution = _solve(penalties.capped, tolerance)
    if solution.values is not None and penalties.are_paid(solution.values):
        solution = _better(penalties, solution, _solve(small, tolerance))
    row_duals[reduction.kept_rows] = solution.row_duals
    if solution.values is None:
        return replace(solution, row_duals=row_duals)
    values = reduction.restore(penalties.unpaid(solution.values))
    return ConicSolution(values, row_duals, solution.cone_duals)


def solve_again(program: Program, tolerance: float) -> tuple[np.ndarray, ConicSolution]:
    """Solve a program that is known to be feasible, though perhaps only at a looser tolerance."""
    for each in tolerance, 1e-9, FEASIBILITY:
        with suppress(NumericalError):
            if (solution := solve_conic(program, each)).values is not None:
                return solution.values, solution
    raise NumericalError("Clarabel could not solve a dispatch that it had solved before")


def _better(penalties: Penalties, capped: ConicSolution, full: ConicSolution) -> ConicSolution:
    """A dual that the penalties do not move is more exact where they are capped."""
    if capped.values is None or full.values is None:
        return full
    if penalties.is_dearer(capped.values, full.values):
        with suppress(NumericalError):
            return replace(full, values=solve_again(penalties.paid_as_in(full.values), 1e-11)[0])
        return full
    noise = 1e-3 * penalties.rounding
    pairs = (capped.row_duals, full.row_duals), (capped.cone_duals, full.cone_duals)
    return ConicSolution(capped.values, *(np.where(abs(a - b) < noise, a, b) for a, b in pairs))


def _solve(program: Program, tolerance: float) -> ConicSolution:
    """Clarabel's form is `b - A z` in a cone. Bounds are rows like any other."""
    rows, cones = program.rows, program.cones
    matrix = stacked([rows.matrix, sparse.eye_array(len(program.cost), format="csr")])
    lower, upper = np.append(rows.lower, program.lower), np.append(rows.upper, program.upper)
    equal, cost = lower == upper, program.cost / program.cost_scale
    sides = [equal, np.isfinite(lower) & ~equal, np.isfinite(upper) & ~equal]
    which = np.concatenate([np.flatnonzero(side) for side in sides])
    sign = np.repeat([1.0, 1.0, -1.0], [side.sum() for side in sides])
    limits = np.where(sign > 0, lower[which], upper[which])
    factor = sign / (np.abs(limits) / LARGEST).clip(min=1)
    linear = matrix[which]
    linear.data *= np.repeat(factor, np.diff(linear.indptr))
    a, b = -stacked([linear, cones.matrix]).tocsc(), np.append(-factor * limits, cones.offset)
    zeros = int(equal.sum())
    shapes = ("zero", zeros), ("nonnegative", len(which) - zeros), *cones.shapes
    solved = _run(cost, a, b, shapes, tolerance) or _loosened(cost, a, b, shapes)
    if not solved:
        raise NumericalError("Clarabel could neither solve a dispatch nor prove that there is none")

    values, duals = solved[0], solved[1] * program.cost_scale
    by_row = np.bincount(which, factor * duals[: len(which)], minlength=len(lower))
    return ConicSolution(values, by_row[: len(rows)], duals[len(which) :])


def _loosened(
    cost: np.ndarray, a: sparse.csc_array, b: np.ndarray, shapes: Shapes
) -> Solved | None:
    """Find how far every limit must give for a solution to exist, which is always well posed.

    More than the tolerance proves that there is none. Otherwise a little more makes an interior.
    """
    inward = _inward(shapes)
    with_give = sparse.block_array([[a, -inward[:, None]], [None, -np.ones((1, 1))]], format="csc")
    only_give = np.append(np.zeros(len(cost)), 1.0)
    least = _run(only_give, with_give, np.append(b, 0.0), (*shapes, ("nonnegative", 1)), 1e-10)
    if least is None:
        return None
    values, duals = least
    if values is None or values[-1] > FEASIBILITY:
        return None, duals[:-1]
    return _run(cost, a, b + (values[-1] + FEASIBILITY) * inward, shapes, 1e-9)


def _inward(shapes: Shapes) -> np.ndarray:
    return np.concatenate([_into(kind, size) for kind, size in shapes], dtype=float)


def _into(kind: str, size: int) -> np.ndarray:
    """A direction into a cone. A matrix is held as its upper triangle, column by column."""
    if kind == "semidefinite":
        return np.isin(np.arange(size) + 1, np.arange(1, size + 1).cumsum()) * 1.0
    return np.eye(1, size)[0] if kind == "second_order" else np.full(size, kind == "nonnegative")


def _run(
    cost: np.ndarray, a: sparse.csc_array, b: np.ndarray, shapes: Shapes, tolerance: float
) -> Solved | None:
    no_quadratic = sparse.csc_array((len(cost), len(cost)))
    cones = [_CONES[kind](size) for kind, size in shapes]
    needs_refinement = tolerance < 1e-9 and any(kind == "second_order" for kind, _ in shapes)
    for tightest, changes in _ATTEMPTS[1:] if needs_refinement else _ATTEMPTS:
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        settings.max_threads = 1
        settings.max_iter = 100
        settings.direct_solve_method = "qdldl"
        settings.chordal_decomposition_enable = False
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = max(tolerance, tightest)
        for name, value in changes.items():
            setattr(settings, name, value)
        solution = clarabel.DefaultSolver(no_quadratic, cost, a, b, cones, settings).solve()
        status = str(solution.status)
        almost = settings.iterative_refinement_enable and status == "AlmostSolved"
        if status == "Solved" or (almost and _is_optimal(solution, a, b)):
            return np.array(solution.x), np.array(solution.z)
        if status == "PrimalInfeasible":
            proof = np.array(solution.z)
            return (None, proof) if -b @ proof > FEASIBILITY * _inward(shapes) @ proof else None
    return None


def _is_optimal(solution: clarabel.DefaultSolution, a: sparse.csc_array, b: np.ndarray) -> bool:
    """Whether a solution that fell short of its tolerance still meets the loosest in use."""
    gap = abs(solution.obj_val - solution.obj_val_dual) / max(1.0, abs(solution.obj_val))
    if max(gap, solution.r_prim, solution.r_dual) > FEASIBILITY:
        return False
    # Those residuals are relative to the whole solution, so one row could still be far out.
    return bool(np.abs(a @ solution.x + solution.s - b).max() <= 10 * FEASIBILITY)
