"""Small runs that the time-domain tests share."""

import pytest

from stabmarket.market import run
from stabmarket.scenarios import load
from support import branch, bus, generator, inverter, scenario


@pytest.fixture(scope="session")
def gale():
    """One windy hour of `three_bus`, on its `dc` network."""
    changes = {"time.intervals": 1, "time.lookahead_hours": 1, "market.pricing": "none"}
    wind = {f"inverter.{name}.availability": 0.9 for name in ("Forming", "Following")}
    return run(load("three_bus", changes | wind))


@pytest.fixture(scope="session")
def mixed():
    """Every kind of unit and of branch, on a base that is not 100 MVA, at 60 Hz."""
    machine = {"inertia_s": 5, "reactance_pu": 0.2, "min_mvar": -100, "max_mvar": 150}
    converter = {"inertia_s": 4, "reactive_fraction": 0.3}
    band = {"min_voltage_pu": 0.98, "max_voltage_pu": 1.03}
    grid = scenario(
        network={"model": "soc", "base_mva": 200},
        buses=[
            bus(10, shunt_mvar=0, **band),
            bus(400, 300, 40, shunt_mvar=20, **band),
            bus(7, 100, 10, shunt_mvar=0, **band),
        ],
        branches=[
            branch(10, 400, 0.1, 0.01, b_pu=0.05, tap=1.02, shift_deg=0),
            branch(400, 7, 0.1, 0.01, b_pu=0.02, tap=1, shift_deg=2),
            branch(7, 10, 0.15, 0.01, b_pu=0, tap=1, shift_deg=0),
        ],
        dc_line=[{"from_bus": 10, "to_bus": 7, "min_mw": 20, "max_mw": 20}],
        market={"pricing": "none"},
        stability={"frequency": {"loss_mw": 20, "nominal_hz": 60, "damping_per_hz": 0.01}},
        generator=[generator("Steam", 40, 500, bus=10, response_mw=80, **machine)],
        condenser=[{"name": "Spinner", "bus": 400, "rating_mva": 200, "must_run": True, **machine}],
        inverter=[
            inverter("Former", "gfm", 60, bus=7, reactance_pu=0.2, **converter),
            inverter("Follower", "gfl", 120, bus=7, **converter),
        ],
        battery=[
            {
                "name": "Store",
                "bus": 400,
                "capacity_mw": 40,
                "energy_mwh": 80,
                "reactance_pu": 0.2,
                "response_mw": 10,
                "response_s": 1,
                **converter,
            }
        ],
    )
    return run(grid)
