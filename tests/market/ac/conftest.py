"""Small grids with every awkward part, and PYPOWER's reading of an exported case."""

import re
from functools import cache

import numpy as np
import pytest

from stabmarket.market import run
from support import branch, bus, generator, inverter, scenario

WIDE = {"min_mvar": -150, "max_mvar": 150}


def awkward_tables(model, meshed):
    """Taps either way round, shifts, charging on transformers, shunts and a series capacitor."""
    branches = [
        branch(10, 400, 0.08, 0.01, b_pu=0.06, tap=1.04, shift_deg=4, rating_mva=300),
        branch(7, 400, 0.1, 0.02, b_pu=0.1, tap=0.97, shift_deg=-3, rating_mva=150),
        branch(400, 3, 0.06, 0.015, b_pu=0.04, min_angle_deg=-25, max_angle_deg=30),
        branch(5, 3, -0.02, 0.01),
    ]
    loops = [branch(10, 7, 0.15, 0.03, b_pu=0.05), branch(400, 10, 0.2, 0.02, tap=1.02)]
    steps = [{"above_mw": 20, "marginal_cost": 18}, {"above_mw": 45, "marginal_cost": 90}]
    return {
        "network": {"model": model},
        "buses": [
            bus(10),
            bus(400, 90, 30, shunt_mw=2, shunt_mvar=12),
            bus(7, 20, 5),
            bus(3, 60, 15, shunt_mvar=-4),
            bus(5, -8, 2),
        ],
        "branches": branches + loops * meshed,
        "generator": [
            generator("Big", 20, 300, bus=10, quadratic_cost=0.02, no_load_cost=70, **WIDE),
            generator('O\'Neil 100% "é"; ...', 10, 80, bus=7, min_mw=5, cost_steps=steps, **WIDE),
            generator("Idle", 500, 50, bus=3, min_mw=10, no_load_cost=9000, startup_cost=4, **WIDE),
        ],
        "inverter": [inverter("Wind", "gfl", 50, bus=5, availability=0.6, reactive_fraction=0.3)],
        "dc_line": [{"from_bus": 7, "to_bus": 3, "min_mw": 4, "max_mw": 12}],
    }


@pytest.fixture(scope="session")
def awkward():
    return cache(lambda model, meshed=True: run(scenario(**awkward_tables(model, meshed))))


@pytest.fixture(scope="session")
def two_buses():
    """A generator at bus 1 feeds a load at bus 2 through a reactance of 0.5."""

    def cleared(load_mw=50, load_mvar=0, *, unit=WIDE, line=None, far=None, model="dc", **tables):
        return run(
            scenario(
                network={"model": model},
                buses=[bus(1), bus(2, load_mw, load_mvar, **far or {})],
                branches=[branch(1, 2, 0.5, **line or {})],
                generator=[generator("G", 10, **{"capacity_mw": 200, "bus": 1} | unit)],
                **tables,
            )
        )

    return cleared


@pytest.fixture(scope="session")
def tables_of():
    """A case's tables, read without our importer."""

    def read(text):
        found = re.findall(r"^mpc\.(\w+) = \[(.*?)\]", text, re.DOTALL | re.MULTILINE)
        case = {k: np.loadtxt(body.replace(";", "").splitlines(), ndmin=2) for k, body in found}
        return case | {"version": "2", "baseMVA": float(re.findall("baseMVA = (.*);", text)[0])}

    return read


@pytest.fixture(scope="session")
def pypower_flow(tables_of):
    """PYPOWER's power flow of a case, with each DC line's flow as a load at its ends."""
    api = pytest.importorskip("pypower.api")

    def solve(text):
        case = tables_of(text)
        for start, end, _, sent, received, *_ in case.pop("dcline", []):
            case["bus"][case["bus"][:, 0] == start, 2] += sent
            case["bus"][case["bus"][:, 0] == end, 2] -= received
        solved, success = api.runpf(case, api.ppoption(VERBOSE=0, OUT_ALL=0))
        assert success
        return solved

    return solve
