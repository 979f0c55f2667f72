"""`network.model = "ac"`, against PYPOWER, pandapower and derivations."""

import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

from random_systems import examples, random_grid, seeds, with_new_providers
from stabmarket.clearing import NoSecureSchedule, SolverError
from stabmarket.market import run
from stabmarket.market.explaining import explain
from stabmarket.reports import run_findings
from stabmarket.scenarios import load
from support import branch, bus, generator, scenario

pytest.importorskip("pounce")

WIDE = {"min_mvar": -300, "max_mvar": 300}


def loop(**tables):
    """The relaxation steers power round the line of 60 MVA, which no AC flow can."""
    units = [generator("Cheap", 10, 400, bus=1, **WIDE), generator("Dear", 60, 400, bus=3, **WIDE)]
    lines = [(1, 3, 60), (1, 2, 300), (2, 3, 300)]
    return scenario(
        network={"model": "ac"},
        buses=[bus(1), bus(2, 20, 5), bus(3, 180, 30)],
        branches=[branch(i, j, 0.1, 0.01, rating_mva=mva) for i, j, mva in lines],
        **{"generator": units} | tables,
    )


def test_the_cost_and_prices_are_pypowers(tables_of):
    api, result = pytest.importorskip("pypower.api"), run(loop())
    theirs = api.runopf(tables_of(result.to_matpower(0)), api.ppoption(VERBOSE=0, OUT_ALL=0))
    assert result.summary["faults"] == []
    assert result.summary["total_cost"] == pytest.approx(theirs["f"], rel=1e-5)
    assert result.energy_prices.price.tolist() == pytest.approx(theirs["bus"][:, 13], rel=1e-3)


def test_the_gap_is_to_the_relaxation_and_the_report_says_so():
    result, relaxed = run(loop()), run(loop().replace({"network.model": "soc"})).summary
    summary, bound = result.summary, relaxed["total_cost"]
    assert summary["total_cost"] > 2 * bound
    assert (summary["relaxed_cost"], summary["lower_bound"]) == pytest.approx((bound, bound), 1e-5)
    assert summary["gap"] == pytest.approx(1 - bound / summary["total_cost"], rel=0.01)
    said = " ".join(run_findings(result.tables, summary))
    assert "stability prices were taken on the cone relaxation, and energy prices on AC" in said


def test_the_verifier_refuses_flows_that_only_the_relaxation_allows():
    relaxed = run(loop().replace({"network.model": "soc"}))
    assert any(
        "an AC power flow gives" in str(f) for f in replace(relaxed, scenario=loop()).verify()
    )


def test_every_awkward_part_passes_the_ac_check(awkward):
    pytest.importorskip("pandapower")
    (row,) = awkward("ac").ac_check().itertuples()
    assert awkward("ac").summary["faults"] == []
    assert (row.passed, row.flow_change_mw, row.slack_extra_mw) == pytest.approx(
        (1, 0, 0), abs=1e-3
    )


def surplus(*others):
    """Big's least output is 10 MW more than demand, which the relaxation would burn."""
    big = generator("Big", 1, 300, bus=1, min_mw=110, **WIDE)
    grid = {"buses": [bus(1), bus(2, 100)], "branches": [branch(1, 2, 0.1, 0.02)]}
    return scenario(network={"model": "ac"}, generator=[big, *others], **grid)


@pytest.mark.parametrize("commitment", ["exact", "rounded"])
@pytest.mark.parametrize("startup_cost", [0, 70])
def test_a_commitment_with_no_ac_dispatch_gives_way_to_the_next(commitment, startup_cost):
    small = generator("Small", 50, 200, bus=2, no_load_cost=9, startup_cost=startup_cost, **WIDE)
    case = surplus(small).replace({"solver.commitment": commitment})
    assert run(case.replace({"network.model": "soc"})).schedule.committed.tolist() == [1, 0]
    result = run(case)
    assert (result.summary["faults"], result.schedule.committed.tolist()) == ([], [0, 1])
    assert result.summary["total_cost"] == pytest.approx(5009 + startup_cost, abs=0.01)
    assert result.summary["relaxed_cost"] < 110.01


def test_it_says_so_if_no_commitment_has_one():
    with pytest.raises(NoSecureSchedule, match="No AC dispatch was found for interval 0"):
        run(surplus().replace({"generator.Big.must_run": True}))


def test_a_machine_is_started_sooner_than_shed_what_the_loop_cannot_carry():
    case = loop().replace({"generator.Dear.no_load_cost": 9000})
    assert run(case.replace({"network.model": "soc"})).schedule.committed.tolist() == [1, 0]
    result = run(case)
    assert result.schedule.committed.tolist() == [1, 1]
    assert result.intervals.shed_mw.item() == 0


def test_a_battery_leaves_its_plan_sooner_than_see_demand_shed():
    store = {"name": "Store", "bus": 3, "capacity_mw": 200, "energy_mwh": 400, "final_charge": 0}
    store |= {"reactive_fraction": 0.5, "marginal_cost": 30, "efficiency": 1}
    tables = {"profiles": {"mw": [200, 50]}, "demand": {"mw": "mw"}, "battery": [store]}
    result = run(loop(generator=[generator("Cheap", 10, 400, bus=1, **WIDE)], **tables))
    assert result.summary["faults"] == []
    assert result.intervals.shed_mw.tolist() == [0, 0]
    assert result.energy_prices.price[2] == pytest.approx(30, abs=0.02)


@pytest.mark.parametrize("commitment", ["exact", "rounded"])
def test_a_battery_on_the_brink_of_a_dear_unit_sets_the_price(commitment):
    """It gives just what the line cannot carry, and keeps the rest, which Cheap would replace."""
    store = {"name": "Store", "bus": 3, "capacity_mw": 200, "energy_mwh": 400, "efficiency": 1}
    store |= {"reactive_fraction": 0.5, "marginal_cost": 20}
    dear = generator("Dear", 60, 400, bus=3, must_run=True, **WIDE)
    case = scenario(
        network={"model": "ac"},
        buses=[bus(1), bus(2), bus(3, 1)],
        branches=[
            branch(1, 3, 0.1, 0.01, rating_mva=100),
            *(branch(i, j, 60, 6) for i, j in [(1, 2), (2, 3)]),
        ],
        generator=[generator("Cheap", 10, 400, bus=1, **WIDE), dear],
        battery=[store],
        profiles={"mw": [150, 20]},
        demand={"mw": "mw"},
        solver={"commitment": commitment},
    )
    result = run(case)
    assert result.summary["faults"] == []
    assert 0 < result.schedule.p_mw[1] < 1.5
    assert result.energy_prices.price[2] == pytest.approx(20 + 10, rel=0.02)


def test_stability_is_priced_and_explained_on_the_relaxation():
    hour = {"time.start": "2026-01-05 18:00", "time.intervals": 1, "time.lookahead_hours": 1}
    relaxed, exact = (run(load("three_bus", hour | {"network.model": m})) for m in ("soc", "ac"))
    assert exact.stability_prices.price.tolist() == relaxed.stability_prices.price.tolist()
    assert exact.stability_prices.price.any()
    found = explain(exact, "Coal", 0)
    assert found.reproduced
    assert "priced on the cone relaxation" in str(found)


@examples(10)
@given(seeds)
def test_random_grids_meet_every_criterion_and_pass_the_ac_check(seed):
    pytest.importorskip("pandapower")
    changes = {"network.model": "ac", "market.pricing": "none", "stability.allow_shortfall": True}
    result = run(with_new_providers(random_grid(seed), seed).replace(changes))
    assert result.summary["faults"] == []
    assert result.ac_check().faults.tolist() == [""]
    assert np.all(result.intervals.relaxed_cost <= result.intervals.cost)


def test_it_names_the_extra_that_it_needs(monkeypatch):
    monkeypatch.setitem(sys.modules, "pounce", None)
    with pytest.raises(SolverError, match="`ac` extra"):
        run(loop())
