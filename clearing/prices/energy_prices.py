"""Nodal energy prices: the duals of the balances, with the commitment fixed.

Where demand sits exactly on a unit's limit, a whole range of duals is valid, and an interior-point
solver would report its middle. A sliver of optional supply at each bus selects one end instead.

These are the locational marginal prices.
"""

from dataclasses import replace

import numpy as np

from ..engine.cuts.master import IntervalProblem
from ..errors import NumericalError
from ..solvers.conic import ConicSolution, solve_again
from ..solvers.program import Program

SLIVER = 1e-5
"""As a share of demand."""


def energy_prices(problem: IntervalProblem, program: Program, dearest_running: float) -> np.ndarray:
    """The price per MWh at each bus: what the last MWh served there cost.

    Where less could not be served, it is the valid price nearest to the dearest running unit's bid.
    """
    return at_buses(problem, program, chosen_duals(problem, program, dearest_running))


def at_buses(problem: IntervalProblem, program: Program, solution: ConicSolution) -> np.ndarray:
    """What supply at each bus is worth: to its balance, and to any criterion that reads a flow."""
    system = problem.interval.system
    slack = problem.columns.of(problem.model.balance_slack.values())
    worth = solution.row_duals @ program.rows.matrix
    return worth[slack] / (system.network.base_mva * system.hours)


def with_balances_priced(problem: IntervalProblem, program: Program) -> Program:
    """So that each row which `at_buses` reads keeps its dual."""
    assert program.priced is not None
    slack = problem.columns.of(problem.model.balance_slack.values())
    reading = abs(program.rows.matrix[:, slack]).sum(axis=1) > 0
    return replace(program, priced=program.priced | reading)


def chosen_duals(
    problem: IntervalProblem, program: Program, dearest_running: float
) -> ConicSolution:
    """Of all the program's valid duals, a set that has those energy prices."""
    system = problem.interval.system
    balance_slack = problem.columns.of(problem.model.balance_slack.values())
    sliver = SLIVER * max(1.0, problem.interval.grid.demand) / len(balance_slack)
    per_mwh = system.network.base_mva * system.hours
    program = with_balances_priced(problem, program)

    def solved(offers: np.ndarray | float, room: float) -> tuple[np.ndarray, ConicSolution]:
        cost, lower, upper = program.cost.copy(), program.lower.copy(), program.upper.copy()
        cost[balance_slack] = offers * per_mwh
        lower[balance_slack] = -room
        upper[balance_slack] = room
        return solve_again(replace(program, cost=cost, lower=lower, upper=upper), 1e-11)

    floor = -min(system.shedding_cost, 1e3 * max(100.0, abs(dearest_running)))
    shifted, moved = solved(floor, sliver)
    # Below every bid, either less cannot be served, or a loop flow would have demand shed for it.
    cheapest = min(0.0, program.cost[problem.outputs].min() / per_mwh)
    if (stuck := at_buses(problem, program, moved) < max(cheapest - 0.01, 0.999 * floor)).any():
        shifted, moved = solved(np.where(stuck, dearest_running, floor), sliver)
    try:
        values, exact = solved(0.0, room=0.0)
    except NumericalError:  # Without the sliver it may have no interior.
        return moved

    # The chosen prices are true duals only if they account for what the sliver saved.
    # If not, it crossed a limit that demand had not quite reached, and the plain ones stand.
    chosen, plain = at_buses(problem, program, moved), at_buses(problem, program, exact)
    saved, supplied = program.cost @ (values - shifted), shifted[balance_slack] * per_mwh
    unexplained, noise = saved - chosen @ supplied, 1e-10 * (1 + abs(program.cost @ values))
    return exact if unexplained > max(noise, 0.01 * (plain @ supplied - saved)) else moved
