"""What must hold on any system."""

import math

import numpy as np
import pytest
from hypothesis import assume, given

from random_systems import (
    enumerate_fleet,
    enumerate_interval,
    examples,
    random_fleet,
    random_grid,
    seeds,
)
from stabmarket.clearing import NoSecureSchedule
from stabmarket.market import run


def result_or_none(case, **options):
    try:
        return run(case, **options)
    except NoSecureSchedule:
        return None


@examples(40)
@given(seeds)
def test_an_interval_and_its_prices_equal_enumeration(seed):
    case = random_grid(seed)
    (least, prices), result = enumerate_interval(case), result_or_none(case)
    assert (result is None) == math.isinf(least)
    if result:
        tolerance = 0.02 + 2e-6 * least
        found, capped = result.stability_prices, np.minimum(prices, 20_000)
        assert result.summary["total_cost"] == pytest.approx(least, abs=tolerance)
        assert found.price.tolist() == pytest.approx(capped, abs=tolerance)
        assert ((found.lower - 0.02 <= capped) & (capped <= found.upper + 0.02)).all()
        assert found.pivotal.tolist() == [price > 20_000 for price in prices]


@examples(25)
@given(seeds)
def test_a_window_equals_enumeration(seed):
    case = random_fleet(seed)
    least, result = enumerate_fleet(case), result_or_none(case)
    assert (result is None) == math.isinf(least)
    if result:
        assert result.summary["total_cost"] == pytest.approx(least, abs=0.05)
        assert result.summary["faults"] == []


@examples(6)
@given(seeds)
def test_a_window_costs_the_same_split_as_whole(seed):
    case = random_grid(seed, intervals=3, timings=True).replace({"time.lookahead_hours": 3})
    split, whole = result_or_none(case), result_or_none(case, solver="scip", route="whole")
    assume(split or whole)
    assert split.summary["total_cost"] == pytest.approx(whole.summary["total_cost"], rel=1e-5)


@examples(20)
@given(seeds)
def test_every_run_is_secure_and_its_money_balances(seed):
    result = result_or_none(random_grid(seed, intervals=5, timings=True))
    assume(result)
    assert result.summary["faults"] == []
    assert result.stability.secure.all()

    prices = result.stability_prices
    assert ((prices.lower >= 0) & (prices.lower <= prices.price)).all()
    assert (prices.price <= prices.upper).all()

    served = result.buses.merge(result.energy_prices).eval("(load_mw - shed_mw) * price").sum()
    accounts = result.settlement
    services = accounts.stability_revenue.sum() + accounts.make_whole.sum()
    receipts = (accounts.profit + accounts.true_cost).sum()
    assert served + services == pytest.approx(
        receipts + result.summary["network_surplus"], abs=0.01
    )
    if result.scenario.network.model == "copper":
        assert result.summary["network_surplus"] == pytest.approx(0, abs=0.1)
