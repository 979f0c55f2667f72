"""Comparisons and valuations of a case that is worked on paper.

Demand is 100 MW and the floor is 600 MWs. A has 200 MWs, and B and C have 500 each.
The schedule is A at 80 MW and B at 20, for 800 + 1,100 = 1,900, at a price of 10.
With C in B's place it costs 2,400, so B's marginal-unit price is 500.
With both, which A's not being counted would need, it costs 3,300, so A's is 1,400.
"""

import shlex
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from stabmarket.cli import app
from stabmarket.market import ResultError, plugins, run
from stabmarket.market.policy import compare, entry, open_appraisal
from stabmarket.market.pricing import RULES
from stabmarket.reports.policy import rule_tables
from stabmarket.reports.policy.report import write_policy_report
from stabmarket.reports.policy.view import ComparisonView
from stabmarket.scenarios import ScenarioError
from support import generator, scenario

CASE = scenario(
    demand={"mw": 100},
    market={"price_cap": 5000},
    stability={"inertia_floor": {"limit_mws": 600}},
    generator=[
        generator("A", 10, 120, rating_mva=100, inertia_s=2),
        generator("B", 30, min_mw=20, no_load_cost=500, inertia_s=5),
        generator("C", 40, min_mw=20, no_load_cost=800, inertia_s=5),
    ],
)
STORED = Path(__file__).with_name("format1")

pytestmark = pytest.mark.usefixtures("solved_here")


def cases(found, make_whole=0):
    table = found.tables["cases"]
    return table[table.make_whole == make_whole].set_index("case")


def says(found, *words):
    text = " ".join(found.findings)
    assert [each for each in words if each not in text] == [], text


def test_rules_and_practice_side_by_side():
    rules = ["marginal_unit", "none", "pay_as_bid"]
    found = compare(CASE, rules, practice=True, min_machines=[1, 4])
    plain, whole = cases(found), cases(found, make_whole=1)
    expected = {  # The bill, the units' loss, and the bill with make-whole.
        "marginal_unit": (2900, 400, 3300),
        "none": (1000, 900, 1900),
        "pay_as_bid": (1900, 0, 1900),
        "redispatch": (1900, 0, 1900),
        "inertia_floor 600": (1900, 0, 1900),
        "min_machines 1": (1000, 0, 1000),
        "contracts": (3300, 0, 3300),  # B has 900 by contract, and A its price.
    }
    for name, figures in expected.items():
        got = plain.consumer_bill[name], plain.loss[name], whole.consumer_bill[name]
        assert got == pytest.approx(figures), name
    assert found.summary["contracts"] == {"B": 900}
    assert plain.insecure_hours.dropna().to_dict() == dict.fromkeys(expected, 0) | {
        "min_machines 1": 1
    }
    assert plain.status["min_machines 4"] == "infeasible"
    assert found.result(plain.point["none"]).summary["pricing"] == "none"
    says(
        found,
        "Warning: there is no result for “min_machines 4” (no secure schedule)",
        "at least 1 machine costs the system 900 GBP less than enforcing them, and is insecure for "
        "1 hour, on inertia floor (1 hour)",
        "lowest under marginal unit (400 GBP) and highest under no stability price (900 GBP)",
        "Against marginal unit alone, they raise the bill by 400 GBP",
    )


def test_make_whole_without_a_solve_is_that_of_a_run():
    settled = cases(compare(CASE, ["tariff"]), make_whole=1).loc["tariff"]
    real = run(CASE.replace({"market.pricing": "tariff", "market.make_whole": True})).summary
    assert real["make_whole_payment"] == pytest.approx(1100 - 200 - 0.5 * 500)
    known = {key: value for key, value in real["measures"].items() if value is not None}
    assert settled[list(known)].to_dict() == pytest.approx(known)


def test_losses_and_contracts_count_fixed_costs():
    """Paid as bid, A earns nothing towards 100. On energy, B is short of 900 and C of 50."""
    fixed = {"A": 100, "C": 50}
    case = CASE.replace({f"generator.{u}.fixed_cost_per_year": 8760 * c for u, c in fixed.items()})
    found = compare(case, ["pay_as_bid"], practice=True, report=False)
    assert found.summary["contracts"] == {"A": 100, "B": 900, "C": 50}
    says(found, "under pay as bid and redispatch. Their total loss is 150 GBP in each")
    says(found, "No unit does under contracts + marginal unit")
    view = ComparisonView(found.tables, found.summary)
    assert rule_tables.measures(view).rows[0][:4] == ["Pay as bid", "2", "150", "0"]
    assert [row[1] for row in rule_tables.profits(view).rows] == ["-100", "0", "-50"]


def test_a_floor_is_set_by_the_secure_schedule_and_a_refusal_is_named():
    free = CASE.replace({"generator.B.min_mw": 0, "generator.B.no_load_cost": 0})
    found = compare(free, ["none"], practice=True)
    assert cases(found).status.drop("contracts").eq("done").all()
    assert "min_machines 2" in cases(found).index
    says(found, "no result for “contracts” (refused): every provider covers its costs")


def test_the_loss_against_truthful_bidding():
    """B prices itself out, so C runs, at 500 more."""
    dear = {"strategy": "fixed", "strategy_options": {"no_load_price": 2000}}
    strategic = CASE.replace({f"generator.B.{key}": value for key, value in dear.items()})
    found = compare(strategic, ["none", "pay_as_bid"])
    assert list(cases(found).efficiency_loss) == pytest.approx([500, 500])
    assert list(cases(found).extra_bill) == pytest.approx([0, 500])
    says(found, "B has a strategy", "the rise in true system cost is 500 GBP in each case")


def test_the_gain_from_deviating():
    """Paid as bid, B can add anything under 500 and still run. Under VCG nothing helps."""
    capped = CASE.replace({"market.price_cap": 4000})  # The grid then has an adder of 400.
    found = compare(capped, ["pay_as_bid", "vcg"], deviate=["B"])
    assert list(found.tables["deviations"].gain) == pytest.approx([400, 0], abs=0.01)
    says(found, "B gains 400 GBP under pay as bid", "No bid that was tried gains under VCG")


def test_a_users_rule_is_compared_and_its_refusal_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(plugins, "_loaded", {})
    for name in "flat", "broken":
        monkeypatch.setitem(RULES, name, None)  # So that it is gone afterwards.
    (tmp_path / "mine.py").write_text(
        "from stabmarket.market import register_pricing_rule as rule\n"
        "rule('flat')(lambda seen: dict.fromkeys(seen.accepted, 50))\n"
        "rule('broken')(lambda seen: {'A': -1})\n"
    )
    plugins.load_plugin(tmp_path / "mine.py")
    found = compare(CASE, ["flat", "broken"])
    assert cases(found).consumer_bill["flat"] == pytest.approx(1100)
    assert "--plugin mine.py" in found.summary["command"]
    says(found, "no result for “broken” (refused)", "A's price must be from 0")


def test_a_condenser_is_worth_the_machine_that_it_displaces():
    """A then runs alone with it, for 1,000 + 75. Its price is the 825 that it saves."""
    data = {"inertia_s": 5, "fixed_cost_per_year": 8760 * 200}
    found = entry(CASE, condenser=100, rules=["marginal_unit", "none", "pay_as_bid"], data=data)
    table = found.tables["candidates"]
    for column in "lower", "value", "upper":
        assert list(table[column]) == pytest.approx([825] * 3, abs=0.01)
    assert list(table.profit) == pytest.approx([750, -75, 0])
    assert list(table.loss_with_fixed) == pytest.approx([0, 275, 200])
    incumbents = found.tables["incumbents"].query("rule == 'marginal_unit'")
    assert list(incumbents.stability_revenue_before) == pytest.approx([1400, 500, 0])
    assert list(incumbents.stability_revenue_after) == pytest.approx([900, 0, 0])
    assert (
        "no_load_cost" in found.summary["assumed"] and "inertia_s" not in found.summary["assumed"]
    )
    says(
        found,
        "lowers the true system cost by 825 GBP",
        "covers its running and fixed costs under marginal unit. It covers its running cost alone "
        "under pay as bid. It runs at a loss under no stability price.",
    )


def test_an_entrant_that_makes_a_schedule_possible_has_no_finite_value(tmp_path):
    impossible = CASE.replace({"stability.inertia_floor.limit_mws": 1300})
    found = entry(impossible, condenser=100, rules=["marginal_unit"], out=tmp_path / "out")
    assert found.tables["candidates"].value.isna().all()
    says(found, "no entrant” (no secure schedule)", "value is unknown", "reflects the price cap")
    assert "nan" not in (tmp_path / "out" / "report.html").read_text("utf-8").split()


def test_a_battery_is_worth_the_spread():
    """It buys 10 MWh at 10, and sells them at 50, with 5 of wear on each."""
    two_hours = scenario(
        profiles={"load": [50, 150]},
        demand={"mw": "load"},
        generator=[generator("A", 10), generator("Entrant", 50)],
    )
    found = entry(two_hours, battery=10, rules=["none"], data={"efficiency": 1})
    (row,) = found.tables["candidates"].itertuples()
    assert [row.value, row.profit, row.drawn_mwh] == pytest.approx([350, 350, 0], abs=0.01)
    assert found.summary["entrant"]["name"] == "Entrant2"


@pytest.mark.parametrize(
    ("function", "keys", "words"),
    [
        (compare, {"rules": ["vgc"]}, "no pricing rule vgc"),
        (compare, {"rules": []}, "at least one"),
        (compare, {"inertia_floor": [-1]}, "limit_mws"),
        (compare, {"contracts": {"D": 1}}, "no unit D"),
        (compare, {"deviate": ["D"]}, "no unit or owner D"),
        (entry, {}, "one entrant"),
        (entry, {"condenser": 1, "battery": 1}, "one entrant"),
        (entry, {"condenser": float("nan")}, "above 0"),
        (entry, {"battery": 1, "buses": [7]}, "no bus 7"),
        (entry, {"battery": 1, "data": {"bus": 1}}, "bus cannot be set"),
        (entry, {"battery": 1, "data": {"inertia": 1}}, "inertia_s"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, function, keys, words):
    with pytest.raises(ScenarioError, match=words):
        function(CASE, out=tmp_path / "out", **keys)
    assert not list(tmp_path.iterdir())


def test_a_folder_of_another_kind_is_left_alone(tmp_path):
    compare(CASE, ["none"], out=tmp_path, report=False)
    with pytest.raises(ResultError, match="not a valuation's"):
        entry(CASE, condenser=1, out=tmp_path)
    with pytest.raises(ResultError, match="not a stored comparison or valuation"):
        open_appraisal(tmp_path / "scenario")


@pytest.mark.parametrize(
    "words",
    [
        "compare --rules none,tariff --min-machines 1 --contract B=700",
        "entry --condenser 100 --rules marginal_unit --with inertia_s=5",
    ],
)
def test_a_command_repeats_itself_from_its_folder_with_no_solve(
    tmp_path, monkeypatch, words, solved_here
):
    monkeypatch.chdir(tmp_path)
    CASE.save("case")
    first = CliRunner().invoke(app, [*words.split(), "case", "--out", "out"])
    assert first.exit_code == 0, first.output
    assert "1,000" in first.stdout or "825" in first.stdout
    before, jobs = open_appraisal("out"), len(solved_here)
    assert "stabmarket " + words.split()[0] in (tmp_path / "out" / "report.html").read_text("utf-8")

    monkeypatch.chdir("out")
    again = CliRunner().invoke(app, [*shlex.split(before.summary["command"])[1:], "--out", "."])
    assert again.exit_code == 0 and len(solved_here) == jobs
    for name, table in open_appraisal(".").tables.items():
        pd.testing.assert_frame_equal(table, before.tables[name])


def test_a_comparison_with_no_result_exits_and_says_why(tmp_path):
    CASE.replace({"stability.inertia_floor.limit_mws": 1300}).save(tmp_path / "case")
    words = ["compare", str(tmp_path / "case"), "--rules", "none", "--practice"]
    ended = CliRunner().invoke(app, [*words, "--out", str(tmp_path / "out")])
    assert ended.exit_code == 3
    assert "no secure schedule" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_what_was_stored_in_format_1_opens(tmp_path):
    says(open_appraisal(STORED / "valuation"), "lowers the true system cost by 825 GBP")
    found = open_appraisal(STORED / "comparison")
    says(found, "no stability price (1,000 GBP) and highest under marginal unit (2,900 GBP)")
    named = found.tables["units"].replace({"B": "<b>B</b>"})
    page = write_policy_report({**found.tables, "units": named}, found.summary, tmp_path)
    assert "&lt;b&gt;B" in page.read_text("utf-8")
