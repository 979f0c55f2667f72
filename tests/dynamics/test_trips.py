"""A unit's trip, a delay and a droop in the phasor model, and the checks that follow from them."""

import numpy as np
import pytest

from stabmarket.dynamics import check, simulate
from stabmarket.dynamics.events import Loss, Trip, UnitTrip, credible_losses
from stabmarket.dynamics.interval import StoredInterval
from stabmarket.dynamics.swing import ramped_fall
from stabmarket.market import run
from support import branch, bus, generator, scenario

pytest.importorskip("andes")


def two_machines(frequency=None, gas=None, **tables):
    """Nuclear gives 40 MW. Without it, Gas has 5,000 MWs, which is 100 MWs/Hz."""
    units = [
        generator("Nuclear", 10, 40, inertia_s=60, must_run=True, bus=2),
        generator("Gas", 50, 1000, inertia_s=5, response_mw=300, must_run=True, bus=1)
        | (gas or {}),
    ]
    largest = {"loss_mw": "largest", "loss_units": ["Nuclear"], "nadir_hz": 2}
    tables |= {"demand": {"mw": 300}, "market": {"pricing": "none"}, "generator": units}
    return run(scenario(stability={"frequency": largest | (frequency or {})}, **tables))


def test_a_trip_is_a_step_in_demand_on_the_units_that_are_left(monkeypatch):
    for event in Loss, UnitTrip:
        monkeypatch.setattr(event, "steps", ((0.05, 1.0),))
    result = two_machines()
    tripped = simulate(result, 0, "loss")
    assert tripped.event == simulate(result, 0, "loss:Nuclear").event == "the trip of Nuclear"
    alone = {"generator.Nuclear": None, "demand.mw": 260, "stability.frequency": {"loss_mw": 40}}
    stepped = simulate(run(result.scenario.replace(alone)), 0, "loss")
    np.testing.assert_allclose(tripped.frequency_hz, stepped.frequency_hz, atol=1e-6)
    assert simulate(result, 0, "loss:40").rocof_hz_per_s < 0.8 * tripped.rocof_hz_per_s


def test_the_checks_take_every_trip_and_not_only_the_worst_that_is_calculated():
    result = two_machines({"loss_units": ["Nuclear", "Gas"], "enforce": False})
    assert credible_losses(StoredInterval(result, 0)) == [UnitTrip("Gas"), UnitTrip("Nuclear")]


def test_a_governor_waits_out_its_delay_and_then_settles_by_its_droop(monkeypatch):
    """The machine's own damping adds 20 MW/Hz."""
    monkeypatch.setattr(UnitTrip, "steps", ((0.2, 4.0), (1.0, 150.0)))
    result = two_machines(gas={"response_delay_s": 3, "droop": 0.1})
    response = simulate(result, 0, "loss")
    idle = two_machines({"enforce": False}, gas={"response_mw": 0})
    gained = response.frequency_hz.loc[0.1:4] - simulate(idle, 0, "loss").frequency_hz.loc[0.1:4]
    assert gained.loc[:3].abs().max() < 1e-4 < 0.01 < gained[4.0]
    assert response.steady_state_hz == pytest.approx(40 / (1000 / 50 / 0.1 + 20), rel=0.02)
    ramped = 40 * 3 + 10 * 40**2 / (2 * 100)  # The droop allows 100 MW.
    assert ramped_fall(StoredInterval(result, 0)).max() == pytest.approx(ramped / 200, rel=1e-4)


def test_each_listed_outage_is_a_check(monkeypatch):
    """One line of 2 p.u. cannot carry the 260 MW that two lines, one of them short, do."""
    for event in Trip, UnitTrip:
        monkeypatch.setattr(event, "steps", ((0.05, 2.0),))
    grid = {"buses": [bus(1), bus(2, 300)], "branches": [branch(1, 2, 0.05), branch(1, 2, 2.0)]}
    grid["network"] = {"model": "dc"}
    for lost, verdict in (2, "holds"), (1, "fails"):
        rows = check(two_machines(outage=[{"branch": lost}], **grid)).set_index("check")
        assert rows.verdict.after_outage == verdict
    assert "in the trip of branch 1" in rows.note.after_outage
    assert rows.note.nadir == "the trip of Nuclear"
