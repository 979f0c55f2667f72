"""The swing equation under the market's ramp."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from stabmarket.dynamics.swing import closed_form_nadir, fall_to_nadir


def integrated(loss, inertia, damping, response, delivery_s):
    ramps = np.atleast_1d(response), np.atleast_1d(delivery_s)
    return fall_to_nadir(loss, inertia, damping, *ramps).max()


def test_the_need_that_the_manual_gives_just_holds_the_nadir():
    assert integrated(500, 1000, 28, 734.936, 10) == pytest.approx(0.8, rel=1e-5)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(
    st.floats(10, 2000),
    st.floats(50, 5000),
    st.just(0.0) | st.floats(1e-9, 500),
    st.floats(0.5, 5),
    st.floats(0.5, 30),
)
def test_integration_meets_the_closed_form(loss, inertia, damping, cover, delivery_s):
    case = loss, inertia, damping, cover * loss, delivery_s
    assume(np.isfinite(closed_form_nadir(*case)))
    assert integrated(*case) == pytest.approx(closed_form_nadir(*case), rel=1e-3)


def test_two_speeds_worked_by_hand():
    """The shortfall goes from 100 to 50 MW in 1 s, and on to 0 in 5 more: 200 MWs in all."""
    assert integrated(100, 100, 0, [40, 100], [1, 10]) == pytest.approx(200 / (2 * 100), rel=1e-6)


def test_the_closed_form_is_not_used_once_the_ramp_has_ended():
    assert np.isnan(closed_form_nadir(100, 100, 1, 50, 10))
