"""A pglib-uc instance, solved by Egret in its default tight formulation."""

import math
from importlib.metadata import version

import highspy  # noqa: F401  (Pyomo would import it on the clock.)
from egret.models.unit_commitment import create_tight_unit_commitment_model
from egret.parsers.pglib_uc_parser import create_ModelData
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

from .measuring import Found

PENALTY = 1_000_000
"""For each MWh of load or reserve that is not met, as in our import. Egret's own are so low that
they would make a different problem of it."""


def commit(instance: str, gap: float, time_limit_s: float) -> Found:
    """Egret passes no gap or limit to HiGHS, so its model is solved through Pyomo directly."""
    data = create_ModelData(instance)
    data.data["system"] |= {"load_mismatch_cost": PENALTY, "reserve_shortfall_cost": PENALTY}
    results = Highs().solve(
        create_tight_unit_commitment_model(data),
        rel_gap=gap,
        time_limit=time_limit_s,
        threads=1,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )

    found: Found = {"version": version("gridx-egret"), "highs": version("highspy")}
    if results.termination_condition == TerminationCondition.maxTimeLimit:
        found["stopped"] = f"at its limit of {time_limit_s:g} s"
    elif results.termination_condition != TerminationCondition.convergenceCriteriaSatisfied:
        raise RuntimeError(f"Egret ended as {results.termination_condition.name}")
    if (cost := results.incumbent_objective) is not None and math.isfinite(cost):
        found |= {"cost": cost, "gap": 1 - results.objective_bound / cost}
    return found
