"""Faults of a `linear_ac` network."""

import pytest


@pytest.fixture
def run(stored):
    return stored("linear_ac")


def carry(run, number, column, change):
    """Send more along a branch in interval 0, changing both ends alike."""
    for name, sign in (column, 1), (column.replace("from", "to"), -1):
        run.add("flows", name, sign * change, interval=0, kind="branch", number=number)


def test_a_sound_run_has_no_fault(run):
    assert run.faults() == []


@pytest.mark.parametrize("column", ["p_mw", "q_mvar"])
def test_output_that_goes_nowhere(run, column):
    run.add("schedule", column, 0.002, interval=1, unit="Gas")
    assert run.found("balance") == {("balance", 1, "bus 400")}


@pytest.mark.parametrize("column", ["p_from_mw", "q_from_mvar", "p_to_mw", "q_to_mvar"])
@pytest.mark.parametrize(("kind", "subject"), [("branch", "branch 5"), ("dc_line", "DC line 1")])
def test_a_line_neither_makes_nor_loses_power(run, column, kind, subject):
    run.add("flows", column, 0.002, interval=1, kind=kind, number=int(subject[-1]))
    assert ("flow", 1, subject) in run.found()


def test_a_reactive_loop_flow_balances_but_needs_other_voltages(run):
    for number in 1, 2:
        carry(run, number, "q_from_mvar", 0.02)
    assert "the drop along it" in run.said("flow", 0, "branch 1")
    assert not run.found("balance")


def test_a_loop_flow_that_keeps_every_voltage_needs_other_angles(run):
    """Branches 1 and 2 make a loop. With r P + x Q unchanged, the voltages still agree."""
    for number, r_over_x in (1, 0.005 / 0.05), (2, 0.006 / 0.08):
        carry(run, number, "p_from_mw", 0.02)
        carry(run, number, "q_from_mvar", -0.02 * r_over_x)
    assert run.found() == {("flow", 0, "branch 1"), ("flow", 0, "branch 2")}
    assert all("a linearised AC power flow gives" in fault.message for fault in run.faults())


def test_a_voltage_must_agree_with_the_flows(run):
    run.add("buses", "voltage_pu", 1e-5, interval=0, bus=5)
    assert run.found() == {("flow", 0, "branch 5")}


def test_voltages_may_be_rounded_to_six_decimals(run):
    run.tables["buses"] = run.tables["buses"].round({"voltage_pu": 6})
    assert run.faults() == []


@pytest.mark.parametrize(
    "change", [{"tap": 1.0}, {"shift_deg": 0.0}, {"x_pu": 0.081}, {"r_pu": 0.0}, {"b_pu": 0.0}]
)
def test_flows_depend_on_the_branch(run, change):
    run.change_network("branches", 1, **change)
    assert ("flow", 0, "branch 2") in run.found()


@pytest.mark.parametrize("shunt", ["shunt_mw", "shunt_mvar"])
def test_shunts_enter_the_balance(run, shunt):
    run.change_network("buses", 1, **{shunt: 0.0})
    assert run.found() == {("balance", t, "bus 400") for t in range(3)}


@pytest.mark.parametrize(
    ("part", "place", "limit", "fault"),
    [
        ("branches", 4, {"rating_mva": 140}, ("rating", 1, "branch 5")),
        ("branches", 4, {"min_angle_deg": -6}, ("angle", 1, "branch 5")),
        ("buses", 2, {"min_voltage_pu": 1.11}, ("bus_voltage", 1, "bus 7")),
    ],
)
def test_limits(run, part, place, limit, fault):
    """In interval 1 the wind fills branch 5: 150 MW backwards, over about -8 degrees."""
    run.change_network(part, place, **limit)
    assert fault in run.found()


def test_a_unit_keeps_to_its_reactive_range(run):
    run.set("schedule", "q_mvar", 151, interval=0, unit="Coal")
    assert "above its maximum of 150 Mvar" in run.said("limits", 0, "Coal")


def test_nothing_is_relaxed(run):
    run.add("intervals", "relaxation_gap", 0.002, interval=2)
    assert run.found() == {("cone", 2, "the system")}
