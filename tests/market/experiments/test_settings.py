"""`vary`, and the one policy on exit codes, on a case that is worked on paper.

A has 100 MW at 10, and B 100 MW at 18. A demand of 50 MW costs 500 under either rule. One of
150 MW costs 2,700 at B's price, and 1,900 as bid.
"""

import pickle
import shutil
from pathlib import Path

import pandas as pd
import pytest

from stabmarket.agents import marked_up, register_strategy
from stabmarket.clearing import BidError, NoSecureSchedule
from stabmarket.cli.experiments import exit_code
from stabmarket.market import ResultError, open_experiment
from stabmarket.market.learning import deviate, learn
from stabmarket.market.policy import compare
from stabmarket.reports.drawing.sheet import Sheet
from stabmarket.scenarios import ScenarioError
from support import generator, scenario

CASE = scenario(demand={"mw": 50}, generator=[generator("A", 10, inertia_s=5), generator("B", 18)])
RULES = ["marginal_unit", "pay_as_bid"]
FLOOR = "stability.inertia_floor.limit_mws"

pytestmark = pytest.mark.usefixtures("solved_here", "forget_plugins")


def test_rules_against_demand_are_one_table_and_each_setting_is_its_own_comparison():
    found = compare(CASE, RULES, vary={"demand.mw": [50, 150]})
    cases = found.cases[found.cases.make_whole == 0]
    assert list(cases.columns[:2]) == ["setting", "demand.mw"]
    assert cases.consumer_bill.tolist() == pytest.approx([500, 500, 2700, 1900])

    alone, second = compare(CASE.replace({"demand.mw": 150}), RULES), found.setting(1)
    assert (second.scenario, second.findings) == (alone.scenario, alone.findings)
    pd.testing.assert_frame_equal(second.units, alone.units, check_dtype=False)
    assert "--set demand.mw=150 --set market.pricing=pay_as_bid" in second.points.command[1]
    assert f"With demand 150 MW: {alone.findings[0]}" in found.findings
    with pytest.raises(ResultError, match="no setting 2"):
        found.setting(2)


@pytest.mark.parametrize("vary", [{"demand.mw": [150, 50]}, {"name": ["=1+1", "<b>$x$"]}])
def test_the_page_follows_the_bill_and_keeps_text_as_text(vary, tmp_path, monkeypatch):
    lines = {}

    def render(chart, _folder):
        chart.draw(sheet := Sheet(chart.title, narrow=True))
        lines[chart.name] = [line.get_xydata().tolist() for line in sheet.figure.axes[0].lines[:2]]
        return b"", b""

    monkeypatch.setattr("stabmarket.reports.drawing.sheet.Chart.render", render)
    found = compare(CASE, RULES, vary=vary, out=tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert {"bill", "bill-0", "bill-1"} <= set(lines)
    if "name" in vary:
        assert ("&lt;b&gt;$x$" in page, "<b>" in page) == (True, False)
        assert ",'=1+1," in (tmp_path / "cases.csv").read_text()
        assert found.setting(0).scenario.name == "=1+1"
    else:
        assert lines["bill"] == [[[50, 500], [150, 2700]], [[50, 500], [150, 1900]]]


def test_a_setting_with_no_secure_schedule_costs_the_others_nothing(tmp_path, no_figures):
    """A has 500 MWs. Asking 17 for 50 MW that cost 10 gains it 350."""
    grid = {"energy_adder": [7]}
    found = deviate(CASE, "A", grid=grid, vary={FLOOR: [900, 400]}, out=tmp_path)
    assert found.gains[[FLOOR, "gain"]].to_numpy().tolist() == [[400, pytest.approx(350)]]
    assert found.findings[0].startswith("Warning: With inertia floor limit 900 MWs: There is no")
    assert "no result with inertia floor limit 900" in (tmp_path / "report.html").read_text(
        encoding="utf-8"
    )
    with pytest.raises(NoSecureSchedule):
        deviate(CASE, "A", grid=grid, vary={FLOOR: [900, 1000]})


@pytest.mark.parametrize(
    ("vary", "cause"),
    [
        ({"market.pricing": ["none"]}, "market.pricing cannot be varied"),
        ({"demand.mw": [50, "nothing"]}, "cannot run at demand.mw=nothing"),
        ({"seed": range(1001)}, "1,001 settings"),
    ],
)
def test_a_bad_setting_is_refused_before_anything_is_written(vary, cause, tmp_path):
    with pytest.raises(ScenarioError, match=cause):
        compare(CASE, RULES, vary=vary, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_days_at_each_seed_are_those_of_that_seed_alone_and_can_be_pickled():
    case = CASE.replace({"generator.A.strategy": "learner"})
    both, alone = learn(case, 6, vary={"seed": [1, 2]}), learn(case.replace({"seed": 2}), 6)
    second = pickle.loads(pickle.dumps(both.setting(1)))
    assert second.actions.action.tolist() == alone.actions.action.tolist()
    assert second.scenario_on(6) == alone.scenario_on(6)
    with pytest.raises(ResultError, match="choose a setting"):
        both.scenario_on(6)


def test_a_strategy_of_this_process_is_never_served_from_the_store(tmp_path):
    def bill(adder):
        register_strategy("mine")(lambda bid, _: marked_up(bid, energy_adder=adder))
        case = CASE.replace({"generator.A.strategy": "mine"})
        found = deviate(case, "B", grid={"energy_adder": [1]}, out=tmp_path, report=False)
        return found.summary["reference"]["consumer_bill"]

    assert [bill(1), bill(2)] == pytest.approx([550, 600])
    with pytest.raises(BidError, match="A's bid for interval 0"):
        bill(float("nan"))
    with pytest.raises(ScenarioError, match="not defined in a loaded plug-in file"):
        learn(CASE.replace({"generator.A.strategy": "mine"}), 1, workers=1)


@pytest.mark.parametrize(
    ("statuses", "code"),
    [
        ("done infeasible refused", 0),
        ("done timeout faulty", 1),
        ("refused", 2),
        ("refused infeasible", 3),
        ("done timeout", 4),
        ("done lost", 4),
        ("refused failed", 4),
    ],
)
def test_exit_codes(statuses, code):
    assert exit_code(pd.DataFrame({"status": statuses.split(), "reason": ""})) == code


def test_a_frozen_experiment_with_settings_and_a_store_opens_and_verifies(tmp_path):
    found = open_experiment(shutil.copytree(Path(__file__).parent / "format1", tmp_path / "old"))
    cases = found.cases[found.cases.make_whole == 0]
    assert cases.consumer_bill.tolist() == pytest.approx([500, 500, 2700, 1900])
    assert found.setting(1).scenario.settings.demand.mw == 150
    assert found.verify() == []


def test_a_series_cannot_be_varied_and_the_error_says_what_can():
    flat = pd.Series([50.0], pd.date_range("2026-01-05", periods=1))
    with pytest.raises(ScenarioError, match=r"demand\.mw: a Series .* vary their names"):
        compare(CASE, RULES, vary={"demand.mw": [flat, 2 * flat]})
