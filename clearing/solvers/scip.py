"""SCIP, through PySCIPOpt."""

import math
from contextlib import suppress
from pathlib import Path

import numpy as np
import pyscipopt as scip
from scipy import sparse

from ..errors import NumericalError
from .program import Program
from .request import Found, Request


def solve(program: Program, request: Request) -> Found:
    model = scip.Model()
    model.hideOutput()
    z = _state(model, program)
    model.setParam("limits/gap", request.gap)
    model.setParam("limits/time", min(request.seconds, model.infinity()))
    model.setParam("limits/solutions", 1 if request.first_will_do else -1)
    model.setParam("misc/catchctrlc", False)
    if program.cones:
        with suppress(KeyError):  # A build without Ipopt has no such setting.
            model.setParam("nlpi/ipopt/optfile", str(Path(__file__).with_name("ipopt.opt")))
    if math.isfinite(request.cutoff):
        model.setObjlimit(request.cutoff)
    model.optimize()
    status = model.getStatus()
    if status in ("infeasible", "inforunbd"):
        return None, request.cutoff
    if status not in ("optimal", "gaplimit", "timelimit", "sollimit"):
        raise NumericalError(f"SCIP stopped without an answer: {status}")
    bound = -math.inf if model.isInfinity(-model.getDualbound()) else model.getDualbound()
    if not model.getNSols():
        return None, bound
    return np.array([model.getVal(variable) for variable in z]), bound


def _state(model: scip.Model, program: Program) -> list[scip.Variable]:
    rows, cones = program.rows, program.cones
    z = [
        model.addVar(lb=_finite(lower), ub=_finite(upper), obj=cost, vtype="I" if whole else "C")
        for cost, lower, upper, whole in zip(
            program.cost, program.lower, program.upper, program.integer, strict=True
        )
    ]
    model.addObjoffset(program.constant)
    for row, lower, upper in zip(_product(rows.matrix, z), rows.lower, rows.upper, strict=True):
        model.addCons(scip.ExprCons(row, lhs=_finite(lower), rhs=_finite(upper)))

    s = [model.addVar(lb=None) for _ in range(len(cones))]
    for entry, row, offset in zip(s, _product(cones.matrix, z), cones.offset, strict=True):
        model.addCons(entry - row == offset)
    for span in cones.spans():
        bound, *vector = s[span]
        model.chgVarLb(bound, 0)
        model.addCons(scip.quicksum(term * term for term in vector) <= bound * bound)
    return z


def _product(matrix: sparse.csr_array, z: list[scip.Variable]) -> list[scip.Expr]:
    return [
        scip.quicksum(matrix.data[k] * z[matrix.indices[k]] for k in range(start, end))
        for start, end in zip(matrix.indptr, matrix.indptr[1:], strict=False)
    ]


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
