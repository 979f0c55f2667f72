"""The end of a branch of solutions is told from a solver's failure."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stabmarket.dynamics.dq.numerics import NotConverged, follow


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.floats(0.05, 3).filter(lambda nose: abs(nose - 1) > 1e-4))
def test_a_parabola_is_followed_to_the_stop_or_to_its_nose(nose):
    end = follow(lambda x: x[..., :1] ** 2 + x[..., 1:] - nose, np.ones(1), 0.0, 1.0)
    assert end.folded == (nose < 1)
    assert end.parameter == pytest.approx(min(nose, 1), abs=1e-6)
    assert end.x[0] == pytest.approx(np.sqrt(max(nose - 1, 0)), abs=1e-3)


@pytest.mark.parametrize("beyond", [np.nan, 1.0], ids=["overflow", "jump"])
def test_a_branch_that_is_lost_is_not_called_a_fold(beyond):
    with pytest.raises(NotConverged):
        follow(lambda x: x[..., :1] - np.where(x[..., 1:] > 0.5, beyond, 0), np.zeros(1), 0.0, 1.0)
