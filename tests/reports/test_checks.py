"""A report says what checked its run's security, and owns up to a stronger check's failure."""

from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from stabmarket.cli import app
from stabmarket.market import open_result, run, sweep
from stabmarket.reports import run_findings
from stabmarket.scenarios import load
from support import ROOT

pytestmark = pytest.mark.usefixtures("no_figures")

WINDY = {"time.start": "2026-01-05 18:00", "time.intervals": 2, "time.lookahead_hours": 1}


@pytest.fixture(scope="module")
def result():
    return run(load("three_bus", WINDY | {"generator.*.max_mvar": 1}))


def invoke(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


def test_a_new_run_has_had_only_its_indices_checked(result):
    assert (
        "Checked: the stability indices, met in both intervals. "
        "Not yet checked: the AC power flow and the time domain."
    ) in run_findings(result.tables, result.summary)


def test_a_failed_ac_check_stays_with_the_run_until_it_is_run_again(result, tmp_path):
    pytest.importorskip("pandapower")
    page = result.save(tmp_path) / "report.html"
    assert invoke("verify", tmp_path, "--ac").exit_code == 1
    said = "AC power flow fails in both intervals, so the schedule is not secure"
    assert page.read_text(encoding="utf-8").count(said) == 2  # First, and under the criteria.
    stored = open_result(tmp_path)
    assert run_findings(stored.tables, stored.summary)[0].startswith(f"Warning: the {said}")
    assert f"But the {said}" in invoke("verify", tmp_path).stdout

    result.save(tmp_path)
    assert "ac_check" not in open_result(tmp_path).tables


def test_a_failure_in_time_comes_first(result):
    verdicts = pd.read_csv(ROOT / "tests/dynamics/format1/dynamics.csv")
    verdicts["verdict"] = ["fails" if name == "nadir" else "holds" for name in verdicts.check]
    first, *others = run_findings({**result.tables, "dynamics": verdicts}, result.summary)
    assert first.startswith("Warning: in the time domain, 1 interval of the 1 checked failed on ")
    assert any(
        "the time domain, survived in 0 of the 1 that it has seen" in said for said in others
    )


def test_a_sweep_says_what_secure_means(tmp_path, solved_here):
    sweep(load("three_bus", WINDY), {"wind.capacity_mw": [300]}, out=tmp_path)
    assert "Not the AC power flow or the time" in Path(tmp_path, "report.html").read_text("utf-8")
