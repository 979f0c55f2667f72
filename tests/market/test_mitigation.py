"""A pivotal owner is held to its reference bids, and nobody else is."""

import pytest

from stabmarket.market import run
from stabmarket.reports import run_findings
from stabmarket.scenarios import ScenarioError
from support import branch, bus, generator, inverter, scenario

GREEDY = {"strategy": "fixed", "strategy_options": {"stability_price": 700}}


def market(floor, a=GREEDY, b=None, c=None, demand=100):
    """A, B and C have 400 MWs each, and cost 100, 200 and 5,000 an hour to run."""
    machines = zip("ABC", (100, 200, 5000), (a, b, c), strict=True)
    return scenario(
        profiles={"floor": floor},
        demand={"mw": demand},
        market={"price_cap": 1000, "mitigation": "pivotal"},
        stability={"inertia_floor": {"limit_mws": "floor"}},
        inverter=[inverter("W", "gfl", 150)],
        generator=[
            generator(n, 50, no_load_cost=k, inertia_s=4, **own or {}) for n, k, own in machines
        ],
    )


def settled(case, **changes):
    result = run(case.replace(changes))
    assert result.summary["faults"] == []
    return result


def of_a(table, column):
    return table[table.unit == "A"][column].round(2).tolist()


def test_only_in_the_hours_in_which_it_is_pivotal():
    """For 400 MWs B stands in for A. For 800 only C can, at more than the cap."""
    case = market([400, 800])
    free, held = settled(case, **{"market.mitigation": "none"}), settled(case)
    assert of_a(free.payments, "stability_revenue") == [0, 1000 + 700]
    assert of_a(held.payments, "stability_revenue") == [0, 1000]
    assert (of_a(held.bids, "mitigated"), held.bids.mitigated.sum()) == ([0, 1], 1)
    assert any("reference bids: A in 1 of 2" in s for s in run_findings(held.tables, held.summary))

    stated = settled(case, **{"generator.A.reference_bid.stability_price": 30})
    assert of_a(stated.payments, "stability_revenue") == [0, 1000 + 30]
    stated.tables["bids"].loc[lambda bids: bids.unit == "A", "mitigated"] = 1
    assert [(fault.check, fault.interval) for fault in stated.verify()] == [("bid", 0)]


def test_a_bid_that_brings_the_price_under_the_cap_is_still_caught():
    """Asking 4,000, A would be priced at 900 and not be pivotal, and so would get 4,900."""
    case = market([800], GREEDY | {"strategy_options": {"stability_price": 4000}})
    free = settled(case, **{"market.mitigation": "none"})
    assert (of_a(free.payments, "stability_revenue"), of_a(free.stability_prices, "pivotal")) == (
        [4900],
        [0],
    )
    assert of_a(settled(case).payments, "stability_revenue") == [1000]


def test_a_portfolio_is_tested_whole():
    """Either of A and B can stand in for the other, so only their joint owner is pivotal."""
    assert settled(market([400], b=GREEDY)).bids.mitigated.sum() == 0
    owned = GREEDY | {"owner": "Firm"}
    assert settled(market([400], owned, owned)).bids.mitigated.tolist() == [1, 1, 0, 0]


@pytest.mark.parametrize(("demand", "offered"), [(340, 0), (360, 100)])
def test_an_owner_without_whom_demand_cannot_be_met_may_not_withhold(demand, offered):
    absent = {"strategy": "action", "strategy_options": {"withheld_share": 1}}
    assert of_a(settled(market([0], absent, demand=demand)).bids, "available_mw") == [offered]


def test_so_is_one_in_a_load_pocket_or_one_that_reserve_needs():
    dear = {"strategy": "fixed", "strategy_options": {"energy_price": 2500}}
    case = scenario(
        buses=[bus(1), bus(2, 150)],
        branches=[branch(1, 2, 0.1, rating_mva=120)],
        network={"model": "dc"},
        market={"mitigation": "pivotal"},
        generator=[generator("Far", 10, 200, bus=1), generator("A", 50, bus=2, **dear)],
    )
    assert settled(case).energy_prices.price.round(2).tolist() == [10, 50]
    roomy = {"branch.1-2.rating_mva": 160}
    assert of_a(settled(case, **roomy).bids, "mitigated") == [0]
    assert of_a(settled(case, **roomy, **{"reserve.mw": 60}).bids, "mitigated") == [1]


def test_a_reference_bid_is_checked():
    with pytest.raises(
        ScenarioError, match=r"generator\.A\.reference_bid\.stabilty_price: unknown key"
    ):
        run(market([400], {"reference_bid": {"stabilty_price": 1}}))
