"""What each unit's schedule costs in each interval."""

from dataclasses import dataclass

import numpy as np

from .intertemporal import INSTANT, hours_in_state, starts
from .run import SYSTEM, StoredRun, total
from .violations import Comparisons, Faults


@dataclass(frozen=True)
class CostCurve:
    """The terms of a cost, as bid or true. Each broadcasts to [interval, unit]."""

    energy: np.ndarray
    energy_steps: np.ndarray
    quadratic: np.ndarray
    no_load: np.ndarray
    condensing: np.ndarray
    startup: np.ndarray
    startup_steps: np.ndarray
    stability: np.ndarray
    response: np.ndarray
    inputs: np.ndarray | float = 0.0
    """On top of every price of energy."""


def check_costs(run: StoredRun) -> Faults:
    check, stored = Comparisons("cost", run.fleet.names, run.penny), run.payments
    yield from check.equal("bid_cost", stored.bid_cost, _cost(run, _as_bid(run)), "its bid")
    yield from check.equal("true_cost", stored.true_cost, _cost(run, _true(run)), "the scenario")

    shedding = run.settings.demand.shedding_cost * total(run.buses.shed_mw) * run.hours
    yield from Comparisons("cost", SYSTEM, run.penny).equal(
        "cost", run.intervals.cost, total(stored.bid_cost) + shedding, "bid cost plus shedding"
    )


def check_mitigation(run: StoredRun) -> Faults:
    """A replaced bid is the unit's reference bid. Who is pivotal takes a solver to tell."""
    if not (replaced := run.bids.mitigated == 1).any():
        return
    fleet, bids, true = run.fleet, run.bids, _true(run)
    check = Comparisons("bid", fleet.names)
    if run.settings.market.mitigation == "none":
        yield from check.where(replaced, "is mitigated, but market.mitigation is none")
    costs = {
        "available_mw": fleet.available_mw,
        "energy_price": true.energy + true.inputs,
        "no_load_price": true.no_load,
        "startup_price": true.startup,
        "stability_price": true.stability,
        "response_price": true.response,
    }
    is_free = ~np.isnan(fleet.get("contract_fee", np.nan))
    for column, cost in costs.items():
        stated = np.array([unit.reference_bid.get(column, np.nan) for unit in fleet.units], float)
        due = np.where(np.isnan(stated), cost, stated)
        due = due * ~(is_free & (column in ("stability_price", "response_price")))
        expected = np.where(replaced, due, np.nan)
        yield from check.equal(column, getattr(bids, column), expected, "its reference bid")


def accepted_bids(run: StoredRun) -> np.ndarray:
    """The part of each bid cost that is for stability."""
    return _services(run, _as_bid(run))


def _as_bid(run: StoredRun) -> CostCurve:
    bids = run.bids
    return CostCurve(
        energy=bids.energy_price,
        energy_steps=bids.energy_steps,
        quadratic=bids.quadratic_price,
        no_load=bids.no_load_price,
        condensing=np.nan_to_num(bids.condensing_price),
        startup=bids.startup_price,
        startup_steps=bids.startup_steps,
        stability=bids.stability_price,
        response=bids.response_price,
    )


def _true(run: StoredRun) -> CostCurve:
    fleet = run.fleet
    energy_steps, startup_steps = np.full((2, len(fleet.units)), None)
    for u, unit in enumerate(fleet.units):
        energy_steps[u] = [(s.above_mw, s.marginal_cost) for s in getattr(unit, "cost_steps", ())]
        startup_steps[u] = [
            (s.off_hours, s.startup_cost) for s in getattr(unit, "startup_steps", ())
        ]
    carbon = run.scenario.series(run.settings.carbon_price)[: run.scenario.intervals, None]
    return CostCurve(
        energy=fleet["marginal_cost"],
        energy_steps=energy_steps,
        quadratic=fleet["quadratic_cost"],
        no_load=fleet["no_load_cost"],
        condensing=fleet["condensing_cost"],
        startup=fleet["startup_cost"],
        startup_steps=startup_steps,
        stability=fleet["stability_cost"],
        response=fleet["response_cost"],
        inputs=fleet.burnt("price")
        + carbon * fleet.burnt("co2_t_per_mwh")
        + fleet.profiled("price"),
    )


def _cost(run: StoredRun, tariff: CostCurve) -> np.ndarray:
    on, p = run.generating, run.schedule.p_mw
    p = np.where(run.fleet.store, p.clip(min=0), p)
    steps = np.vectorize(_step_cost, otypes=[float])(p, tariff.energy, tariff.energy_steps)
    hourly = on * (tariff.no_load + steps) + tariff.energy * p + tariff.quadratic * p**2
    hourly += (run.schedule.committed - on) * tariff.condensing + tariff.inputs * p
    start = np.vectorize(_start_cost, otypes=[float])(
        hours_in_state(run), tariff.startup, tariff.startup_steps
    )
    return hourly * run.hours + _services(run, tariff) + starts(run) * start


def _services(run: StoredRun, tariff: CostCurve) -> np.ndarray:
    accepted, response = run.schedule.stability_accepted, run.schedule.response_mw
    return (tariff.stability * accepted + tariff.response * response) * run.hours


def _step_cost(output: float, price: float, steps: list[tuple[float, float]] | None) -> float:
    """What the steps add, per hour, to the cost of all output at the first price."""
    if steps is None:
        return np.nan
    cost = 0.0
    for above_mw, step_price in steps:
        cost += (step_price - price) * max(0.0, output - above_mw)
        price = step_price
    return cost


def _start_cost(hours_off: float, price: float, steps: list[tuple[float, float]] | None) -> float:
    if steps is None or (steps and np.isnan(hours_off)):
        return np.nan
    for off_hours, step_price in steps:
        if off_hours <= hours_off + INSTANT:
            price = step_price
    return price
