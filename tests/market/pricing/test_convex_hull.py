"""Convex-hull prices: the published examples, and that no other prices leave less uplift."""

import json
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from random_systems import examples, random_fleet, seeds
from stabmarket.clearing import NoSecureSchedule
from stabmarket.market import StabilityMarket, run
from stabmarket.market.measures.opportunity import lost_opportunity
from stabmarket.reports import run_findings
from support import SHARED, branch, bus, generator, inverter, needs_shared, scenario

HULL = {"pricing": "convex_hull"}


@pytest.fixture(scope="module")
def published():
    return json.loads((SHARED / "data" / "worked" / "pricing_examples.json").read_text())


def priced(case, **changes):
    result = run(case.replace({"market.pricing": "convex_hull"} | changes))
    assert result.summary["faults"] == []
    return result


def uplifts(result):
    return result.measures.lost_opportunity_at_prices.tolist()


def gap(result):
    return result.summary["measures"]["duality_gap"]


def scarf(demand):
    """Hogan and Ring (2003), after Scarf."""
    kinds = ("Smokestack", 6, 16, 0, 53, 3), ("HighTech", 5, 7, 0, 30, 2), ("Med", 5, 6, 2, 0, 7)
    units = [
        generator(f"{name}{k}", price, most, min_mw=least, no_load_cost=fixed)
        for name, count, most, least, fixed, price in kinds
        for k in range(count)
    ]
    return scenario(demand={"mw": demand}, generator=units)


@needs_shared
def test_hogan_and_ring(published):
    for demand, cost, _, _, price, uplift in published["hogan_ring_2003_scarf"]["published"]:
        result = priced(scarf(demand))
        assert result.summary["total_cost"] == pytest.approx(cost, abs=1e-3)
        assert result.energy_prices.price[0] == pytest.approx(price, abs=6e-4)
        assert [gap(result), sum(uplifts(result))] == pytest.approx([uplift] * 2, abs=0.011)


@pytest.mark.parametrize(
    ("demand", "price"), [(20, 44 / 7), (35, 44 / 7), (36, 101 / 16), (131, 101 / 16), (161, 7)]
)
def test_scarfs_price_is_the_average_cost_of_the_last_kind_that_is_needed(demand, price):
    assert priced(scarf(demand)).energy_prices.price[0] == pytest.approx(price, abs=1e-4)


@needs_shared
def test_hua_and_baldick_with_starts(published):
    example = published["hua_baldick_2017_example_1"]
    units = [
        generator(f"G{k}", u["marginal"], u["max"], min_mw=u["min"], startup_cost=u["startup"])
        for k, u in enumerate(example["units"])
    ]
    result, hull = (
        priced(scenario(demand={"mw": 35}, generator=units)),
        example["published"]["hull"],
    )
    assert result.energy_prices.price[0] == pytest.approx(hull["price"], abs=1e-4)
    assert uplifts(result) == pytest.approx(hull["uplift"], abs=0.01)


def with_ramps(demand=(70, 100, 170), **tables):
    """Hua and Baldick's second example (arXiv 1605.05002)."""
    units = [
        generator("G1", 60, ramp_mw_per_hour=120),
        generator("G2", 56, no_load_cost=600, ramp_mw_per_hour=60),
    ]
    return scenario(profiles={"d": list(demand)}, demand={"mw": "d"}, generator=units, **tables)


@needs_shared
def test_hua_and_baldick_with_ramps(published):
    example, result = published["hua_baldick_2017_example_2"], priced(with_ramps())
    hull = example["published"]["hull"]
    assert result.summary["total_cost"] == pytest.approx(example["cost"], abs=0.01)
    assert result.energy_prices.price.tolist() == pytest.approx(hull["prices"], abs=1e-4)
    assert [gap(result), sum(uplifts(result))] == pytest.approx([hull["uplift"]] * 2, abs=0.02)
    assert any(
        "The duality gap was 168 GBP" in s for s in run_findings(result.tables, result.summary)
    )


@needs_shared
@pytest.mark.parametrize("number", [0, 1])
def test_pjm_on_a_triangle(published, number):
    """With blocks that have no ramp, PJM's integer relaxation is the hull."""
    example = published["pjm_2017"]["examples"][number]
    curved, block = {"quadratic_cost": 0.05}, {"min_mw": 100, "startup_cost": 100}
    units = zip(example["alpha"], example["max"], [1, 2, 3, 3], [curved, block] * 2, strict=True)
    limit = example["limit"]
    case = scenario(
        buses=[bus(b, mw) for b, mw in enumerate(example["load"], 1)],
        branches=[
            branch(*ends, 0.1, rating_mva=limit["mw"] * (ends == limit["line"]))
            for ends in ([1, 2], [2, 3], [1, 3])
        ],
        network={"model": "dc"},
        generator=[
            generator(f"G{k}", a, mw, bus=b, **own) for k, (a, mw, b, own) in enumerate(units)
        ],
    )
    prices = priced(case).energy_prices.price.tolist()
    assert prices == pytest.approx(example["published"]["relaxed"], abs=0.01)


def total_uplift(result, energy=None):
    """Units' lost opportunities, and the operator's: on shedding, and on needless inertia."""
    case, tables = result.scenario, dict(result.tables)
    if energy is not None:
        tables["energy_prices"] = tables["energy_prices"].assign(price=energy)
    margin = tables["energy_prices"].price - case.settings.demand.shedding_cost
    shedding = margin.clip(lower=0) @ result.buses.load_mw - margin @ result.buses.shed_mw
    surplus = 0
    if floor := case.settings.stability.inertia_floor:
        rows = result.service_prices.query("service == 'inertia_floor' and unit == 'G0'")
        mws = case.generators[0].inertia_s * case.generators[0].capacity_mw
        did = result.schedule[result.schedule.unit.str[0].isin(["G", "P"])]
        held = (did.inertia_mws * did.stability_accepted).groupby(did.interval).sum().to_numpy()
        surplus = (rows.price.to_numpy() / mws) @ (held - floor.limit_mws)
    return lost_opportunity(case, tables).lost_opportunity_at_prices.sum() + shedding + surplus


def with_more(seed):
    rng, case = np.random.default_rng(seed), random_fleet(seed)
    battery = {"capacity_mw": 30, "energy_mwh": 40, "marginal_cost": 1}
    features = [
        {"battery.B": battery},
        {"pumped_storage.P": {"capacity_mw": 40, "min_mw": 20, "energy_mwh": 60}},
        {"generator.G1.quadratic_cost": 0.2},
        {"generator.G2.condensing_cost": 50},
        {"generator.G0.stability_cost": 80},
        {"generator.G2.cost_steps": [{"above_mw": 70, "marginal_cost": 120}]},
        {"inverter.W.marginal_cost": -30, "inverter.W.capacity_mw": 150},
    ]
    floor = {"stability.inertia_floor.limit_mws": int(rng.choice([300, 600, 900]))}
    changes = {k: v for each in features if rng.random() < 0.3 for k, v in each.items()}
    changes |= {f"generator.G{k}.inertia_s": int(rng.integers(3, 8)) for k in range(3)}
    return case.replace({"stability": {}} | changes | (floor if rng.random() < 0.5 else {}))


@examples(8)
@given(seeds)
def test_no_other_uniform_prices_leave_less_uplift(seed):
    case, rng = with_more(seed), np.random.default_rng(seed)
    try:
        hull = priced(case)
    except NoSecureSchedule:
        assume(False)
    least, slack = total_uplift(hull), 0.2 + 3e-5 * abs(hull.summary["total_cost"])
    assert least == pytest.approx(gap(hull), abs=slack)
    for rule in "restricted", "dispatchable":
        assert least <= total_uplift(run(case.replace({"market.pricing": rule}))) + slack
    for size in 0.5, 20:
        assert (
            least <= total_uplift(hull, hull.energy_prices.price + rng.normal(0, size, 4)) + slack
        )


@examples(4)
@given(st.lists(st.integers(20, 195), min_size=3, max_size=3))
def test_with_ramps_it_is_the_best_of_a_grid_of_prices(demand):
    """G1 is convex. G2's best profit is at a vertex, and its outputs there are multiples of 20."""
    vertices = [
        (np.array(mw), 56 * sum(mw) + 600 * sum(on))
        for on in product([0, 1], repeat=3)
        for mw in product(*(range(0, 101 * each or 1, 20) for each in on))
        if np.abs(np.diff([0, *mw])).max() <= 60
    ]
    outputs, costs = map(np.array, zip(*vertices, strict=True))

    def dual(prices):
        rents = 100 * (prices - 60).clip(min=0).sum(axis=-1) + (prices @ outputs.T - costs).max(
            axis=-1
        )
        return prices @ demand - rents - (prices - 500).clip(min=0) @ demand

    result = priced(with_ramps(demand), **{"demand.shedding_cost": 500})
    ours = result.energy_prices.price.to_numpy()
    near = ours + np.array(list(product([-20, -1, -0.01, 0, 0.01, 1, 20], repeat=3)))
    assert dual(ours) == pytest.approx(result.summary["relaxed_cost"], abs=0.05)
    assert dual(near).max() <= dual(ours) + 0.05


def test_wind_is_charged_for_the_strength_that_it_uses():
    """At its own bus, a machine of 100 MVA and 0.25 p.u. gives 400 MVA, so it carries 200 MW.

    At its minimum it costs 1,000 + 50 x 40, and serves 250 MW with that wind. So energy is 12, all
    of which wind pays back, and strength earns 200 x 12. Really A runs alone, at 100 MW, for 5,000.
    """
    keys = {"min_mw": 50, "no_load_cost": 1000, "reactance_pu": 0.25}
    case = scenario(
        demand={"mw": 300},
        generator=[generator(name, 40, **keys) for name in "AB"],
        inverter=[inverter("W", "gfl", 500)],
        stability={"gscr": {"limit": 2}},
    )
    result = priced(case)
    account = result.settlement.set_index("unit")
    assert result.energy_prices.price[0] == pytest.approx(12, abs=1e-3)
    assert account.stability_revenue.tolist() == pytest.approx([2400, 0, 0], abs=0.05)
    assert account.stability_charge["W"] == pytest.approx(200 * 12, abs=0.05)
    assert gap(result) == pytest.approx(5000 - 300 * 12, abs=0.05)
    assert uplifts(result) == pytest.approx([1400, 0, 0], abs=0.05)

    shared = priced(case, **{"market.charge_to": "gfl", "demand.mw": 200})
    assert shared.summary["stability_charge"] == pytest.approx(2400, abs=0.1)  # Not just 150 x 12.
    result.tables["service_prices"].loc[lambda t: t.measure == "MWh", "payment"] *= 2
    assert {violation.check for violation in result.verify()} == {"price", "charge"}


def test_each_day_is_priced_when_it_ends_and_a_run_resumes(tmp_path):
    case = with_ramps([70, 100, 170, 100, 70], time={"interval_minutes": 480}, market=HULL)
    market = StabilityMarket(case)
    waits = [(market.step(), market.awaits_prices)[1] for _ in range(5)]
    assert waits == [True, True, False, True, False]

    def stop(done, _):
        if done == 4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(case, journal=tmp_path / "journal", progress=stop)
    resumed = run(case, journal=tmp_path / "journal")
    assert "Resumed at interval 3." in resumed.summary["notes"]
    assert resumed.payments.equals(market.result().payments)
    whole = priced(case, **{"market.price_scope": "horizon"})
    assert sum(uplifts(whole)) <= sum(uplifts(resumed)) + 0.01
