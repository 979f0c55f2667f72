"""`export` and `verify --ac` as a user meets them."""

import sys
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from stabmarket.cli import app
from stabmarket.market import run
from support import generator, scenario


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_run(tmp_path, monkeypatch, awkward):
    monkeypatch.chdir(tmp_path)
    awkward("soc", meshed=False).save("run", report=False)


def invoke(command):
    return CliRunner().invoke(app, command.split(), catch_exceptions=False)


def refusal(command):
    outcome = invoke(command)
    assert outcome.exit_code == 2
    return outcome.stderr


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*.*")}


def test_export_writes_the_case_and_overwrites_nothing(awkward):
    done = invoke("export run --interval 0 --out cases/1st-hour.m")
    text = awkward("soc", meshed=False).to_matpower(0, name="case_1st_hour")
    assert done.exit_code == 0
    assert "name it case_1st_hour.m" in done.stderr
    assert "toggle_dcline" in done.stderr
    assert Path("cases/1st-hour.m").read_text(encoding="utf-8") == text

    Path("mine.m").write_text("mine")
    assert "mine.m already exists" in refusal("export run --out mine.m")
    assert Path("mine.m").read_text() == "mine"
    assert "must end in .m" in refusal("export run --out hour.csv")
    assert "no interval 5" in refusal("export run --interval 5 --out hour.m")
    assert not Path("hour.m").exists()


def test_a_pass_exits_with_0_and_only_adds_its_table_to_the_run():
    pytest.importorskip("pandapower")
    before, done = contents("run"), invoke("verify run --ac --ac-csv ac.csv")
    assert done.exit_code == 0
    assert "AC check passed" in done.stdout
    assert pd.read_csv("ac.csv").passed.tolist() == [1]
    assert contents("run") == before | {Path("run/ac_check.csv"): Path("ac.csv").read_bytes()}
    assert "already exists" in refusal("verify run --ac-csv run/intervals.csv")


def test_failures_exit_with_1_and_come_first_in_a_long_run(two_buses):
    pytest.importorskip("pandapower")
    result = two_buses(demand={"mw": "mw"}, profiles={"mw": [50] * 24 + [90, 120]})
    result.save("long", report=False)
    done = invoke("verify long --ac")
    rows = {line.split()[0]: line.split()[1] for line in done.stdout.splitlines() if line}
    assert done.exit_code == 1
    assert (rows["0"], rows["24"], rows["25"]) == ("passes", "fails", "unsolved")
    assert "These are 24 of 26 intervals" in done.stdout
    assert "2 of 26 intervals: 1 with a limit broken, and 1 unsolved" in done.stdout
    assert invoke("verify long").exit_code == 0


def test_no_network_is_refused():
    run(scenario(demand={"mw": 5}, generator=[generator("G", 1)])).save("plate", report=False)
    assert "has no network" in refusal("verify plate --ac")
    assert "has no network" in refusal("export plate --out hour.m")


def test_only_the_check_needs_pandapower(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandapower", None)
    assert "pip install pandapower" in refusal("verify run --ac")
    assert invoke("export run --out hour.m").exit_code == 0


@pytest.mark.parametrize(
    ("table", "column", "cause"),
    [
        ("schedule", "p_mw", "schedule.csv, interval 0, unit Big: p_mw is missing"),
        ("bids", "energy_steps", "bids.csv, interval 0, unit Big: not a readable bid"),
    ],
)
def test_a_damaged_run_is_neither_exported_nor_solved(table, column, cause):
    path = f"run/{table}.csv"
    pd.read_csv(path).assign(**{column: "lost"}).to_csv(path, index=False)
    assert cause in refusal("export run --out hour.m")
    pytest.importorskip("pandapower")
    done = invoke("verify run --ac")
    assert done.exit_code == 1
    assert "The AC check is not run" in done.stderr
