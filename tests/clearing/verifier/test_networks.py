"""Faults of the network: balances, flows and their limits."""

import numpy as np
import pytest


@pytest.mark.parametrize(
    ("name", "column", "subject"),
    [
        ("copper", "p_mw", "the system"),
        ("dc", "p_mw", "bus 400"),
        ("soc", "p_mw", "bus 400"),
        ("soc", "q_mvar", "bus 400"),
    ],
)
def test_output_that_goes_nowhere(stored, name, column, subject):
    run = stored(name)
    run.add("schedule", column, 0.002, interval=1, unit="Gas")
    assert run.found("balance") == {("balance", 1, subject)}


@pytest.mark.parametrize(
    ("name", "bus", "column", "value", "check", "words"),
    [
        ("dc", 7, "load_mw", 141, "inputs", "the scenario gives 140"),
        ("soc", 7, "load_mvar", 29, "inputs", "the scenario gives 28"),
        ("dc", 7, "shed_mw", 141, "shedding", "141 MW of a load of 140 MW"),
        ("dc", 5, "shed_mw", 1, "shedding", "of a load of 0 MW"),
        ("dc", 7, "shed_mw", -1, "shedding", "below 0"),
        ("soc", 7, "shed_mw", 1, "balance", "Mvar to spare"),
        ("dc", 7, "voltage_pu", 1.01, "bus_voltage", "the dc model gives 1"),
        ("soc", 7, "voltage_pu", 0.8999, "bus_voltage", "below its minimum of 0.9"),
        ("soc", 7, "voltage_pu", 1.1001, "bus_voltage", "above its maximum of 1.1"),
    ],
)
def test_a_changed_bus_is_caught(stored, name, bus, column, value, check, words):
    run = stored(name)
    run.set("buses", column, value, interval=0, bus=bus)
    assert words in run.said(check, 0, f"bus {bus}")


@pytest.mark.parametrize(
    ("column", "check"),
    [
        ("demand_mw", "totals"),
        ("shed_mw", "totals"),
        ("curtailed_mw", "totals"),
        ("losses_mw", "totals"),
        ("relaxation_gap", "cone"),
    ],
)
def test_a_changed_total_is_caught(stored, column, check):
    run = stored("soc")
    run.add("intervals", column, 0.002, interval=2)
    assert run.found() == {(check, 2, "the system")}


def carry(run, number, change, kind="branch"):
    """Send more power along a line in interval 0, changing both ends alike."""
    run.add("flows", "p_from_mw", change, interval=0, kind=kind, number=number)
    run.add("flows", "p_to_mw", -change, interval=0, kind=kind, number=number)


def test_a_loop_flow_balances_but_is_not_a_dc_power_flow(stored):
    run = stored("dc")
    carry(run, 1, 0.01)
    carry(run, 2, 0.01)
    assert run.found() == {("flow", 0, "branch 1"), ("flow", 0, "branch 2")}


def test_parallel_branches_share_one_c_and_s(stored):
    run = stored("soc")
    carry(run, 1, 0.05)
    carry(run, 2, 0.05)
    assert "a parallel branch gives" in run.said("flow", 0, "branch 2")
    assert not run.found("balance")


@pytest.mark.parametrize("name", ["dc", "soc"])
@pytest.mark.parametrize("column", ["p_from_mw", "q_from_mvar", "p_to_mw", "q_to_mvar"])
@pytest.mark.parametrize(("kind", "subject"), [("branch", "branch 1"), ("dc_line", "DC line 1")])
def test_the_two_ends_must_agree(stored, name, column, kind, subject):
    run = stored(name)
    run.add("flows", column, 0.02, interval=1, kind=kind, number=1)
    assert ("flow", 1, subject) in run.found()


def test_a_voltage_must_agree_with_the_flows(stored):
    run = stored("soc")
    run.add("buses", "voltage_pu", 1e-4, interval=0, bus=5)
    assert run.found("flow") == {("flow", 0, "branch 5")}


@pytest.mark.parametrize("name", ["dc", "soc"])
@pytest.mark.parametrize("change", [{"tap": 1.0}, {"shift_deg": 0.0}, {"x_pu": 0.081}])
def test_flows_depend_on_the_branch(stored, name, change):
    run = stored(name)
    run.change_network("branches", 1, **change)
    assert ("flow", 0, "branch 2") in run.found()


@pytest.mark.parametrize(
    ("name", "shunt", "subject"),
    [
        ("copper", "shunt_mw", "the system"),
        ("dc", "shunt_mw", "bus 400"),
        ("soc", "shunt_mw", "bus 400"),
        ("soc", "shunt_mvar", "bus 400"),
    ],
)
def test_shunts_enter_the_balance(stored, name, shunt, subject):
    run = stored(name)
    run.change_network("buses", 1, **{shunt: 0.0})
    assert run.found() == {("balance", t, subject) for t in range(3)}


@pytest.mark.parametrize(("scale", "faulty"), [(1.001, "branch 5"), (0.999, "the system")])
def test_flows_outside_and_inside_the_cone(stored, scale, faulty):
    """The flows of a pi section whose V_from conj(V_to) is not as long as its voltages make it."""
    run = stored("soc")
    start, end = (run.get("buses", "voltage_pu", interval=0, bus=bus) for bus in (7, 5))
    product = scale * start * end * np.exp(-0.03j)
    series = np.conj(1 / (0.01 + 0.1j))
    for side, voltage, across in (("from", start, product), ("to", end, product.conjugate())):
        flow = 100 * ((series - 0.025j) * voltage**2 - series * across)
        run.set("flows", f"p_{side}_mw", flow.real, interval=0, kind="branch", number=5)
        run.set("flows", f"q_{side}_mvar", flow.imag, interval=0, kind="branch", number=5)
    assert run.found("cone") == {("cone", 0, faulty)}
    assert not run.found("flow")


def test_ratings_hold_at_each_end(stored):
    """In interval 1 the wind enters branch 5 at its to end at the rating, and loses 2 MW."""
    run = stored("soc")
    run.change_network("branches", 4, rating_mva=149.9)
    assert [str(fault) for fault in run.faults()] == [
        "In interval 1, branch 5 carries 150 MVA at its to end, above its rating of 149.9 MVA."
    ]
    run.change_network("branches", 4, rating_mva=140)
    assert "at its from end" in run.said("rating", 1, "branch 5")


@pytest.mark.parametrize("name", ["dc", "soc"])
def test_angle_limits(stored, name):
    """150 MW backwards over 0.1 p.u. takes about -8 degrees. Under 70 MW takes above -5."""
    run = stored(name)
    run.change_network("branches", 4, min_angle_deg=-6)
    assert run.found() == {("angle", 1, "branch 5")}
    run.change_network("branches", 4, min_angle_deg=None, max_angle_deg=-6)
    assert run.found() == {("angle", 0, "branch 5"), ("angle", 2, "branch 5")}


@pytest.mark.parametrize(("change", "words"), [(16, "maximum of 20"), (-16, "minimum of 5")])
def test_a_dc_line_keeps_to_its_range(stored, change, words):
    run = stored("dc")
    carry(run, 1, change, kind="dc_line")
    assert words in run.said("rating", 0, "DC line 1")
    assert run.found("balance") == {("balance", 0, "bus 5"), ("balance", 0, "bus 400")}
