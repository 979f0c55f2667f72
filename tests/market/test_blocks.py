"""A long run: in blocks, or on weighted representative days."""

import subprocess
import sys
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from typer.testing import CliRunner

from random_systems import examples, seeds
from stabmarket.clearing import NoSecureSchedule
from stabmarket.cli import app
from stabmarket.market import open_result, run, sweep
from stabmarket.market.blocks.representative import representatives
from stabmarket.market.explaining import explain
from stabmarket.reports import run_findings
from stabmarket.reports.accounts import accounts
from stabmarket.scenarios import ScenarioError
from support import generator, inverter, scenario, wait_until

CALM, WINDY = [0.0, 0.0], [1.0, 1.0]
BLOCKS = {"time.block_days": 2}


def days(*wind):
    """Days of two intervals. A calm one costs 24 * (100 + 1,000), and a windy one A's 24 * 100."""
    return scenario(
        time={"interval_minutes": 720, "lookahead_hours": 24, "replan_hours": 24},
        profiles={"wind": np.ravel(wind)},
        demand={"mw": 100},
        generator=[
            generator(
                "A", 10, no_load_cost=100, inertia_s=4, startup_cost=500, fixed_cost_per_year=8760
            ),
            generator("B", 20, no_load_cost=300, inertia_s=4),
        ],
        inverter=[inverter("Wind", "gfl", 100, availability="wind")],
        stability={"inertia_floor": {"limit_mws": 300}},
    )


WEEK = days(CALM, WINDY, WINDY, CALM, WINDY)
COST = 24 * (2 * 1100 + 3 * 100) + 500


@pytest.fixture(scope="module")
def in_blocks():
    return run(WEEK.replace(BLOCKS))


@pytest.fixture(scope="module")
def sampled():
    on = {"generator.A.initially_on": True}
    return run(WEEK.replace(on | {"time.representative_days": 2}))


def assert_same_tables(one, other):
    assert one.tables.keys() == other.tables.keys()
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(other.tables[name], table, check_exact=True)


def test_each_block_opens_as_its_lead_in_leaves_it(in_blocks):
    """A is started once, though there are three blocks."""
    assert in_blocks.summary["total_cost"] == pytest.approx(COST)
    assert in_blocks.summary["cost_of_stability"] == pytest.approx(24 * 3 * 100 - 500)
    assert in_blocks.tables["blocks"].intervals.tolist() == [4, 4, 2]
    assert in_blocks.tables["openings"].query("unit == 'A'").committed.tolist() == [1, 1]
    assert in_blocks.intervals.time.tolist() == run(WEEK).intervals.time.tolist()
    assert in_blocks.summary["faults"] == []


def test_a_battery_and_a_ramp_open_as_a_run_of_the_day_before_ends():
    battery = {"capacity_mw": 5, "energy_mwh": 100, "reactance_pu": 0.3}
    changes = {"battery.S": battery, "generator.A.ramp_mw_per_hour": 5}
    case = WEEK.replace(changes | {"solver.commitment": "rounded"})
    result = run(case.replace(BLOCKS))
    opened = result.tables["openings"].set_index(["interval", "unit"]).loc[8]
    lead_in = run(case.replace({"time.start": "2026-01-08", "time.intervals": 2}))
    before = lead_in.schedule.set_index(["interval", "unit"]).loc[1]
    assert opened.stored_mwh["S"] == pytest.approx(before.stored_mwh["S"], abs=1e-3)
    assert opened.p_mw["A"] == pytest.approx(before.p_mw["A"], abs=1e-3)
    assert result.summary["faults"] == []


def test_representative_days_are_weighted_to_the_whole_run(sampled, in_blocks):
    assert sorted(sampled.intervals.weight) == [2, 2, 3, 3]
    assert sampled.summary["total_cost"] == pytest.approx(COST - 500)
    assert sampled.summary["faults"] == []
    whole = run(WEEK.replace({"generator.A.initially_on": True}))
    few, all_ = (accounts(each.settlement, each.tables["measures"]) for each in (sampled, whole))
    pd.testing.assert_frame_equal(few, all_, check_dtype=False)


@examples(10)
@given(seeds)
def test_each_representative_stands_for_itself(seed):
    rng = np.random.default_rng(seed)
    wind, count = rng.random((20, 2)).round(rng.integers(3)), int(rng.integers(1, 24))
    like = representatives(days(*wind), count)
    assert len(set(like)) == min(count, 20)
    assert (like[like] == like).all()


@examples(10)
@given(seeds)
def test_a_few_kinds_of_day_are_found_with_their_numbers_however_rare(seed):
    rng = np.random.default_rng(seed)
    wind = rng.permutation(np.repeat(rng.random((4, 2)).round(4), [1, 3, 9, 17], axis=0))
    assert wind[representatives(days(*wind), 4)].tolist() == wind.tolist()


@pytest.mark.parametrize(
    ("table", "column", "row", "value"),
    [
        ("blocks", "intervals", 0, 3),
        ("blocks", "represented_by", 0, 1),
        ("intervals", "weight", 0, 7),
        ("intervals", "cost", -1, 1),
        ("schedule", "p_mw", -3, 77),
        ("settlement", "energy_revenue", 0, 1),
    ],
)
@pytest.mark.parametrize("which", ["in_blocks", "sampled"])
def test_the_verifier_finds_damage(request, which, table, column, row, value):
    result = request.getfixturevalue(which)
    damaged = result.tables[table].copy()
    damaged.loc[damaged.index[row], column] = value
    assert type(result)(result.scenario, result.tables | {table: damaged}, result.summary).verify()


def test_the_verifier_holds_a_block_to_its_opening(in_blocks):
    """Had A been off, its start would have had to be paid for."""
    openings = in_blocks.tables["openings"].assign(committed=0, p_mw=np.nan)
    tables = in_blocks.tables | {"openings": openings}
    assert type(in_blocks)(in_blocks.scenario, tables, in_blocks.summary).verify()


@pytest.mark.parametrize("which", ["in_blocks", "sampled"])
def test_it_is_stored_reported_and_explained(request, which, tmp_path):
    result = request.getfixturevalue(which)
    stored = open_result(result.save(tmp_path / "out"))
    assert stored.verify() == []
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert {"in_blocks": "3 blocks", "sampled": "2 representative days"}[which] in page
    last = stored.stability_prices.query("unit == 'A'").iloc[-1]
    assert explain(stored, "A", last.interval).value == pytest.approx(last.price)


def test_shedding_on_a_representative_day_is_warned_of(sampled):
    short = run(sampled.scenario.replace({"demand.mw": 250}))
    for result, is_warned in (sampled, False), (short, True):
        said = " ".join(run_findings(result.tables, result.summary))
        assert ("clear every day before you quote" in said) == is_warned


def test_no_estimate_is_claimed_where_every_day_is_cleared():
    summary = run(WEEK.replace({"time.representative_days": 9})).summary
    assert (summary["representative_days"], summary["blocks"]) == (None, 5)


def test_finished_blocks_are_not_cleared_again(in_blocks, tmp_path):
    def interrupt(done, _total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(WEEK.replace(BLOCKS), journal=tmp_path / "kept", progress=interrupt)
    resumed = run(WEEK.replace(BLOCKS), journal=tmp_path / "kept")
    assert resumed.summary["notes"] == ["Resumed with 1 of 3 blocks."]
    assert_same_tables(in_blocks, resumed)


def test_an_insecure_block_is_named():
    case = days(CALM, CALM, CALM, WINDY).replace(BLOCKS)
    out = {"generator.*.availability": [1] * 6 + [0] * 2}
    with pytest.raises(NoSecureSchedule, match=r"block from interval 4 \(2026-01-07\)"):
        run(case.replace({key: pd.Series(v, case.times) for key, v in out.items()}))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"time.representative_days": 2, "time.intervals": 5}, "needs whole days"),
        (BLOCKS | {"market.price_scope": "horizon"}, "cannot be priced as one run"),
    ],
)
def test_what_cannot_be_split_is_refused(changes, words):
    with pytest.raises(ScenarioError, match=words):
        WEEK.replace(changes)


def test_a_sweep_takes_such_a_scenario_as_it_is(sampled, tmp_path, solved_here):
    found = sweep(sampled.scenario, {"generator.A.no_load_cost": [100, 200]}, out=tmp_path / "s")
    assert found.points.total_cost.tolist() == pytest.approx([COST - 500, COST - 500 + 120 * 100])
    assert found.verify() == []
    assert "estimated from representative days, 2 of them" in " ".join(found.findings)


def test_so_does_a_comparison(sampled, tmp_path, solved_here, no_figures):
    sampled.scenario.save(case := str(tmp_path / "case"))
    words = ["compare", case, "--rules", "marginal_unit,none", "--out", str(tmp_path / "out")]
    assert "representative days" in CliRunner().invoke(app, words).output
    bills = pd.read_csv(tmp_path / "out" / "cases.csv").consumer_bill
    assert bills[0] == pytest.approx(sampled.summary["consumer_bill"])
    assert bills[0] - bills[2] == pytest.approx(sampled.summary["stability_payment"])


@pytest.mark.system
def test_the_tables_are_the_same_on_any_workers(in_blocks, tmp_path):
    from dask_cluster import Cluster

    assert_same_tables(in_blocks, run(in_blocks.scenario, workers=2))
    with closing(Cluster(tmp_path)) as cluster:
        cluster.staff(2)
        assert_same_tables(in_blocks, run(in_blocks.scenario, scheduler=cluster.address))


@pytest.mark.system
def test_a_killed_command_resumes(tmp_path):
    case = days(*[CALM, WINDY] * 30).replace({"time.block_days": 3})
    case.save(tmp_path / "case")
    words = ["run", str(tmp_path / "case"), "--out", str(tmp_path / "out")]
    with subprocess.Popen([sys.executable, "-m", "stabmarket.cli", *words]) as process:
        wait_until(lambda: list(tmp_path.glob(".out.blocks/*/*.zip")))
        process.kill()
    assert CliRunner().invoke(app, [*words, "--workers", "1"]).exit_code == 0
    result = open_result(tmp_path / "out")
    assert result.summary["notes"][0].startswith("Resumed with ")
    assert result.summary["total_cost"] == pytest.approx(30 * 24 * 1200 + 500)
    assert not (tmp_path / ".out.blocks").exists()
