"""Nodal energy prices: the duals of the balances, with the commitment fixed.

Where demand sits exactly on a unit's limit, a whole range of duals is valid, and an interior-point
solver would report its middle. A sliver of optional supply at each bus selects one end instead.
"""

from dataclasses import replace

import numpy as np

from .engine.problem import Problem
from .errors import SolverError
from .solvers import solve_conic
from .solvers.program import Program

SLIVER = 1e-5
"""As a share of demand."""


def energy_prices(problem: Problem, program: Program, dearest_running: float) -> np.ndarray:
    """The price per MWh at each bus: what the last MWh served there cost.

    Where less could not be served, it is the valid price nearest to the dearest running unit's bid.
    """
    system = problem.interval.system
    leeway = problem.columns.of(problem.model.leeway.values())
    sliver = SLIVER * max(1.0, problem.interval.grid.demand) / len(leeway)
    per_mwh = system.network.base_mva * system.hours

    def prices(offers: np.ndarray) -> np.ndarray:
        cost, lower, upper = program.cost.copy(), program.lower.copy(), program.upper.copy()
        cost[leeway], lower[leeway], upper[leeway] = offers * per_mwh, -sliver, sliver
        solution = solve_conic(replace(program, cost=cost, lower=lower, upper=upper), 1e-11)
        if solution.values is None:
            raise SolverError("Clarabel could not price a schedule that it had dispatched")
        return np.broadcast_to(solution.row_duals[problem.balances] / per_mwh, len(leeway))

    floor = np.full(len(leeway), -system.shedding_cost)
    lowest = prices(floor)
    stuck = np.isclose(lowest, floor, rtol=1e-3)
    return prices(np.where(stuck, dearest_running, floor)) if stuck.any() else lowest
