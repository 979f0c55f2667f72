"""Condensers, condensing generators, batteries, and response of several speeds."""

from unittest import mock

import numpy as np
import pytest
from hypothesis import assume, given
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import linprog

from random_systems import examples, random_grid, seeds
from stabmarket.clearing import NoSecureSchedule
from stabmarket.clearing.engine.window import window
from stabmarket.clearing.stability import nadir as form
from stabmarket.market import open_result, run
from stabmarket.scenarios import ScenarioError, load
from support import ROOT, generator, inverter, scenario

FLOOR = {"inertia_floor": {"limit_mws": 400}}


def verified(case, **options):
    result = run(case, **options)
    assert result.summary["faults"] == []
    return result


def of(result, unit, column):
    return result.schedule[result.schedule.unit == unit][column].tolist()


def faults_after(result, unit, interval, **cells):
    schedule = result.schedule
    for column, value in cells.items():
        schedule.loc[(schedule.unit == unit) & (schedule.interval == interval), column] = value
    return [fault.message for fault in result.verify() if fault.subject == unit]


def test_the_published_case_of_two_speeds():
    """The inputs are those of L. Badesa's example of multi-speed response."""
    case = load(ROOT / "examples" / "two_speeds")
    result = verified(case)
    running = result.schedule.groupby(result.schedule.unit.str.rstrip("0123456789")).committed.sum()
    assert (running["Large"], running["Small"]) == (16, 28)
    assert result.summary["total_cost"] == pytest.approx(525_000, abs=0.01)
    assert not result.stability_prices.price.any()

    relaxed = verified(case.replace({"market.pricing": "dispatchable"}))
    assert relaxed.intervals.relaxed_cost[0] == pytest.approx(518_169.83, abs=0.01)
    assert set(relaxed.service_prices.service) == {"inertia", "response_7s", "response_10s"}


def nadir(loss, inertia, damping, by_seconds):
    return form.nadir(loss, inertia, damping, {form.Ramp(s): mw for s, mw in by_seconds.items()})


@examples(30)
@given(seeds)
def test_the_nadir_of_several_speeds_is_that_of_the_swing_equation(seed):
    rng = np.random.default_rng(seed)
    response = dict(zip(rng.uniform(0.5, 12, 3), rng.uniform(50, 400, 3), strict=True))
    loss, inertia = rng.uniform(0.2, 1) * sum(response.values()), rng.uniform(500, 3000)
    t = np.linspace(0, 12, 24_001)
    given_mw = sum(mw * np.minimum(t / seconds, 1) for seconds, mw in response.items())
    fall = cumulative_trapezoid(loss - given_mw, t).max() / (2 * inertia)
    assert nadir(loss, inertia, 0.0, response) == pytest.approx(fall, rel=1e-4)

    # With damping D the fall is a convolution, and the form must not understate it.
    damping = rng.uniform(0, 100)
    decay = np.exp(damping * t / (2 * inertia))
    damped = (cumulative_trapezoid((loss - given_mw) * decay, t) / decay[1:]).max() / (2 * inertia)
    assert 0.999 * damped <= nadir(loss, inertia, damping, response) <= 1.05 * damped


def test_fast_response_is_bought_until_the_nadir_just_holds():
    # 2 H x 0.5 Hz is 200 MWs. Fast response f, in 2 s, leaves f + (100 - f)^2 / 20 to the rotors.
    keys = {"must_run": True, "inertia_s": 50, "capacity_mw": 200}
    units = [
        generator("Slow", 10, response_mw=100, **keys),
        generator("Fast", 20, response_mw=100, response_s=2, response_cost=1),
    ]
    frequency = {"loss_mw": 100, "nadir_hz": 0.5, "rocof_hz_per_s": 1}
    result = verified(
        scenario(demand={"mw": 50}, generator=units, stability={"frequency": frequency})
    )
    assert of(result, "Fast", "response_mw") == pytest.approx([90 - np.sqrt(2100)], abs=1e-3)
    assert result.stability.value[0] == pytest.approx(1)


def test_fast_response_may_cover_the_loss_exactly_while_the_slow_is_off():
    units = [
        generator("Slow", 90, min_mw=50, response_mw=50),
        generator("Fast", 20, 200, inertia_s=20, response_mw=100, response_s=2, response_cost=1),
    ]
    case = scenario(
        demand={"mw": 50}, generator=units, stability={"frequency": {"loss_mw": 100 / 3}}
    )
    result = verified(case)
    assert result.summary["total_cost"] == pytest.approx(1000 + 100 / 3, abs=1e-3)
    assert result.stability.secure.all()


def test_a_condenser_keeps_its_state_across_windows():
    # Hour 0 needs no machine for energy, so the condenser starts. Its minimum run outlasts the
    # window, though from hour 1 the generator gives all the inertia that is needed.
    condenser = {"name": "SC", "rating_mva": 200, "inertia_s": 2, "no_load_cost": 50}
    result = verified(
        scenario(
            profiles={"wind": [1, 0, 0, 0, 0, 0]},
            time={"lookahead_hours": 2},
            demand={"mw": 80},
            generator=[generator("G", 40, min_mw=30, inertia_s=5)],
            condenser=[condenser | {"startup_cost": 100, "min_up_hours": 4}],
            inverter=[inverter("W", "gfl", 100, availability="wind")],
            stability=FLOOR,
        )
    )
    assert of(result, "SC", "committed") == [1, 1, 1, 1, 0, 0]
    assert result.settlement.true_cost[1] == pytest.approx(100 + 4 * 50)
    stopped = faults_after(result, "SC", 3, committed=0, stability_accepted=0, inertia_mws=0)
    assert "stops after 3 h on, short of its minimum of 4 h" in stopped
    assert any("5 MW of output" in fault for fault in faults_after(result, "SC", 0, p_mw=5))


@pytest.mark.parametrize("ramp", [{}, {"ramp_mw_per_hour": 60}])
def test_a_generator_condenses_while_its_energy_is_not_wanted(ramp):
    unit = generator("G", 40, min_mw=30, no_load_cost=500, inertia_s=5, condensing_cost=120, **ramp)
    result = verified(
        scenario(
            profiles={"wind": [1, 0.7, 1]},
            demand={"mw": 80},
            generator=[unit],
            inverter=[inverter("W", "gfl", 100, availability="wind")],
            stability=FLOOR,
        )
    )
    assert of(result, "G", "committed") == [1, 1, 1]
    assert of(result, "G", "p_mw") == pytest.approx([0, 30, 0])
    assert result.intervals.cost.tolist() == pytest.approx([120, 500 + 30 * 40, 120])
    assert "produces 10 MW, below its minimum of 30 MW" in faults_after(result, "G", 0, p_mw=10)


def with_battery(demand, lookahead_hours=24, **keys):
    return scenario(
        profiles={"demand": demand},
        time={"lookahead_hours": lookahead_hours},
        demand={"mw": "demand"},
        generator=[generator("Cheap", 10), generator("Dear", 100, 200)],
        battery=[{"name": "B", "capacity_mw": 40, "energy_mwh": 60, "efficiency": 0.81} | keys],
    )


def test_a_battery_keeps_its_charge_across_windows(tmp_path):
    # Each window of two hours fills it with 40 x 0.9 MWh, and the next gives 0.9 of that back.
    case = with_battery([50, 150, 50, 150], lookahead_hours=2, initial_charge=0)
    verified(case).save(tmp_path / "run", report=False)
    result = open_result(tmp_path / "run")
    assert of(result, "B", "p_mw") == pytest.approx([-40, 32.4, -40, 32.4], abs=1e-4)
    assert of(result, "B", "stored_mwh") == pytest.approx([36, 0, 36, 0], abs=1e-4)
    assert result.settlement.profit[2] == pytest.approx(2 * (3240 - 400), abs=0.01)
    assert result.verify() == []
    assert "has stored_mwh 50, but its output gives 36" in faults_after(
        result, "B", 2, stored_mwh=50
    )


def test_a_resumed_run_knows_the_charge(tmp_path):
    case, journal = with_battery([50, 150, 50, 150], 2, initial_charge=0), tmp_path / "journal"
    run(case, journal=journal)
    journal.write_bytes(b"".join(journal.read_bytes().splitlines(keepends=True)[:2]))
    assert of(verified(case, journal=journal), "B", "p_mw")[1] == pytest.approx(32.4, abs=1e-4)


@examples(10)
@given(seeds)
def test_a_day_with_a_battery_costs_what_a_linear_program_finds(seed):
    demand = np.random.default_rng(seed).integers(20, 200, size=6)
    one, so_far = np.eye(6), np.tril(np.ones((6, 6)))
    gained = np.hstack([0 * one, 0 * one, 0.9 * so_far, -so_far / 0.9])
    least = linprog(
        np.repeat([10, 100, 0, 3], 6),
        A_ub=np.vstack([gained, -gained]),
        b_ub=[30] * 11 + [0],
        A_eq=np.hstack([one, one, -one, one]),
        b_eq=demand,
        bounds=[(0, most) for most in np.repeat([100, 200, 40, 40], 6)],
    )
    result = verified(with_battery(demand.tolist(), marginal_cost=3))
    assert result.summary["total_cost"] == pytest.approx(least.fun, abs=0.05)


@examples(5)
@given(seeds)
def test_pricing_a_battery_out_brackets_the_exact_plan(seed):
    battery = {"bus": 3, "capacity_mw": 80, "energy_mwh": 120, "reactance_pu": 0.3}
    battery |= {"response_mw": 30, "final_charge": 0.2 + 0.6 * (seed % 2)}
    changes = {"battery.S": battery, "stability.gscr.limit": 2, "generator.G0.startup_cost": 900}
    changes |= {"time.lookahead_hours": 3, "market.pricing": "none"}
    case = random_grid(seed, intervals=3).replace(changes)
    try:
        least = run(case).summary["total_cost"]
    except NoSecureSchedule:
        assume(False)
    with mock.patch.object(window, "FEW_BESIDE_A_STORE", 0):
        found = verified(case).summary
    assert found["total_cost"] * (1 - found["gap"]) - 0.1 <= least <= found["total_cost"] + 0.1


@pytest.mark.parametrize("lookahead_hours", [1, 4])
def test_where_energy_is_free_a_battery_fills_at_once_and_stays_full(lookahead_hours):
    case = with_battery([50] * 4, lookahead_hours, initial_charge=0.2, final_charge=0)
    result = verified(case.replace({"inverter.W": inverter("W", "gfl", 200)}))
    assert of(result, "B", "stored_mwh") == pytest.approx([12 + 36, 60, 60, 60], abs=1e-3)


def test_a_full_battery_burns_no_energy_at_a_negative_price():
    case = with_battery([50], initial_charge=1)
    result = verified(case.replace({"inverter.W": inverter("W", "gfl", 100, marginal_cost=-10)}))
    assert of(result, "B", "p_mw") == pytest.approx([0], abs=1e-5)
    assert result.intervals.curtailed_mw.tolist() == pytest.approx([50], abs=1e-5)


@pytest.mark.parametrize(
    ("keys", "most"),
    [
        ({"energy_mwh": 600}, 40 - 2 * 40 / 50),  # Inertia takes 2 H x 1 Hz/s of its power.
        ({"energy_mwh": 10}, 5 * 0.9 / 0.25),  # Its 5 MWh must last for 15 minutes.
    ],
)
def test_a_battery_responds_only_as_far_as_its_power_and_energy_allow(keys, most):
    def holding(loss_mw):
        # The battery must give 40 MWs to hold the RoCoF, and all the response.
        frequency = {"loss_mw": loss_mw, "rocof_hz_per_s": 1, "nadir_hz": 2}
        case = with_battery([50], response_mw=40, response_s=1, inertia_s=5, **keys)
        inertia_s = (25 * loss_mw - 40) / 100
        spinner = {"rating_mva": 100, "inertia_s": inertia_s}
        return case.replace({"stability.frequency": frequency, "condenser.C": spinner})

    no_charging = {"demand.mw": 0, "generator.Dear": None, "generator.Cheap": None}
    result = verified(holding(most - 0.05).replace(no_charging))
    assert any(
        "but ha" in f or "but holds" in f for f in faults_after(result, "B", 0, response_mw=40)
    )
    with pytest.raises(NoSecureSchedule, match="frequency"):
        run(holding(most + 0.05).replace(no_charging))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"condenser.C": {"rating_mva": 9, "capacity_mw": 9}}, "C.capacity_mw.* no meaning"),
        ({"battery.B.min_output": 0.5}, "B.min_output.* no meaning"),
        ({"battery.B.efficiency": 85}, "B.efficiency.* at most 1"),
        ({"generator.Dear.condensing_cost": 5}, "condensing_cost.* needs a min_mw"),
        ({"inverter.W": inverter("W", "gfl", 9, contract_fee=1)}, "contract_fee.* not for a GFL"),
    ],
)
def test_keys_that_cannot_apply_are_refused(changes, message):
    with pytest.raises(ScenarioError, match=message):
        with_battery([50]).replace(changes)
