"""A floor that stands in for the frequency criterion holds response too.

A and B each have 5,000 MWs, and the loss is 20 MW. With both on, H is 200 MWs/Hz, and the nadir
needs H R >= 20 * 10 / 4 * 20 / 0.1, so R is 50 MW. Each can hold 30, at 2 and 3 a MW.
"""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stabmarket import run
from stabmarket.market.policy import compare
from stabmarket.scenarios import ScenarioError
from support import generator, scenario

pytestmark = pytest.mark.usefixtures("solved_here")

MACHINE = {"rating_mva": 1000, "inertia_s": 5, "response_mw": 30, "no_load_cost": 100}
CASE = scenario(
    demand={"mw": 100},
    generator=[
        generator("A", 10, 200, response_cost=2, **MACHINE),
        generator("B", 20, 200, response_cost=3, **MACHINE),
    ],
    stability={"frequency": {"loss_mw": 20, "nadir_hz": 0.1}},
)


def floors(case, **options):
    found = compare(case, ["none"], report=False, **options)
    return found, found.cases.query("make_whole == 0 and limit > 0")


def test_each_floor_buys_the_response_that_its_inertia_needs():
    found, cases = floors(CASE, inertia_floor=[10_000], min_machines=[2])
    assert cases.response_mw.tolist() == [50, 50]
    assert cases.insecure_hours.tolist() == [0, 0]
    assert cases.true_system_cost.tolist() == pytest.approx([1000 + 200 + 30 * 2 + 20 * 3] * 2)
    assert "a floor of 10 GVA.s with 50 MW of response" in " ".join(found.findings)


def test_the_scenario_may_state_the_response():
    _, cases = floors(CASE.replace({"stability.response_floor.limit_mw": 20}), min_machines=[2])
    assert cases[["response_mw", "insecure_hours"]].values.tolist() == [[20, 1]]


def test_with_no_secure_schedule_it_covers_the_loss():
    _, cases = floors(CASE.replace({"stability.frequency.nadir_hz": 0.01}), min_machines=[2])
    assert cases[["status", "response_mw"]].values.tolist() == [["done", 20]]


@settings(derandomize=True, deadline=None, max_examples=8)
@given(st.integers(1, 60))
def test_a_floor_on_response_is_met_in_merit_order(mw):
    changes = {"stability.frequency.enforce": False, "stability.response_floor.limit_mw": mw}
    result = run(CASE.replace(changes))
    from_b = max(0, mw - 30)
    cost = 1100 + 2 * (mw - from_b) + 3 * from_b + 100 * (from_b > 0)
    assert result.summary["total_cost"] == pytest.approx(cost, abs=0.01)
    assert result.summary["faults"] == []


def test_it_needs_the_frequency_table():
    with pytest.raises(ScenarioError, match=r"response_floor: needs a \[stability.frequency\]"):
        CASE.replace({"stability.frequency": None, "stability.response_floor.limit_mw": 5})


@pytest.mark.parametrize(("column", "value"), [("rocof_hz_per_s", 0.05), ("nadir_hz", 0.1)])
def test_the_physical_figures_are_stored_and_verified(column, value):
    result = run(CASE)
    assert result.intervals[column].tolist() == pytest.approx([value], abs=1e-5)
    result.intervals[column] *= 1.01
    assert [column in str(violation) for violation in result.verify()] == [True]
