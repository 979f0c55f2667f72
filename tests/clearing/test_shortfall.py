"""Intervals with no secure schedule."""

import pytest

from stabmarket.clearing import NoSecureSchedule
from stabmarket.market import run
from stabmarket.market.explaining import explain
from stabmarket.reports import run_findings
from support import generator, scenario


def two_machines(demand, **stability):
    """Each machine gives 5 p.u. of fault current, and needs 40 MW of demand to run."""
    return scenario(
        profiles={"demand": demand},
        demand={"mw": "demand"},
        generator=[generator(n, 10, min_mw=40, no_load_cost=9, reactance_pu=0.2) for n in "AB"],
        stability=stability,
    )


def test_the_best_value_is_one_that_a_schedule_can_reach():
    case = two_machines([90, 50], fault_current={"limit_pu": 8})
    expected = r"interval 1 \(2026-01-05 01:00\).*fault_current must be at least 8.* is 5 \(bus 1\)"
    with pytest.raises(NoSecureSchedule, match=expected):
        run(case)


def test_a_run_may_carry_on_at_the_least_shortfall():
    case = two_machines([90, 50, 0, 90], fault_current={"limit_pu": 12}, allow_shortfall=True)
    result = run(case)
    assert result.stability.value.tolist() == pytest.approx([10, 5, 0, 10])
    assert result.stability.limit.tolist() == [12] * 4
    assert result.intervals.shortfall.tolist() == [1] * 4
    assert result.summary["faults"] == []


def test_only_the_intervals_that_fall_short_are_marked():
    case = two_machines([90, 50, 90], fault_current={"limit_pu": 8}, allow_shortfall=True)
    assert run(case).intervals.shortfall.tolist() == [0, 1, 0]


def test_demand_is_shed_before_a_limit_is_broken():
    # Response for the loss of 20 MW needs headroom, which leaves 80 MW for demand.
    case = scenario(
        demand={"mw": 95},
        generator=[generator("G", 10, inertia_s=100, response_mw=50)],
        stability={"frequency": {"loss_mw": 20}},
    )
    assert run(case).intervals.shed_mw[0] == pytest.approx(15)


@pytest.mark.parametrize(("scope", "capped"), [("interval", 1), ("day", 3)])
def test_the_payments_that_rest_on_an_eased_limit_are_warned_of(scope, capped):
    """Both machines are pivotal at 90 MW. At 42 only A can run, so the limit is eased to 5."""
    case = two_machines([90, 42], fault_current={"limit_pu": 8}, allow_shortfall=True)
    changes = {"market.price_scope": scope, "market.price_cap": 1000, "generator.B.min_mw": 45}
    result = run(case.replace(changes))
    said = " ".join(run_findings(result.tables, result.summary))
    assert f"{capped},000 GBP of the stability payments fell where limits were eased" in said
    assert "eased" in str(explain(result, "A", 1))
