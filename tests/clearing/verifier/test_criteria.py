"""Faults of stability: an index that is misreported, or a schedule that is insecure."""

import numpy as np
import pytest

CRITERIA = ["equilibrium", "gscr", "voltage", "fault_current", "voltage_dip", "frequency"]


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("column", ["value", "limit", "margin", "secure", "enforced"])
def test_a_misreported_index_is_caught(stored, criterion, column):
    run = stored("soc")
    true = run.get("stability", column, interval=1, criterion=criterion)
    false = 1 - true if column in ("secure", "enforced") else true * 1.0001 + 2e-5
    run.set("stability", column, false, interval=1, criterion=criterion)
    assert run.found() == {("index", 1, criterion)}


def test_an_infinite_index_is_compared_too(stored):
    run = stored("soc")
    run.set("stability", "value", np.inf, interval=1, criterion="gscr")
    assert run.found() == {("index", 1, "gscr")}


@pytest.mark.parametrize(
    ("changes", "intervals"),
    [
        ({"gscr.limit": 10}, [1]),
        ({"fault_current.limit_pu": 8}, [0]),
        ({"voltage_dip.limit_pu": 0.65}, []),
        ({"voltage_dip.limit_pu": 0.65, "voltage_dip.enforce": True}, [0]),
        ({"frequency.nadir_hz": 0.799}, [0, 1, 2]),
        ({"frequency.rocof_hz_per_s": 0.3}, [0]),
    ],
)
def test_the_same_schedule_under_stricter_limits(stored, changes, intervals):
    run = stored("soc")
    run.change_scenario({f"stability.{key}": value for key, value in changes.items()})
    criterion = next(iter(changes)).split(".")[0]
    assert run.found("security") == {("security", t, criterion) for t in intervals}


def test_a_running_unit_that_is_not_accepted_is_reported_but_not_relied_on(stored):
    run = stored("soc")
    run.set("schedule", "stability_accepted", 0, interval=0, unit="Gas")
    assert not run.found("index")
    assert run.found("security") == {("security", 0, "fault_current"), ("security", 0, "frequency")}


def test_gfl_output_needs_an_accepted_source(stored):
    run = stored("soc")
    run.set("schedule", "stability_accepted", 0, interval=1)
    assert "is inf with the accepted units" in run.said("security", 1, "equilibrium")
    assert "is inf with the accepted units" in run.said("security", 1, "voltage")
    assert "is 0 with the accepted units" in run.said("security", 1, "gscr")

    run.set("schedule", "p_mw", 0, interval=1, unit="Following")
    assert {subject for *_, subject in run.found("security")} == {"fault_current", "frequency"}


def test_damping_must_not_be_negative(stored):
    """720 MWs is 14.4 MWs/Hz, so D = 0.005 * 330 - 0.01 * 14.4 ** 2."""
    run = stored("soc")
    run.change_scenario({"inverter.Following.gamma": 0.01, "inverter.Forming.gamma": 0})
    run.set("schedule", "inertia_mws", 720, interval=1, unit="Following")
    assert "damping of -0.4236 MW/Hz" in run.said("security", 1, "frequency")


@pytest.mark.parametrize(
    ("allowed", "marked", "subjects"),
    [
        (True, 1, []),
        (True, 0, ["fault_current"]),
        (False, 1, ["fault_current", "the system"]),
    ],
)
def test_a_shortfall_excuses_only_when_allowed_and_marked(stored, allowed, marked, subjects):
    run = stored("soc")
    run.change_scenario(
        {"stability.fault_current.limit_pu": 8, "stability.allow_shortfall": allowed}
    )
    run.set("intervals", "shortfall", marked, interval=0)
    assert run.found("security") == {("security", 0, subject) for subject in subjects}
