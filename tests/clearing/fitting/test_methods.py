"""The fits themselves."""

import numpy as np
import pytest
from hypothesis import assume, given
from scipy.optimize import approx_fprime, linprog

from random_systems import examples, random_grid, seeds
from stabmarket.clearing.fitting.cone import gradient, value
from stabmarket.clearing.fitting.methods import MARGIN, Place
from stabmarket.market import fit
from stabmarket.scenarios import load


def place_of(function, signs=(0, 0, 0)):
    x = np.column_stack([np.random.default_rng(0).uniform(-0.5, 0.5, (400, 2)), np.ones(400)])
    cover = function(*x.T[:2])
    return Place(x, np.array(signs), cover, secure=cover >= 1, barred=cover < 1)


def curved(u, v):
    return np.sqrt((u + 1) * (v + 1)) + u**2 / 4


def test_the_gradient_is_that_of_the_value():
    rng = np.random.default_rng(0)
    cone, x = rng.normal(size=(3, 4)), rng.normal(size=(5, 4))
    expected = approx_fprime(cone.ravel(), lambda entries: value(entries.reshape(3, 4), x))
    assert gradient(cone, x) == pytest.approx(expected, abs=1e-5)


def test_linear_least_squares_agrees_with_numpy():
    place = place_of(curved)
    expected = np.linalg.lstsq(place.x, place.cover)[0]
    assert place.least_squares(0)[0] == pytest.approx(expected, abs=1e-6)


def test_least_squares_recovers_a_cone():
    place = place_of(lambda u, v: 1.5 + u - np.hypot(u - v, 0.3))
    assert value(place.least_squares(2), place.x) == pytest.approx(place.cover, abs=1e-3)


def test_the_linear_band_is_as_narrow_as_a_linear_program_allows():
    """Among planes on the cover's own scale: those whose regression on it has a slope of 1."""
    place = place_of(curved)
    slopes = np.polyfit(place.cover, place.x, 1)[:1]

    def can_be_met(nu):
        accepted, barred = place.x[place.cover - 1 > nu], place.x[place.barred]
        limits = np.append(np.full(len(barred), 1 - MARGIN), -np.ones(len(accepted)))
        rows = np.vstack([barred, -accepted])
        return linprog(np.zeros(3), rows, limits, slopes, [1], bounds=(None, None)).success

    nu = place.band(place.cautious(0))
    assert can_be_met(nu)
    assert not can_be_met(0.999 * nu)


@pytest.mark.parametrize("rows", [0, 2, 3])
def test_a_fit_keeps_its_signs_against_the_data(rows):
    place = place_of(lambda u, v: 1.1 + v - u**2 * 3 - u / 4, signs=(1, 1, 0))
    for cone in place.least_squares(rows), place.cautious(rows):
        for step in np.eye(3)[:2]:
            assert (value(cone, place.x + step) >= value(cone, place.x) - 1e-12).all()


def check_cautious(errors):
    cautious = errors[(errors.method == "cautious") & (errors.points == "samples")]
    assert (cautious.type_1 == 0).all()
    for _, by_rows in cautious.groupby("criterion"):
        assert by_rows.rows.tolist() == [0, 2, 3]
        assert by_rows.type_2.is_monotonic_decreasing


@examples(5)
@given(seeds)
def test_cautious_fits_accept_nothing_insecure_and_improve_with_rows(seed):
    case = random_grid(seed, intervals=3).replace({"stability.fit.samples": 200})
    assume(case.settings.stability.criteria)
    check_cautious(fit(case).errors)


def test_on_the_teaching_case_the_methods_rank_as_in_the_paper():
    errors = fit(load("three_bus", {"stability.fit.samples": 1000})).errors
    check_cautious(errors)
    plain, linear, cone, _ = errors.query(
        "criterion == 'gscr' and points == 'samples'"
    ).itertuples()
    assert plain.type_1 > 0
    assert plain.type_1_size > 0 > plain.type_2_size
    assert cone.type_2 < linear.type_2


def test_a_criterion_that_nothing_violates_has_no_cone():
    fits = fit(load("three_bus", {"stability.fit.samples": 100, "stability.gscr.limit": 1e-3}))
    assert set(fits.errors.query("criterion == 'gscr'").cones) == {0}
    assert "gscr" not in set(fits.coefficients.criterion)
