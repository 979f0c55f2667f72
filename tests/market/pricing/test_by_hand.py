"""Each rule on cases that are small enough to work by hand."""

import re

import pytest

from stabmarket.market import run
from stabmarket.market.pricing import BUILT_IN
from stabmarket.reports import run_findings
from stabmarket.scenarios import ScenarioError, load
from support import ROOT, branch, bus, generator, inverter, scenario

PAGE = (ROOT / "docs" / "pricing.md").read_text(encoding="utf-8")
WORKED = {
    rule: [float(cell.replace(",", "")) for cell in cells]
    for rule, *cells in re.findall(
        r"^\| `(\w+)` \| ([\d,]+) \| ([\d,]+) \| ([\d,]+) \|", PAGE, re.M
    )
}


@pytest.fixture(scope="module")
def by_hand(tmp_path_factory):
    path = tmp_path_factory.mktemp("pricing") / "by_hand.toml"
    path.write_text(re.search("```toml\n(.*?)```", PAGE, re.DOTALL)[1], encoding="utf-8")
    return load(path)


def settled(case, rule, **changes):
    result = run(case.replace({"market.pricing": rule} | changes))
    assert result.summary["faults"] == []
    return result


def column(result, name):
    return result.settlement.set_index("unit")[name]


def receipts(result):
    return column(result, "energy_revenue") + column(result, "stability_revenue")


@pytest.mark.parametrize("rule", BUILT_IN)
def test_the_manual_works_each_rule_out(by_hand, rule):
    result = settled(by_hand, rule)
    assert result.summary["total_cost"] == pytest.approx(2400, abs=0.01)
    assert receipts(result)[["A", "B", "Wind"]].tolist() == pytest.approx(WORKED[rule], abs=0.02)
    assert receipts(result)[["C", "D"]].tolist() == [0, 0]
    assert result.summary["consumer_bill"] == pytest.approx(sum(WORKED[rule]), abs=0.05)


@pytest.mark.parametrize("rule", BUILT_IN)
def test_make_whole_tops_up_any_rule(by_hand, rule):
    result = settled(by_hand, rule, **{"market.make_whole": True})
    short = [max(0, cost - got) for cost, got in zip([900, 1200], WORKED[rule], strict=False)]
    assert column(result, "make_whole")[["A", "B"]].tolist() == pytest.approx(short, abs=0.02)


@pytest.mark.parametrize(
    ("rule", "price", "shortfall"), [("none", 30, 500), ("dispatchable", 35, 350)]
)
def test_relaxing_the_commitment_puts_no_load_in_the_price(rule, price, shortfall):
    units = [generator("A", 10, min_mw=20), generator("B", 30, min_mw=20, no_load_cost=500)]
    case = scenario(demand={"mw": 130}, generator=units, market={"make_whole": True})
    result = settled(case, rule)
    assert result.energy_prices.price.tolist() == pytest.approx([price])
    assert column(result, "make_whole").tolist() == pytest.approx([0, shortfall])


@pytest.mark.parametrize(("claw_back", "paid"), [(True, [-2000, 500]), (False, [0, 500])])
def test_side_payments_take_profit_back_unless_told_not_to(claw_back, paid):
    units = [generator("A", 10, min_mw=20), generator("B", 30, min_mw=20, no_load_cost=500)]
    case = scenario(demand={"mw": 130}, generator=units, market={"claw_back": claw_back})
    assert column(settled(case, "restricted"), "side_payment").tolist() == pytest.approx(paid)


def test_a_start_enters_the_relaxed_price():
    units = [generator("A", 10), generator("B", 30, min_mw=20, startup_cost=1000)]
    result = settled(scenario(demand={"mw": 130}, generator=units), "dispatchable")
    assert result.energy_prices.price.tolist() == pytest.approx([30 + 1000 / 100])
    assert result.intervals.relaxed_cost.tolist() == pytest.approx([1000 + 30 * 40])


def test_response_is_priced_at_the_energy_that_it_displaces():
    # Only A can respond. Holding back 20 MW moves them from 10 to 30 a MWh.
    units = [generator("A", 10, response_mw=50, inertia_s=500), generator("B", 30)]
    case = scenario(demand={"mw": 150}, generator=units, stability={"frequency": {"loss_mw": 20}})
    prices = settled(case, "restricted").service_prices.set_index("service")
    assert prices.price.to_dict() == pytest.approx({"inertia": 0, "response": 20})
    assert prices.payment["response"] == pytest.approx(400)


def two_buses(**stability):
    """The machine is 0.2 p.u. behind bus 1, and wind is 0.3 p.u. further on."""
    keys = {"bus": 1, "must_run": True, "reactance_pu": 0.4, "rating_mva": 200}
    return scenario(
        buses=[bus(1, 300), bus(2)],
        branches=[branch(1, 2, 0.3)],
        network={"model": "dc"},
        generator=[generator("G", 50, 400, **keys)],
        inverter=[inverter("W", "gfl", 300, bus=2)],
        stability=stability,
    )


@pytest.mark.parametrize("rule", ["restricted", "dispatchable"])
@pytest.mark.parametrize(
    ("name", "table", "zp"),
    [("gscr", {"limit": 2}, 0.5), ("equilibrium", {}, 1), ("voltage", {}, 0.5)],
)
def test_strength_is_priced_at_the_wind_that_it_admits(rule, name, table, zp):
    # P = zp / (0.3 + 0.2 / y), whose slope at y = 1 is 0.8 zp. Each p.u. saves 5,000.
    prices = settled(two_buses(**{name: table}), rule).service_prices
    assert prices.service.tolist() == [name]
    assert prices.price.tolist() == pytest.approx([5000 * 0.8 * zp], rel=1e-4)


def test_fault_current_has_a_price_only_once_commitment_is_relaxed():
    # I = 1 / (0.3 + 0.2 / y) is 1.25 at y = 0.4, and the machine costs 1,000 in full.
    changes = {"generator.G.must_run": False, "generator.G.no_load_cost": 1000}
    changes |= {"inverter.W.fault_gain": 0, "inverter.W.capacity_mw": 400}
    case = two_buses(fault_current={"limit_pu": 1.25, "buses": [2]}).replace(changes)
    assert settled(case, "restricted").service_prices.price.tolist() == [0]
    relaxed = settled(case, "dispatchable")
    assert relaxed.intervals.relaxed_cost.tolist() == pytest.approx([400], abs=0.01)
    assert relaxed.service_prices.price.tolist() == pytest.approx([1000], abs=0.01)


def test_a_price_is_split_by_what_each_criterion_would_lose(by_hand):
    # For the count, C (800 more than B) can give way to a cheap machine with no inertia (300).
    light = generator("Light", 5, no_load_cost=300)
    changes = {"generator.Light": light, "stability.min_machines.limit": 2}
    result = settled(by_hand, "marginal_unit", **changes, **{"market.split_by_criterion": True})
    parts = result.service_prices.query("unit == 'B'").set_index("service").payment
    expected = {"inertia_floor": 800 * 800 / 1100, "min_machines": 800 * 300 / 1100}
    assert parts.to_dict() == pytest.approx(expected, abs=0.01)


def test_vcg_shows_apart_what_rests_on_the_cost_of_shedding():
    # Without A, B gives 70 MW more at 30, and 30 MW are shed at 1,000. A saves its 1,000.
    units = [generator("A", 10), generator("B", 30)]
    result = settled(scenario(demand={"mw": 130, "shedding_cost": 1000}, generator=units), "vcg")
    assert column(result, "energy_revenue")["A"] == pytest.approx(70 * 30 + 30_000, abs=0.02)
    assert column(result, "shedding_revenue")["A"] == pytest.approx(30_000, abs=0.02)
    assert any("cost set on shed demand" in s for s in run_findings(result.tables, result.summary))


def test_findings_give_the_true_cost_beside_the_cost_as_bid():
    units = [generator("A", 10, strategy="markup")]
    result = settled(scenario(demand={"mw": 100}, generator=units), "none")
    first, second, *_ = run_findings(result.tables, result.summary)
    assert ("1,100 GBP" in first, "true cost was 1,000 GBP" in second) == (True, True)


def test_a_contract_replaces_the_spot_price_and_the_bid(by_hand):
    changes = {"generator.A.contract_fee": 700, "generator.D.contract_fee": 50}
    result = settled(by_hand, "marginal_unit", **changes)
    assert column(result, "stability_revenue").tolist() == pytest.approx([700, 800, 0, 50, 0])
    assert column(result, "true_cost")["A"] == pytest.approx(900)


@pytest.mark.parametrize("scope", ["interval", "horizon"])
def test_stability_can_be_charged_to_the_gfls_by_their_output(by_hand, scope):
    changes = {"market.charge_to": "gfl", "market.price_scope": scope}
    result = settled(
        by_hand, "marginal_unit", **changes, **{"inverter.Sun": inverter("Sun", "gfl", 15)}
    )
    charges = column(result, "stability_charge")[["Wind", "Sun"]]
    assert charges.tolist() == pytest.approx([2000 * 45 / 60, 2000 * 15 / 60], abs=0.01)
    assert result.summary["consumer_bill"] == pytest.approx(500, abs=0.01)


def test_sampled_shares_agree_with_the_exact_ones_within_their_errors():
    three_bus = load("three_bus").replace({"time.intervals": 1, "time.start": "2026-01-05 20:00"})
    exact = settled(three_bus, "shapley").stability_prices
    changes = {"market.shapley": {"exact_up_to": 0, "samples": 200}}
    sampled = settled(three_bus, "shapley", **changes).stability_prices
    assert sampled.standard_error.any()
    assert not exact.standard_error.any()
    assert (abs(sampled.price - exact.price) <= 4 * sampled.standard_error + 0.01).all()
    assert sampled.price.sum() == pytest.approx(exact.price.sum(), abs=1e-4)


def test_an_unknown_rule_is_refused_with_the_nearest(by_hand):
    with pytest.raises(ScenarioError, match=r"market\.pricing: unknown rule.*shapley"):
        settled(by_hand, "shapely")
