"""One interval of the stability-constrained unit commitment, in Pyomo.

Power is per unit on the network's base, and cost is money for the whole interval. `build` states
the units and the criteria, and `connect` the network. `intertemporal` joins the intervals.
`docs/formulation.md` has a table of the variables and constraints.

Equation numbers are those of Chu and Teng (arXiv 2307.12156), or of pglib-uc's MODEL.tex where
they say so. Condensing and the stability bids are our own.
"""

import numpy as np
import pyomo.core as pyo

from ..data.interval import Interval
from ..data.system import System
from ..errors import BidError
from ..network import FORMS
from .algebra import Expression, discharge, require, squares_at_most
from .outages import limit_flows, limit_pickups, pickups
from .ramps import generating
from .storage import limit_stores


def build(interval: Interval) -> pyo.ConcreteModel:
    """State the interval's least-cost schedule, but for its network."""
    m = declare(interval.system)
    _limit_machines(m, interval)
    _limit_converters(m, interval)
    limit_stores(m, interval)
    limit_pickups(m, interval)
    _limit_shedding(m, interval)
    _accept_stability_bids(m, interval)

    m.stability = pyo.Block([criterion.name for criterion in interval.criteria])
    for criterion in interval.criteria:
        criterion.constrain(m.stability[criterion.name], m, interval.grid)

    m.cost = pyo.Objective(expr=interval.system.hours * _hourly_cost(m, interval))
    return m


def declare(system: System) -> pyo.ConcreteModel:
    """The variables that every interval has."""
    units, machines, base = range(len(system.units)), list(system.machines), system.network.base_mva
    buses, lines = range(len(system.network.buses)), system.network.dc_lines

    m = pyo.ConcreteModel()
    m.on = pyo.Var(machines, within=pyo.Binary)
    m.counted = pyo.Var(system.providers, within=pyo.Binary)
    m.p = pyo.Var(units)
    m.q = pyo.Var(units, bounds=(None, None) if system.network.has_reactive_power else (0, 0))
    m.shed = pyo.Var(buses, within=pyo.NonNegativeReals)
    m.link = pyo.Var(
        range(len(lines)), bounds=lambda _, k: (lines[k].min_mw / base, lines[k].max_mw / base)
    )

    stores = list(system.stores)
    m.condensing = pyo.Var(
        [g for g in machines if system.machines[g].can_condense], within=pyo.Binary
    )
    m.charging = pyo.Var(stores, within=pyo.Binary)
    m.charge = pyo.Var(stores)
    m.stored = pyo.Var(stores)
    m.pickup = pyo.Var(pickups(system))

    # Closed here. A need for reserve opens the first, the frequency criterion the next four,
    # and pricing the others.
    m.reserve = pyo.Var(machines, bounds=(0, 0))
    m.response = pyo.Var(sorted({*machines, *stores}), bounds=(0, 0))
    m.synthetic_inertia = pyo.Var(list(system.converters), bounds=(0, 0))
    m.headroom = pyo.Var(stores, bounds=(0, 0))
    m.reserved_energy = pyo.Var(stores, bounds=(0, 0))
    m.excluded = pyo.Var(system.providers, within=pyo.Binary, bounds=(0, 0))
    m.balance_slack = pyo.Var(buses, bounds=(0, 0))
    return m


def parameters(interval: Interval) -> np.ndarray:
    """All that differs between the intervals' networks: loads, and then boundaries' limits."""
    mw = interval.load_mw, interval.load_mvar, interval.boundary_mw
    return np.concatenate(mw) / interval.system.network.base_mva


def connect(m: pyo.ConcreteModel, system: System, given: list[Expression]) -> None:
    """Join the units to the loads, `given` an interval's `parameters` or variables for them."""
    network, n = system.network, len(system.network.buses)
    p_load, q_load, limits = given[:n], given[n : 2 * n], given[2 * n :]
    p, q = [], []
    for b, bus in enumerate(network.buses):
        p.append(m.shed[b] + m.balance_slack[b] - p_load[b])
        q.append(m.shed[b] * (bus.load_mvar / bus.load_mw if bus.load_mw > 0 else 0) - q_load[b])
    for u, unit in enumerate(system.units):
        p[unit.bus] += m.p[u]
        q[unit.bus] += m.q[u]
    for k, line in enumerate(network.dc_lines):
        p[network.position[line.from_bus]] -= m.link[k]
        p[network.position[line.to_bus]] += m.link[k]
    m.network = pyo.Block()
    entering = FORMS[network.model].constrain(m.network, network, p, q)
    limit_flows(m, system, entering)
    entering += [(link, -link) for link in m.link.values()]
    for k, (boundary, limit) in enumerate(zip(network.boundaries, limits, strict=True)):
        across = sum(entering[line][end] for line, end in network.crossings(boundary))
        require(m.network, "boundary", (k, "out"), across - limit <= 0)
        require(m.network, "boundary", (k, "in"), -across - limit <= 0)
    # No flow comes near this. A cut loses its duals' rounding times a bound, so none is left huge.
    reach = max(100.0, 10 * system.size_mva / network.base_mva)
    for variable in m.network.component_data_objects(pyo.Var):
        if variable.has_lb() and variable.has_ub():
            variable.bounds = max(variable.lb, -reach), min(variable.ub, reach)


def _limit_machines(m: pyo.ConcreteModel, interval: Interval) -> None:
    """Output limits, (8d) and (8e), and spinning reserve, pglib-uc's (3) and (17)."""
    system, base = interval.system, interval.system.network.base_mva
    for g, machine in system.machines.items():
        on, turbine = m.on[g], generating(m, g)
        on.bounds = (0, 0) if interval.is_out(g) else (int(machine.must_run), 1)
        output, available_mw = discharge(m, g), interval.bids[g].available_mw
        held = output + m.response[g] + m.reserve[g]
        require(m, "min_output", g, output >= machine.min_mw / base * turbine)
        require(m, "max_output", g, held <= available_mw / base * turbine)
        _limit_condensing(m, interval, g)
        if interval.grid.reactive:
            require(m, "min_reactive", g, m.q[g] >= machine.min_mvar / base * on)
            require(m, "max_reactive", g, m.q[g] <= machine.max_mvar / base * on)
    if reserve_mw := interval.reserve_mw:
        for g in system.machines.keys() - system.stores:  # Nothing would back a store's.
            m.reserve[g].setub(None)
        total = _zero(m) + pyo.quicksum(m.reserve.values())
        m.reserve_requirement = pyo.Constraint(expr=total == reserve_mw / base)


def _limit_condensing(m: pyo.ConcreteModel, interval: Interval, g: int) -> None:
    offered = interval.bids[g].energy.condensing_price is not None
    if g in m.condensing:
        m.condensing[g].setub(int(offered))
        require(m, "condensing_needs_on", g, m.condensing[g] <= m.on[g])
    elif offered:
        name = interval.system.machines[g].name
        raise BidError(
            f"{name} bids a condensing_price, but has no condensing_cost in the scenario"
        )


def _limit_converters(m: pyo.ConcreteModel, interval: Interval) -> None:
    """Between what must be taken and what is available, pglib-uc's (24)."""
    system, grid = interval.system, interval.grid
    for c, converter in system.converters.items():
        least = interval.must_take_mw(c) / system.network.base_mva
        m.p[c].bounds = least, least if converter.is_fixed else grid.available[c]
        m.q[c].bounds = -grid.reactive_limit[c], grid.reactive_limit[c]


def _limit_shedding(m: pyo.ConcreteModel, interval: Interval) -> None:
    """No more than the bus's load, (7c)."""
    most = interval.load_mw.clip(min=0) / interval.system.network.base_mva
    for shed, load in zip(m.shed.values(), most.tolist(), strict=True):
        shed.setub(load)


def _accept_stability_bids(m: pyo.ConcreteModel, interval: Interval) -> None:
    """Only a running unit is counted. Its free bid is accepted, unless pricing excludes it."""
    for u in interval.system.providers:
        running = m.on[u] if u in interval.system.machines else 1
        if (bid := interval.bids[u].stability).is_free:
            require(m, "counted_needs_on", u, m.counted[u] + m.excluded[u] == running)
        else:
            require(m, "counted_needs_on", u, m.counted[u] <= running)
            m.counted[u].setub(int(bid.offered))


def _hourly_cost(m: pyo.ConcreteModel, interval: Interval) -> Expression:
    """The objective (5), as bid. Shedding is at the value of lost load.

    A price step is the convex envelope of Hua and Baldick, as in Egret's `HB_production_costs`.
    """
    system, bids, base = interval.system, interval.bids, interval.system.network.base_mva
    steps = [(g, k) for g in system.machines for k in range(len(bids[g].energy.steps))]
    m.excess = pyo.Var(steps, within=pyo.NonNegativeReals)
    curved = [g for g in system.machines if bids[g].energy.quadratic_price]
    m.square = pyo.Var(curved, within=pyo.NonNegativeReals)
    terms = [system.shedding_cost * base * shed for shed in m.shed.values()]
    sold = [discharge(m, u) for u in m.p]
    terms += [bid.energy.price * base * p for bid, p in zip(bids, sold, strict=True)]
    terms += [bids[u].stability.response_price * base * r for u, r in m.response.items()]
    terms += [(bids[g].energy.condensing_price or 0.0) * on for g, on in m.condensing.items()]
    terms += [bids[u].stability.price * m.counted[u] for u in system.providers]
    for g in system.machines:
        energy = bids[g].energy
        terms.append(energy.no_load_price * generating(m, g))
        for k, (above_mw, extra_price) in enumerate(energy.increments):
            require(m, "price_step", (g, k), m.excess[g, k] >= m.p[g] - above_mw / base * m.on[g])
            terms.append(extra_price * base * m.excess[g, k])
        if energy.quadratic_price:
            require(m, "quadratic_cost", g, squares_at_most([m.p[g]], m.square[g], 1))
            terms.append(energy.quadratic_price * base**2 * m.square[g])
    return pyo.quicksum(terms)


def _zero(m: pyo.ConcreteModel) -> Expression:
    """Zero as an expression: Pyomo refuses a constraint that has no variable."""
    return 0 * m.balance_slack[0]
