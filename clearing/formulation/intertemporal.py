"""The intertemporal constraints, in Pyomo: starts, minimum times, ramps and stores.

Each is indexed by its unit and by its interval's node in the scenario tree. Equation numbers are
those of pglib-uc's MODEL.tex, which follows Morales-Espana, Latorre and Ramos (2013).
Notice and outages are our own.
"""

from collections.abc import Iterable, Mapping, Sequence

import pyomo.core as pyo

from ..data.interval import Interval
from ..data.state import History, State
from ..data.tree import Tree
from .algebra import Expression, require
from .ramps import RowName, Stage, Switches, ramp_rows
from .storage import carried_over, leaves_enough


def time_coupled_machines(intervals: Sequence[Interval], state: State) -> list[int]:
    """The machines whose commitment in one interval bears on the next."""
    return [
        g
        for g, machine in intervals[0].system.machines.items()
        if machine.notice
        or state.histories[g].held_for(machine)
        or max(machine.min_up, machine.min_down) > 1
        or any(i.bids[g].energy.startup_price or i.bids[g].energy.startup_steps for i in intervals)
    ]


def is_coupled(intervals: Sequence[Interval], state: State) -> bool:
    """Whether anything at all carries over from one of these intervals to the next."""
    return intervals[0].system.couples_dispatch or bool(time_coupled_machines(intervals, state))


def couple_tree(
    tree: Tree, models: Sequence[pyo.ConcreteModel], state: State, first_node: int = 0
) -> pyo.ConcreteModel:
    """Starts, stops, their expected cost, ramps and stores, for a tree that opens in `state`.

    A machine that needs notice runs alike in every branch, which is the non-anticipativity of
    Chu and Teng's (8c). The others may follow their branch.
    """
    block, machines = pyo.ConcreteModel(), tree.root.system.machines
    block.start, block.stop, block.warm = (
        pyo.Var(pyo.Any, dense=False, bounds=(0, 1)) for _ in range(3)
    )
    coupled, costs = time_coupled_machines(tree.nodes, state), []
    switches: dict[int, Switches] = {}
    for path, probability in zip(tree.paths, tree.probabilities, strict=True):
        stages, nodes = [(tree.nodes[n], models[n]) for n in path], [first_node + n for n in path]
        for g in coupled:
            if g in switches and machines[g].notice:
                for n, first in zip(path[1:], tree.paths[0][1:], strict=False):
                    alike = models[n].on[g] == models[first].on[g]
                    require(block, "non_anticipativity", (g, first_node + n), alike)
                continue
            switches[g] = own = _switched(block, stages, nodes, g, state)
            costs += [
                (1 if machines[g].notice else probability)
                * _start_cost(block, own, k, (g, nodes[k]), interval, state.histories[g])
                for k, (interval, _) in enumerate(stages)
            ]
        _add(block, ramp_rows(stages, before=state, switches=switches), nodes)
        _add(block, carried_over(stages, state.stored_mwh), nodes)
        for b in () if tree.cut_short else state.stored_mwh:
            require(block, "final_charge", (b, nodes[-1]), leaves_enough(stages, b, state))
    block.cost = pyo.Expression(expr=pyo.quicksum(costs))
    return block


def couple_interval(stage: Stage, before: State, after: Mapping[int, State]) -> pyo.ConcreteModel:
    """The ramps and stores from the last interval, and into each node that is planned next."""
    block = pyo.ConcreteModel()
    for node in after or [1]:
        state = after.get(node)
        left = state.stored_mwh if state else None
        _add(block, ramp_rows([stage], before, state), [0, node])
        _add(block, carried_over([stage], before.stored_mwh, left), [0, node])
    for b in () if after else before.stored_mwh:
        require(block, "final_charge", (b, 0), leaves_enough([stage], b, before))
    return block


def _add(block: pyo.Block, rows: Iterable[tuple[RowName, Expression]], nodes: list[int]) -> None:
    """Branches share their root, whose rows are thus stated once."""
    for (name, unit, k, *more), row in rows:
        require(block, name, (unit, nodes[k], *more), row)


def _switched(
    block: pyo.Block, stages: Sequence[Stage], nodes: list[int], g: int, state: State
) -> Switches:
    """A machine's starts and stops (12), held to its minimum times (13, 14) and its notice.

    An outage ends a run, however short.
    """
    machine, history = stages[0][0].system.machines[g], state.histories[g]
    on = [int(history.on), *(m.on[g] for _, m in stages)]
    start, stop = ([switch[g, node] for node in nodes] for switch in (block.start, block.stop))
    min_up, min_down = max(1, machine.min_up), max(1, machine.min_down)
    held, last_outage = history.held_for(machine), 0
    for k, (interval, _) in enumerate(stages):
        if interval.is_out(g):
            held, last_outage = 0 if history.on else held, k
        starts = sum(start[max(last_outage, k + 1 - min_up) : k + 1])
        stops = sum(stop[max(0, k + 1 - min_down) : k + 1])
        require(block, "switching", (g, nodes[k]), on[k + 1] - on[k] == start[k] - stop[k])
        require(block, "min_up_time", (g, nodes[k]), starts <= on[k + 1])
        require(block, "min_down_time", (g, nodes[k]), stops <= 1 - on[k + 1])
        if k < held:  # The initial conditions, (4) and (5).
            start[k].setub(0)
            stop[k].setub(0)
        if not history.may_start(machine, state.now, state.now + k):
            start[k].setub(0)
    return Switches(start, stop)


def _start_cost(
    block: pyo.Block,
    own: Switches,
    k: int,
    index: tuple[int, int],
    interval: Interval,
    history: History,
) -> Expression:
    """The coldest start's price, less a discount where the last stop was recent enough (15, 16)."""
    bid, hours = interval.bids[index[0]].energy, interval.system.hours
    cold = bid.startup(hours_off=float("inf"))
    cost, warm, least_off = cold * own.start[k], [], 1
    price = bid.startup_price
    for category, (threshold, next_price) in enumerate(bid.startup_steps):
        too_long = interval.system.time.whole_intervals(threshold)
        stops = [own.stop[k - n] for n in range(least_off, min(too_long, k + 1))]
        since_before = not history.on and bid.startup((history.duration + k) * hours) == price
        warm.append(block.warm[*index, category])
        recent = warm[-1] <= sum(stops) + int(since_before)
        require(block, "startup_category", (*index, category), recent)
        cost -= (cold - price) * warm[-1]
        least_off, price = max(1, too_long), next_price
    if warm:
        require(block, "one_startup_category", index, sum(warm) <= own.start[k])
    return cost
