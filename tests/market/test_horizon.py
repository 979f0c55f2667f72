"""`price_scope = "horizon"`: the marginal-unit price over a whole run."""

import math

import pytest
from hypothesis import assume, given

from random_systems import examples, random_grid, seeds
from stabmarket.clearing import NoSecureSchedule
from stabmarket.market import StabilityMarket, run
from support import generator, inverter, scenario

HORIZON = {"market.price_scope": "horizon"}


def with_a_spare(cap=100_000, **spare):
    """Either machine holds the frequency. A's three hours cost 300, and B's 600 and its start."""
    return scenario(
        time={"intervals": 3},
        demand={"mw": 100},
        market={"price_scope": "horizon", "price_cap": cap},
        generator=[
            generator("A", 10, no_load_cost=100, inertia_s=5),
            generator("B", 10, no_load_cost=200, inertia_s=5, startup_cost=900, startup_hours=2)
            | spare,
        ],
        inverter=[inverter("Wind", "gfl", 100)],
        stability={"frequency": {"loss_mw": 8, "damping_per_hz": 1}},
    )


def test_a_provider_is_paid_what_the_whole_run_would_lose():
    """B cannot start within an interval, but a run without A would have planned on it."""
    result = run(with_a_spare())
    assert result.stability_prices.price.tolist() == pytest.approx([400, 0] * 3, abs=1e-3)
    assert result.settlement.stability_revenue.tolist() == pytest.approx([1200, 0, 0], abs=0.01)
    assert result.summary["faults"] == []
    hourly = run(with_a_spare().replace({"market.price_scope": "interval"})).stability_prices
    assert hourly.pivotal.tolist() == [1, 0] * 3


@pytest.mark.parametrize("case", [{"cap": 399}, {"cap": 399, "inertia_s": 0, "startup_cost": 0}])
def test_a_provider_over_the_cap_or_without_a_substitute_is_pivotal(case):
    result = run(with_a_spare(**case))
    assert result.stability_prices.pivotal.tolist() == [1, 0] * 3
    assert result.settlement.capped_revenue.tolist() == [3 * 399, 0, 0]
    assert result.summary["faults"] == []


@pytest.mark.parametrize(("cap", "prices"), [(1000, [100, 900]), (600, [400, 600])])
def test_the_price_falls_where_the_cost_does_as_far_as_the_cap_allows(cap, prices):
    """In the second hour B is out, and C costs 900 more than A."""
    case = scenario(
        profiles={"up": [1, 0]},
        demand={"mw": 100},
        market={"price_scope": "horizon", "price_cap": cap},
        generator=[
            generator("A", 0, no_load_cost=100, inertia_s=5),
            generator("B", 0, no_load_cost=200, inertia_s=5, min_mw=1, availability="up"),
            generator("C", 0, no_load_cost=1000, inertia_s=5),
        ],
        stability={"frequency": {"loss_mw": 8, "damping_per_hz": 1}},
    )
    result = run(case)
    assert result.stability_prices.query("unit == 'A'").price.tolist() == pytest.approx(prices)
    assert result.summary["faults"] == []


def cost_or_inf(case):
    try:
        return run(case.replace({"market.pricing": "none"})).summary["total_cost"]
    except NoSecureSchedule:
        return math.inf


@examples(4)
@given(seeds)
def test_it_equals_a_run_in_which_the_machine_gives_no_stability(seed):
    changes = {"time.lookahead_hours": 3, "generator.*.stability_cost": 0, "market.price_cap": 1e6}
    case = random_grid(seed, intervals=3, timings=True).replace(changes)
    case = case.replace({"stability.frequency": {"loss_mw": 40, "damping_per_hz": 0.01}})
    least = cost_or_inf(case)
    assume(math.isfinite(least))
    result = run(case.replace(HORIZON))
    assert result.summary["faults"] == []
    for name, prices in list(result.stability_prices.groupby("unit"))[1:]:
        useless = {"inertia_s": 0, "response_mw": 0, "reactance_pu": 1e7}
        without = case.replace({f"generator.{name}.{key}": v for key, v in useless.items()})
        if not prices.pivotal.any():
            assert prices.price.sum() == pytest.approx(cost_or_inf(without) - least, abs=1)
        else:
            assert cost_or_inf(without) > least + 1e6


def test_agents_are_told_their_prices_when_the_run_ends():
    market = StabilityMarket(with_a_spare())
    market.step()
    assert [told.stability_price for told in market.bidders[0].statements] == [0]
    market.run_model()
    told = market.bidders[0].statements
    assert [each.stability_revenue for each in told] == pytest.approx([400] * 3, abs=1e-3)


@pytest.mark.parametrize("lines", [2, 4])
def test_a_resumed_run_is_priced_once(tmp_path, lines):
    journal = tmp_path / "journal"
    whole = run(with_a_spare(), journal=journal)
    journal.write_text("".join(journal.read_text().splitlines(keepends=True)[:lines]))
    resumed = run(with_a_spare(), journal=journal)
    assert resumed.summary["notes"] == [f"Resumed at interval {lines - 1}."]
    assert resumed.payments.equals(whole.payments)
