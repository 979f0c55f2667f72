"""The rolling market plans on forecasts and their errors, and settles on the outturn."""

import pandas as pd
import pytest

from stabmarket.clearing import NoSecureSchedule
from stabmarket.market import open_result, run
from stabmarket.scenarios import ScenarioError, load
from support import generator, inverter, scenario


def lull(**uncertainty):
    """The wind is forecast to serve all 100 MW, and in the third hour gives only 20.

    Slow needs an hour's notice, and costs 500 + 10 x 80 then. Fast costs 200 x 80.
    """
    return scenario(
        profiles={"wind": [0.5, 0.5, 0.1], "expected": [0.5, 0.5, 0.5]},
        demand={"mw": 100},
        generator=[
            generator("Slow", 10, no_load_cost=500, startup_hours=1),
            generator("Fast", 200),
        ],
        inverter=[inverter("Wind", "gfl", 200, availability="wind")],
        uncertainty={"forecasts": {"wind": "expected"}, "growth_hours": 1} | uncertainty,
    )


@pytest.mark.parametrize(
    ("uncertainty", "cost"),
    [
        ({"forecasts": {}}, 1300),
        ({}, 16_000),
        # At the 0.9 quantile, which has a chance of 0.3, the wind falls by 1.2816 x 200 x error.
        # Slow then saves 190 a MWh, which repays its 500 if the error is above 0.0342.
        ({"quantiles": [0.1, 0.5, 0.9], "wind_error": 0.034}, 16_000),
        ({"quantiles": [0.1, 0.5, 0.9], "wind_error": 0.035}, 1300),
    ],
)
def test_a_slow_unit_is_ordered_when_it_pays_in_expectation(uncertainty, cost):
    result = run(lull(**uncertainty))
    assert result.intervals.cost.tolist() == pytest.approx([0, 0, cost], abs=0.01)
    assert result.bids.query("unit == 'Wind'").available_mw.tolist() == [100, 100, 20]
    assert result.summary["faults"] == []


def test_demand_is_planned_on_its_forecast_and_settled_on_its_outturn():
    case = scenario(
        profiles={"demand": [0, 0, 80], "expected": [0, 0, 1]},
        demand={"mw": "demand"},
        generator=[
            generator("Slow", 10, no_load_cost=500, startup_hours=1),
            generator("Fast", 200),
        ],
        uncertainty={"forecasts": {"demand": "expected"}},
    )
    assert run(case).intervals.cost.tolist() == pytest.approx([0, 0, 16_000], abs=0.01)


def test_one_median_branch_equals_the_deterministic_run():
    case = load("three_bus", {"time.intervals": 4, "generator.*.startup_hours": 1})
    median = {"quantiles": [0.5], "wind_error": 0.2, "demand_error": 0.05}
    certain, uncertain = run(case), run(case.replace({"uncertainty": median}))
    for name, table in certain.tables.items():
        pd.testing.assert_frame_equal(uncertain.tables[name], table)


def needs_inertia(**stability):
    """Only the wind has inertia: 2 x (5 x MW / 50) x 0.5 Hz/s holds a loss of 8 MW from 80 MW."""
    return scenario(
        time={"intervals": 2},
        demand={"mw": 100},
        generator=[generator("G", 10, startup_cost=1)],
        inverter=[inverter("Wind", "gfl", 200, availability=0.5, inertia_s=5)],
        stability={"frequency": {"loss_mw": 8, "damping_per_hz": 1}} | stability,
        uncertainty={"quantiles": [0.5, 0.9], "wind_error": 0.1, "growth_hours": 1},
    )


def test_every_criterion_holds_in_every_branch():
    """The 0.9 quantile leaves 100 - 25.63 MW of wind, so the index is 80 / 74.37."""
    with pytest.raises(NoSecureSchedule, match=r"interval 1 .* 0\.9 quantile.* is 1\.076"):
        run(needs_inertia())
    assert run(needs_inertia().replace({"uncertainty.wind_error": 0.07})).summary["faults"] == []


def test_a_limit_eased_in_a_branch_holds_again_in_the_outturn():
    result = run(needs_inertia(allow_shortfall=True))
    assert result.stability.secure.all()
    assert not result.intervals.shortfall.any()


def test_a_stored_run_keeps_its_forecasts(tmp_path):
    case = lull(quantiles=[0.1, 0.9], wind_error=0.1)
    stored = open_result(run(case).save(tmp_path / "run", report=False))
    assert stored.scenario == case != case.replace({"uncertainty.forecasts": None})
    assert stored.scenario.series("expected").tolist() == [0.5] * 3


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"quantiles": [0.9, 0.1]}, r"uncertainty.quantiles: must rise"),
        ({"quantiles": [5, 50, 95]}, r"between 0 and 1"),
        ({"quantiles": []}, r"from 1 to 99 quantiles"),
        ({"wind_error": 10}, r"uncertainty.wind_error: must be a share from 0 to 1"),
        ({"forecasts": {"wnd": "expected"}}, r"forecasts.wnd: must be a profile that .*wind"),
        ({"forecasts": {"expected": "wind"}}, r"forecasts.expected: must be a profile that"),
        ({"forecasts": {"wind": "expectd"}}, r"uncertainty.forecasts.wind: .*expected"),
    ],
)
def test_bad_settings_are_refused(keys, message):
    with pytest.raises(ScenarioError, match=message):
        lull(**keys)


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({"uncertainty.quantiles": [0.1, 0.9]}, "no effect without a wind_error"),
        ({"uncertainty.wind_error": 0.1}, "the only branch is the median"),
        ({"generator.Slow.startup_hours": 0}, "nothing is decided ahead"),
        ({"uncertainty.demand_error": 0.9}, "is 90%. It is a share"),
        ({"time.replan_hours": 2}, "whatever replan_hours"),
    ],
)
def test_settings_without_effect_are_noted(changes, note):
    assert lull().notes == ()
    assert any(note in each for each in lull().replace(changes).notes)


def test_a_forecast_in_other_units_is_noted():
    case = scenario(
        profiles={"mw": [100, 200], "gw": [0.1, 0.2]},
        demand={"mw": "mw"},
        generator=[generator("G", 10, startup_cost=1)],
    )
    (note,) = case.replace({"uncertainty.forecasts.mw": "gw"}).notes
    assert "averages 150, and its forecast gw 0.15" in note
