"""Explanations of prices that can be worked by hand."""

import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stabmarket.market import ResultError, open_result, run
from stabmarket.market.explaining import explain
from stabmarket.market.pricing import BUILT_IN
from stabmarket.scenarios import load
from support import ROOT, generator, inverter, scenario


def machine(name, marginal_cost, no_load_cost=0, **keys):
    """Each has 500 MWs of inertia."""
    keys = {"min_mw": 20, "inertia_s": 5, **keys}
    return generator(name, marginal_cost, no_load_cost=no_load_cost, **keys)


def market(*machines, floor_mws=1000, demand=(100,), wind_mw=0, **tables):
    return scenario(
        generator=list(machines),
        inverter=[inverter("Wind", "gfl", wind_mw)] if wind_mw else [],
        profiles={"demand": list(demand)},
        demand={"mw": "demand"},
        stability={"inertia_floor": {"limit_mws": floor_mws}},
        **tables,
    )


FLEET = machine("A", 10), machine("B", 30, 100), machine("C", 50, 200)


def words(explanation):
    return " ".join(str(explanation).split())


def extra_costs(explanation):
    table = explanation.schedules
    return {item: extra for item, extra in zip(table.item, table.extra_cost, strict=True) if extra}


@pytest.fixture(scope="module")
def plain():
    """Two machines must run: A at 80 MW and B at 20 MW."""
    return run(market(*FLEET))


def test_a_replacement_is_started_and_the_costs_add_up(plain):
    why = explain(plain, "B", 0)
    # C at 20 MW costs 200 + 20 * 50, and B saves 100 + 20 * 30.
    assert (why.price, why.value, why.reproduced) == (500, 500, True)
    assert extra_costs(why) == {"C": 1200, "B": -700}
    for sentence in (
        "inertia floor would fail: its index would go from 1,000 to 500",
        "where at least 1,000 is required",
        "C would be started, at 20 MW, which costs 1,200 GBP an hour.",
        "B would be off instead of running at 20 MW, which saves 700 GBP an hour.",
        "an hour would cost 500 GBP more without B. That is its price.",
        "200 GBP for energy and 500 GBP for stability, against a true cost of 700 GBP.",
    ):
        assert sentence in words(why)


def test_a_unit_that_is_not_counted_may_still_run(plain):
    why = explain(plain, "A", 0)
    assert extra_costs(why) == {"C": 1200, "A": -200}
    assert "A would fall by 20 MW, to 60 MW, which saves 200 GBP an hour." in words(why)


def test_wind_is_curtailed_to_make_room():
    fleet = machine("A", 10), machine("B", 30, min_mw=50)
    result = run(market(*fleet, floor_mws=500, wind_mw=90))
    why = explain(result, "A", 0)
    assert why.price == 50 * 30 - 20 * 10
    assert "Wind would be curtailed by 30 MW, to 50 MW, at no cost of its own." in words(why)

    wind = explain(result, "Wind", 0)
    assert (wind.price, wind.value, wind.reproduced) == (None, None, True)
    assert "Wind has no stability price" in words(wind)
    assert "It produces 80 MW of the 90 MW" in words(wind)


def test_demand_is_shed_where_response_needs_headroom():
    fleet = [
        generator("A", 10, response_mw=20, inertia_s=100),
        generator("B", 5000, capacity_mw=5, response_mw=5),
    ]
    frequency = {"loss_mw": 10, "rocof_hz_per_s": 10, "nadir_hz": 10}
    tables = {"demand": {"mw": 95, "shedding_cost": 1000}, "stability": {"frequency": frequency}}
    # Each holds 5 MW of response. Without B, A holds all 10, and B's energy is dearer than none.
    why = explain(run(scenario(generator=fleet, **tables)), "B", 0)
    assert extra_costs(why) == pytest.approx({"A": -50, "Demand shed": 5000}, abs=0.02)
    assert "5 MW more demand would be shed" in words(why)


@pytest.mark.parametrize(
    ("fleet", "floor_mws", "unit", "sentence"),
    [
        (FLEET, 1000, "C", "C is not running"),
        ([FLEET[0], FLEET[1] | {"must_run": True}], 400, "B", "B is not needed"),
        ([*FLEET[:2], machine("Twin", 30, 100)], 1000, "B", "Others can take B's place at no"),
        (
            [machine("A", 10), machine("B", 10, must_run=True, stability_cost=7)],
            500,
            "B",
            "its stability bid of 7 GBP an hour was not accepted",
        ),
    ],
)
def test_each_kind_of_zero_has_its_reason(fleet, floor_mws, unit, sentence):
    why = explain(run(market(*fleet, floor_mws=floor_mws)), unit, 0)
    assert (why.price, why.value, why.reproduced) == (0, 0, True)
    assert sentence in words(why)


def test_nothing_is_needed_when_nothing_is_enforced(plain):
    result = run(plain.scenario.replace({"stability.inertia_floor.enforce": False}))
    assert "No stability criterion is enforced" in words(explain(result, "A", 0))


def test_a_unit_with_no_substitute_is_pivotal():
    why = explain(run(market(*FLEET[:2], market={"price_cap": 900})), "B", 0)
    assert (why.price, why.value, why.reproduced) == (900, math.inf, True)
    assert "No schedule is secure without B" in words(why)
    assert "its price is the cap of 900 GBP an hour" in words(why)


def test_a_value_above_the_cap_is_shown_in_full():
    why = explain(run(market(*FLEET, market={"price_cap": 300})), "B", 0)
    assert (why.price, why.value, why.reproduced) == (300, 500, True)
    assert "500 GBP more without B. That passes the cap" in words(why)


def test_an_accepted_bid_is_paid_on_top():
    fleet = FLEET[0], FLEET[1] | {"stability_cost": 40}, FLEET[2]
    why = explain(run(market(*fleet)), "B", 0)
    assert extra_costs(why) == {"C": 1200, "B": -740}
    assert "500 GBP for stability (of which 40 GBP is its accepted bid)" in words(why)


def test_a_start_and_a_minimum_run_are_costed_per_hour():
    slow = FLEET[2] | {"startup_cost": 300, "min_up_hours": 1.5}
    half_hours = market(*FLEET[:2], slow, demand=[100] * 5, time={"interval_minutes": 30})
    why = explain(run(half_hours), "B", 1)
    # The start, and two more half-hours at 1,200 an hour, both fall on this half-hour.
    assert extra_costs(why) == {"C": 1200 + 600, "B": -700, "Minimum runs": 2400}
    assert (why.price, why.reproduced) == (3500, True)
    assert "C would have to stay on afterwards, for a minimum run" in words(why)


def test_a_machine_that_ran_before_is_kept_on():
    result = run(market(*FLEET, demand=[250, 100]))
    steps = []
    why = explain(result, "B", 1, progress=lambda *done: steps.append(done))
    assert "C would be kept on, at 20 MW" in words(why)
    assert steps[-1] == (1, 1)  # Nothing carries over, so the first interval is not cleared.


def test_a_price_over_the_horizon_is_told_from_the_intervals_own():
    result = run(market(*FLEET, demand=[100, 100], market={"price_scope": "horizon"}))
    why = explain(result, "B", 1)
    assert why.reproduced
    assert "That is its marginal-unit value." in words(why)
    assert "priced as a whole: never counting B would cost it 1,000 GBP" in words(why)


@pytest.mark.parametrize("rule", [name for name in BUILT_IN if name != "marginal_unit"])
def test_another_rule_is_named_with_what_it_paid(plain, rule):
    result = run(plain.scenario.replace({"market.pricing": rule}))
    why = explain(result, "B", 0)
    paid = result.payments.set_index("unit").stability_revenue["B"]
    assert (why.value, why.reproduced) == (500, True)
    assert why.price == result.stability_prices.set_index("unit").price["B"]
    assert f"That is its marginal-unit value. - This run pays by the rule {rule}" in words(why)
    assert f"{paid:,.2f}".removesuffix(".00") + " GBP for stability" in words(why)


def test_a_tariff_is_itemised(plain):
    tariff = {"market.pricing": "tariff", "market.tariff.inertia_per_mws": 2}
    why = explain(run(plain.scenario.replace(tariff)), "B", 0)
    assert "1,000 GBP is for inertia: 500 MWs at 2 each." in words(why)


def test_a_contract_takes_the_place_of_a_price(plain):
    why = explain(run(plain.scenario.replace({"generator.B.contract_fee": 80})), "B", 0)
    assert (why.price, why.value, why.reproduced) == (0, 500, True)
    assert "80 GBP is its contract's fee" in words(why)


def test_a_battery_and_a_condenser_replay(plain):
    battery = {"capacity_mw": 10, "energy_mwh": 10}
    condenser = {"rating_mva": 100, "inertia_s": 5, "no_load_cost": 250}
    base = market(*FLEET, demand=[60, 140, 60])
    result = run(base.replace({"battery.Store": battery, "condenser.SC": condenser}))
    for unit in "SC", "Store", "A":
        assert explain(result, unit, 2).reproduced
    # B at 20 MW would displace A: 100 + 20 * (30 - 10), less the condenser's 250.
    assert extra_costs(explain(result, "SC", 2)) == {"B": 700, "A": -200, "SC": -250}


@pytest.mark.parametrize(
    ("table", "column", "fault"),
    [
        ("schedule", "p_mw", "stored schedule: it differs for A, B and C"),
        ("intervals", "cost", "stored cost: the interval costs 1,500 GBP, and not 1,501 GBP"),
        ("stability_prices", "price", "stored price: it gives 500 GBP an hour, and not 501 GBP"),
    ],
)
def test_a_run_that_does_not_replay_is_said_not_to(plain, table, column, fault):
    edited = plain.tables[table].assign(**{column: plain.tables[table][column] + 1})
    why = explain(replace(plain, tables={**plain.tables, table: edited}), "B", 0)
    assert not why.reproduced
    assert f"Warning: The replay does not reproduce the {fault}" in words(why)


@pytest.mark.parametrize(
    ("unit", "interval", "message"),
    [("b", 0, "no unit b"), ("B", 1, "no interval 1"), ("B", -1, "0 to 0"), ("B", 0.5, "0.5")],
)
def test_what_the_run_lacks_is_refused(plain, unit, interval, message):
    with pytest.raises(ResultError, match=message):
        explain(plain, unit, interval)


def test_a_name_stays_text_in_a_notebook():
    html = explain(run(market(machine("<i>A", 10), floor_mws=1)), "<i>A", 0)._repr_html_()
    assert "&lt;i&gt;A" in html and "<i>" not in html


def test_the_teaching_case_agrees_with_a_derivation():
    gale = load("three_bus", {"time.start": "2026-01-05 16:00", "time.intervals": 1})
    why = explain(run(gale), "Peaker", 0)
    # Coal and Gas stand behind 16 and 12 p.u., and Forming behind 0.54 / 0.3. Reduced to bus 3:
    b11, b22, b12 = 16 + 20 + 4, 12 + 20 + 5, 20
    strength = 9 + 1.8 - (b22 * 4**2 + 2 * b12 * 4 * 5 + b11 * 5**2) / (b11 * b22 - b12**2)
    curtailed = 486 - 100 * strength / 2.5
    assert why.price == pytest.approx(40 * (curtailed + 25) - 1000 - 120 * 25, abs=0.01)
    assert f"to {strength / 4.86:.4g} (Following), where at least 2.5 is required" in words(why)
    assert f"Following would be curtailed by {curtailed:.2f} MW" in words(why)


def test_a_run_of_the_first_release_is_explained():
    assert explain(open_result(ROOT / "tests/stored/format1/run"), "Coal", 2).reproduced


@settings(max_examples=4, derandomize=True, deadline=None, database=None)
@given(
    demand=st.lists(st.integers(60, 250), min_size=3, max_size=3),
    startup_cost=st.sampled_from([0, 400]),
    min_up_hours=st.sampled_from([0, 2]),
    unit=st.sampled_from("AB"),
    seed=st.integers(0, 9),
)
def test_noisy_bids_replay_and_add_up(demand, startup_cost, min_up_hours, unit, seed):
    keys = {"strategy": "noisy", "startup_cost": startup_cost, "min_up_hours": min_up_hours}
    fleet = [each | keys for each in (*FLEET, machine("D", 70))]
    why = explain(run(market(*fleet, demand=demand, seed=seed)), unit, 2)
    assert why.reproduced
    assert why.schedules.extra_cost.sum() == pytest.approx(why.price, abs=1e-6)
    assert abs(extra_costs(why).get("Rounding", 0)) < 0.05
