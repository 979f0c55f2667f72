"""Stored runs: their round trip, their folder, and going on after a stop."""

import csv

import pandas as pd
import pytest

from stabmarket.market import ResultError, open_result, run
from stabmarket.scenarios import load
from support import ROOT, generator, scenario

NAMES = ["=1+1", "<b>x</b>", "NA", "007", "'quoted", "a,b", "-1", "Ünï"]


@pytest.fixture(scope="module")
def result():
    units = [generator(name, 10 + k, 10) for k, name in enumerate(NAMES)]
    times = ["2026-06-01T23:00+01:00", "2026-06-02T00:00+01:00"]
    profiles = {"time": times, "demand": [35, 62]}
    return run(scenario(profiles=profiles, demand={"mw": "demand"}, generator=units))


def assert_same_tables(one, other):
    assert list(one.tables) == list(other.tables)
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, other.tables[name], check_dtype=False)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_run_opens_as_it_was_saved_and_repeats_from_its_folder(result, tmp_path):
    opened = open_result(result.save(tmp_path / "run", report=False))
    assert_same_tables(opened, result)
    assert opened.summary == result.summary
    assert opened.verify() == []
    assert_same_tables(run(load(tmp_path / "run" / "scenario")), result)


def test_no_name_is_stored_as_a_formula(result, tmp_path):
    result.save(tmp_path, report=False)
    with (tmp_path / "settlement.csv").open(encoding="utf-8") as file:
        stored = [row["unit"] for row in csv.DictReader(file)]
    assert stored == ["'=1+1", "<b>x</b>", "NA", "007", "''quoted", "a,b", "'-1", "Ünï"]


def test_a_failed_save_leaves_the_earlier_run_untouched(result, tmp_path, monkeypatch):
    result.save(tmp_path / "run", report=False)
    before = contents(tmp_path)

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("stabmarket.reports.write_run_report", interrupt)
    with pytest.raises(KeyboardInterrupt):
        result.save(tmp_path / "run")
    assert contents(tmp_path) == before


def test_the_users_own_files_are_never_lost(result, tmp_path):
    (tmp_path / "thesis.txt").write_text("mine")
    with pytest.raises(ResultError, match="not a run's"):
        result.save(tmp_path)
    folder = result.save(tmp_path / "run", report=False)
    (folder / "notes.txt").write_text("also mine")
    result.save(folder, report=False)
    assert (folder / "notes.txt").read_text() == "also mine"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("summary.json", None, "no summary.json"),
        ("summary.json", "{", "not valid JSON"),
        ("summary.json", '{"format": 99}', "format is 99"),
        ("schedule.csv", None, "schedule.csv is missing"),
        ("schedule.csv", "", "schedule.csv: not a readable table"),
    ],
)
def test_a_damaged_folder_is_refused_by_file(result, tmp_path, name, text, message):
    path = result.save(tmp_path, report=False) / name
    path.unlink()
    if text is not None:
        path.write_text(text)
    with pytest.raises(ResultError, match=message):
        open_result(tmp_path)


def test_make_whole_is_settled_day_by_day():
    # B loses its no-load cost of 100 on the first day, and makes 100 * 20 - 100 on the second.
    case = scenario(
        profiles={"time": ["2026-01-05 23:00", "2026-01-06 00:00"], "demand": [50, 150]},
        demand={"mw": "demand"},
        market={"make_whole": True},
        generator=[generator("B", 10, no_load_cost=100), generator("C", 30)],
    )
    account = run(case).settlement.iloc[0]
    assert (account.make_whole, account.profit) == (100, 1900)
    assert account.cost_recovery == pytest.approx(3500 / 1700)


@pytest.fixture
def linked():
    changes = {"generator.*.strategy": "noisy", "generator.Gas.min_up_hours": 3}
    return load("three_bus", changes | {"time.intervals": 5, "time.lookahead_hours": 3})


def stop_after(intervals):
    def progress(done, _):
        if done == intervals:
            raise KeyboardInterrupt

    return progress


def test_a_stopped_run_goes_on_from_its_journal(linked, tmp_path):
    journal, seen = tmp_path / "journal", []
    with pytest.raises(KeyboardInterrupt):
        run(linked, journal=journal, progress=stop_after(3))
    journal.write_bytes(journal.read_bytes()[:-40])  # The last line was cut short.
    resumed = run(linked, journal=journal, progress=lambda done, _: seen.append(done))
    assert seen == [2, 3, 4, 5]
    whole = run(linked)
    pd.testing.assert_frame_equal(resumed.bids, whole.bids)
    pd.testing.assert_frame_equal(resumed.settlement, whole.settlement, atol=0.05)
    assert resumed.summary["cost_of_stability"] == pytest.approx(whole.summary["cost_of_stability"])


def test_a_journal_never_serves_other_inputs(linked, tmp_path):
    journal, seen = tmp_path / "journal", []
    with pytest.raises(KeyboardInterrupt):
        run(linked, journal=journal, progress=stop_after(2))
    run(linked.replace({"seed": 1}), journal=journal, progress=lambda done, _: seen.append(done))
    assert seen[0] == 0


def test_a_second_worker_changes_nothing(linked):
    assert_same_tables(run(linked, workers=2), run(linked))


def test_a_stored_run_with_every_newer_key_and_table_opens_whole():
    folder = ROOT / "tests" / "stored" / "format1" / "run_with_providers"
    result = open_result(folder)
    assert set(result.tables) == {path.stem for path in folder.glob("*.csv")}
    assert result.verify() == []
    assert run(result.scenario).summary["total_cost"] == pytest.approx(result.summary["total_cost"])
