"""`stabmarket explain`."""

import shutil

import pytest
from typer.testing import CliRunner

from stabmarket.cli import app
from stabmarket.market import run
from stabmarket.scenarios import load


def explain(*arguments):
    return CliRunner().invoke(app, ["explain", *map(str, arguments)], catch_exceptions=False)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    night = load("three_bus", {"time.start": "2026-01-05 03:00", "time.intervals": 2})
    return run(night).save(tmp_path_factory.mktemp("explain") / "run", report=False)


def test_a_stored_price_is_explained(folder):
    done = explain(folder, "--unit", "Gas", "--interval", 1)
    assert done.exit_code == 0
    # OldGas takes its place at 75 MW: 500 more of no-load, and 20 more for each MWh.
    assert "in interval 1 (2026-01-05 04:00) is 2,000 GBP an hour" in done.stdout
    assert "OldGas would be started, at 75 MW, which costs 8,000 GBP an hour." in done.stdout
    assert done.stdout.split()[-1] == "+2,000.00"


def test_an_edited_scenario_is_a_fault(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "run")
    toml = copy / "scenario" / "scenario.toml"
    toml.write_text(toml.read_text().replace("marginal_cost = 80", "marginal_cost = 90"))
    done = explain(copy, "--unit", "Gas")
    assert done.exit_code == 1
    assert "does not reproduce the stored price: it gives 2,750 GBP" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--unit", "Peeker"], "Peaker"),
        (["--unit", "Gas", "--interval", 2], "it has 0 to 1"),
        (["--unit", "Gas", "--plugin", "absent.py"], "no such plug-in"),
    ],
)
def test_bad_input_is_named(folder, arguments, message):
    done = explain(folder, *arguments)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
