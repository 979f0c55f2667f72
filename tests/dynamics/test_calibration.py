"""A calibration as a user meets it, and its search against checks whose answer is known."""

from dataclasses import asdict
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from stabmarket.cli import app
from stabmarket.dynamics import calibrate, check
from stabmarket.dynamics.events import Loss
from stabmarket.dynamics.response import Verdict
from stabmarket.dynamics.verdicts import Row
from stabmarket.market import open_experiment, run
from stabmarket.scenarios import ScenarioError, load
from support import branch, bus, generator, scenario

pytest.importorskip("andes")
pytestmark = pytest.mark.usefixtures("solved_here")


def one_machine(response_mw=200):
    """It buys `R = 10 x 40^2 / (4 x 100 x 0.8)` = 50 MW, at 2 each, and its reheater lags."""
    keys = {"inertia_s": 10, "response_mw": response_mw, "response_cost": 2}
    tables = {"demand": {"mw": 100}, "stability": {"frequency": {"loss_mw": 40}}}
    return scenario(generator=[generator("G", 10, 500, **keys)], **tables)


@pytest.fixture(autouse=True)
def _in_a_folder_with_long_steps(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Loss, "steps", ((0.25, 0.5), (0.5, 15.0), (2.0, 100.0)))


def calibrated(case):
    case.save("case")
    return CliRunner().invoke(app, ["calibrate", "case", "--out", "out", "--workers", "1"])


def test_the_written_scenario_survives_by_the_limits_and_events_that_it_had():
    case = one_machine()
    assert "fails" in set(check(run(case)).verdict)
    done, found = calibrated(case), open_experiment("out")
    assert done.exit_code == 0, done.output
    assert "With the margins: interval 0 survives every check" in done.stdout

    written, margins = load("out"), found.summary["margins"]
    assert written.replace({"name": case.name}) == case.replace(margins) != case
    assert all(key.endswith("_margin") for key in margins)
    result = run(written)
    verdicts = check(result).set_index("check")
    assert set(verdicts.verdict) == {"holds"}
    assert verdicts.simulated_limit.nadir == 0.8
    extra = 2 * (result.schedule.response_mw.item() - 50)
    assert found.margins.extra_cost.sum() == pytest.approx(extra, abs=0.01)
    assert found.verify() == []
    assert (found.save("copy", report=False) / "scenario.toml").exists()


def test_it_says_plainly_if_no_margin_will_do_and_leaves_no_scenario():
    assert calibrated(one_machine()).exit_code == 0
    words = "calibrate case --out out --workers 1 --set generator.G.response_mw=52"
    done = CliRunner().invoke(app, words.split())
    assert done.exit_code == 3
    assert "Warning: no margin will do" in done.stdout
    assert "gave no result" not in done.stderr
    assert not Path("out/scenario.toml").exists()
    assert set(open_experiment("out").trials.outcome) == {"cannot be met"}


def test_a_run_that_survives_needs_no_margin():
    found = calibrate(one_machine().replace({"generator.G.response_cost": 0}), out="out")
    assert "No check fails, so the scenario needs no margin." in found.findings
    assert load("out").settings.stability == one_machine().settings.stability


def test_it_takes_longer_steps_over_a_plateau(monkeypatch):
    """Each machine gives 10 p.u. of fault current, and here the grid recovers only with four."""

    def verdicts(examination):
        holds = examination.interval.units.committed.sum() >= 4
        row = Row("after_fault", Verdict.HOLDS if holds else Verdict.FAILS)
        return pd.DataFrame([asdict(row)]).assign(interval=0)

    monkeypatch.setattr("stabmarket.dynamics.calibration.search.table_of", verdicts)
    keys = {"reactance_pu": 0.1, "bus": 1}
    case = scenario(
        buses=[bus(1, 150), bus(2)],
        branches=[branch(1, 2, 0.1)],
        network={"model": "dc"},
        generator=[generator(f"G{k}", 10, no_load_cost=k, **keys) for k in range(1, 6)],
        stability={"fault_current": {"limit_pu": 16, "buses": [1]}},
    )
    found = calibrate(case, report=False)
    # Two machines give 20. Steps of 1.15 and 1.4 from there bring a third, and one of 2 a fourth.
    assert found.trials.outcome.tolist() == ["no help", "no help", "kept"]
    assert found.summary["margins"] == {"stability.fault_current.safety_margin": 40 / 16 - 1}
    assert found.margins.extra_cost.tolist() == pytest.approx([3 + 4], abs=0.01)


def test_fitted_criteria_are_refused():
    with pytest.raises(ScenarioError, match='must be "exact" to calibrate'):
        calibrate(load("three_bus", {"stability.method": "fitted"}))
