"""The measures, against cases worked on paper."""

import pytest

from stabmarket.market import open_result, run
from stabmarket.market.measures import MEASURE_COLUMNS, system_measures, unit_measures
from support import ROOT, generator, scenario


def measured(**tables):
    result = run(scenario(**tables))
    assert result.summary["faults"] == []
    return result.measures.set_index("unit"), result.summary["measures"]


def two_units(market, **of_b):
    """A sells 100 MW at 10. B sells 30 MW, which cost it 30 x 30 + 500 = 1,400."""
    units = [generator("A", 10, min_mw=20), generator("B", 30, min_mw=20, no_load_cost=500, **of_b)]
    return measured(demand={"mw": 130}, generator=units, market=market)


@pytest.mark.parametrize(
    ("market", "at_prices", "after_all"),
    [
        ({}, [0, 500], [0, 500]),  # At a price of 30, B would rather be off.
        ({"make_whole": True}, [0, 500], [0, 0]),
        ({"pricing": "dispatchable"}, [0, 350], [0, 350]),  # The price is 35.
        ({"pricing": "restricted"}, [0, 500], [2000, 0]),  # A's rent of 100 x 20 is taken back.
        ({"pricing": "restricted", "claw_back": False}, [0, 500], [0, 0]),
        ({"pricing": "pay_as_bid"}, [0, 500], [2000, 0]),
    ],
)
def test_lost_opportunity_in_the_two_unit_case(market, at_prices, after_all):
    units, _ = two_units(market)
    assert list(units.lost_opportunity_at_prices) == pytest.approx(at_prices, abs=0.1)
    assert list(units.lost_opportunity_cost) == pytest.approx(after_all, abs=0.1)


def test_fixed_costs_count_pro_rata_and_make_whole_covers_none():
    units, system = two_units({"make_whole": True}, fixed_cost_per_year=8760 * 600)
    b = units.loc["B"]
    assert [b.fixed_cost, b.missing_money, b.loss, b.loss_with_fixed] == [600, 500, 0, 600]
    assert b.recovery_with_fixed == pytest.approx(1400 / 2000)
    assert system["consumer_bill"] == pytest.approx(130 * 30 + 500)
    assert system["true_system_cost"] == pytest.approx(2400)
    assert system["energy_hhi"] == pytest.approx(1e4 * (100**2 + 30**2) / 130**2)
    assert system["stability_hhi"] is None


def test_the_true_cost_ignores_bids_and_counts_shed_demand():
    unit = generator("A", 10, strategy="fixed", strategy_options={"energy_price": 25})
    _, system = measured(demand={"mw": 103, "shedding_cost": 1000}, generator=[unit])
    assert system["true_system_cost"] == pytest.approx(100 * 10 + 3 * 1000)
    assert system["shed_mwh"] == pytest.approx(3)


@pytest.mark.parametrize("rule", ["marginal_unit", "none"])
def test_pivotal_hours_and_shares_go_by_owner(rule):
    """All three machines must run, so each is pivotal and is paid the cap."""
    owners = {"A": {"owner": "Big"}, "B": {"owner": "Big"}, "C": {}}
    units, system = measured(
        time={"intervals": 3, "interval_minutes": 30},
        demand={"mw": 50},
        market={"pricing": rule, "price_cap": 100},
        stability={"min_machines": {"limit": 3}},
        generator=[generator(name, 10, **keys) for name, keys in owners.items()],
    )
    if rule == "none":
        assert system["pivotal_hours"] is None and units.pivotal_hours.isna().all()
        return
    assert list(units.pivotal_hours) == list(units.owner_pivotal_hours) == [1.5] * 3
    assert list(units.owner_share) == pytest.approx([2 / 3, 2 / 3, 1 / 3], abs=1e-6)
    assert system["stability_hhi"] == pytest.approx(1e4 * 5 / 9)
    assert [system["pivotal_hours"], system["capped_payment"]] == [1.5, 450]


def test_a_contracted_unit_is_not_tested_and_its_fee_is_no_opportunity():
    units, _ = two_units({}, contract_fee=800)
    assert list(units.pivotal_hours.isna()) == [False, True]
    assert [units.loss["B"], units.lost_opportunity_cost["B"]] == pytest.approx([0, 500])


@pytest.mark.parametrize(("keys", "gain"), [({}, 250), ({"condensing_cost": 50}, 950)])
def test_a_unit_that_is_off_could_have_earned_the_tariff(keys, gain):
    """B's 500 MWs would earn 1,000. Its minimum loses 20 x 20 + 350, and condensing costs 50."""
    b = generator("B", 30, min_mw=20, no_load_cost=350, inertia_s=5, **keys)
    units, _ = measured(
        demand={"mw": 50},
        market={"pricing": "tariff", "tariff": {"inertia_per_mws": 2}},
        generator=[generator("A", 10), b],
    )
    assert units.lost_opportunity_cost["B"] == pytest.approx(gain)


def test_a_battery_that_cannot_see_ahead_misses_the_spread():
    """It could buy 10 MWh at 10 and sell 8.1 at 50."""
    store = {"name": "S", "capacity_mw": 10, "energy_mwh": 20, "efficiency": 0.81}
    units, _ = measured(
        time={"lookahead_hours": 1},
        profiles={"load": [50, 150]},
        demand={"mw": "load"},
        generator=[generator("A", 10), generator("B", 50)],
        battery=[store | {"initial_charge": 0}],
    )
    assert units.lost_opportunity_cost["S"] == pytest.approx(8.1 * 50 - 100, abs=0.01)


def test_a_run_stored_by_the_first_version_can_be_measured():
    old = open_result(ROOT / "tests" / "stored" / "format1" / "run")
    assert list(unit_measures(old.scenario, old.tables)) == MEASURE_COLUMNS.split()
    system = system_measures(old.scenario, old.tables)
    assert system["consumer_bill"] == pytest.approx(old.summary["consumer_bill"])
    assert system["true_system_cost"] == pytest.approx(old.settlement.true_cost.sum())
