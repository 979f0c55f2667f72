"""HiGHS, the free default. It has no cones."""

import highspy
import numpy as np

from ..errors import SolverError
from .program import Program

Status = highspy.HighsModelStatus

SMALL = 100
"""Up to this many binaries, branching ends sooner than the heuristics would."""

_FOR_SMALL = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
}


def solve(program: Program, gap: float, cutoff: float) -> tuple[np.ndarray, float] | None:
    if program.cones:
        raise SolverError(
            "HiGHS cannot take a model with cones whole. "
            "Use --route split, or --solver scip, which is also free"
        )
    options: dict[str, object] = {"mip_rel_gap": gap, "mip_feasibility_tolerance": 1e-7}
    if program.integer.any():
        options["objective_bound"] = cutoff
    if program.integer.sum() <= SMALL:
        options |= _FOR_SMALL
    highs = loaded(program, options)
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible, Status.kObjectiveBound):
        return None
    if status != Status.kOptimal:
        raise SolverError(f"HiGHS stopped without an answer: {highs.modelStatusToString(status)}")
    bound = info.mip_dual_bound if program.integer.any() else info.objective_function_value
    return np.array(highs.getSolution().col_value), bound


def loaded(program: Program, options: dict[str, object]) -> highspy.Highs:
    """A silent HiGHS that holds the program."""
    highs = highspy.Highs()
    for name, value in ({"output_flag": False} | options).items():
        highs.setOptionValue(name, value)

    rows = program.rows
    highs.passModel(
        len(program.cost),
        len(rows),
        rows.matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        program.constant,
        program.cost,
        program.lower,
        program.upper,
        rows.lower,
        rows.upper,
        rows.matrix.indptr.astype(np.int32),
        rows.matrix.indices.astype(np.int32),
        rows.matrix.data,
        program.integer.astype(np.int32),
    )
    return highs
