"""Demand, shedding, and the balance of power at each bus."""

import numpy as np

from .run import SYSTEM, StoredRun, total
from .violations import LAST_DECIMAL, MW, Comparisons, Faults

SQUARED_VOLTAGE = 2 * LAST_DECIMAL
"""How far rounding a voltage can move its square."""


def check_demand(run: StoredRun) -> Faults:
    scenario, buses = run.scenario, run.buses
    count = scenario.intervals
    check = Comparisons("inputs", run.bus_names)
    yield from check.equal("load_mw", buses.load_mw, scenario.load_mw[:count], "the scenario")
    yield from check.equal("load_mvar", buses.load_mvar, scenario.load_mvar[:count], "the scenario")

    stored, times = run.intervals.time, np.array(list(scenario.times[:count]))[:, None]
    yield from Comparisons("inputs", SYSTEM).where(
        stored.astype(bool) & (stored != times),
        "has time {}, but the scenario gives {}",
        stored,
        times,
    )

    check = Comparisons("shedding", run.bus_names)
    yield from check.at_least(buses.shed_mw, 0.0, "sheds {} MW, below {}")
    yield from check.at_most(
        buses.shed_mw, scenario.load_mw[:count].clip(min=0), "sheds {} MW of a load of {} MW"
    )


def check_balances(run: StoredRun) -> Faults:
    """What the units at a bus produce, less what is used there, leaves through its lines."""
    network, schedule, flows = run.network, run.schedule, run.flows
    load_mw = run.scenario.load_mw[: run.scenario.intervals]
    load_mvar = run.scenario.load_mvar[: run.scenario.intervals]
    shed = run.buses.shed_mw
    squared_voltage = run.buses.voltage_pu**2 if network.has_reactive_power else 1.0

    shunt = np.array([bus.shunt_mw for bus in network.buses])
    made = at_buses(run, schedule.p_mw, run.fleet.bus)
    used = load_mw - shed + shunt * squared_voltage
    if network.model == "copper":
        check = Comparisons("balance", SYSTEM)
        yield from _balance(check, total(made), total(used), "produces {} MW, but uses {} MW")
        return
    check = Comparisons("balance", run.bus_names, MW + np.abs(shunt) * SQUARED_VOLTAGE)
    sent = leaving(run, flows.p_from_mw, flows.p_to_mw)
    yield from _balance(check, made - used, sent, "has {} MW to spare, but sends out {} MW")

    if network.has_reactive_power:
        shunt = np.array([bus.shunt_mvar for bus in network.buses])
        mvar_per_mw = np.where(load_mw > 0, load_mvar / load_mw, 0.0)
        made = at_buses(run, schedule.q_mvar, run.fleet.bus) + shunt * squared_voltage
        used = load_mvar - shed * mvar_per_mw
        check = Comparisons("balance", run.bus_names, MW + np.abs(shunt) * SQUARED_VOLTAGE)
        sent = leaving(run, flows.q_from_mvar, flows.q_to_mvar)
        yield from _balance(check, made - used, sent, "has {} Mvar to spare, but sends out {} Mvar")


def check_totals(run: StoredRun) -> Faults:
    """The figures of intervals.csv add up from the other tables."""
    stored, fleet, p = run.intervals, run.fleet, run.schedule.p_mw
    check = Comparisons("totals", SYSTEM)
    demand, shed = total(run.buses.load_mw), total(run.buses.shed_mw)
    curtailed = total((run.offered_mw - p)[:, ~(fleet.sg | fleet.store | fleet.link)])
    yield from check.equal("demand_mw", stored.demand_mw, demand, "buses.csv")
    yield from check.equal("shed_mw", stored.shed_mw, shed, "buses.csv")
    yield from check.equal("curtailed_mw", stored.curtailed_mw, curtailed, "the schedule")
    yield from check.equal("losses_mw", stored.losses_mw, total(p) - demand + shed, "the schedule")
    spinning = total(run.schedule.inertia_mws[:, fleet.sg]) + run.demand_inertia_mws[:, None]
    yield from check.equal("inertia_mws", stored.inertia_mws, spinning, "the schedule")
    emitted = total(p.clip(min=0) * fleet.burnt("co2_t_per_mwh")) * run.hours
    yield from check.equal("co2_t", stored.co2_t, emitted, "the schedule")


def ends(run: StoredRun) -> tuple[np.ndarray, np.ndarray]:
    """The places among the buses of the two ends of each branch, and then of each DC line."""
    place = run.network.position
    pairs = [(place[line.from_bus], place[line.to_bus]) for line in run.branches]
    pairs += [(place[line.from_bus], place[line.to_bus]) for line in run.dc_lines]
    start, end = np.array(pairs, dtype=int).reshape(-1, 2).T
    return start, end


def leaving(run: StoredRun, at_start: np.ndarray, at_end: np.ndarray) -> np.ndarray:
    """The power that leaves each bus through its lines."""
    start, end = ends(run)
    return at_buses(run, at_start, start) + at_buses(run, at_end, end)


def at_buses(run: StoredRun, values: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Values summed by bus. Unlike a matrix product, this keeps a NaN to its own bus."""
    sums = np.zeros((len(values), len(run.network.buses)))
    np.add.at(sums.T, places, values.T)
    return sums


def _balance(check: Comparisons, supply: np.ndarray, use: np.ndarray, message: str) -> Faults:
    return check.where(np.abs(supply - use) > check.tolerance, message, supply, use)
