"""What the rules promise on any system."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.optimize import minimize

from random_systems import examples, random_grid, seeds, with_new_providers
from stabmarket.clearing import NoSecureSchedule
from stabmarket.clearing.data.interval import Interval
from stabmarket.clearing.stability import OperatingPoint
from stabmarket.market import StabilityMarket, run
from stabmarket.market.pricing import BUILT_IN
from stabmarket.market.settlement.costs import interval_cost
from stabmarket.market.settlement.schedule import schedule_rows
from support import branch, bus, generator, inverter, scenario


def secured(case, **changes):
    try:
        return run(case.replace(changes))
    except NoSecureSchedule:
        assume(False)


@pytest.mark.parametrize("rule", BUILT_IN)
@examples(3)
@given(seeds, st.sampled_from(["demand", "gfl"]))
def test_the_money_balances(rule, seed, payer):
    seed += BUILT_IN.index(rule)
    case = with_new_providers(random_grid(seed, intervals=2, timings=True), seed)
    result = secured(case, **{"market.pricing": rule, "market.charge_to": payer})
    assert result.summary["faults"] == []
    assert result.stability.secure.all()
    receipts = (result.settlement.profit + result.settlement.true_cost).sum()
    surplus = result.summary["network_surplus"]
    assert result.summary["consumer_bill"] == pytest.approx(receipts + surplus, abs=0.01)
    if case.network.model == "copper" and not result.intervals.shed_mw.any():
        assert surplus == pytest.approx(0, abs=0.1)
    above = result.intervals.relaxed_cost - result.intervals.cost
    assert not (above.sum() if rule == "convex_hull" else above.max()) > 0.05  # It prices a day.


@examples(15)
@given(seeds)
def test_under_vcg_no_lone_misreport_pays(seed):
    rng = np.random.default_rng(seed)
    changes = {"market.pricing": "vcg", "market.price_cap": 1e7, "market.make_whole": False}
    changes |= {f"generator.G{k}.startup_cost": int(rng.choice([0, 700])) for k in range(3)}
    case = random_grid(seed).replace(changes)
    truthful = secured(case)
    assume(not truthful.stability_prices.pivotal.any())

    unit = case.units[rng.integers(len(case.units))]
    options = {"energy_price": float(rng.uniform(0, 150))}
    if unit.key.startswith("generator"):
        options |= {"no_load_price": float(rng.uniform(0, 2500))}
        options |= {"startup_price": float(rng.choice([0, 1500]))}
        options |= {"response_price": float(rng.choice([0, 15]))}
    if getattr(unit, "control", "gfm") == "gfm":
        options |= {"stability_price": float(rng.choice([0, 400, 3000]))}
    lied = secured(
        case, **{f"{unit.key}.strategy": "fixed", f"{unit.key}.strategy_options": options}
    )
    honest, strategic = (r.settlement.set_index("unit").profit[unit.name] for r in (truthful, lied))
    assert strategic <= honest + 0.05 + 4e-6 * abs(honest)


@examples(10)
@given(seeds, st.sampled_from([0, 7]))
def test_shapley_shares_add_up_to_the_loss_of_all_accepted_providers(seed, exact_up_to):
    # Unlike one that pricing ignores, a source that offers nothing must still keep `voltage`.
    case = random_grid(seed).replace({"market.price_cap": 1e5, "stability.voltage": None})
    result = secured(
        case, **{"market.pricing": "shapley", "market.shapley.exact_up_to": exact_up_to}
    )
    accepted = result.schedule.stability_accepted[result.schedule.stability_accepted == 1].index

    # The total, by another road: clear again, with those providers offering no stability.
    market = StabilityMarket(case)
    (bids,) = market.collect_bids()
    withheld = tuple(without_stability(b) if u in accepted else b for u, b in enumerate(bids))
    try:
        outcome = market.operator.clear([withheld], market.state)
        total = min(
            1e5, interval_cost(outcome, schedule_rows(outcome)) - result.summary["total_cost"]
        )
    except NoSecureSchedule:
        total = 1e5
    assert result.stability_prices.price.sum() == pytest.approx(total, abs=0.2)


def without_stability(bid):
    return replace(bid, stability=replace(bid.stability, offered=False))


@examples(8)
@given(seeds)
def test_the_relaxation_costs_what_a_nonlinear_solver_finds(seed):
    rng = np.random.default_rng(seed)
    no_load, prices = rng.uniform(500, 3000, 3), rng.uniform(30, 90, 3)
    case = scenario(
        buses=[bus(1, 300), bus(2), bus(3)],
        branches=[branch(1, 2, rng.uniform(0.05, 0.15)), branch(2, 3, rng.uniform(0.05, 0.15))],
        network={"model": "copper"},
        generator=[
            generator(f"G{k}", prices[k], 300, bus=k + 1, no_load_cost=no_load[k], reactance_pu=0.3)
            for k in range(3)
        ],
        inverter=[inverter("A", "gfl", 150, bus=2), inverter("B", "gfl", 200, bus=3)],
        market={"pricing": "dispatchable"},
        stability={
            "gscr": {"limit": rng.uniform(1.5, 3)},
            "voltage": {},
            "fault_current": {"limit_pu": rng.uniform(4, 9), "buses": [1]},
            "voltage_dip": {"limit_pu": rng.uniform(0.5, 0.9), "faults": [3], "buses": [1]},
        },
    )
    market = StabilityMarket(case)
    grid = Interval(market.operator.system, 0, market.collect_bids()[0], ()).grid

    def margins(z):
        point = OperatingPoint(np.append(z[:3], [0, 0]), z[3:], *np.zeros((3, 5)))
        return [min(c.read(grid, point).margin, 9) for c in market.operator.criteria]

    cost = np.concatenate([no_load, 100 * prices, [0, 0]])
    found = minimize(
        lambda z: cost @ z / 1e3,
        [1, 1, 1, 0.9, 0.9, 0.9, 0.15, 0.15],
        method="SLSQP",
        bounds=[(0, 1)] * 3 + [(0, 3)] * 3 + [(0, 1.5), (0, 2)],
        constraints=[
            {"type": "eq", "fun": lambda z: z[3:].sum() - 3},
            {"type": "ineq", "fun": lambda z: 3 * z[:3] - z[3:6]},
            {"type": "ineq", "fun": margins},
        ],
        options={"ftol": 1e-10, "maxiter": 300},
    )
    assume(found.success)
    assert secured(case).intervals.relaxed_cost[0] == pytest.approx(1e3 * found.fun, rel=1e-4)
