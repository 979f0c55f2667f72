"""The AC check against derivations, tight relaxations and PYPOWER."""

import math

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from stabmarket.market import ResultError, run
from stabmarket.market.ac.power_flow import PowerFlow
from stabmarket.market.ac.snapshot import Snapshot
from stabmarket.scenarios import import_scenario, load
from support import SHARED, branch, bus, generator, inverter, needs_shared, scenario

pytest.importorskip("pandapower")


def solved(result):
    snapshot = Snapshot.of(result.scenario, result.tables, 0)
    return PowerFlow(result.scenario.network).solve(snapshot)


def assert_same_flow(ours, theirs):
    voltage = theirs["bus"][:, 7] * np.exp(1j * np.radians(theirs["bus"][:, 8]))
    assert ours.voltage == pytest.approx(voltage, abs=1e-7)
    assert ours.from_end == pytest.approx(theirs["branch"][:, 13:15] @ [1, 1j], abs=1e-4)
    assert ours.to_end == pytest.approx(theirs["branch"][:, 15:17] @ [1, 1j], abs=1e-4)


def test_a_tight_radial_schedule_is_reproduced(awkward):
    result = awkward("soc", meshed=False)
    row, flow = result.ac_check().iloc[0], solved(result)
    lines = result.flows.query("kind == 'branch'")
    assert row.relaxation_gap < 1e-6
    assert (row.converged, row.passed, row.faults) == (1, 1, "")
    assert (row.slack_extra_mw, row.flow_change_mw) == pytest.approx((0, 0), abs=1e-3)
    assert row.losses_mw == pytest.approx(result.intervals.losses_mw[0], abs=1e-3)
    assert abs(flow.voltage) == pytest.approx(result.buses.voltage_pu.to_numpy(), abs=1e-6)
    assert flow.from_end.imag == pytest.approx(lines.q_from_mvar.to_numpy(), abs=1e-3)
    assert flow.to_end.imag == pytest.approx(lines.q_to_mvar.to_numpy(), abs=1e-3)


@pytest.mark.parametrize("model", ["soc", "linear_ac", "dc", "copper"])
def test_a_meshed_grid_agrees_with_pypower(awkward, pypower_flow, model):
    result = awkward(model)
    row, theirs = result.ac_check().iloc[0], pypower_flow(result.to_matpower(0))
    assert_same_flow(solved(result), theirs)

    buses, lines, made = theirs["bus"], theirs["branch"], theirs["gen"][:, 1].sum()
    carried = np.maximum(np.hypot(*lines[:, 13:15].T), np.hypot(*lines[:, 15:17].T))
    loading = carried[:2] / lines[:2, 5]
    assert row.min_voltage_pu == pytest.approx(buses[:, 7].min())
    assert row.min_voltage_bus == buses[buses[:, 7].round(9).argmin(), 0]
    assert row.max_voltage_pu == pytest.approx(buses[:, 7].max())
    assert row.max_loading == pytest.approx(loading.max())
    assert row.max_loading_branch == loading.argmax() + 1
    assert row.slack_extra_mw == pytest.approx(made - result.schedule.p_mw.sum(), abs=1e-4)
    assert row.losses_mw == pytest.approx(made - buses[:, 2].sum(), abs=1e-4)
    assert math.isnan(row.flow_change_mw) == (model == "copper")


@needs_shared
@pytest.mark.parametrize("case", ["73_ieee_rts", "300_ieee"])
def test_public_grids_agree_with_pypower(tmp_path, pypower_flow, case):
    import_scenario(SHARED / "data" / "pglib-opf" / f"pglib_opf_case{case}.m", tmp_path / "case")
    result = run(load(tmp_path / "case"))
    assert_same_flow(solved(result), pypower_flow(result.to_matpower(0)))


@settings(derandomize=True, max_examples=8, deadline=None, phases=[Phase.generate])
@given(
    tap=st.floats(0.9, 1.1),
    shift_deg=st.integers(-30, 30),
    b_pu=st.floats(-0.2, 0.2),
    r_pu=st.sampled_from([0, 0.01, 0.2]),
    base_mva=st.sampled_from([100, 250]),
    ends=st.permutations([1, 2]),
)
def test_any_transformer_agrees_with_pypower(pypower_flow, base_mva, ends, **keys):
    case = scenario(
        network={"model": "copper", "base_mva": base_mva},
        buses=[bus(1), bus(2, 40, 10, shunt_mw=1, shunt_mvar=3)],
        branches=[branch(*ends, 0.2, **keys)],
        generator=[generator("G", 10, bus=1)],
    )
    result = run(case)
    assert_same_flow(solved(result), pypower_flow(result.to_matpower(0)))


# At unity power factor from 1 p.u., V = cos(angle) and P x = sin(2 angle) / 2. So 50 MW over 0.5
# spans 15 degrees, arrives at 0.9659 p.u. and draws 50 tan(15) = 13.40 Mvar, or 51.76 MVA in all.
@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"far": {"min_voltage_pu": 0.9665}, "line": {"rating_mva": 51.74}}, ""),
        ({"far": {"min_voltage_pu": 0.968}}, "bus 2 is at 0.9659 p.u., below its limit of 0.968"),
        ({"line": {"rating_mva": 51}}, "branch 1 carries 101.5% of its rating"),
        ({"line": {"max_angle_deg": 14.5}}, "branch 1 spans 15.0 degrees, above its limit of 14.5"),
        ({"unit": {"max_mvar": 13}}, "the units at bus 1 give 13.40 Mvar, above their limit of 13"),
    ],
)
def test_each_limit_breaks_only_beyond_its_tolerance(two_buses, changes, fault):
    row = two_buses(**changes).ac_check().iloc[0]
    assert (row.converged, row.passed, row.faults) == (1, not fault, fault)
    assert (row.min_voltage_bus, row.max_voltage_bus) == (2, 1)
    assert row.min_voltage_pu == pytest.approx(math.cos(math.radians(15)))
    assert row.reactive_limits_broken == ("Mvar" in fault)


def test_a_slack_with_no_room_for_the_losses_fails(two_buses):
    row = (
        two_buses(unit={"capacity_mw": 50, "max_mvar": 99}, line={"r_pu": 0.05}).ac_check().iloc[0]
    )
    assert row.slack_extra_mw == pytest.approx(100 * 0.05 * (0.5 / row.min_voltage_pu) ** 2)
    assert not row.passed
    assert row.faults.startswith("the units at slack bus 1 give 51.")


def test_no_solution_is_never_a_pass_and_spoils_no_later_interval(two_buses):
    # The line can deliver at most 1 / (2 x) = 100 MW.
    table = two_buses(demand={"mw": "mw"}, profiles={"mw": [50, 101, 50]}).ac_check()
    assert table.converged.tolist() == table.passed.tolist() == [1, 0, 1]
    assert "does not converge" in table.faults[1]
    assert table.loc[1, ["min_voltage_pu", "losses_mw", "reactive_limits_broken"]].isna().all()
    assert table.min_voltage_pu[2] == table.min_voltage_pu[0]


def test_an_impedance_that_pandapower_cannot_hold_is_refused(two_buses):
    with pytest.raises(ResultError, match="vanishingly small"):
        two_buses(line={"r_pu": 1e-179}).ac_check()


def test_followers_alone_form_no_voltage(two_buses):
    result = two_buses(unit={"no_load_cost": 5}, inverter=[inverter("W", "gfl", 90, bus=2)])
    row = result.ac_check().iloc[0]
    assert (row.converged, row.passed) == (0, 0)
    assert "no SG or GFM is running" in row.faults
    assert "No SG or GFM is running" in result.to_matpower(0)


def test_the_slack_follows_the_commitment(two_buses):
    forming = inverter("W", "gfm", 100, bus=2, availability="wind", reactive_fraction=0.3)
    result = two_buses(
        unit={"no_load_cost": 5, "max_mvar": 99}, inverter=[forming], profiles={"wind": [1, 0]}
    )
    table = result.ac_check()
    assert table.slack_bus.tolist() == [2, 1]
    assert table.min_voltage_pu.tolist() == pytest.approx([1, math.cos(math.radians(15))])
