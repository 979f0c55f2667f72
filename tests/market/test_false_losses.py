"""The cone relaxation can burn power, and every way of seeing a result says so first."""

import pytest
from typer.testing import CliRunner

from stabmarket.clearing import NoSecureSchedule
from stabmarket.cli import app
from stabmarket.market import run
from stabmarket.reports import run_findings
from stabmarket.scenarios import load
from support import branch, bus, generator, write_scenario


@pytest.fixture
def surplus(tmp_path):
    """A unit that cannot go below 10 MW, and a demand that falls to 2 MW."""
    unit = generator("G", 20, 50, bus=1, min_mw=10, min_mvar=-50, max_mvar=50, must_run=True)
    return write_scenario(
        tmp_path / "surplus",
        buses=[bus(1), bus(2, 2, 0.5)],
        branches=[branch(1, 2, 0.1, 0.1)],
        profiles={"demand": [12, 2]},
        demand={"mw": "demand"},
        generator=[unit],
    )


def said(*arguments):
    ended = CliRunner().invoke(app, list(map(str, arguments)))
    assert ended.exit_code == 0, ended.output
    return " ".join(ended.stdout.split())


def test_false_losses_are_measured_and_verified(surplus):
    """At about 1 p.u., the load's current truly loses 0.1 x (0.02^2 + 0.005^2) p.u."""
    result = run(load(surplus))
    assert result.intervals.false_losses_mw.tolist() == pytest.approx([0, 8 - 0.00425], abs=1e-3)
    first = run_findings(result.tables, result.summary)[0]
    assert first.startswith(
        "Warning: the cone relaxation burnt 8 MW as false losses in interval 1."
    )
    assert result.verify() == []
    result.intervals["false_losses_mw"] = 0.0
    assert [(fault.check, fault.interval) for fault in result.verify()] == [("cone", 1)]
    with pytest.raises(NoSecureSchedule, match="without G's must_run"):
        run(load(surplus, {"network.model": "linear_ac"}))


@pytest.mark.usefixtures("solved_here")
def test_a_sweep_and_its_verification_say_so_first(surplus, tmp_path):
    out, vary = tmp_path / "out", "generator.G.min_mw=1,10"
    swept = said("sweep", surplus, "--vary", vary, "--workers", 1, "--out", out)
    assert swept.startswith("- Warning: the cone relaxation burnt 8 MW")
    verdict = said("verify", out)
    assert verdict.index("Not physical") < verdict.index("Verified")
    assert "8 MW as false losses, in 1 of 4 intervals" in verdict


@pytest.mark.usefixtures("solved_here")
def test_a_comparison_says_so_first(surplus, tmp_path):
    compared = said("compare", surplus, "--rules", "none", "--workers", 1, "--out", tmp_path / "o")
    assert compared.startswith("- Warning: the cone relaxation burnt 8 MWh")
