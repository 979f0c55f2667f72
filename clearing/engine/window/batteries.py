"""The batteries' course at a fixed commitment."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...errors import SolverError
from ...solvers import solve_conic
from ...solvers.program import Program
from ..matrices.multi_period import MultiPeriodProblem

THRIFT = 0.01
"""Per MWh that is held through a whole window. Nobody pays it: it only breaks ties."""
URGENCY = 1e-5
"""Likewise, as a share of the cost of shedding, for each interval that it comes sooner."""
BURNING = 1e-6


def battery_columns(periods: MultiPeriodProblem, variable: str) -> np.ndarray:
    """A variable's column for each battery, in each interval in turn."""
    table, stores = periods.table(variable), periods.problems[0].interval.system.stores
    return (table[:, list(stores)] if variable == "p" else table).ravel()


def free_to_charge(periods: MultiPeriodProblem, dispatch: Program) -> Program:
    """The same dispatch, in which a battery may go either way, or both at once."""
    charging = battery_columns(periods, "charging")
    whole, lower, upper = dispatch.integer.copy(), dispatch.lower.copy(), dispatch.upper.copy()
    whole[charging], lower[charging], upper[charging] = False, 0, 1
    return replace(dispatch, integer=whole, lower=lower, upper=upper)


def thrift(periods: MultiPeriodProblem) -> np.ndarray:
    """Small costs that favour a full battery, but not one that is kept full by cycling.

    Serving demand now comes before that, since a later shortage may not come.
    """
    system, cost = periods.problems[0].interval.system, np.zeros(len(periods.columns))
    times = np.array([problem.interval.index for problem in periods.problems])
    depth = len(set(times))
    weights = (
        np.repeat(periods.weights, len(system.stores)) * THRIFT * system.network.base_mva / depth
    )
    one_way = np.resize([store.one_way for store in system.stores.values()], len(weights))
    cost[battery_columns(periods, "stored")] = -weights
    cost[battery_columns(periods, "charge")] = weights * one_way * system.hours / 2
    sooner = URGENCY * system.shedding_cost + 2 * THRIFT / depth / one_way.min(initial=1)
    extra = (
        periods.weights * (times.max() - times) * sooner * system.network.base_mva * system.hours
    )
    for problem, per_unit in zip(periods.problems, extra, strict=True):
        cost[periods.columns.of(problem.model.shed.values())] = per_unit
    return cost


def fullest(periods: MultiPeriodProblem, values: np.ndarray) -> np.ndarray:
    """Of equally cheap courses, the one that charges earliest and discharges latest.

    Where energy is free many are, and stability prices would follow the solver's whim among them.
    """
    if not periods.problems[0].interval.system.stores:
        return values
    exact = periods.exact(values)
    for program in free_to_charge(periods, exact), exact:
        with suppress(SolverError):
            found = solve_conic(replace(program, cost=program.cost + thrift(periods)), 1e-12).values
            if found is not None and (whole := one_way(periods, found)) is not None:
                return whole
    return values


def one_way(periods: MultiPeriodProblem, values: np.ndarray) -> np.ndarray | None:
    """With each battery's direction filled in. None if one goes both ways at once."""
    p, charge, charging = (battery_columns(periods, name) for name in ("p", "charge", "charging"))
    whole = values.copy()
    whole[charging] = values[p] < 0
    return whole if np.minimum(values[charge], values[p] + values[charge]).max() < BURNING else None
