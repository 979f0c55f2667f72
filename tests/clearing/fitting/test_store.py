"""What a stored fit depends on, and a store that cannot be trusted."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from pandas.testing import assert_frame_equal

from stabmarket.market import fit
from stabmarket.scenarios import load

OTHERS = "equilibrium", "voltage", "fault_current", "voltage_dip", "frequency"


@pytest.fixture(scope="module")
def case():
    only_gscr = {f"stability.{name}": None for name in OTHERS}
    return load("three_bus", only_gscr | {"stability.fit.samples": 100})


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    monkeypatch.setenv("STABMARKET_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache" / "fits"


def test_what_a_fit_does_not_depend_on_reuses_it(case, monkeypatch):
    first = fit(case)
    monkeypatch.delattr("stabmarket.clearing.fitting.store.fit_target")
    changes = {
        "seed": 7,
        "name": "another",
        "demand.mw": 300,
        "generator.Coal.marginal_cost": 1,
        "generator.Coal.stability_cost": 9,
        "generator.Coal.inertia_s": 1,
        "network.model": "soc",
        "stability.method": "fitted",
        "stability.gscr.enforce": False,
        "stability.fit.rows": 2,
    }
    again = fit(case.replace(changes))
    assert_frame_equal(again.errors, first.errors)
    assert_frame_equal(again.coefficients, first.coefficients, check_exact=True)


def test_what_it_depends_on_makes_a_new_one(case, store):
    changes = {
        "stability.gscr.limit": 2.6,
        "generator.Gas.reactance_pu": 0.3,
        "generator.Gas.bus": 1,
        "wind.capacity_mw": 601,
        "inverter.Forming.availability": 0.5,
        "uncertainty.wind_error": 0.1,
        "stability.fit.samples": 102,
        "stability.fit.seed": 1,
    }
    fit(case)
    for key, value in changes.items():
        fit(case.replace({key: value}))
    assert len(list(store.iterdir())) == 1 + len(changes)


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: b"",
        lambda text: text[: len(text) // 2],
        lambda text: text[:70] + text[70:].replace(b"1", b"2"),
        lambda text: b"\xff\x00" + text,
    ],
)
def test_a_damaged_fit_is_made_again_to_the_same_numbers(case, store, damage):
    first = fit(case)
    (path,) = store.iterdir()
    path.write_bytes(damaged := damage(path.read_bytes()))
    assert_frame_equal(fit(case).coefficients, first.coefficients, check_exact=True)
    assert path.read_bytes() != damaged


def test_a_fit_under_another_name_is_not_believed(case, store):
    first = fit(case)
    (path,) = store.iterdir()
    fit(case.replace({"stability.gscr.limit": 3}))
    (other,) = set(store.iterdir()) - {path}
    other.replace(path)
    assert_frame_equal(fit(case).coefficients, first.coefficients, check_exact=True)


def test_a_store_that_cannot_be_written_only_costs_time(case, store):
    store.parent.write_text("a file, where the folder should be")
    assert_frame_equal(fit(case).coefficients, fit(case).coefficients, check_exact=True)


def test_workers_may_race_for_one_fit(case, store):
    with ThreadPoolExecutor(3) as pool:
        first, *others = pool.map(fit, [case] * 3)
    for other in *others, fit(case):
        assert_frame_equal(other.coefficients, first.coefficients, check_exact=True)
    assert len(list(store.iterdir())) == 1


def test_a_saved_scenario_gives_the_same_fits_from_an_empty_store(case, tmp_path, monkeypatch):
    first = fit(case)
    first.save(tmp_path / "saved")
    monkeypatch.setenv("STABMARKET_CACHE", str(tmp_path / "empty"))
    again = fit(load(tmp_path / "saved" / "scenario"))
    assert_frame_equal(again.coefficients, first.coefficients, check_exact=True)
