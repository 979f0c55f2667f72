"""The linearised AC network, against derivations, `dc` and the full AC power flow."""

import cmath
import math

import numpy as np
import pytest
from hypothesis import assume, given
from scipy.optimize import fsolve

from random_systems import examples, random_grid, seeds
from stabmarket.clearing import NoSecureSchedule
from stabmarket.market import run
from support import branch, bus, generator, scenario

WIDE = {"min_mvar": -500, "max_mvar": 500}
HELD = {"min_voltage_pu": 1.0, "max_voltage_pu": 1.0}
FLOWS = ["p_from_mw", "q_from_mvar", "p_to_mw", "q_to_mvar"]


def cleared(buses, branches, generators, model="linear_ac"):
    result = run(
        scenario(
            network={"model": model},
            market={"pricing": "none"},
            buses=buses,
            branches=branches,
            generator=generators,
        )
    )
    assert result.summary["faults"] == []
    return result


def two_buses(far, line, cost=10):
    """Bus 1 is held at 1 p.u. A dear unit at bus 2, with no reactive power, makes up the rest."""
    units = [generator("Near", cost, 500, bus=1, **WIDE), generator("Far", 50, 500, bus=2)]
    return cleared([bus(1, **HELD), far], [line], units)


def test_a_line_drops_the_squared_voltage_by_twice_rp_plus_xq():
    result = two_buses(bus(2, 80, 30), branch(1, 2, 0.1, 0.02))
    assert result.buses.voltage_pu[1] ** 2 == pytest.approx(1 - 2 * (0.02 * 0.8 + 0.1 * 0.3))
    assert result.flows.loc[0, FLOWS].tolist() == pytest.approx([80, 30, -80, -30], abs=1e-5)
    assert result.energy_prices.price.tolist() == pytest.approx([10, 10])


def test_a_tap_charging_and_shunts():
    """The series branch carries P = 0.8 + 0.05 w and Q = 0.3 - (0.1 + 0.04) w."""
    far = bus(2, 80, 30, shunt_mw=5, shunt_mvar=10)
    result = two_buses(far, branch(1, 2, 0.1, 0.02, b_pu=0.08, tap=0.95, shift_deg=10))
    behind_tap = 1 / 0.95**2
    w = (behind_tap - 2 * (0.02 * 0.8 + 0.1 * 0.3)) / (1 + 2 * (0.02 * 0.05 - 0.1 * 0.14))
    expected = [80 + 5 * w, 30 - 14 * w - 4 * behind_tap, -80 - 5 * w, 10 * w - 30]
    assert result.buses.voltage_pu[1] ** 2 == pytest.approx(w)
    assert result.flows.loc[0, FLOWS].tolist() == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("far", "line", "mw"),
    [
        # 0.95² = 1 - 2 (0.05 P + 0.1 * 0.2)
        ({"load_mvar": 20, "min_voltage_pu": 0.95}, {"r_pu": 0.05}, 57.5),
        # 0.1 P - 0.02 * 0.2 = (5 - 2 degrees) / 1.02
        (
            {"load_mvar": 20},
            {"r_pu": 0.02, "tap": 1.02, "shift_deg": 2, "max_angle_deg": 5},
            1000 * (math.radians(3) / 1.02 + 0.004),
        ),
        ({}, {"from_bus": 2, "to_bus": 1, "min_angle_deg": -5}, 1000 * math.radians(5)),
    ],
    ids=["voltage", "largest angle", "least angle"],
)
def test_a_limit_holds_the_import_and_parts_the_prices(far, line, mw):
    result = two_buses(bus(2, 200) | far, branch(1, 2, 0.1) | line)
    assert result.schedule.p_mw[0] == pytest.approx(mw, abs=1e-4)
    assert result.energy_prices.price.tolist() == pytest.approx([10, 50])


@pytest.mark.parametrize(("degrees", "mva"), [(0, 100), (-45, 100), (11.25, 98.07853)])
def test_a_rating_is_whole_at_a_corner_and_least_between_two(degrees, mva):
    """Sixteen sides have a corner every 22.5 degrees, and come within cos(11.25) of the centre."""
    most = cmath.rect(mva, math.radians(degrees))
    result = two_buses(bus(2, 200, most.imag), branch(1, 2, 0.05, rating_mva=100))
    assert result.schedule.p_mw[0] == pytest.approx(most.real, abs=1e-4)


@pytest.mark.parametrize("ends", [(1, 2), (2, 1)])
def test_a_rating_holds_at_whichever_end_carries_more(ends):
    """Charging supplies part of the load's Mvar, so the load's end is the fuller."""
    side = 100 / math.sqrt(2)
    result = two_buses(bus(2, 200, side), branch(*ends, 0.05, b_pu=0.4, rating_mva=100))
    assert result.schedule.p_mw[0] == pytest.approx(side, abs=1e-4)


@pytest.mark.parametrize("cost", [0, -40])
def test_no_energy_is_burnt_when_it_is_free_or_pays(cost):
    result = two_buses(bus(2, 80, 30), branch(1, 2, 0.1, 0.05), cost)
    assert result.schedule.p_mw.tolist() == pytest.approx([80, 0], abs=1e-5)
    assert result.energy_prices.price.tolist() == pytest.approx([cost, cost], abs=1e-5)


def test_with_no_resistance_and_free_reactive_power_it_is_dc():
    buses = [bus(1), bus(2, 60), bus(3, 240)]
    branches = [
        branch(1, 2, 0.1, tap=1.04, shift_deg=-2),
        branch(3, 2, 0.15, tap=0.97),
        branch(1, 3, 0.2, rating_mva=110),
    ]
    units = [generator(f"G{k}", 20 * k, 400, bus=k, **WIDE) for k in (1, 2, 3)]
    ours, dc = (cleared(buses, branches, units, model) for model in ("linear_ac", "dc"))
    assert dc.flows.p_from_mw[2] == pytest.approx(110)
    assert ours.flows.p_from_mw.tolist() == pytest.approx(dc.flows.p_from_mw.tolist(), abs=1e-4)
    assert ours.energy_prices.price.tolist() == pytest.approx(dc.energy_prices.price.tolist())


def test_its_error_is_of_second_order_in_the_load():
    """On a loop of unlike lines, a quarter of the load leaves a sixteenth of each error."""
    start, end = np.array([0, 1, 2]), np.array([1, 2, 0])
    z = np.array([0.02 + 0.1j, 0.06 + 0.08j, 0.01 + 0.2j])
    lines = [branch(i + 1, j + 1, z[i].imag, z[i].real) for i, j in zip(start, end, strict=True)]

    def errors(scale):
        loads = scale * np.array([60 + 25j, 40 - 10j])

        def ac(unknown):
            v = np.append(1, unknown.view(complex))
            current = (v[start] - v[end]) / z
            return v, 100 * v[start] * current.conj(), -100 * v[end] * current.conj()

        def mismatch(unknown):
            _, sent, returned = ac(unknown)
            return (sent[1:] + returned[:2] + loads).view(float)

        voltage, flow, _ = ac(fsolve(mismatch, [1.0, 0.0, 1.0, 0.0]))
        buses = [bus(1, **HELD), *(bus(k, s.real, s.imag) for k, s in enumerate(loads, 2))]
        ours = cleared(buses, lines, [generator("G", 10, 500, bus=1, **WIDE)])
        apart = (
            ours.buses.voltage_pu - abs(voltage),
            ours.flows.p_from_mw - flow.real,
            ours.flows.q_from_mvar - flow.imag,
        )
        return np.abs(apart).max(axis=1)

    assert errors(0.4) / errors(0.1) == pytest.approx([16, 16, 16], rel=0.05)


@examples(6)
@given(seeds)
def test_a_random_grid_verifies_and_loses_nothing(seed):
    case = random_grid(seed).replace({"network.model": "linear_ac"})
    try:
        result = run(case)
    except NoSecureSchedule:
        assume(False)
    assert result.summary["faults"] == []
    assert result.intervals.losses_mw[0] == pytest.approx(0, abs=1e-4)
