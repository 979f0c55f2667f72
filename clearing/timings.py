"""What ties one interval to the next, in Pyomo: starts, their costs and minimum times."""

from collections.abc import Sequence

import pyomo.environ as pyo

from .algebra import Expression
from .interval import Interval
from .ramps import Stage, tie_ramps
from .state import History, State


def linked_machines(intervals: Sequence[Interval], state: State) -> list[int]:
    """The machines whose commitment in one interval bears on the next."""
    return [
        g
        for g, machine in intervals[0].system.machines.items()
        if machine.notice
        or state.histories[g].held_for(machine)
        or max(machine.min_up, machine.min_down) > 1
        or any(i.bids[g].energy.startup_price or i.bids[g].energy.startup_steps for i in intervals)
    ]


def is_tied(intervals: Sequence[Interval], state: State) -> bool:
    """Whether anything at all carries over from one of these intervals to the next."""
    return intervals[0].system.has_ramps or bool(linked_machines(intervals, state))


def tie_window(stages: Sequence[Stage], state: State) -> pyo.ConcreteModel:
    """Starts, stops, their cost and the ramps, for a window that opens in `state`."""
    intervals = [interval for interval, _ in stages]
    linked, steps = linked_machines(intervals, state), range(len(stages))
    ties = tie_ramps(stages, before=state, switched=linked)
    ties.warm = pyo.VarList(within=pyo.NonNegativeReals)
    for g in linked:
        machine, history = intervals[0].system.machines[g], state.histories[g]
        on = [int(history.on), *(m.on[g] for _, m in stages)]
        start, stop = [ties.start[g, k] for k in steps], [ties.stop[g, k] for k in steps]
        min_up, min_down = max(1, machine.min_up), max(1, machine.min_down)
        for k in steps:
            ties.rows.add(on[k + 1] - on[k] == start[k] - stop[k])
            ties.rows.add(sum(start[max(0, k + 1 - min_up) : k + 1]) <= on[k + 1])
            ties.rows.add(sum(stop[max(0, k + 1 - min_down) : k + 1]) <= 1 - on[k + 1])
            if k < history.held_for(machine):
                start[k].setub(0)
                stop[k].setub(0)
            if not history.may_start(machine, state.now, intervals[k].index):
                start[k].setub(0)
    ties.cost = pyo.Expression(
        expr=pyo.quicksum(
            _start_cost(ties, intervals[k], g, k, state.histories[g]) for g in linked for k in steps
        )
    )
    return ties


def _start_cost(
    ties: pyo.ConcreteModel, interval: Interval, g: int, k: int, history: History
) -> Expression:
    """The coldest start's price, less a discount where the last stop was recent enough."""
    bid, hours = interval.bids[g].energy, interval.system.hours
    cold = bid.startup(hours_off=float("inf"))
    cost, warm, least_off = cold * ties.start[g, k], [], 1
    price = bid.startup_price
    for threshold, next_price in bid.startup_steps:
        too_long = interval.system.time.whole_intervals(threshold)
        stops = [ties.stop[g, k - n] for n in range(least_off, min(too_long, k + 1))]
        since_before = not history.on and bid.startup((history.duration + k) * hours) == price
        warm.append(ties.warm.add())
        ties.rows.add(warm[-1] <= sum(stops) + int(since_before))
        cost -= (cold - price) * warm[-1]
        least_off, price = max(1, too_long), next_price
    if warm:
        ties.rows.add(sum(warm) <= ties.start[g, k])
    return cost
