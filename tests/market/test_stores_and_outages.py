"""Cases worked by hand, in which a store, a ramp or an outage ties the intervals together."""

import pandas as pd
import pytest

from stabmarket.clearing import NoSecureSchedule
from stabmarket.market import run
from stabmarket.reports import run_findings
from support import branch, bus, generator, inverter, scenario


def verified(demand, *generators, profiles=None, shedding_cost=30_000, **tables):
    tables["demand"] = {"mw": "demand", "shedding_cost": shedding_cost}
    profiles = {"demand": demand} | (profiles or {})
    result = run(scenario(profiles=profiles, generator=list(generators), **tables))
    assert result.summary["faults"] == []
    return result


def refusal(*arguments, **tables):
    with pytest.raises(NoSecureSchedule) as error:
        verified(*arguments, **tables)
    return str(error.value)


def store(mw, mwh, **keys):
    return [{"name": "Store", "capacity_mw": mw, "energy_mwh": mwh, **keys}]


def account(result, unit):
    return result.settlement.set_index("unit").loc[unit]


def marginal_battery(rule):
    battery = store(50, 100, efficiency=0.8, initial_charge=0, marginal_cost=5)
    units = generator("Base", 40), generator("Peak", 200)
    return verified([50, 120], *units, battery=battery, market={"pricing": rule})


@pytest.mark.parametrize("rule", ["marginal_unit", "restricted", "dispatchable", "redispatch"])
def test_a_marginal_battery_sets_the_price(rule):
    """A MWh more in the second hour costs 40 / 0.8 + 5."""
    result = marginal_battery(rule)
    assert result.energy_prices.price.tolist() == pytest.approx([40, 55])
    assert account(result, "Store").profit == pytest.approx(0, abs=0.01)
    assert result.summary["energy_payment"] == pytest.approx(50 * 40 + 120 * 55)
    assert result.measures.lost_opportunity_at_prices.sum() == 0


def test_under_pay_as_bid_demand_pays_once_for_energy_that_was_stored():
    result = marginal_battery("pay_as_bid")
    assert account(result, "Store").energy_revenue == pytest.approx(20 * 5)
    assert result.summary["consumer_bill"] == pytest.approx((50 + 25 + 100) * 40 + 20 * 5)


def test_a_price_pays_for_the_ramp_that_leads_to_it():
    """A MWh more in the second hour moves Slow in both, and curtails free wind in the first."""
    result = verified(
        [100, 100],
        generator("Slow", 10, 200, ramp_mw_per_hour=20, initially_on=True),
        generator("Fast", 50, 200),
        profiles={"wind": [0.6, 0]},
        inverter=[inverter("Wind", "gfl", 100, availability="wind")],
    )
    assert result.energy_prices.price.tolist() == pytest.approx([0, 20])
    assert account(result, "Slow").profit == pytest.approx(100 * 20 - 180 * 10)
    assert result.measures.lost_opportunity_cost.sum() == 0


@pytest.mark.parametrize("shedding_cost", [200, 30_000, 1e10])
@pytest.mark.parametrize(("efficiency", "held"), [(0.81, 0.5), (1, 0.3)])
def test_of_plans_that_tie_the_one_that_serves_demand_now_is_taken(shedding_cost, efficiency, held):
    result = verified(
        [130, 90],
        generator("Base", 10),
        profiles={"forecast": [130, 150]},
        shedding_cost=shedding_cost,
        uncertainty={"forecasts": {"demand": "forecast"}},
        battery=store(50, 100, efficiency=efficiency, initial_charge=held, final_charge=0),
    )
    assert result.intervals.shed_mw.tolist() == [0, 0]
    from_store = 100 * held * efficiency**0.5
    assert result.summary["total_cost"] == pytest.approx(10 * (220 - from_store))


@pytest.mark.parametrize(
    ("demand", "charges", "profit"),
    [
        ([50, 50, 150, 150], (0, 0), 40 * 90),
        ([150, 150, 50, 50], (1, 1), 40 * 90),
        ([50, 50, 50, 50], (0, 1), -40 * 10),
    ],
)
def test_energy_in_the_store_at_midnight_is_no_loss(demand, charges, profit):
    result = verified(
        demand,
        generator("Base", 10),
        generator("Peak", 100),
        profiles={"time": pd.date_range("2026-01-05 22:00", periods=4, freq="h")},
        battery=store(20, 40, efficiency=1, initial_charge=charges[0], final_charge=charges[1]),
        market={"make_whole": True},
    )
    assert account(result, "Store").make_whole == 0
    assert account(result, "Store").profit == pytest.approx(profit)


@pytest.mark.parametrize(
    ("demand", "forecast", "held", "loss"),
    [([130, 50], [130, 250], 0, 20 * (40 - 10)), ([130, 250], [130, 50], 1, 20 * (100 - 40))],
)
def test_a_round_trip_at_a_loss_is_made_whole(demand, forecast, held, loss):
    """A wrong forecast has it buy at 40 and sell at 10, or sell at 40 and buy back at 100."""
    result = verified(
        demand,
        *(generator(name, cost) for name, cost in (("Base", 10), ("Mid", 40), ("Peak", 100))),
        profiles={"forecast": forecast, "time": ["2026-01-05 23:00", "2026-01-06 00:00"]},
        uncertainty={"forecasts": {"demand": "forecast"}},
        battery=store(20, 20, efficiency=1, initial_charge=held),
        market={"make_whole": True},
    )
    assert account(result, "Store").make_whole == pytest.approx(loss)


@pytest.mark.parametrize("left", [0, 0.3])
@pytest.mark.parametrize("forecasts", [{}, {"up": "expected"}])
@pytest.mark.parametrize(
    "limits",
    [
        {"min_up_hours": 4},
        {"must_run": True, "initially_on": True},
        {"ramp_mw_per_hour": 5, "shutdown_mw": 40, "initially_on": True},
    ],
)
def test_a_unit_trips_whatever_its_limits(limits, forecasts, left):
    result = verified(
        [80] * 4,
        generator("Base", 10, min_mw=40, availability="up", **limits),
        generator("Spare", 100),
        profiles={"up": [1, 1, left, left], "expected": [1] * 4},
        uncertainty={"forecasts": forecasts},
    )
    assert result.summary["total_cost"] == pytest.approx(2 * 80 * (10 + 100))
    assert result.measures.lost_opportunity_cost.sum() == 0


def test_a_derating_overrides_the_ramp():
    base = generator("Base", 10, availability="up", ramp_mw_per_hour=5, initially_on=True)
    result = verified([100, 100], base, generator("Spare", 100), profiles={"up": [1, 0.5]})
    assert result.summary["total_cost"] == pytest.approx(150 * 10 + 50 * 100)


def test_a_surprise_outage_excuses_a_batterys_final_charge():
    """It sells its 50 MWh, and can buy back only the 20 of the last hour."""
    result = verified(
        [150, 50, 50, 50],
        generator("Base", 10),
        generator("Peak", 100),
        profiles={"up": [1, 0, 0, 0.4], "expected": [1] * 4},
        uncertainty={"forecasts": {"up": "expected"}},
        battery=store(50, 100, efficiency=1, availability="up"),
    )
    assert result.schedule.stored_mwh.dropna().tolist() == pytest.approx([0, 0, 0, 20], abs=1e-3)


def test_shedding_to_charge_a_battery_is_said():
    result = verified(
        [100], generator("Base", 10), battery=store(10, 20, efficiency=1, final_charge=1)
    )
    assert "10 MWh of it went to charge batteries" in run_findings(result.tables, result.summary)[0]


@pytest.mark.parametrize(
    ("state", "time", "helps"),
    [
        ({}, {"lookahead_hours": 2}, True),
        ({}, {"lookahead_hours": 3, "replan_hours": 3}, True),
        ({"initially_on": True, "initial_hours": 1}, {"lookahead_hours": 2}, False),
    ],
)
def test_a_longer_look_ahead_is_advised_only_where_it_helps(state, time, helps):
    units = generator("Base", 20, min_mw=80, min_up_hours=6, **state), generator("Peak", 90)
    said = refusal([100, 100, 100, 20, 20, 20], *units, time=time)
    assert "Base's min_up_hours" in said
    assert ("lookahead_hours" in said) == helps


@pytest.mark.parametrize(
    ("hours", "lookahead", "reach", "advice"),
    [(3, 24, 37.7, False), (3, 2, 28.4, False), (9, 2, 28.4, True)],
)
def test_a_final_charge_out_of_reach_is_named(hours, lookahead, reach, advice):
    """It holds 10 MWh, and gains 10 x sqrt(0.85) an hour."""
    said = refusal(
        [50] * hours,
        generator("Base", 10),
        battery=store(10, 100, initial_charge=0.1, final_charge=0.9),
        time={"lookahead_hours": lookahead},
    )
    assert f"without Store's final_charge. Store can reach {reach} MWh" in said
    assert "90 MWh is asked" in said
    assert ("lookahead_hours" in said) == advice


@pytest.mark.parametrize(
    ("limits", "key"),
    [
        ({"min_up_hours": 4, "initial_hours": 1}, "min_up_hours"),
        ({"must_run": True}, "must_run"),
        ({"ramp_mw_per_hour": 10, "initial_mw": 100}, "ramp_mw_per_hour"),
        ({"ramp_down_mw_per_hour": 10, "initial_mw": 100}, "ramp_down_mw_per_hour"),
    ],
)
def test_the_unit_and_the_limit_in_the_way_are_named(limits, key):
    bystander = generator("Other", 20, min_mw=10, min_up_hours=2, ramp_mw_per_hour=50)
    stuck = generator("Stuck", 10, min_mw=50, initially_on=True, **limits)
    said = refusal([100, 20], bystander, stuck)
    assert said.endswith(f"There would be one without Stuck's {key}.")


def test_limits_that_must_all_give_way_are_all_named():
    said = refusal(
        [10],
        generator("A", 10, bus=1, min_mw=50, must_run=True),
        inverter=[inverter("W", "gfl", 40, bus=2, min_output=1)],
        buses=[bus(1, 1), bus(2)],
        branches=[branch(1, 2, 0.1)],
        network={"model": "dc"},
        reserve={"mw": 500},
    )
    assert said.endswith("without A's must_run and W's min_output and reserve.mw.")


def test_an_insecure_interval_names_the_outage_and_the_timing():
    resting = {"inertia_s": 5, "min_down_hours": 4, "initial_hours": 1}
    said = refusal(
        [50, 50],
        generator("A", 10, inertia_s=5, availability="up"),
        generator("B", 20, **resting),
        profiles={"up": [1, 0]},
        stability={"inertia_floor": {"limit_mws": 400}},
    )
    assert "Unavailable then: A. There would be one without B's min_down_hours. To go on" in said


def test_a_store_that_is_redispatched_from_selling_to_buying_keeps_its_sale():
    """It sells its 40 MWh at 60, and pays back its bid of 5 when it must take a surplus instead."""
    result = verified(
        [100],
        generator("Cheap", 10, 50),
        generator("Peak", 60),
        generator("Big", 90, 200, min_mw=110, inertia_s=5),
        battery=store(40, 80, marginal_cost=5, efficiency=1, final_charge=0),
        stability={"inertia_floor": {"limit_mws": 1000}},
        market={"pricing": "redispatch", "make_whole": True},
    )
    assert result.schedule.p_mw.iloc[-1] == pytest.approx(-10, abs=1e-3)
    own = account(result, "Store")
    assert (own.profit, own.make_whole) == pytest.approx((40 * (60 - 5), 0), abs=0.01)
