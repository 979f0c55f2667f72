"""Faults that users of similar tools have reported, each with the right result."""

import math
from itertools import permutations

import pandas as pd
import pytest

from stabmarket.clearing import NoSecureSchedule, SolverError
from stabmarket.market import StabilityMarket, run
from stabmarket.scenarios import load
from support import branch, bus, generator, inverter, scenario


def by_unit(result, column):
    return result.schedule.groupby("unit")[column].agg(list).to_dict()


def sound_run(case, **options):
    result = run(case, **options)
    assert result.summary["faults"] == []
    return result


def test_a_failure_names_the_interval_the_criterion_the_limit_and_the_best_value():
    # H = 5 * 100 / 50 = 10 MWs/Hz, so a loss of 40 MW moves frequency at 2 Hz/s at best.
    case = scenario(
        demand={"mw": 20},
        generator=[generator("G", 10, inertia_s=5, response_mw=80)],
        stability={"frequency": {"loss_mw": 40, "delivery_s": 0.1}},
    )
    with pytest.raises(NoSecureSchedule, match=r"interval 0 .*frequency.*RoCoF 2 Hz/s against 0.5"):
        run(case)


def test_a_mixed_integer_schedule_has_prices():
    case = scenario(
        demand={"mw": 130},
        market={"make_whole": True},
        generator=[generator("A", 10, min_mw=20), generator("B", 30, min_mw=20, no_load_cost=500)],
    )
    result = sound_run(case)
    assert result.summary["total_cost"] == 2400
    assert result.energy_prices.price.tolist() == [30]
    assert result.settlement.make_whole.tolist() == [0, 500]


def test_history_survives_between_windows():
    case = scenario(
        time={"lookahead_hours": 2},
        profiles={"demand": [50, 50, 0, 50, 50, 50, 50, 50, 50]},
        demand={"mw": "demand"},
        generator=[generator("Cheap", 10, min_mw=20, min_down_hours=5), generator("Dear", 90)],
    )
    assert by_unit(sound_run(case), "committed")["Cheap"] == [1, 1, 0, 0, 0, 0, 0, 1, 1]


@pytest.mark.parametrize("lookahead_hours", [2, 3, 24])
def test_a_unit_whose_ramp_is_below_its_minimum_can_start_and_stop(lookahead_hours):
    case = scenario(
        time={"lookahead_hours": lookahead_hours},
        profiles={"demand": [60, 60, 0, 0, 60, 80]},
        demand={"mw": "demand"},
        generator=[generator("G", 10, min_mw=50, ramp_mw_per_hour=20)],
    )
    assert by_unit(sound_run(case), "p_mw")["G"] == pytest.approx([60, 60, 0, 0, 60, 80])


def test_a_start_is_booked_once_across_overlapping_windows():
    # Needed runs at its minimum of 10 MW for 4 hours, 5 below the price: a margin of 200.
    # It is pivotal, so it earns the cap of 75 an hour: 300.
    needed = {"min_mw": 10, "startup_cost": 1000, "reactance_pu": 0.1}
    case = scenario(
        time={"intervals": 4, "lookahead_hours": 3},
        demand={"mw": 50},
        market={"make_whole": True, "price_cap": 75},
        generator=[
            generator("Needed", 15, 10, **needed),
            generator("Weak", 20, reactance_pu=1000),
        ],
        stability={"fault_current": {"limit_pu": 0.9}},
    )
    result = sound_run(case)
    assert by_unit(result, "started")["Needed"] == [1, 0, 0, 0]
    account = result.settlement.iloc[0]
    assert (account.stability_revenue, account.capped_revenue) == (300, 300)
    assert account.make_whole == pytest.approx(500)


def test_prices_do_not_depend_on_what_was_solved_before():
    case = load(
        "three_bus", {"time.start": "2026-01-05 18:00", "time.intervals": 1, "network.model": "soc"}
    )

    def extra_costs(order):
        market = StabilityMarket(case)
        outcome = market.operator.clear(market.collect_bids(), market.state)
        return {u: outcome.extra_cost_without(u, at_most=1e6).value for u in order}

    fresh = {u: extra_costs([u])[u] for u in (0, 3, 4)}
    assert min(fresh.values()) > 100
    for order in permutations(fresh):
        assert extra_costs(order) == pytest.approx(fresh, abs=0.02)


@pytest.mark.parametrize("solver", ["highs", "scip", "gurobi"])
@pytest.mark.parametrize("costs", [{}, {"no_load_cost": 100}, {"startup_cost": 100}])
def test_of_identical_units_the_earlier_listed_runs(solver, costs):
    case = scenario(
        profiles={"demand": [50, 150, 250]},
        demand={"mw": "demand"},
        generator=[generator(name, 10, min_mw=20, **costs) for name in "ZYX"],
    )
    committed = by_unit(sound_run(case, solver=solver), "committed")
    assert committed == {"Z": [1, 1, 1], "Y": [0, 1, 1], "X": [0, 0, 1]}


@pytest.mark.parametrize("model", ["dc", "soc"])
def test_bus_numbers_are_labels(model):
    def result_with(a, b, c):
        machine = {"reactance_pu": 0.2, "min_mvar": -90, "max_mvar": 90, "no_load_cost": 50}
        return sound_run(
            scenario(
                buses=[bus(a), bus(b, 120, 20), bus(c)],
                branches=[branch(a, b, 0.1, 0.01, rating_mva=40), branch(c, b, 0.2, 0.01)],
                network={"model": model},
                generator=[
                    generator("A", 10, bus=a, **machine),
                    generator("B", 30, bus=b, **machine),
                ],
                inverter=[inverter("W", "gfl", 100, bus=c)],
                stability={"gscr": {"limit": 5}, "fault_current": {"limit_pu": 3, "buses": [c]}},
            )
        )

    plain, odd = result_with(1, 2, 3), result_with(10, 400, 7)
    assert odd.energy_prices.bus.tolist() == [10, 400, 7]
    assert odd.energy_prices.price.tolist() == plain.energy_prices.price.tolist()
    pd.testing.assert_frame_equal(odd.settlement, plain.settlement)


def flows_between_two_buses(load_mw, *branches):
    case = scenario(
        buses=[bus(1), bus(2, load_mw)],
        branches=list(branches),
        network={"model": "dc"},
        generator=[generator("G", 10, 200, bus=1)],
    )
    return sound_run(case).flows.p_from_mw.tolist()


def test_opposed_parallel_lines():
    flows = flows_between_two_buses(90, branch(1, 2, 0.1), branch(2, 1, 0.2))
    assert flows == pytest.approx([60, -30])


def test_a_phase_shift_moves_flow():
    flows = flows_between_two_buses(100, branch(1, 2, 0.1, shift_deg=5), branch(1, 2, 0.1))
    assert flows == pytest.approx([6.4, 93.6], abs=0.05)


def test_with_no_source_running_the_indices_are_numbers_and_insecure():
    measured = {"enforce": False}
    case = scenario(
        demand={"mw": 50},
        generator=[generator("G", 10, no_load_cost=1, reactance_pu=0.2)],
        inverter=[inverter("W", "gfl", 100)],
        stability={
            "equilibrium": measured,
            "gscr": measured | {"limit": 2},
            "voltage": measured,
            "fault_current": measured | {"limit_pu": 2},
            "frequency": measured | {"loss_mw": 10},
        },
    )
    stability = sound_run(case).stability
    assert stability.value.tolist() == [math.inf, 0, math.inf, 1.2, math.inf]
    assert not stability.secure.any()


def test_a_licence_that_is_too_small_points_to_the_free_solver():
    gurobipy = pytest.importorskip("gurobipy")
    try:
        with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as model:
            model.addVars(2001)
            model.optimize()
    except gurobipy.GurobiError:
        pass
    else:
        pytest.skip("this Gurobi licence has no size limit")
    case = scenario(
        time={"intervals": 24},
        demand={"mw": 500},
        generator=[generator(f"G{k}", 10 + k, min_mw=9, startup_cost=5) for k in range(30)],
    )
    with pytest.raises(SolverError, match=r"too large for your Gurobi licence.*--solver highs"):
        run(case, solver="gurobi")
