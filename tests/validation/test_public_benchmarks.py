"""Published results, and PYPOWER's, through the comparisons of benchmarks/validation.py."""

import runpy
from datetime import date
from types import SimpleNamespace

import numpy as np
import pytest

from support import ROOT, SHARED, needs_shared

pytestmark = needs_shared

DATA = SHARED / "data"
CASES = "5_pjm", "14_ieee", "30_ieee", "39_epri", "73_ieee_rts", "118_ieee", "300_ieee"

validation = SimpleNamespace(**runpy.run_path(str(ROOT / "benchmarks" / "validation.py")))


@pytest.mark.parametrize("case", CASES)
def test_pglib_opf_costs_and_gaps(case):
    pytest.importorskip("pypower")
    pytest.importorskip("pounce")
    [line] = validation.opf(DATA, f"case{case}")
    assert line["`ac` cost"] == pytest.approx(line["Published"], rel=1e-4)
    assert float(line["Gap, %"]) == pytest.approx(float(line["Published gap, %"]), abs=0.05)
    assert line["`dc` cost"] == pytest.approx(line["PYPOWER"], rel=1e-4)
    assert line["Passes"]


def test_the_dc_cost_of_rts_gmlc(capsys):
    assert validation.main([str(DATA), "--parts", "rts-case"]) == 0
    ours = capsys.readouterr().out.split("\n| ")[-1].split(" | ")[0]
    assert float(ours.replace(",", "")) == pytest.approx(225_806.07, rel=1e-4)


def test_rts_gmlc_agrees_with_two_other_conversions_of_it():
    """Its own MATPOWER case has its grid and fuel costs, and pglib-uc its starts and series."""
    ours = validation.imported(DATA / "rts-gmlc", first_day=date(2020, 6, 9), days=2)
    case = validation.imported(DATA / "rts-gmlc" / "MATPOWER" / "RTS_GMLC.m")
    uc = validation.imported(DATA / "pglib-uc" / "2020-06-09.json")
    units = {unit.name: unit for unit in ours.units}

    def grid(scenario):
        keys = {"from_bus", "to_bus", "r_pu", "x_pu", "b_pu", "rating_mva", "tap"}
        return [branch.model_dump(include=keys) for branch in scenario.network.branches]

    def full_load_cost(unit):
        levels = [0, *(step.above_mw for step in unit.cost_steps), unit.capacity_mw]
        prices = [step.marginal_cost for step in (unit, *unit.cost_steps)]
        return unit.no_load_cost + np.diff(levels) @ prices

    def starts(unit):
        return [step.startup_cost for step in (unit, *unit.startup_steps)]

    def power(scenario, unit):
        return unit.capacity_mw * scenario.series(unit.availability)[:48]

    assert grid(ours) == grid(case)
    assert ours.network.dc_lines == case.network.dc_lines
    assert ours.load_mw[:48].sum(axis=1) == pytest.approx(uc.load_mw[:, 0], abs=0.01)
    for unit in uc.generators:
        assert starts(units[unit.name]) == pytest.approx(starts(unit), abs=0.01)
    for unit in case.generators:
        if "NUCLEAR" not in unit.name:  # The case gives it a slope that gen.csv does not.
            assert full_load_cost(units[unit.name]) == pytest.approx(full_load_cost(unit), abs=0.01)
    for unit in uc.inverters:
        if unit.source != "csp":
            assert power(ours, units[unit.name]) == pytest.approx(power(uc, unit), abs=0.01)
