"""A quick sample of the soak, with seeds that have caught faults."""

import pytest

from stabmarket import load, run
from support import ROOT

with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(ROOT)
    from benchmarks.random_scenarios import write_random_scenario
    from benchmarks.soak import VERIFIED, soak
    from benchmarks.with_engine import save_for_any_version


@pytest.mark.parametrize("seed", [1, 2, 111, 243, 373])
def test_a_random_scenario_runs_and_verifies(seed, tmp_path):
    status, said = soak(seed, tmp_path)
    assert status == VERIFIED, said


@pytest.mark.parametrize("seed", [1029, 1021])
def test_with_outages_the_exact_and_the_rounded_search_bear_each_other_out(seed, tmp_path):
    """The first has an empty battery and a huge cost of shedding. In the second, a dive sheds."""
    write_random_scenario(seed, tmp_path)
    case = load(tmp_path)
    changes = dict.fromkeys(["time.lookahead_hours", "time.replan_hours"], 8 * case.hours)
    changes |= {"network.model": "dc", "market.pricing": "none", "uncertainty": {}}
    case = case.replace(changes | {"outage": [{"unit": "*"}]})
    exact, rounded = (run(case.replace({"solver.commitment": c})) for c in ("exact", "rounded"))
    assert exact.summary["total_cost"] == pytest.approx(rounded.summary["total_cost"], rel=0.03)
    assert exact.summary["lower_bound"] <= rounded.summary["total_cost"] + 0.02
    assert rounded.intervals.shed_mw.sum() == 0


@pytest.mark.parametrize("name", ["ieee39", "national"])
def test_the_benchmarks_time_the_scenario_that_they_are_given(name, tmp_path):
    """They drop unused keys and columns, so that an earlier version can read it too."""
    save_for_any_version(load(name), tmp_path)
    assert load(tmp_path) == load(name)
