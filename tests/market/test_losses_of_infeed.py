"""The largest loss, delayed response and droop, against derivations and the swing equation."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import minimize

from random_systems import examples, seeds
from stabmarket.clearing.stability.nadir import Ramp, nadir
from stabmarket.market import run
from stabmarket.scenarios import ScenarioError
from support import generator, scenario

LOOSE = {"rocof_hz_per_s": 50, "nadir_hz": 20}
SPINNING = {"must_run": True, "inertia_s": 5}


def cleared(units, frequency, mw=900, **tables):
    case = scenario(
        demand={"mw": mw}, generator=units, stability={"frequency": frequency}, **tables
    )
    result = run(case)
    assert result.summary["faults"] == []
    return result


def by_unit(result, column="p_mw"):
    return result.schedule.set_index("unit")[column]


def swing(loss, inertia, damping, ramps):
    """The deepest fall of `2 H f' = loss - response - D f`, for ramps of MW, seconds and delay."""
    t = np.linspace(0, 25, 25_001)
    given_mw = sum(mw * np.clip((t - delay) / seconds, 0, 1) for mw, seconds, delay in ramps)
    growth = np.exp(damping * t / (2 * inertia))
    return (cumulative_trapezoid((loss - given_mw) * growth, t) / growth[1:]).max() / (2 * inertia)


def nuclear_and_gas(**frequency):
    """Without Nuclear, 200 MWs/Hz and up to 800 MW of response are left."""
    nuclear = generator("Nuclear", 10, 1000, response_mw=300, **SPINNING)
    gas = generator("Gas", 50, 2000, response_mw=800, **SPINNING)
    return [nuclear, gas], {"loss_mw": "largest", "loss_units": ["Nuclear"]} | LOOSE | frequency


@pytest.mark.parametrize(
    ("limit", "mw"),
    [
        ({"rocof_hz_per_s": 1}, 2 * 200 * 1),
        ({"nadir_hz": 2}, (4 * 200 * 800 * 2 / 10) ** 0.5),
        ({"nadir_hz": 3, "nadir_margin": 0.5}, (4 * 200 * 800 * 2 / 10) ** 0.5),
        ({"rocof_hz_per_s": 1, "safety_margin": 0.25}, 2 * 200 / 1.25),
        ({}, 800),
    ],
)
@pytest.mark.parametrize("commitment", ["exact", "rounded"])
def test_a_unit_is_part_loaded_to_what_the_others_can_contain(limit, mw, commitment):
    result = cleared(*nuclear_and_gas(**limit), solver={"commitment": commitment})
    assert by_unit(result).Nuclear == pytest.approx(mw, rel=1e-5)
    assert "if Nuclear trips" in result.stability["where"].item()


def test_part_loading_has_a_price():
    """Each MW that is held back gives up 50 - 10, and that is all that stability costs."""
    result = cleared(*nuclear_and_gas(rocof_hz_per_s=1))
    assert result.energy_prices.price.item() == pytest.approx(50)
    assert result.summary["cost_of_stability"] == pytest.approx(40 * (900 - 400))
    # If Gas were not counted, Nuclear could not run at all.
    assert result.stability_prices.set_index("unit").price.Gas == pytest.approx(40 * 400)


def test_inertia_is_worth_the_part_loading_that_it_saves():
    """One more MWs is 1/50 MWs/Hz, which at 1 Hz/s lets 2/50 MW more be lost."""
    result = cleared(*nuclear_and_gas(rocof_hz_per_s=1), market={"pricing": "restricted"})
    prices = result.service_prices.query("service == 'inertia'").set_index("unit").price
    assert prices.to_dict() == pytest.approx({"Nuclear": 0, "Gas": 40 * 2 / 50}, abs=1e-4)


def test_an_import_is_a_loss_and_an_export_is_none():
    (_, gas), frequency = nuclear_and_gas(rocof_hz_per_s=1, loss_units=["Link"])
    for price, mw in (5, 400), (90, -300):
        link = {"name": "Link", "capacity_mw": 700, "export_mw": 300, "price": price}
        assert by_unit(cleared([gas], frequency, interconnector=[link])).Link == pytest.approx(mw)


def least_cost(units, mw, hz):
    """Every commitment by SLSQP, with no damping, where the nadir is `l^2 T / (4 H R)`."""
    keys = "marginal_cost no_load_cost min_mw capacity_mw response_mw inertia_s"
    best = np.inf
    for on in product([0, 1], repeat=len(units)):
        price, idle, least, most, fastest, seconds = (
            np.array([unit[key] for unit in units])[np.flatnonzero(on)] for key in keys.split()
        )
        mass = (seconds @ most - seconds * most) / 50

        def spare(z, most=most, mass=mass):
            p, r = np.split(z, 2)
            left = (r.sum() - r).clip(min=1e-9)
            return np.r_[
                most - p - r, left - p, 2 * mass - p, (4 * hz * mass * left / 10) ** 0.5 - p
            ]

        if sum(on) > 1:
            found = minimize(
                lambda z, price=price: price @ z[: len(price)] / 100,
                np.r_[least, fastest / 2],
                bounds=[*zip(least, most, strict=True), *((0, r) for r in fastest)],
                constraints=[
                    {"type": "ineq", "fun": spare},
                    {"type": "eq", "fun": lambda z: z[: len(z) // 2].sum() - mw},
                ],
                method="SLSQP",
                tol=1e-10,
            )
            if spare(found.x).min() > -1e-5 and abs(found.x[: sum(on)].sum() - mw) < 1e-5:
                best = min(best, 100 * found.fun + idle.sum())
    return best


def random_units(rng):
    return [
        generator(f"G{k}", rng.uniform(10, 90), size, no_load_cost=rng.uniform(100, 900))
        | {"min_mw": size / 20, "response_mw": size * rng.uniform(0.4, 0.6)}
        | {"inertia_s": rng.uniform(5, 9)}
        for k, size in enumerate(rng.uniform(250, 400, 4))
    ]


@examples(4)
@given(seeds)
def test_the_largest_loss_agrees_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    units, mw, hz = random_units(rng), rng.uniform(100, 300), rng.uniform(0.8, 2)
    frequency = {"loss_mw": "largest", "rocof_hz_per_s": 1, "nadir_hz": hz}
    result = cleared(units, frequency, mw, market={"pricing": "none"})
    assert result.summary["total_cost"] == pytest.approx(least_cost(units, mw, hz), rel=1e-5)


@examples(8)
@given(seeds)
def test_no_trip_passes_the_nadir_in_the_swing_equation(seed):
    rng = np.random.default_rng(seed)
    units = [
        unit | {"response_s": rng.uniform(2, 10), "response_delay_s": rng.uniform(0, 1.5)}
        for unit in random_units(rng)
    ]
    frequency = {"loss_mw": "largest", "rocof_hz_per_s": 2, "damping_per_hz": 0.02}
    result = cleared(units, frequency, 250, market={"pricing": "none"})
    schedule, falls = result.schedule.assign(unit=units), []
    for lost in schedule[schedule.p_mw > 0].itertuples():
        left = schedule.drop(lost.Index)
        ramps = [
            (row.response_mw, row.unit["response_s"], row.unit["response_delay_s"])
            for row in left.itertuples()
        ]
        falls.append(swing(lost.p_mw, left.inertia_mws.sum() / 50, 0.02 * 250, ramps))
    assert 0.98 * 0.8 <= max(falls) <= 0.8


@examples(25)
@given(seeds)
def test_the_delayed_nadir_is_the_swing_equations_and_never_understates_it(seed):
    rng = np.random.default_rng(seed)
    ramps = rng.uniform([40, 0.5, 0], [150, 10, 3], (rng.integers(1, 4), 3))
    loss, inertia, damping = 0.9 * ramps[:, 0].sum(), rng.uniform(200, 900), rng.uniform(0, 60)
    response = {Ramp(seconds, delay): mw for mw, seconds, delay in ramps}
    undamped, damped = (nadir(loss, inertia, d, response, averaged=True) for d in (0, damping))
    assert undamped == pytest.approx(swing(loss, inertia, 0, ramps), rel=1e-4)
    assert 0.9999 <= damped / swing(loss, inertia, damping, ramps) <= 1.08


def test_a_delay_calls_for_more_response():
    """The rotors have 2 H x 0.8 = 320 MWs. A loss of 100 MW takes 100 d + 10 x 100^2 / (2 R)."""
    for delay, mw in (0, 50_000 / 320), (1.2, 50_000 / 200):
        gas = generator("G", 50, 2000, response_mw=800, response_cost=1, **SPINNING)
        result = cleared([gas | {"response_delay_s": delay}], {"loss_mw": 100})
        assert pytest.approx(mw, rel=1e-5) == by_unit(result, "response_mw").G


def test_response_with_a_delay_is_a_service_of_its_own():
    keys = {"response_mw": 300, "response_cost": 1, **SPINNING}
    units = [generator("A", 50, 1000, **keys), generator("B", 50, 1000, response_delay_s=2, **keys)]
    services = cleared(units, {"loss_mw": 100}, market={"pricing": "restricted"}).service_prices
    assert set(services.service) == {"inertia", "response_10s", "response_10s_after_2s"}


def test_a_governor_gives_what_its_droop_allows():
    """At 5%, a fall of 0.5 Hz in 50 opens a fifth of 400 MW."""
    keys = {"response_mw": 300, **SPINNING}
    units = [generator("A", 10, 400, droop=0.05, **keys), generator("B", 20, 400, **keys)]
    units[1]["response_cost"] = 3
    result = cleared(units, {"loss_mw": 100} | LOOSE, mw=200)
    assert by_unit(result, "response_mw").to_dict() == pytest.approx({"A": 80, "B": 20}, abs=1e-4)


@pytest.mark.parametrize(
    ("stricter", "said"),
    [
        ({"stability.frequency.loss_units": None}, "frequency is"),
        ({"generator.Gas.response_delay_s": 0.5}, "frequency is"),
        ({"generator.Gas.droop": 0.05}, "Gas holds 800 MW of response, but may hold 400"),
        ({"stability.frequency.safety_margin": 0.1}, "beyond its limit of 0.909091"),
    ],
)
def test_the_verifier_holds_a_schedule_to_each(stricter, said):
    result = cleared(*nuclear_and_gas(nadir_hz=2))
    faults = replace(result, scenario=result.scenario.replace(stricter)).verify()
    assert any(said in str(fault) for fault in faults)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"stability.frequency.loss_units": ["Nucular"]}, "no unit Nucular. .*Nuclear"),
        ({"stability.frequency.loss_mw": 5}, 'loss_units: needs loss_mw = "largest"'),
        ({"generator.Gas.droop": 4}, "droop: must be at most 1"),
        ({"stability.method": "fitted"}, "its loss follows the dispatch"),
    ],
)
def test_what_cannot_be_meant_is_refused(changes, cause):
    with pytest.raises(ScenarioError, match=cause):
        run(cleared(*nuclear_and_gas()).scenario.replace(changes))
