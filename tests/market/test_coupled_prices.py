"""Energy prices against a linear program for the whole run, written here from the manual."""

import math

import numpy as np
import pytest
from hypothesis import assume, given
from scipy.optimize import linprog

from random_systems import examples, seeds
from stabmarket.clearing import NoSecureSchedule
from stabmarket.market import run
from support import branch, bus, generator, inverter, scenario


def random_run(seed):
    """Ramps, outages and batteries on two buses, with the whole run in view."""
    rng = np.random.default_rng(seed)

    def one_of(*values):
        return values[rng.integers(len(values))]

    n = one_of(3, 5, 8)
    profiles = {"demand": rng.integers(6, 26, n) * 10, "wind": rng.integers(0, 11, n) / 10}
    machines = []
    for k in range(3):
        profiles[f"up{k}"] = rng.choice([1, 0.6, 0.1, 0], n, p=[0.8, 0.08, 0.04, 0.08])
        keys = {"min_mw": one_of(0, 0, 20), "initially_on": one_of(True, False)}
        keys |= {"no_load_cost": one_of(0, 100), "min_up_hours": one_of(0, 0, 3)}
        keys |= one_of({}, {"ramp_mw_per_hour": 20}, {"ramp_mw_per_hour": 50})
        cost = int(rng.integers(10, 90))
        machines.append(generator(f"G{k}", cost, bus=one_of(1, 2), availability=f"up{k}", **keys))
    batteries = [
        {"name": f"S{k}", "bus": one_of(1, 2), "capacity_mw": one_of(20, 50)}
        | {"energy_mwh": one_of(30, 100), "efficiency": one_of(0.64, 0.85, 1)}
        | {"initial_charge": one_of(0, 0.5, 1), "marginal_cost": one_of(0, 5)}
        for k in range(one_of(0, 1, 1, 2))
    ]
    return scenario(
        buses=[bus(1, 1), bus(2, 1)],
        branches=[branch(1, 2, 0.1, rating_mva=one_of(40, 1000))],
        network={"model": "dc"},
        profiles=profiles,
        time={"interval_minutes": one_of(60, 60, 30), "replan_hours": one_of(0, 2)},
        demand={"mw": "demand", "shedding_cost": 500},
        market={"pricing": one_of("marginal_unit", "restricted", "tariff"), "make_whole": True},
        generator=machines,
        inverter=[inverter("W", "gfl", 100, bus=2, availability="wind")],
        battery=batteries,
    )


class WholeRun:
    """The dispatch of every interval at once, at a run's commitments. Variables are in MW."""

    def __init__(self, case, result):
        self.case, self.n, self.h = case, case.intervals, case.hours
        self.costs, self.bounds, self.rows = [], [], []
        self.injected = [[{} for _ in range(self.n)] for _ in range(2)]
        on = result.schedule.pivot(index="interval", columns="unit", values="committed")
        for unit in case.generators:
            self.machine(unit, on[unit.name].to_numpy())
        for unit in case.settings.battery:
            self.battery(unit)
        self.series(0, 0, 100 * case.series("wind"), {2: 1})
        for b in 1, 2:
            self.series(500, 0, case.load_mw[:, b - 1], {b: 1})
        rating = case.network.branches[0].rating_mva
        self.series(0, -rating, rating, {1: -1, 2: 1})

    def series(self, price, low, high, at):
        columns = range(len(self.costs), len(self.costs) + self.n)
        self.costs += [price * self.h] * self.n
        self.bounds += zip(*(np.broadcast_to(b, self.n) for b in (low, high)), strict=True)
        for b, sign in at.items():
            for row, column in zip(self.injected[b - 1], columns, strict=True):
                row[column] = sign
        return columns

    def machine(self, unit, on):
        top, floor = unit.capacity_mw * self.case.series(unit.availability), unit.min_mw * on
        p = self.series(unit.marginal_cost, floor, top * on, {unit.bus: 1})
        if unit.ramp_mw_per_hour is None:
            return
        ramp = unit.ramp_mw_per_hour * self.h
        if not unit.initially_on:
            self.rows.append(({p[0]: 1}, floor[0] + ramp))
        for t in range(1, self.n):
            if top[t] >= unit.min_mw and top[t] > 0:
                step, fall = floor[t] - floor[t - 1], max(ramp, top[t - 1] - top[t])
                self.rows.append(({p[t]: 1, p[t - 1]: -1}, ramp + step))
                self.rows.append(({p[t]: -1, p[t - 1]: 1}, fall - step))

    def battery(self, unit):
        into = self.series(0, 0, unit.capacity_mw, {unit.bus: -1})
        out = self.series(unit.marginal_cost, 0, unit.capacity_mw, {unit.bus: 1})
        one_way, held = math.sqrt(unit.efficiency), unit.initial_charge * unit.energy_mwh
        gained = {}
        for t in range(self.n):
            gained = gained | {into[t]: self.h * one_way, out[t]: -self.h / one_way}
            self.rows.append((gained, unit.energy_mwh - held))
            self.rows.append(({j: -a for j, a in gained.items()}, held * (t < self.n - 1)))

    def matrix(self, rows):
        return np.array([[row.get(j, 0) for j in range(len(self.costs))] for row in rows])

    def least_cost(self, prices=None):
        """With `prices[bus][interval]`, the balances are priced and not enforced."""
        rows, limits = zip(({}, 0), *self.rows, strict=True)
        limited = {"A_ub": self.matrix(rows), "b_ub": limits, "bounds": self.bounds}
        balances = self.matrix([row for rows in self.injected for row in rows])
        demand = self.case.load_mw.T.ravel()
        if prices is None:
            return linprog(self.costs, A_eq=balances, b_eq=demand, **limited).fun
        duals = self.h * prices.ravel()
        return linprog(self.costs - duals @ balances, **limited).fun + duals @ demand


@examples(40)
@given(seeds)
def test_prices_are_duals_of_the_whole_run_and_a_battery_never_loses(seed):
    case = random_run(seed)
    try:
        result = run(case)
    except NoSecureSchedule:
        assume(False)
    assert result.summary["faults"] == []
    batteries = result.settlement[result.settlement.unit.str.startswith("S")]
    assert (batteries.profit >= -0.05).all()
    assert (batteries.make_whole <= 0.05).all()

    no_load = result.schedule.committed @ result.bids.no_load_price * case.hours
    program, dispatch_cost = WholeRun(case, result), result.summary["total_cost"] - no_load
    least = program.least_cost()
    prices = result.energy_prices.pivot(index="bus", columns="interval", values="price").to_numpy()
    # Only at a negative price could the program gain by charging and discharging at once.
    assume(prices.min() >= 0 or least > dispatch_cost - 0.05)
    assert dispatch_cost == pytest.approx(least, abs=0.05)
    # By weak duality, prices are optimal duals just when this bound meets the least cost.
    assert program.least_cost(prices) == pytest.approx(least, abs=0.1)
