"""Margins on the criteria and on voltages, and grid-forming power in the voltage criterion."""

from dataclasses import replace

import pytest
from hypothesis import given

from random_systems import enumerate_interval, examples, random_grid, seeds
from stabmarket.market import run
from stabmarket.scenarios import load
from support import branch, bus, generator, inverter, scenario


def far_wind(model="dc", **stability):
    """With the GFM's 2.5, the susceptance behind bus 2 is 1 / (0.1 + 0.3) + 2.5 = 5."""
    machine = {"bus": 1, "reactance_pu": 0.5, "must_run": True, "min_mvar": -400, "max_mvar": 400}
    return scenario(
        network={"model": model},
        buses=[bus(1, 450), bus(2)],
        branches=[branch(1, 2, 0.3)],
        generator=[generator("G", 50, 500, **machine)],
        inverter=[
            inverter("Former", "gfm", 100, bus=2, reactance_pu=0.4, marginal_cost=-1),
            inverter("Follower", "gfl", 400, bus=2),
        ],
        stability=stability,
    )


@pytest.mark.parametrize("commitment", ["exact", "rounded"])
@pytest.mark.parametrize(
    ("stability", "mw"),
    [
        ({"voltage": {}}, 250),
        ({"voltage": {"counts_gfm_power": True}}, 250 - 100),
        ({"voltage": {"safety_margin": 3}}, 125),
        ({"gscr": {"limit": 2, "safety_margin": 0.25}}, 200),
        ({"gscr": {"limit": 2, "curtailed_share": 0.5}}, (250 - 0.5 * 400) / 0.5),
        ({"equilibrium": {"safety_margin": 1}}, 250),
    ],
)
def test_the_gfl_gives_what_the_limit_leaves(stability, mw, commitment):
    result = run(far_wind(**stability).replace({"solver.commitment": commitment}))
    assert result.summary["faults"] == []
    assert result.schedule.p_mw.tolist()[1:] == pytest.approx([100, mw], rel=1e-4)


def test_the_verifier_counts_the_gfms_power_too():
    counting = far_wind(voltage={"counts_gfm_power": True})
    faults = replace(run(far_wind(voltage={})), scenario=counting).verify()
    assert any("voltage is 0.49 with the accepted units" in str(fault) for fault in faults)


@examples(6)
@given(seeds)
def test_with_gfm_and_curtailed_power_the_search_agrees_with_enumeration(seed):
    voltage = {"counts_gfm_power": True, "safety_margin": 2}
    gscr = {"limit": 1.5, "curtailed_share": 0.2}
    case = random_grid(seed).replace({"stability": {"voltage": voltage, "gscr": gscr}})
    result, (cost, _) = run(case), enumerate_interval(case)
    assert result.summary["faults"] == []
    assert result.summary["total_cost"] == pytest.approx(cost, rel=1e-5)
    assert run(case.replace({"market.pricing": "dispatchable"})).summary["faults"] == []


def test_voltages_keep_their_margin_and_that_is_a_cost_of_stability():
    """With no Mvar at bus 2, a lossless line carries `V2 sqrt(V1^2 - V2^2) / x`."""
    case = far_wind("soc", equilibrium={}, voltage_margin_pu=0.1)
    result = run(case)
    assert result.summary["faults"] == []
    carried, without = (100 * v * (1.1**2 - v**2) ** 0.5 / 0.3 for v in (1.0, 0.9))
    assert result.schedule.p_mw[0] == pytest.approx(450 - carried, abs=0.01)
    assert result.summary["cost_of_stability"] == pytest.approx(50 * (without - carried), abs=1)
    stricter = case.replace({"stability.voltage_margin_pu": 0.15})
    assert "below its minimum of 1.05" in str(replace(result, scenario=stricter).verify()[0])


def test_a_voltage_margin_without_voltages_is_pointed_out():
    notes = load("three_bus", {"stability.voltage_margin_pu": 0.05}).notes
    assert any("voltage_margin_pu has no effect" in note for note in notes)
