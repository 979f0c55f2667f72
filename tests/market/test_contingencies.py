"""Listed outages, against derivations and against a program that states every outage's network."""

import json
from dataclasses import replace
from itertools import product

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given

from random_systems import examples, seeds
from stabmarket.clearing import NoSecureSchedule
from stabmarket.market import open_result, run
from stabmarket.reports import run_findings
from stabmarket.scenarios import ScenarioError, load
from support import branch, bus, generator, inverter, scenario

WIDE = {"min_mvar": -200, "max_mvar": 200}


def double_circuit(model="dc", **tables):
    """Cheap power reaches 150 MW of demand over two lines of 100 MW each."""
    units = [generator("Far", 10, 300, bus=1, **WIDE), generator("Near", 50, 300, bus=2, **WIDE)]
    given = {"generator": units, "outage": [{"branch": 1}]} | tables
    lines = [branch(1, 2, 0.2, rating_mva=100)] * 2
    return scenario(network={"model": model}, buses=[bus(1), bus(2, 150)], branches=lines, **given)


def verified(case):
    result = run(case)
    assert result.summary["faults"] == []
    return result


@pytest.mark.parametrize("model", ["dc", "linear_ac", "soc", "ac"])
@pytest.mark.parametrize("commitment", ["exact", "rounded"])
def test_one_line_must_carry_the_whole_flow_and_prices_part(model, commitment):
    pytest.importorskip("pounce") if model == "ac" else None
    result = verified(double_circuit(model, solver={"commitment": commitment}))
    assert result.schedule.p_mw.tolist() == pytest.approx([100, 50], abs=1e-3)
    assert result.energy_prices.price.tolist() == pytest.approx([10, 50], abs=1e-3)
    assert result.outages[["branch", "loading"]].iloc[0].tolist() == pytest.approx([2, 1])


@pytest.mark.parametrize(
    ("keys", "mw"), [({"rating_factor": 1.2}, 120), ({"safety_margin": 0.25}, 80)]
)
def test_short_term_ratings_and_margins_move_the_limit(keys, mw):
    result = verified(double_circuit(outage=[{"branch": 1} | keys]))
    assert result.schedule.p_mw[0] == pytest.approx(mw)


def test_a_lost_unit_is_made_up_by_one_that_runs(tmp_path):
    units = [
        generator("Far", 10, 300, bus=1),
        generator("Near", 50, 120, bus=2, min_mw=10, no_load_cost=100),
    ]
    case = double_circuit(generator=units, outage=[{"unit": "Far", "name": "{Far}"}])
    result = open_result(verified(case).save(tmp_path, report=False))
    assert result.verify() == []
    assert result.intervals.shed_mw.item() == pytest.approx(30)  # Near alone can serve only 120.
    assert json.loads(result.outages.pickup_mw.item()) == pytest.approx({"Near": 110})
    assert any("1 listed outage" in said for said in run_findings(result.tables, result.summary))

    with pytest.raises(NoSecureSchedule, match="after each listed outage"):
        run(case.replace({"generator.Far.must_run": True, "generator.Far.min_mw": 130}))


def weak_grid(**tables):
    """Wind at bus 2 leans on machines at bus 1, each with a susceptance of 10."""
    machine = {"bus": 1, "reactance_pu": 0.3, "capacity_mw": 300}
    units = [generator(f"G{k}", 50, no_load_cost=100 * k, **machine) for k in (1, 2, 3)]
    return scenario(
        network={"model": "dc"},
        buses=[bus(1, 400), bus(2)],
        branches=[branch(1, 2, 0.2)] * 2,
        generator=units,
        inverter=[inverter("Wind", "gfl", 400, bus=2, fault_gain=0)],
        **tables,
    )


@pytest.mark.parametrize("commitment", ["exact", "rounded"])
@pytest.mark.parametrize(
    ("outage", "impedance"), [({"branch": 2}, 0.2 + 0.1 / 3), ({"unit": "*"}, 0.1 + 0.1 / 2)]
)
def test_gscr_holds_after_an_outage_and_is_priced_so(outage, impedance, commitment):
    """All three machines run, and gSCR = 1 / (Z P). Without G3, Z is greater."""
    tables = {"outage": [outage], "stability": {"gscr": {"limit": 2}}}
    result = verified(weak_grid(solver={"commitment": commitment}, **tables))
    wind = result.schedule.p_mw.iloc[-1]
    assert wind == pytest.approx(100 / (2 * impedance), rel=1e-4)
    assert "after the loss of" in result.stability["where"].item()
    without = 0.2 + 0.1 / 2 if "branch" in outage else 0.1 + 0.1
    price = 50 * (wind - 100 / (2 * without)) - 300
    assert result.stability_prices.price.iloc[-1] == pytest.approx(price, rel=1e-3)


@pytest.mark.parametrize("commitment", ["exact", "rounded"])
def test_fault_current_holds_after_an_outage(commitment):
    """At bus 2, n machines give 1 / (0.1 + 0.1 / n): 6.67 for two, and 7.5 for three."""
    tables = {"stability": {"fault_current": {"limit_pu": 6}}, "solver": {"commitment": commitment}}
    assert verified(weak_grid(**tables)).schedule.committed.tolist() == [1, 1, 0, 1]
    result = verified(weak_grid(outage=[{"unit": "*"}], **tables))
    assert result.schedule.committed.tolist() == [1, 1, 1, 1]
    assert result.stability.value.item() == pytest.approx(1 / 0.15)
    with pytest.raises(NoSecureSchedule, match=r"best attainable is 4.286 .*loss of branch 1"):
        run(weak_grid(outage=[{"branch": 1}], **tables))


def random_mesh(seed):
    rng = np.random.default_rng(seed)
    pairs = (1, 2), (2, 3), (3, 4), (4, 1), (3, 1)
    lines = [
        branch(*ends, rng.uniform(0.05, 0.3), rating_mva=rng.uniform(70, 160))
        | {"tap": rng.uniform(0.95, 1.05), "shift_deg": rng.uniform(-1, 1)}
        for ends in pairs
    ]
    units = [
        generator(f"G{b}", rng.uniform(10, 90), rng.uniform(120, 250), bus=b)
        | {"min_mw": rng.uniform(0, 30), "no_load_cost": rng.uniform(0, 800)}
        for b in (1, 2, 3, 4)
    ]
    outages = [{"branch": int(k)} for k in rng.choice(5, 2, replace=False) + 1]
    return scenario(
        network={"model": "dc"},
        buses=[bus(b, rng.uniform(10, 90)) for b in (1, 2, 3, 4)],
        branches=lines,
        demand={"shedding_cost": 1000},
        generator=units,
        outage=[*outages, {"unit": f"G{rng.integers(1, 5)}"}],
    )


def stated_in_full(case, extra_mw=0.0):
    """The least cost, with angles for every outage. `extra_mw` is more demand at bus 1."""
    units, network, states = case.generators, case.network, [None, *case.network.outages]
    m = pyo.ConcreteModel()
    m.on, m.rows = pyo.Var(range(4), within=pyo.Binary), pyo.ConstraintList()
    m.p, m.angle = (pyo.Var(range(len(states)), range(4)) for _ in range(2))
    m.shed = pyo.Var(range(4), bounds=lambda _, b: (0, network.buses[b].load_mw))
    for s, outage in enumerate(states):
        net = [m.p[s, b] + m.shed[b] - at.load_mw for b, at in enumerate(network.buses)]
        net[0] -= extra_mw
        for number, line in enumerate(network.branches, start=1):
            if not outage or outage.branch != number:
                i, j = line.from_bus - 1, line.to_bus - 1
                across = m.angle[s, i] - m.angle[s, j] - np.radians(line.shift_deg)
                flow = 100 * across / (line.x_pu * line.tap)
                m.rows.add((-line.rating_mva, flow, line.rating_mva))
                net[i], net[j] = net[i] - flow, net[j] + flow
        for g, unit in enumerate(units):
            on = 0 if outage and outage.unit == unit.name else m.on[g]
            for row in (
                m.p[s, g] >= unit.min_mw * on,
                m.p[s, g] <= unit.capacity_mw * on,
                net[g] == 0,
            ):
                m.rows.add(row)
            if outage and outage.branch:
                m.rows.add(m.p[s, g] == m.p[0, g])
    costs = [u.marginal_cost * m.p[0, g] + u.no_load_cost * m.on[g] for g, u in enumerate(units)]
    m.cost = pyo.Objective(expr=sum(costs) + 1000 * sum(m.shed.values()))
    solver, best = pyo.SolverFactory("highs"), np.inf
    for pattern in product([0, 1], repeat=4):
        for variable, value in zip(m.on.values(), pattern, strict=True):
            variable.bounds = value, value
        if pyo.check_optimal_termination(found := solver.solve(m, load_solutions=False)):
            best = min(best, found.problem.upper_bound)
    return best


@examples(6)
@given(seeds)
def test_costs_and_prices_agree_with_brute_force(seed):
    case = random_mesh(seed)
    result, least = verified(case), stated_in_full(case)
    assert result.summary["total_cost"] == pytest.approx(least, abs=0.02)
    price = (least - stated_in_full(case, extra_mw=-0.01)) / 0.01
    assert result.energy_prices.price[0] == pytest.approx(price, abs=0.02)

    rounded = verified(case.replace({"solver.commitment": "rounded"})).summary
    assert rounded["lower_bound"] - 0.02 <= least <= rounded["total_cost"] + 0.02


def test_the_verifier_finds_each_way_to_miss_an_outage():
    def faults(result, changes=None, **columns):
        tables = {**result.tables, "outages": result.outages.assign(**columns)}
        changed = replace(result, scenario=result.scenario.replace(changes or {}), tables=tables)
        return " ".join(map(str, changed.verify()))

    loose = verified(double_circuit(outage=[{"branch": 1, "rating_factor": 2}]))
    said = faults(loose, {"outage.1.rating_factor": 1})
    assert "branch 2 carries 150 MW after the loss of branch 1 (1-2), above 100 MW" in said

    tripping = verified(double_circuit(outage=[{"unit": "Far"}]))
    assert "has a pickup of 140, but the unit's output gives 150" in faults(
        tripping, pickup_mw='{"Near": 140}'
    )
    assert "Far gives 300 MW after the loss of Far" in faults(tripping, pickup_mw='{"Far": 150}')
    assert "pickup_mw" in faults(tripping, pickup_mw="[1]")

    strong = verified(weak_grid(outage=[{"unit": "Wind"}], stability={"gscr": {"limit": 2}}))
    said = faults(strong, {"outage.1": {"branch": 1, "name": "Wind"}})
    assert "gscr is 1.142857 with the accepted units, beyond its limit of 2" in said


def test_the_ac_check_solves_each_outage_too():
    """Through 0.2 p.u. at about 1 p.u., 100 MW draw some 10 Mvar at each end."""
    pytest.importorskip("pandapower")
    (said,) = verified(double_circuit()).ac_check().faults
    assert "after the loss of branch 1 (1-2) branch 2 carries 100.5% of its rating" in said
    careful = [{"branch": 1, "safety_margin": 0.02}, {"unit": "Near"}]
    assert verified(double_circuit(outage=careful)).ac_check().passed.all()


def test_a_branch_may_be_named_in_several_ways():
    for given_as in 2, "1-3", [3, 1], ["Hub", 3]:
        case = load("three_bus", {"bus.1.name": "Hub", "outage.A": {"branch": given_as}})
        lost = case.network.branches[case.network.outages[0].branch - 1]
        assert given_as == 2 or {lost.from_bus, lost.to_bus} == {1, 3}
    assert len(load("ieee39", {"outage": [{"branch": "*"}]}).network.outages) == 46 - 11


@pytest.mark.parametrize(
    ("outages", "cause"),
    [
        ([{}], "outage.1: needs either a branch or a unit"),
        ([{"unit": "SG11"}], "outage.1.unit: there is no unit SG11"),
        ([{"branch": 47}], "there is no branch 47. They run from 1 to 46"),
        ([{"branch": [1, 3]}], "no branch joins bus 1 to bus 3"),
        ([{"branch": [29, 38]}], "would split the grid"),
        ([{"branch": 1.5}], "must be a branch's number"),
        ([{"unit": "SG1"}, {"unit": "*"}], "outage.2: SG1 is listed twice"),
    ],
)
def test_an_outage_that_names_nothing_usable_is_refused(outages, cause):
    with pytest.raises(ScenarioError, match=cause):
        load("ieee39", {"outage": outages})


def test_parallel_circuits_need_a_number():
    with pytest.raises(ScenarioError, match=r"branches 1.* 2 join bus 1 to bus 2"):
        double_circuit(outage=[{"branch": [1, 2]}])


@pytest.mark.parametrize(("rating", "by_far"), [(500, 40 * 200 / 290), (55, 10)])
def test_the_pickup_follows_spare_capacity_as_far_as_the_lines_allow(rating, by_far):
    """Far has 200 MW to spare and Near 90. The two lines carry 100 MW before the loss."""
    units = [
        generator("Far", 10, 300, bus=1),
        generator("Near", 50, 100, bus=2, min_mw=10, must_run=True),
        generator("Lost", 5, 40, bus=2),
        generator("Off", 90, 40, bus=2, no_load_cost=100),
    ]
    result = verified(
        scenario(
            network={"model": "dc"},
            buses=[bus(1), bus(2, 150)],
            branches=[branch(1, 2, 0.1, rating_mva=rating)] * 2,
            generator=units,
            outage=[{"unit": "Lost"}, {"unit": "Off"}],
        )
    )
    lost, off = map(json.loads, result.outages.pickup_mw)
    assert (lost, off) == (pytest.approx({"Far": by_far, "Near": 40 - by_far}, abs=1e-5), {})
