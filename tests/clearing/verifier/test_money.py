"""Faults of prices and money. A penny is enough."""

import numpy as np
import pytest

PENNY = 0.01


@pytest.mark.parametrize(
    ("column", "check"),
    [
        ("bid_cost", "cost"),
        ("true_cost", "cost"),
        ("energy_mwh", "revenue"),
        ("energy_revenue", "revenue"),
        ("stability_revenue", "revenue"),
        ("capped_revenue", "revenue"),
    ],
)
def test_a_changed_payment_is_caught(stored, column, check):
    run = stored("soc")
    run.add("payments", column, PENNY, interval=1, unit="Gas")
    assert {(check, 1, "Gas"), ("settlement", None, "Gas")} <= run.found()


@pytest.mark.parametrize(
    ("name", "interval", "unit", "column", "value"),
    [
        ("timed", 2, "Base", "energy_price", 10.01),
        ("timed", 2, "Base", "energy_steps", "[[80, 12], [100, 13]]"),
        ("timed", 2, "Base", "quadratic_price", 0.011),
        ("timed", 2, "Mid", "no_load_price", 1),
        ("timed", 1, "Mid", "startup_steps", "[]"),
        ("timed", 6, "Mid", "startup_steps", "[[1.5, 999]]"),
        ("timed", 6, "Mid", "startup_price", 1),
        ("soc", 0, "Gas", "stability_price", 51),
        ("soc", 0, "Gas", "response_price", 3),
    ],
)
def test_bid_cost_follows_every_term_of_the_bid(stored, name, interval, unit, column, value):
    run = stored(name)
    run.set("bids", column, value, interval=interval, unit=unit)
    assert run.found("cost") == {("cost", interval, unit)}
    assert bool(run.found("revenue")) == (column in ("stability_price", "response_price"))


def test_a_start_is_priced_by_the_hours_off(stored):
    """Mid starts after 3.5 h off and after 1.5 h, so only the first start is on the 2 h step."""
    run = stored("timed")
    run.change_scenario({"generator.Mid.startup_cost": 110})
    assert [str(fault) for fault in run.faults()] == [
        # Half an hour of 400 no-load and of 75 MW at 30, and the start.
        "In interval 6, Mid has true_cost 1,425, but the scenario gives 1,435."
    ]


def test_shedding_is_costed(stored):
    run = stored("soc")
    run.change_scenario({"demand.shedding_cost": 1001})
    assert run.found() == {("cost", 2, "the system")}


@pytest.mark.parametrize(
    ("unit", "cells", "words"),
    [
        ("Forming", {"price": -1, "lower": -2}, "-1, below 0"),
        ("Forming", {"price": 5001, "upper": 5002}, "above the cap of 5,000"),
        ("Forming", {"price": 10, "lower": 11}, "below its lower bound of 11"),
        ("Forming", {"price": 10, "lower": 0, "upper": 9}, "above its upper bound of 9"),
        ("Forming", {"pivotal": 1}, "while pivotal, not the cap of 5,000"),
        ("Oil", {"price": 1, "upper": 1}, "1, but is not accepted"),
        ("Oil", {"pivotal": 1}, "is pivotal, but is not accepted"),
    ],
)
def test_a_stability_price_against_the_rules(stored, unit, cells, words):
    run = stored("soc")
    for column, value in cells.items():
        run.set("stability_prices", column, value, interval=0, unit=unit)
    assert words in run.said("price", 0, unit)


def test_the_cap_is_shown_apart_only_while_pivotal(stored):
    run = stored("soc")
    run.set("stability_prices", "pivotal", 0, interval=0, unit="Coal")
    assert run.found() == {("revenue", 0, "Coal")}


@pytest.mark.parametrize("name", ["copper", "dc"])
def test_a_changed_energy_price_is_caught(stored, name):
    run = stored(name)
    run.add("energy_prices", "price", PENNY, interval=0, bus=400)
    uniform = {("price", 0, "bus 400")} if name == "copper" else set()
    assert run.found() == {("revenue", 0, "Gas"), ("bill", 0, "the system")} | uniform


@pytest.mark.parametrize(
    ("column", "check"), [("cost", "cost"), ("energy_payment", "bill"), ("network_surplus", "bill")]
)
def test_a_changed_interval_is_caught(stored, column, check):
    run = stored("soc")
    run.add("intervals", column, PENNY, interval=2)
    assert run.found() == {(check, 2, "the system"), ("summary", None, "summary.json")}


@pytest.mark.parametrize("column", ["true_cost", "make_whole", "profit", "cost_recovery"])
def test_a_changed_settlement_is_caught(stored, column):
    run = stored("timed")
    run.add("settlement", column, PENNY, unit="Mid")
    assert f"has {column} " in run.said("settlement", None, "Mid")


@pytest.mark.parametrize(("unit", "value"), [("Mid", np.nan), ("Hydro", 1)])
def test_cost_recovery_is_blank_exactly_at_no_cost(stored, unit, value):
    run = stored("timed")
    run.set("settlement", "cost_recovery", value, unit=unit)
    assert run.found() == {("settlement", None, unit)}


def test_make_whole_is_paid_only_when_switched_on(stored):
    run = stored("timed")
    run.change_scenario({"market.make_whole": False})
    assert run.found() == {("settlement", None, "Mid")}


def test_one_days_profit_does_not_offset_anothers_shortfall(stored):
    run = stored("timed")
    run.set("payments", "energy_revenue", 0, unit="Mid")
    run.set("payments", "bid_cost", 0, unit="Mid")
    run.set("payments", "bid_cost", 70, interval=3, unit="Mid")
    run.set("payments", "energy_revenue", 20, interval=0, unit="Mid")
    run.set("payments", "energy_revenue", 900, interval=4, unit="Mid")
    assert "but the rule gives 50." in run.said("settlement", None, "Mid")


@pytest.mark.parametrize(
    ("key", "unbalanced"),
    [
        ("total_cost", False),
        ("cost_of_stability", False),
        ("energy_payment", False),
        ("stability_payment", False),
        ("make_whole_payment", False),
        ("gap", False),
        ("network_surplus", True),
        ("consumer_bill", True),
    ],
)
def test_a_changed_summary_is_caught(stored, key, unbalanced):
    run = stored("soc")
    run.summary[key] += PENNY
    assert f"has {key} " in run.said("summary", None, "summary.json")
    assert bool(run.found("bill")) == unbalanced


def test_no_cost_of_stability_without_a_baseline(stored):
    run = stored("soc")
    run.set("intervals", "cost_without_stability", np.nan)
    assert run.found() == {("summary", None, "summary.json")}
    run.summary["cost_of_stability"] = None
    assert run.faults() == []
