"""Starts, minimum times and ramps, in the rolling market and in its counterfactuals."""

import pytest

from stabmarket.clearing import NoSecureSchedule
from stabmarket.market import run
from support import generator, inverter, scenario


def run_on(demand, *generators, **tables):
    tables = {"profiles": {"demand": demand}, "demand": {"mw": "demand"}} | tables
    result = run(scenario(generator=list(generators), **tables))
    assert result.summary["faults"] == []
    return result


def column(result, unit, name):
    return result.schedule.query("unit == @unit")[name].tolist()


def test_a_start_waits_for_its_notice():
    # The peak of hour 3 comes into view in hour 1, which leaves 2 hours for a start that needs 3.
    slow = generator("Slow", 10, min_mw=50, startup_hours=3)
    demand = [10, 10, 10, 80, 80, 80]
    late = run_on(demand, slow, generator("Fast", 90), time={"lookahead_hours": 3})
    assert column(late, "Slow", "committed") == [0] * 6
    in_time = run_on([10, *demand], slow, generator("Fast", 90), time={"lookahead_hours": 4})
    assert column(in_time, "Slow", "committed") == [0, 0, 0, 0, 1, 1, 1]
    assert column(in_time, "Slow", "start_ordered")[4] == 1


def test_the_first_schedule_is_made_a_day_ahead():
    result = run_on([80, 80], generator("Slow", 10, startup_hours=9), generator("Fast", 90))
    assert column(result, "Slow", "p_mw") == [80, 80]


def test_the_window_looks_past_the_end_of_the_run():
    # Hour 0 alone would save 800, less than the start. With hour 1 it saves 1,600.
    cheap = generator("Cheap", 10, startup_cost=1000)
    result = run_on([80, 80], cheap, generator("Dear", 20), time={"intervals": 1})
    assert result.intervals.cost.tolist() == [1800]


def test_costs_scale_with_the_interval_and_starts_do_not():
    unit = generator("G", 10, no_load_cost=100, startup_cost=1000, ramp_mw_per_hour=40)
    result = run_on([20, 60], unit, generator("Dear", 50), time={"interval_minutes": 30})
    assert column(result, "G", "p_mw") == [20, 40]
    assert result.intervals.cost.tolist() == [1000 + (100 + 200) / 2, (100 + 400 + 1000) / 2]


def test_a_unit_ramps_early_for_a_peak_and_wind_makes_way():
    unit = generator("G", 10, 200, ramp_mw_per_hour=30, initially_on=True)
    result = run_on([100, 100, 200], unit, inverter=[inverter("W", "gfl", 100)])
    assert column(result, "G", "p_mw") == pytest.approx([40, 70, 100])
    assert result.intervals.curtailed_mw.tolist() == pytest.approx([40, 70, 0])


def test_a_dead_end_names_its_interval_and_the_timings():
    unit = generator("G", 10, min_mw=50, min_up_hours=4)
    with pytest.raises(NoSecureSchedule, match=r"interval 2 .*G's min_up_hours.*lookahead_hours"):
        run_on([60, 60, 0], unit, time={"lookahead_hours": 1})


def test_too_much_must_run_output_is_named():
    with pytest.raises(NoSecureSchedule, match=r"interval 1 .*50 MW, is above demand, 30 MW"):
        run_on([60, 30], generator("G", 10, min_mw=50, must_run=True))


@pytest.mark.parametrize(
    ("timings", "price"),
    [
        ({}, 100 + 10 * (30 - 10)),
        ({"startup_cost": 1000}, 1300),
        ({"startup_cost": 1000, "min_up_hours": 2}, 1300 + 100 + 10 * 30),
        ({"startup_hours": 1}, 9000),
        ({"min_down_hours": 5, "initial_hours": 1}, 9000),
    ],
)
def test_a_spare_is_costed_with_its_start_and_its_minimum_run(timings, price):
    result = run_on(
        [50, 50, 50],
        generator("Main", 10, must_run=True, reactance_pu=0.2),
        generator("Spare", 30, min_mw=10, no_load_cost=100, reactance_pu=0.2, **timings),
        market={"price_cap": 9000},
        stability={"fault_current": {"limit_pu": 4}},
    )
    first = result.stability_prices.iloc[0]
    assert (first.price, first.pivotal) == (price, price == 9000)
    assert column(result, "Spare", "committed") == [0, 0, 0]


def test_spinning_reserve_keeps_a_second_unit_on():
    units = generator("A", 10), generator("B", 20, no_load_cost=70)
    result = run_on([90], *units, reserve={"mw": 30})
    assert result.summary["total_cost"] == 970
    assert result.schedule.reserve_mw.sum() == pytest.approx(30)
