"""Fixed costs count wherever a unit is said to recover its costs.

A sells 100 MW for an hour at B's price of 30, for 3,000 against a true cost of 1,000. With a fixed
cost of 3,000 it loses 1,000, and recovers 75%. Idle never runs, and loses all of its 200.
"""

import shutil

import pandas as pd
import pytest

from stabmarket.classroom.game import Game
from stabmarket.classroom.web.choices import Choices
from stabmarket.classroom.web.desk import Desk
from stabmarket.classroom.web.money import accounts
from stabmarket.cli.run import _summarise
from stabmarket.market import run
from stabmarket.reports import run_findings, sweep_findings
from stabmarket.reports.comparison.findings import findings
from stabmarket.reports.run.money import settlement_table
from stabmarket.reports.run.view import RunView
from stabmarket.reports.sweep.view import SweepView
from support import generator, scenario

CASE = scenario(
    demand={"mw": 130},
    generator=[
        generator("A", 10, fixed_cost_per_year=8760 * 3000),
        generator("B", 30),
        generator("Idle", 90, fixed_cost_per_year=8760 * 200),
    ],
)


@pytest.fixture(scope="module")
def result():
    return run(CASE)


def test_a_runs_findings_and_tables(result, capsys):
    assert (
        "Losses came to 1,200 GBP, borne by 2 units: A (1,000 GBP) and Idle (200 GBP). "
        "That is after fixed costs, which are 3,200 GBP for the whole fleet."
    ) in run_findings(result.tables, result.summary)
    table = settlement_table(RunView(result.tables, result.summary))
    assert table.rows[0][-4:] == ["1,000", "3,000", "-1,000", "75%"]
    assert "75%" in result._repr_html_()
    _summarise(result)
    assert "A 3,000 0 1,000 3,000 -1,000 75.0%" in " ".join(capsys.readouterr().out.split())


def test_a_runs_figure(result):
    (ax,) = result.plot.revenue_and_cost().axes
    assert list(ax.lines[0].get_xdata()) == pytest.approx([4000, 900, 200])
    assert [text.get_text() for text in ax.texts][:3] == ["75%", "100%", "0%"]


def test_a_comparison_of_runs(result):
    free = dict(result.tables, measures=result.measures.assign(fixed_cost=0.0))
    runs = {"dear": RunView(result.tables, result.summary), "free": RunView(free, result.summary)}
    told = " ".join(findings(runs))
    assert "In “dear”, A and Idle lost money. In “free”, no unit lost money." in told
    assert "Losses count the fixed costs that units have in “dear”." in told


def test_a_sweep_counts_each_points_own(make_run, make_sweep):
    """Revenue of 120 covers a true cost of 100 with a fixed cost of 20, and not with 50."""

    def solve(fixed, _):
        tables, summary = make_run({"A": {"energy_revenue": 120, "true_cost": 100}})
        measures = pd.DataFrame([{"unit": "A", "fixed_cost": fixed, "lost_opportunity_cost": 0}])
        return tables | {"measures": measures}, summary

    swept = make_sweep({"generator.A.fixed_cost_per_year": [20, 50]}, solve)
    assert any(said.startswith("A stops recovering its costs") for said in sweep_findings(*swept))
    assert list(SweepView(*swept).account("A", "cost_recovery")) == pytest.approx([1, 0.8])
    assert list(SweepView(*swept).totals.missing) == pytest.approx([0, 30])


def test_the_web_page_counts_them_up_to_the_interval_shown():
    day = Desk(lambda *_: None).day(Choices("case", CASE.replace({"time.intervals": 2})), 1)
    assert [accounts(day, t)["rows"][0]["loses"] for t in (0, 1)] == [True, True]
    assert [day.accounts(t).profit[0] for t in (0, 1)] == pytest.approx([-1000, -2000], abs=0.01)


def test_the_game_says_that_it_leaves_them_out(tmp_path, monkeypatch):
    monkeypatch.setattr("stabmarket.classroom.game.pages._embedded", lambda _: "")
    game = Game.start(tmp_path, CASE, {"X": ["A"], "Y": ["B"]}, forms="csv", seed=1)
    shutil.copy(next(tmp_path.glob("team-X/*-bids.csv")), tmp_path / "inbox" / "round-1")
    game.clear()
    statement = (tmp_path / "team-X" / "round-1-statement.html").read_text("utf-8")
    assert "Profit and par are before fixed costs" in statement
