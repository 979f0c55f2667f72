"""What the reports say under each rule, and of each kind of provider."""

import pandas as pd
import pytest

from stabmarket.market import run
from stabmarket.market.pricing import BUILT_IN
from stabmarket.reports import run_findings, sweep_findings, write_run_report
from stabmarket.reports.accounts import accounts
from stabmarket.reports.criteria import is_floor
from stabmarket.reports.notebook import Plots
from stabmarket.reports.run.parts import REVENUE
from support import generator, inverter, scenario

# B must run at 20 MW, which costs 1,100 and sells for 200. A sells 50 MW, and sets the price.
CASE = scenario(
    demand={"mw": 100},
    market={"price_cap": 5000},
    stability={"inertia_floor": {"limit_mws": 600}},
    generator=[
        generator("A", 10, inertia_s=2),
        generator("B", 30, min_mw=20, no_load_cost=500, inertia_s=5),
    ],
    inverter=[inverter("Sun", "gfl", 30, source="pv")],
)


def told(tables, summary):
    return " ".join(run_findings(tables, summary))


@pytest.mark.parametrize("rule", BUILT_IN)
def test_a_units_bars_add_up_to_its_revenue(rule):
    result = run(CASE.replace({"market.pricing": rule, "market.charge_to": "gfl"}))
    account = accounts(result.settlement)
    net = account[list(REVENUE.values())].sum(axis=1)
    assert list(net) == pytest.approx(list(account.profit + account.true_cost), abs=0.01)
    assert "plug-in" not in told(result.tables, result.summary)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"market.pricing": "restricted"}, "Side payments gave 900 GBP to some units."),
        ({"market.pricing": "tariff"}, "The stability prices paid 350 GBP for inertia."),
        (
            {"market.pricing": "shapley"},
            "5,000 GBP (100%), paid to A and B, rests on the price cap",
        ),
        ({"market.split_by_criterion": True}, "paid 10,000 GBP for inertia floor."),
        ({"generator.B.contract_fee": 950}, "Availability contracts paid B (950 GBP)."),
        ({"market.charge_to": "gfl"}, "less the 10,000 GBP that grid-following plant paid"),
        ({"market.pricing": "none"}, "could have done better by 900 GBP: B (900 GBP)."),
        ({"generator.B.condensing_cost": 9}, "ran with no output: B (in the only interval)."),
        ({}, "No solar energy was curtailed."),
    ],
)
def test_the_findings_say(changes, words):
    result = run(CASE.replace(changes))
    assert words in told(result.tables, result.summary)


def test_money_taken_back_is_not_hidden_in_a_net_sum(make_run):
    units = {"A": {"stability_revenue": -300}, "B": {"stability_revenue": 500}}
    assert (
        "Only B was paid for stability, and it received 500 GBP. Money was taken back from "
        "A (300 GBP), which leaves a net 200 GBP."
    ) in told(*make_run(units, pricing="redispatch"))


def test_a_page_describes_its_own_rule_and_no_other(make_run, tmp_path):
    tables, summary = make_run({"A": {"p_mw": 0}}, n=1, pricing="<mine>")
    html = write_run_report(tables, summary, tmp_path).read_text("utf-8")
    assert "<dt>&lt;mine&gt;</dt>" in html and "a rule from a plug-in" in html
    assert "Marginal-unit price" not in html and "<dt>Pivotal" not in html


def test_a_charging_battery_is_drawn_below_zero_and_is_not_curtailed(make_run):
    tables, summary = make_run({"A": {}, "S": {"kind": "gfm", "source": "battery"}}, n=2)
    schedule = tables["schedule"].assign(p_mw=[110, 92, -10, 8], stored_mwh=[None, None, 9, 0])
    tables |= {"schedule": schedule.astype({"stored_mwh": float})}
    assert "S charged 10 MWh and discharged 8 MWh." in told(tables, summary)
    assert "curtailed" not in told(tables, summary)
    assert Plots(tables, summary).dispatch().axes[0].dataLim.ymin == -10


@pytest.mark.parametrize(("margin", "expected"), [(0.5, True), (-0.5, False)])
def test_the_margin_shows_which_side_of_a_plug_ins_limit_is_secure(margin, expected):
    readings = pd.DataFrame({"criterion": ["mine"], "value": 3, "limit": 2, "margin": margin})
    assert is_floor(readings) is expected


@pytest.mark.parametrize(
    ("rules", "words"),
    [(["tariff", "none"], None), (["tariff", "vcg"], "at any point whose rule tests for that.")],
)
def test_a_sweep_claims_no_test_that_its_rules_did_not_make(make_run, make_sweep, rules, words):
    found = make_sweep(
        {"market.pricing": rules}, lambda *_: make_run({"A": {}}, criteria={"gscr": {}})
    )
    claims = [sentence for sentence in sweep_findings(*found) if "pivotal" in sentence]
    assert claims == ([f"No unit is pivotal {words}"] if words else [])
