"""A price-taker's best profit, against trying everything."""

import math
from itertools import groupby, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stabmarket.clearing.bids import EnergyBid, Step
from stabmarket.market.measures.opportunity import best_profit
from stabmarket.market.measures.takers import Prospect
from stabmarket.scenarios.units import Battery, Generator
from support import generator, scenario

HOURLY = scenario(
    demand={"mw": 1},
    generator=[generator("A", 1)],
    stability={"frequency": {"loss_mw": 1, "rocof_hz_per_s": 1}},
)


def prospect(bid, price, counted=0.0, inertia=0.0, response=0.0, mw=100.0, stored=0.0):
    return Prospect(bid, mw, price, counted, inertia, response, 0.0, 0.0, False, stored)


def best_hour(unit, seen):
    """Over every whole MW, which holds each turning point of the bids below."""
    mw = np.arange(unit.min_mw, 101)
    margin = seen.energy_price * mw - np.array([seen.bid.hourly(each) for each in mw])
    service = seen.counted + max(seen.response, 0) * np.minimum(unit.response_mw, 100 - mw)
    return (margin + service.clip(min=0)).max()


def profit_of(pattern, unit, bid, hours):
    past = [unit.initially_on] * int(unit.initial_hours)
    runs = [(on, len(list(same))) for on, same in groupby([*past, *pattern])]
    if any(n < (unit.min_up_hours if on else unit.min_down_hours) for on, n in runs[:-1]):
        return -math.inf
    starts = sum(bid.startup(n) for on, n in runs[:-1] if not on)
    return np.dot(pattern, hours) - starts


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    prices=st.lists(
        st.tuples(st.integers(-10, 80), st.integers(-300, 300), st.integers(-5, 30)),
        min_size=1,
        max_size=6,
    ),
    timings=st.tuples(st.integers(0, 3), st.integers(0, 3), st.integers(1, 4), st.booleans()),
    start=st.sampled_from([0, 400, 2000]),
    quadratic=st.sampled_from([0, 0.25]),
)
def test_a_machine_finds_the_best_of_all_its_schedules(prices, timings, start, quadratic):
    keys = "min_up_hours", "min_down_hours", "initial_hours", "initially_on"
    unit = Generator(
        **generator("G", 20, min_mw=20, response_mw=30), **dict(zip(keys, timings, strict=True))
    )
    bid = EnergyBid(20, (Step(60, 35),), quadratic, 300, start, (Step(3, start + 500),))
    seen = [prospect(bid, price, counted, response=reward) for price, counted, reward in prices]
    hours = [best_hour(unit, each) for each in seen]
    patterns = product([False, True], repeat=len(seen))
    expected = max(profit_of(pattern, unit, bid, hours) for pattern in patterns)
    assert best_profit(unit, seen, HOURLY) == pytest.approx(expected)


def battery(**keys):
    return Battery(**{"name": "S", "capacity_mw": 10, "energy_mwh": 10, "efficiency": 1} | keys)


def test_a_full_battery_burns_no_energy_at_a_negative_price():
    seen = [prospect(EnergyBid(0), -50, mw=10, stored=10)]
    full = battery(initial_charge=1, efficiency=0.5)
    assert best_profit(full, seen, HOURLY) == pytest.approx(0, abs=1e-3)


def test_a_batterys_services_share_its_power():
    """50 MWs take 2 x 1 Hz/s x 50 / 50 Hz = 2 MW and earn 50. The other 8 MW respond, at 3."""
    seen = [prospect(EnergyBid(0), 100, counted=-4, inertia=1, response=3, mw=10, stored=5)]
    unit = battery(inertia_s=5, response_mw=10)
    assert best_profit(unit, seen, HOURLY) == pytest.approx(50 + 24 - 4, abs=1e-3)


def test_a_batterys_response_needs_stored_energy():
    """1 MWh sustains 4 MW for a quarter of an hour."""
    seen = [prospect(EnergyBid(0), 100, response=3, mw=10, stored=1)]
    unit = battery(initial_charge=0.1, response_mw=10)
    assert best_profit(unit, seen, HOURLY) == pytest.approx(12, abs=1e-3)
