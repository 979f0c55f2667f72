"""A quick sample of the soak, with seeds that have caught faults."""

import pytest

from support import ROOT

with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(ROOT)
    from benchmarks.soak import VERIFIED, soak


@pytest.mark.parametrize("seed", [1, 2, 111, 243, 373])
def test_a_random_scenario_runs_and_verifies(seed, tmp_path):
    status, said = soak(seed, tmp_path)
    assert status == VERIFIED, said
