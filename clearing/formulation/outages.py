"""What a schedule must leave in hand for each listed outage, in Pyomo. Power is per unit.

Flows move as the DC power flow has it, by line outage distribution factors: see section 4.5 of the
MATPOWER User's Manual. A lost unit's output is picked up by the other running generators, within
their limits, in whatever shares keep the branches within their ratings.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

import numpy as np
import pyomo.core as pyo

from ..data.interval import Interval
from ..data.system import Contingency, System
from ..network.dc import transfer_factors
from ..network.form import Entering
from .algebra import Expression, require
from .ramps import generating

NO_EFFECT = 1e-9


def pickups(system: System) -> list[tuple[int, int]]:
    """Each outage of a unit, with each generator that may stand in. Nothing would back a store."""
    return [
        (k, g)
        for k, outage in enumerate(system.outages)
        for g, machine in system.machines.items()
        if outage.unit not in (None, g) and machine.has_turbine and not machine.store
    ]


def limit_pickups(m: pyo.ConcreteModel, interval: Interval) -> None:
    system, base = interval.system, interval.system.network.base_mva
    for k, g in m.pickup:
        after, turbine = m.p[g] + m.pickup[k, g], generating(m, g)
        require(m, "min_pickup", (k, g), after >= system.machines[g].min_mw / base * turbine)
        require(m, "max_pickup", (k, g), after <= interval.grid.available[g] * turbine)
    for k, outage in enumerate(system.outages):
        if outage.unit is not None:
            made_up = pyo.quicksum(each for (j, _), each in m.pickup.items() if j == k)
            require(m, "loss_made_up", k, m.p[outage.unit] - made_up == 0)


def limit_flows(m: pyo.ConcreteModel, system: System, entering: Entering) -> None:
    through = [(start - end) / 2 for start, end in entering]
    for k, outage in enumerate(system.outages if through else ()):
        pickup = {g: each for (j, g), each in m.pickup.items() if j == k}
        for branch, flow, rating in flows_after(system, outage, through, m.p, pickup):
            most = rating / (1 + outage.safety_margin)
            require(m.network, "after_outage", (k, branch), (-most, flow, most))


def flows_after(
    system: System,
    outage: Contingency,
    through: Sequence[Expression],
    p: Sequence[Expression],
    pickup: Mapping[int, Expression],
) -> Iterator[tuple[int, Expression, float]]:
    """Each rated branch that is left, with its active power and its rating after an outage.

    `through` is the mean of each branch's two ends before it. It takes numbers or variables.
    """
    network, factors = system.network, _factors(system)
    if outage.unit is not None:
        moved = [*pickup.values(), -p[outage.unit]]
        shares = factors[:, [system.units[u].bus for u in (*pickup, outage.unit)]]
    else:
        assert outage.branch is not None
        line, moved = network.branches[outage.branch], [through[outage.branch]]
        across = factors[:, [network.position[line.from_bus], network.position[line.to_bus]]]
        shares = across @ [[1], [-1]] / (1 - across[outage.branch] @ [1, -1])
    for k, (branch, own) in enumerate(zip(network.branches, shares.tolist(), strict=True)):
        if branch.rating_mva and k != outage.branch:
            change = sum(w * x for w, x in zip(own, moved, strict=True) if abs(w) > NO_EFFECT)
            yield (
                k,
                through[k] + change,
                outage.rating_factor * branch.rating_mva / network.base_mva,
            )


def even_pickup(
    interval: Interval,
    outage: Contingency,
    through: Sequence[float],
    p: np.ndarray,
    turbines: np.ndarray,
    found: Mapping[int, float],
) -> dict[int, float]:
    """In proportion to each generator's room, but as near to one that was `found` as the branches
    need. A solver's own is any that fits, however wild."""
    if outage.unit is None or not found:
        return {}
    system, units, lost = interval.system, list(found), p[outage.unit]
    least = np.array([system.machines[g].min_mw for g in units]) / system.network.base_mva
    ends = interval.grid.available[units] if lost > 0 else least
    room = np.abs(ends * turbines[units] - p[units])
    even, own = lost * room / max(room.sum(), NO_EFFECT), np.array([*found.values()])
    share, flows = (
        0.0,
        (
            flows_after(system, outage, through, [*p], dict(zip(units, each, strict=True)))
            for each in (even, own)
        ),
    )
    for (_, flow, rating), (_, fitting, _) in zip(*flows, strict=True) if through else ():
        if (over := abs(flow) - rating / (1 + outage.safety_margin)) > NO_EFFECT:
            share = max(share, over / max(over, np.sign(flow) * (flow - fitting)))
    return dict(zip(units, even + share * (own - even), strict=True))


@lru_cache(maxsize=4)
def _factors(system: System) -> np.ndarray:
    return transfer_factors(system.network)
