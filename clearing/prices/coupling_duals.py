"""The duals of the ramps and stores, which carry other intervals' costs into this one's prices.

A plan's dispatch gives them for its whole window. An interval is then priced on its own, with those
constraints moved into its cost. Where several duals are valid, a plan takes those nearest to what
the last plan settled on, so that a run's prices are one solution and not pieces of several.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..data.state import State
from ..engine.matrices.multi_period import MultiPeriodProblem
from ..engine.search.outer_approximation import precision
from ..engine.window.batteries import free_to_charge
from ..formulation.ramps import ROUNDING_MW, Coupling
from ..solvers.conic import solve_again
from ..solvers.program import Program, Rows

SLIVER = 1e-6
"""How far a constraint may give, as a share of demand."""
FIRMER = 4
"""Slivers for each node, so that a dual carried in outweighs all those that follow from it."""


def plan_duals(
    periods: MultiPeriodProblem, values: np.ndarray, state: State
) -> dict[Coupling, float]:
    """Of a window's valid duals, those nearest to the ones carried in, and otherwise the least."""
    if not periods.problems[0].interval.system.stores and not _a_ramp_binds(periods, values):
        return {}
    wanted = {(kind, unit, 0): dual for kind, unit, dual in state.coupling_duals}
    opening = np.array([node == 0 and state.now > 0 for _, _, node in periods.couplings])
    slivers = np.where(opening, FIRMER * len(periods.problems), 1)
    _, duals = _nearest(periods, periods.exact(values), values, wanted, slivers)
    return dict(zip(periods.couplings, duals.tolist(), strict=True))


def interval_duals(
    periods: MultiPeriodProblem,
    dispatch: Program,
    values: np.ndarray,
    planned: Mapping[Coupling, float],
) -> dict[Coupling, float]:
    """Of an interval's valid duals, those nearest to the plan's."""
    _, duals = _nearest(periods, dispatch, values, planned, slivers=10)
    return dict(zip(periods.couplings, duals.tolist(), strict=True))


def decoupled(
    periods: MultiPeriodProblem,
    dispatch: Program,
    values: np.ndarray,
    planned: Mapping[Coupling, float],
    within: float = np.inf,
) -> Program:
    """An interval's dispatch, with its ramps and stores priced and no longer enforced.

    They take the valid duals nearest to the plan's, so `values` is an optimum of this one too.
    Each then gives by no more than a share of demand, `within`.
    """
    if not periods.couplings:
        return dispatch
    program, duals = _nearest(periods, dispatch, values, planned, slivers=10)
    rows, places = program.rows, list(periods.couplings.values())
    lower, upper = rows.lower.copy(), rows.upper.copy()
    lower[places] -= within * _demand(periods)
    upper[places] += within * _demand(periods)
    cost = program.cost - duals @ rows.matrix[places]
    return replace(program, cost=cost, rows=Rows(rows.matrix, lower, upper))


def _demand(periods: MultiPeriodProblem) -> np.ndarray:
    """In the units of each ramp's or store's row."""
    root = periods.problems[0].interval
    units = [
        root.system.hours if kind == "state_of_charge" else root.system.network.base_mva
        for kind, *_ in periods.couplings
    ]
    return max(1.0, root.grid.demand) * np.array(units)


def _a_ramp_binds(periods: MultiPeriodProblem, values: np.ndarray) -> bool:
    on = [problem.per_unit(problem.model.on, part) for problem, part in periods.parts(values)]
    slack = -periods.coupling.violations(values)[len(periods.coupling) - len(periods.couplings) :]
    binding = (name for name, mw in zip(periods.couplings, slack, strict=True) if mw < ROUNDING_MW)
    return any(on[node][g] for _, g, node in binding)


def _nearest(
    periods: MultiPeriodProblem,
    dispatch: Program,
    values: np.ndarray,
    wanted: Mapping[Coupling, float],
    slivers: np.ndarray | float,
) -> tuple[Program, np.ndarray]:
    """Let each constraint give a little at the price wanted. Its dual then comes as near as it can.

    A battery may turn round, unless it would then gain by charging and discharging at once.
    """
    system, places = periods.problems[0].interval.system, list(periods.couplings.values())
    room = SLIVER * slivers * _demand(periods)
    prices = np.array([wanted.get(name, 0.0) for name in periods.couplings])
    cost = dispatch.cost @ values
    for program in [free_to_charge(periods, dispatch)] * bool(system.stores) + [dispatch]:
        solved, solution = solve_again(_elastic(program, places, prices, room), 1e-11)
        dispatched, given = np.split(solved, [len(values)])
        # One that has room left is at its price, but for the solver's rounding.
        duals = np.where(np.abs(given) < 0.9 * room, prices, solution.row_duals[places])
        if program.cost @ dispatched + duals @ given >= cost - precision(cost):
            break
    return program, duals


def _elastic(program: Program, places: list[int], prices: np.ndarray, room: np.ndarray) -> Program:
    """The program with a column for each of some rows, by which that row gives either way."""
    rows, width = program.rows, len(program.cost) + len(places)
    give = sparse.eye_array(len(rows), format="csc")[:, places]
    assert program.priced is not None
    priced = program.priced.copy()
    priced[places] = True
    return Program(
        np.append(program.cost, prices),
        np.append(program.lower, -room),
        np.append(program.upper, room),
        np.append(program.integer, np.zeros(len(places), dtype=bool)),
        replace(rows, matrix=sparse.hstack([rows.matrix, give], format="csr")),
        program.cones.placed(0, width),
        priced=priced,
    )
