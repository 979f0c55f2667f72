"""Clearing and pricing with fitted criteria."""

import math
from itertools import product

import clarabel
import numpy as np
import pytest
from hypothesis import assume, given
from scipy.sparse import csc_array

from random_systems import examples, random_grid, seeds
from stabmarket.clearing import NoSecureSchedule
from stabmarket.market import fit, run
from stabmarket.scenarios import load

FITTED = {"stability.method": "fitted", "stability.fit.samples": 1000}
HOURS = 0, 13, 19


@pytest.fixture(scope="module")
def day():
    return run(load("three_bus", FITTED | {"network.model": "copper"}))


def least_cost(case, coefficients, t, zeroed=None):
    """The paper's problem for a lone hour on a copper plate, stated afresh from the table of
    coefficients. Every running unit is counted, and one may have its columns set to zero."""
    table = coefficients.assign(value=coefficients.value.mask(coefficients.unit == zeroed, 0.0))
    cones = [
        cone.pivot(index="row", columns=["quantity", "unit"], values="value")
        for _, cone in table.groupby(["criterion", "place"])
    ]
    commitments = product((0, 1), repeat=len(case.generators))
    return min(dispatch_cost(case, cones, t, on) for on in commitments)


def dispatch_cost(case, cones, t, commitment):
    """An expression is a vector of weights on each variable, and on the constant 1."""
    one, shed, *variables = np.eye(2 + 2 * len(case.units))
    demand = case.load_mw[t].sum() / 100
    x = {("demand", ""): demand * one, ("constant", ""): one}
    cost, surplus = case.settings.demand.shedding_cost * 100 * shed, shed - demand * one
    not_negative = [shed, *variables]
    for k, unit in enumerate(case.units):
        p, service = variables[2 * k : 2 * k + 2]
        size = unit.capacity_mw * case.series(unit.availability)[t] / 100 * one
        cost, surplus = cost + unit.marginal_cost * 100 * p, surplus + p
        if k < len(commitment):
            on = commitment[k]
            cost = cost + unit.no_load_cost * on * one
            not_negative += [p - unit.min_mw / 100 * on * one, size * on - p - service]
            not_negative += [unit.response_mw / 100 * one - service]
            own = {"counted": on * one, "response": service}
        else:
            not_negative += [size - p, unit.inertia_s * size / 50 - service]
            own = {"p": p, "synthetic_inertia": service}
            own |= {"available": size, "counted_available": size}
        x |= {(quantity, unit.name): vector for quantity, vector in own.items()}

    rows = [surplus, *not_negative]
    kinds = [clarabel.ZeroConeT(1), clarabel.NonnegativeConeT(len(not_negative))]
    for cone in cones:
        linear, *terms = cone.to_numpy() @ np.array([x[column] for column in cone.columns])
        rows += [linear - one, *terms]
        kinds.append(clarabel.SecondOrderConeT(len(cone)))
    rows, settings = np.array(rows), clarabel.DefaultSettings()
    settings.verbose = False
    matrices = csc_array((len(one) - 1,) * 2), cost[1:] / 1e4, csc_array(-rows[:, 1:]), rows[:, 0]
    found = clarabel.DefaultSolver(*matrices, kinds, settings).solve()
    if str(found.status) == "PrimalInfeasible":
        return math.inf
    assert str(found.status) == "Solved"
    return 1e4 * found.obj_val + cost[0]


def test_zeroing_a_units_columns_gives_its_price(day):
    case, cap = day.scenario, day.summary["price_cap"]
    coefficients = fit(case).coefficients.query("method == 'cautious' and rows == 3")
    prices = day.stability_prices[day.stability_prices.interval.isin(HOURS)]
    assert prices.price.between(1, cap - 1).sum() >= 6
    for t, rows in prices.groupby("interval"):
        least = least_cost(case, coefficients, t)
        assert day.intervals.cost[t] == pytest.approx(least, abs=0.05)
        expected = [min(cap, least_cost(case, coefficients, t, unit) - least) for unit in rows.unit]
        assert rows.price.tolist() == pytest.approx(expected, abs=0.05)


def test_a_secure_fitted_hour_of_the_teaching_case_is_never_cheaper(day):
    exact = run(day.scenario.replace({"stability.method": "exact", "market.pricing": "none"}))
    secure = day.stability.groupby("interval").secure.all()
    extra = (day.intervals.cost - exact.intervals.cost)[secure]
    assert day.summary["faults"] == []
    assert extra.min() > -0.05
    assert extra.max() > 1


@examples(8)
@given(seeds)
def test_a_secure_fitted_schedule_is_never_cheaper_on_any_grid(seed):
    case = random_grid(seed).replace({"market.pricing": "none", "stability.fit.samples": 200})
    free = {f"{unit.key}.stability_cost": 0 for unit in case.units}  # So all that run are counted.
    variant = {"stability.fit.cautious": bool(seed % 3), "stability.fit.rows": seed % 2 * 2}
    try:
        fitted = run(case.replace(free | variant | {"stability.method": "fitted"}))
    except NoSecureSchedule:
        assume(False)
    assert fitted.summary["faults"] == []
    assume((fitted.stability.margin >= 0).all())
    least = run(case.replace(free)).summary["total_cost"]
    assert fitted.summary["total_cost"] >= least - 0.02 - 2e-6 * least


@pytest.mark.parametrize(("solver", "model"), [("scip", "dc"), ("gurobi", "dc"), ("gurobi", "soc")])
def test_the_whole_cone_program_gives_the_same_costs_and_prices(solver, model):
    hours = {"time.start": "2026-01-05 13:00", "time.intervals": 2, "time.lookahead_hours": 1}
    case = load("three_bus", FITTED | hours | {"network.model": model})
    split, whole = run(case), run(case, solver=solver, route="whole")
    assert whole.summary["faults"] == []
    assert whole.summary["cost_of_stability"] > 0
    assert whole.intervals.cost.tolist() == pytest.approx(split.intervals.cost.tolist(), abs=0.05)
    prices = split.stability_prices.price.tolist()
    assert whole.stability_prices.price.tolist() == pytest.approx(prices, abs=0.05)


def hour(changes):
    lone = {"time.intervals": 1, "time.lookahead_hours": 1, "stability.fit.samples": 200}
    return load("three_bus", FITTED | lone | changes)


def test_frequency_still_buys_response_and_takes_free_inertia():
    schedule = run(hour({})).schedule.set_index("unit")
    assert schedule.response_mw.sum() >= 50 - 0.005 * 560 * 0.5  # The steady state's need.
    assert schedule.inertia_mws["Forming"] == pytest.approx(5 * 60 * 0.1)


def only_gscr(changes):
    others = "equilibrium", "voltage", "fault_current", "voltage_dip", "frequency"
    return hour({f"stability.{name}": None for name in others} | changes)


def test_a_gfl_needs_a_source_even_where_no_cone_is_needed():
    changes = {"stability.gscr.limit": 1e-3, "inverter.Forming": None, "demand.mw": 50}
    schedule = run(only_gscr(changes)).schedule.set_index("unit")
    assert schedule.committed["Peaker"] == 1  # The only machine whose minimum is under 50 MW.


def test_nobody_is_paid_for_strength_while_no_gfl_has_power(tmp_path):
    only_gscr({}).save(tmp_path / "case")
    calm_then_gale = "time,demand,wind\n2026-01-05 00:00,300,0\n2026-01-05 01:00,300,1\n"
    (tmp_path / "case" / "profiles.csv").write_text(calm_then_gale)
    result = run(load(tmp_path / "case", {"time.intervals": 2}))
    calm, gale = result.stability_prices.groupby("interval").price.max()
    assert calm == 0 < gale


def test_a_limit_out_of_reach_is_blamed_on_its_fit_and_can_be_eased():
    case = hour({"stability.fault_current.limit_pu": 30})
    with pytest.raises(NoSecureSchedule, match=r"fault_current must be at least 30.*as fitted"):
        run(case)
    eased = run(case.replace({"stability.allow_shortfall": True}))
    assert eased.summary["faults"] == []
    assert eased.intervals.shortfall.all()
    assert eased.schedule.committed.all()
