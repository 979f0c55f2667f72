"""What ties one interval to the next, in Pyomo: starts, minimum times and ramps."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, Self

import pyomo.environ as pyo

from .algebra import Expression
from .declarations import Machine
from .interval import Interval
from .state import History, State

Stage = tuple[Interval, pyo.ConcreteModel]
"""An interval and its model."""


class Output(NamedTuple):
    """A machine in one interval, in MW: a model's variables, or numbers once it is settled."""

    on: Expression
    above_min: Expression
    reserve: Expression
    span: float
    """The most that `above_min + reserve` can be."""

    @classmethod
    def modelled(cls, stage: Stage, g: int) -> Self:
        interval, m = stage
        base, least = interval.system.network.base_mva, interval.system.machines[g].min_mw
        span = max(0.0, interval.bids[g].available_mw - least)
        return cls(m.on[g], base * m.p[g] - least * m.on[g], base * m.reserve[g], span)

    @classmethod
    def settled(cls, history: History) -> Self | None:
        if history.above_min_mw is None:
            return None
        held = history.above_min_mw, history.reserve_mw
        return cls(int(history.on), *held, span=sum(held))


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


def tie_ramps(
    stages: Sequence[Stage],
    before: State | None = None,
    after: State | None = None,
    switched: Sequence[int] = (),
) -> pyo.ConcreteModel:
    """The ramps between these intervals, and to the settled states on either side.

    The `switched` machines get start and stop variables, which make their ramps tighter.
    """
    ties = pyo.ConcreteModel()
    ties.rows = pyo.ConstraintList()
    ties.start = pyo.Var(switched, range(len(stages)), bounds=(0, 1))
    ties.stop = pyo.Var(switched, range(len(stages)), bounds=(0, 1))
    for g, machine in stages[0][0].system.machines.items():
        if not machine.has_ramps:
            continue
        first, last = (Output.settled(s.histories[g]) if s else None for s in (before, after))
        outputs = [first, *(Output.modelled(stage, g) for stage in stages), last]
        for k, (earlier, later) in enumerate(pairwise(outputs)):
            if earlier and later:
                change = later.on - earlier.on
                has_switches = (g, k) in ties.start
                start, stop = (
                    (ties.start[g, k], ties.stop[g, k]) if has_switches else (change, -change)
                )
                for row in _ramps(machine, earlier, later, start, stop):
                    ties.rows.add(row)
    return ties


def _ramps(
    machine: Machine, earlier: Output, later: Output, start: Expression, stop: Expression
) -> list[Expression]:
    """Ramps limit the output above minimum, so a machine can always reach or leave its minimum."""
    up, down = machine.ramp_up_mw, machine.ramp_down_mw
    first = min(up, machine.startup_mw - machine.min_mw)
    last = machine.shutdown_mw - machine.min_mw
    rows = []
    if up < later.span:
        rise = later.above_min + later.reserve - earlier.above_min
        rows.append(rise <= up * later.on - (up - first) * start)
    if down < earlier.span:
        fall = earlier.above_min - later.above_min
        rows.append(fall <= down * earlier.on - max(0.0, down - last) * stop)
    for output, most, switch in (later, first, start), (earlier, last, stop):
        if most < output.span - 1e-6:
            held = output.above_min + output.reserve
            rows.append(held <= output.span * output.on - (output.span - most) * switch)
    return rows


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
