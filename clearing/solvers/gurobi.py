"""Gurobi, through gurobipy."""

from functools import cache

import gurobipy as gp
import numpy as np
from gurobipy import GRB

from ..errors import NumericalError, SolverError
from .program import Program
from .request import Found, Request


def solve(program: Program, request: Request) -> Found:
    try:
        with gp.Model(env=_environment()) as model:
            z = _state(model, program)
            model.Params.MIPGap = request.gap
            model.Params.Cutoff = min(request.cutoff, GRB.INFINITY)
            model.Params.TimeLimit = min(request.seconds, GRB.INFINITY)
            if request.first_will_do:
                model.Params.SolutionLimit = 1
            if request.start is not None:
                z.setAttr("Start", request.start)
            model.optimize()
            if model.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD, GRB.CUTOFF):
                return None, request.cutoff
            if model.Status not in (GRB.OPTIMAL, GRB.TIME_LIMIT, GRB.SOLUTION_LIMIT):
                raise NumericalError(f"Gurobi stopped without an answer: status {model.Status}")
            if model.IsMIP:
                return np.array(z.X) if model.SolCount else None, model.ObjBound
            solved = model.Status == GRB.OPTIMAL
            return (np.array(z.X), model.ObjVal) if solved else (None, -np.inf)
    except gp.GurobiError as error:
        too_large = error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED
        cause = "this model is too large for your Gurobi licence" if too_large else error.message
        raise SolverError(
            f"Gurobi cannot go on: {cause}. The default, --solver highs, is free at any size"
        ) from error


@cache
def _environment() -> gp.Env:
    return gp.Env(params={"OutputFlag": 0})


def _state(model: gp.Model, program: Program) -> gp.MVar:
    rows, cones = program.rows, program.cones
    kinds = np.where(program.integer, GRB.INTEGER, GRB.CONTINUOUS)
    z = model.addMVar(len(program.cost), lb=program.lower, ub=program.upper, vtype=kinds)
    model.setObjective(program.cost @ z + program.constant)
    equal = rows.lower == rows.upper
    for sense, side, which in (
        ("=", rows.lower, equal),
        (">", rows.lower, np.isfinite(rows.lower) & ~equal),
        ("<", rows.upper, np.isfinite(rows.upper) & ~equal),
    ):
        if which.any():
            model.addMConstr(rows.matrix[which], z, sense, side[which])
    if cones:
        s = model.addMVar(len(cones), lb=-GRB.INFINITY)
        model.addConstr(s == cones.matrix @ z + cones.offset)
        for span in cones.spans():
            bound, *vector = s[span].tolist()
            bound.LB = 0
            model.addConstr(gp.quicksum(term * term for term in vector) <= bound * bound)
    return z
