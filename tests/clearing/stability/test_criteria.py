"""Each criterion binds where a derivation says that it should."""

import math

import pytest

from stabmarket.market import run
from stabmarket.scenarios import load
from support import branch, bus, generator, inverter, scenario

CRITERIA = ["equilibrium", "gscr", "voltage", "fault_current", "voltage_dip", "frequency"]


def radial(stability, model="dc", **wind):
    """Wind behind Z = 0.2 + 0.3 from a machine that supplies the rest of 400 MW."""
    machine = {"bus": 1, "reactance_pu": 1.0, "min_mvar": -500, "max_mvar": 500, "must_run": True}
    wide = {"min_voltage_pu": 0.5, "max_voltage_pu": 1.5}
    return scenario(
        buses=[bus(1, 400, **wide), bus(2, **wide)],
        branches=[branch(1, 2, 0.3)],
        network={"model": model},
        generator=[generator("G", 50, 500, **machine)],
        inverter=[inverter("W", "gfl", 300, bus=2, **wind)],
        stability=stability,
    )


@pytest.mark.parametrize(
    ("case", "wind_mw"),
    [
        (radial({"equilibrium": {}}), 200),  # 0.5 P <= 1
        (radial({"gscr": {"limit": 2.5}}), 80),  # 1 / (0.5 P) >= 2.5
        (radial({"voltage": {}}), 100),  # (0.5 P)^2 <= 1/4
        (radial({"voltage": {}}, "soc", reactive_fraction=0.2), 200 * math.sqrt(0.25 + 0.5 * 0.6)),
        (radial({"gscr": {"limit": 2.5, "enforce": False}}), 300),
    ],
)
def test_grid_strength_limits_the_wind(case, wind_mw):
    result = run(case)
    assert result.schedule.p_mw[1] == pytest.approx(wind_mw, abs=1e-3)
    assert result.stability.secure[0] == result.stability.enforced[0]
    assert result.summary["faults"] == []


def test_wind_alone_has_nothing_to_follow():
    case = scenario(
        demand={"mw": 50},
        generator=[generator("G", 10, no_load_cost=700, reactance_pu=0.2)],
        inverter=[inverter("W", "gfl", 100)],
        stability={"gscr": {"limit": 2}},
    )
    result = run(case)
    assert result.summary["total_cost"] == pytest.approx(700)
    assert result.summary["cost_of_stability"] == pytest.approx(700)
    # Uncounted, G is the only supply: 50 MW at 10.
    assert result.stability_prices.price[0] == pytest.approx(500)


def test_the_nadir_needs_the_product_of_inertia_and_response():
    # For l = 500 MW, D = 28 MW/Hz, T = 10 s and 0.8 Hz, H R >= 1250 (625 - 28) = 746,250.
    machine = {"inertia_s": 10, "response_mw": 2000, "response_cost": 1}
    case = scenario(
        demand={"mw": 2800},
        generator=[generator("G", 10, 5000, **machine)],
        stability={"frequency": {"loss_mw": 500, "damping_per_hz": 0.01}},
    )
    assert run(case).schedule.response_mw[0] == pytest.approx(746_250 / 1000, abs=1e-3)


def test_synthetic_inertia_is_bought_until_its_lost_capture_outweighs_it():
    # R = 250 (125 - 50 + gamma Hs^2) / (100 + Hs) is least where gamma (Hs^2 + 200 Hs) = 75.
    gamma = 0.001
    inertia = -100 + math.sqrt(100**2 + 75 / gamma)
    machine = {"inertia_s": 2, "response_mw": 500, "response_cost": 10}
    case = scenario(
        demand={"mw": 2000},
        generator=[generator("G", 10, 2500, **machine)],
        inverter=[inverter("W", "gfl", 1000, inertia_s=20, gamma=gamma)],
        stability={"frequency": {"loss_mw": 100, "damping_per_hz": 0.025}},
    )
    schedule = run(case).schedule
    assert schedule.inertia_mws[1] == pytest.approx(50 * inertia, rel=1e-3)
    response = 250 * (75 + gamma * inertia**2) / (100 + inertia)
    assert schedule.response_mw[0] == pytest.approx(response, rel=1e-5)


@pytest.mark.parametrize("criterion", CRITERIA)
def test_each_criterion_alone_can_cost_money_on_the_teaching_case(criterion):
    alone = {f"stability.{name}.enforce": name == criterion for name in CRITERIA}
    gale = {"time.start": "2026-01-05 20:00", "time.intervals": 1, "wind.capacity_mw": 900}
    result = run(load("three_bus", alone | gale))
    assert result.summary["cost_of_stability"] > 100
    assert criterion in set(result.stability_prices.needed_for)
    assert result.summary["faults"] == []


def test_a_running_unit_that_is_not_counted_cannot_leave_the_voltage_insecure():
    # Counting G alone, Helper's 10 p.u. of Q lets Far give (0.8 P)^2 <= 1/4 + 0.5 * 10: 286 MW.
    # Stiff runs too, and with it Z at bus 2 falls to 1 / (2 + 98), which leaves Q little effect.
    wide = {"min_voltage_pu": 0.5, "max_voltage_pu": 2}
    machine = {"must_run": True, "min_mvar": -2000, "max_mvar": 2000}
    case = scenario(
        buses=[bus(1, 400, **wide), bus(2, **wide), bus(3, **wide)],
        branches=[branch(1, 2, 0.3), branch(2, 3, 0.3)],
        generator=[
            generator("G", 50, 500, bus=1, reactance_pu=1.0, **machine),
            generator("Stiff", 60, 980, bus=2, reactance_pu=0.1, stability_cost=10, **machine),
        ],
        inverter=[
            inverter("Helper", "gfl", 1000, bus=2, marginal_cost=99, reactive_fraction=1),
            inverter("Far", "gfl", 300, bus=3),
        ],
        stability={"voltage": {}},
    )
    result = run(case)
    assert result.schedule.p_mw[3] == pytest.approx(100 * math.sqrt(0.25 + 0.1) / 0.31, abs=0.01)
    assert result.summary["faults"] == []
    assert result.summary["gap"] <= 1e-6


def test_a_machine_at_full_output_gives_no_response_at_all():
    case = scenario(
        demand={"mw": 150},
        generator=[generator("Full", 10, inertia_s=5, response_mw=20), generator("Dear", 90)],
        stability={"frequency": {"loss_mw": 10, "enforce": False}},
    )
    result = run(case)
    assert result.stability.value.tolist() == [math.inf]
    assert result.summary["faults"] == []
