"""HiGHS, the free default. It has no cones."""

from dataclasses import replace
from functools import cache
from typing import Any

import highspy
import numpy as np

from ..errors import SolverError
from .program import Program

Status = highspy.HighsModelStatus
Options = dict[str, Any]

SMALL = 100
"""Up to this many binaries, branching ends sooner than the heuristics would."""
LARGE = 1000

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
    binaries = program.integer.sum()
    options: Options = {"mip_rel_gap": gap, "mip_feasibility_tolerance": 1e-7}
    if binaries:
        options |= {"objective_bound": cutoff} | (_FOR_SMALL if binaries <= SMALL else {})
    highs = loaded(program, options)

    if binaries > LARGE and (rounded := _rounded(program, gap, cutoff)):
        values, bound = rounded
        cost = program.cost @ values + program.constant
        if cost - bound <= gap * abs(cost):
            return rounded
        highs.setSolution(len(values), np.arange(len(values), dtype=np.int32), values)

    status = run(highs)
    if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible, Status.kObjectiveBound):
        return None
    if status != Status.kOptimal:
        raise SolverError(f"HiGHS stopped without an answer: {highs.modelStatusToString(status)}")
    bound = highs.getInfo().mip_dual_bound if binaries else highs.getObjectiveValue()
    return np.array(highs.getSolution().col_value), bound


def _rounded(program: Program, gap: float, cutoff: float) -> tuple[np.ndarray, float] | None:
    """Keep the binaries that the relaxation leaves whole, and search briefly over the rest.

    A large commitment has a tight relaxation, so this often ends within the gap long before the
    solver's own heuristics find a schedule. The bound is the relaxation's.
    """
    relaxed = loaded(replace(program, integer=np.zeros_like(program.integer)), {})
    if run(relaxed) != Status.kOptimal:
        return None
    z, bound = np.array(relaxed.getSolution().col_value), relaxed.getObjectiveValue()
    whole = program.integer & (np.abs(z - z.round()) < 1e-6)
    lower, upper = (np.where(whole, z.round(), side) for side in (program.lower, program.upper))
    options = {"mip_rel_gap": gap, "mip_max_nodes": 1, "objective_target": bound + gap * abs(bound)}
    rest = loaded(replace(program, lower=lower, upper=upper), options)
    run(rest)
    if rest.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return None
    found = np.array(rest.getSolution().col_value), bound
    return found if rest.getObjectiveValue() < cutoff else None


def run(highs: highspy.Highs) -> Status:
    highs.run()
    return highs.getModelStatus()


@cache
def _threads() -> int:
    """One, for repeatable results and for sweeps, unless this process has fixed another count."""
    probe = highspy.Highs()
    probe.setOptionValue("output_flag", False)
    probe.setOptionValue("threads", 1)
    probe.addVar(0, 1)
    return 1 if run(probe) == Status.kOptimal else 0


def loaded(program: Program, options: Options) -> highspy.Highs:
    """A silent HiGHS that holds the program."""
    highs = highspy.Highs()
    for name, value in ({"output_flag": False, "threads": _threads()} | options).items():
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
