"""A large fleet is told which settings to use, and nothing is changed."""

import re

import pytest
from typer.testing import CliRunner

from stabmarket.cli import app
from support import branch, bus, generator, scenario


def fleet(machines, days=30):
    return scenario(
        buses=[bus(1), bus(2, 100)],
        branches=[branch(1, 2, 0.1)],
        network={"model": "dc"},
        time={"intervals": 24 * days},
        demand={"mw": 100},
        generator=[generator(f"G{k}", 10, bus=1, inertia_s=4) for k in range(machines)],
        stability={"inertia_floor": {"limit_mws": 300}},
    )


def test_check_gives_settings_that_end_the_advice(tmp_path):
    case = fleet(31)
    case.save(tmp_path)
    said = " ".join(CliRunner().invoke(app, ["check", str(tmp_path)]).output.split())
    advised = dict(re.findall(r"--set ([\w.]+)=(\w+)", said))
    assert advised == {
        "solver.commitment": "rounded",
        "time.replan_hours": "24",
        "market.price_scope": "day",
        "market.price_basis": "relaxed",
        "time.block_days": "7",
    }
    assert case.settings.solver.commitment == "exact"
    assert not case.replace({k: int(v) if v.isdigit() else v for k, v in advised.items()}).notes


@pytest.mark.parametrize(("machines", "days", "words"), [(30, 30, "rounded"), (31, 1, "block")])
def test_no_more_is_advised_than_is_needed(machines, days, words):
    assert words not in " ".join(fleet(machines, days).notes)


@pytest.mark.parametrize(("machines", "is_told"), [(30, False), (31, True)])
def test_a_large_fleet_is_told_that_soc_is_slow(machines, is_told):
    said = " ".join(fleet(machines, 1).replace({"network.model": "soc"}).notes)
    assert ("--set network.model=dc" in said) == is_told


@pytest.mark.parametrize(("mvar", "is_told"), [(0, True), (50, False)])
def test_and_that_it_needs_reactive_power(mvar, is_told):
    case = fleet(31, 1).replace({"network.model": "soc", "generator.G1.max_mvar": mvar})
    assert ("reactive power" in " ".join(case.notes)) == is_told
