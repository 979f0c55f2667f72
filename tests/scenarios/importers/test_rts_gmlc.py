from datetime import date

import pytest

from stabmarket.market import run
from stabmarket.scenarios import ScenarioError


def test_a_thermal_unit(rts, imported):
    coal = imported(rts)[0].generators[0]
    # At 2 a MMBTU and 1 a MWh, 50 MW cost 50 x (24 + 1), and the steps 16 + 1 and 18 + 1.
    assert (coal.marginal_cost, coal.no_load_cost) == (17, 1250 - 17 * 50)
    assert [(step.above_mw, step.marginal_cost) for step in coal.cost_steps] == [(100, 19)]
    assert coal.startup_cost == 650
    assert [(s.off_hours, s.startup_cost) for s in coal.startup_steps] == [(5, 1250), (12, 1850)]
    assert (coal.min_up_hours, coal.min_down_hours, coal.ramp_mw_per_hour) == (4, 2, 120)
    assert (coal.rating_mva, coal.reactance_pu) == (250, 0.4)
    assert coal.inertia_s * coal.rating_mva == 4 * 200


def test_a_start_that_the_minimum_down_time_rules_out_is_dropped(rts, imported):
    rts["SourceData/gen.csv"] = rts["SourceData/gen.csv"].replace("-40,2,4", "-40,5,4")
    coal = imported(rts)[0].generators[0]
    assert (coal.startup_cost, len(coal.startup_steps)) == (1250, 1)


def test_each_kind_of_unit(rts, imported):
    scenario, notes = imported(rts)
    power = {u.name: u.capacity_mw * scenario.series(u.availability)[0] for u in scenario.units}
    assert power == {"coal": 200, "dam": 20, "spinner": 0, "tower": 10, "farm": 25, "roofs": 5}
    assert [scenario.series(unit.min_output)[0] for unit in scenario.inverters] == [0, 0.25]
    spinner = scenario.generators[2]
    assert (spinner.must_run, spinner.rating_mva, spinner.inertia_s) == (True, 60, 1.5)
    assert "Left out: storage" in notes and "for spinner, tower." in notes


def test_an_hour_clears_as_on_paper_with_the_criteria_only_measured(rts, imported):
    scenario, _ = imported(rts)
    assert scenario.series(scenario.settings.reserve.mw)[0] == 7
    result = run(
        scenario.replace({"time.intervals": 1, "time.lookahead_hours": 0, "time.replan_hours": 0})
    )
    # Free power meets 60 of the 180 MW. Bus 2 imports 40, which takes the DC line too.
    assert result.summary["total_cost"] == pytest.approx(1250 + 17 * 50 + 19 * 20)
    assert not result.summary["faults"]
    assert len(result.stability) == 3 and not result.stability.enforced.any()


def test_days_and_outturn(rts, imported):
    scenario, _ = imported(rts, first_day=date(2020, 2, 29), days=2, wind_outturn=True)
    assert (scenario.intervals, str(scenario.times[0])) == (48, "2020-02-29 00:00:00")
    assert scenario.load_mw[[0, 23, 24]].tolist() == [[101, 80], [101, 80], [102, 80]]
    assert set(scenario.series(scenario.inverters[0].availability)) == {15 / 50}
    assert set(scenario.series("farm_forecast")) == {25 / 50}
    with pytest.raises(ScenarioError, match="from 2020-02-28 to 2020-03-01"):
        imported(rts, first_day=date(2020, 2, 29), days=3)


def test_outturn_is_needed_only_when_it_is_asked_for(rts, imported):
    assert set(imported(rts)[0].series("farm_outturn")) == {15 / 50}
    del rts["Series/halves.csv"]
    assert "outturn" not in imported(rts)[1]
    with pytest.raises(ScenarioError, match=r"halves\.csv does not exist"):
        imported(rts, wind_outturn=True)


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("SourceData/gen.csv", "STEAM,200", "STEAM,lots", "row 2, column PMax MW: must be a num"),
        ("SourceData/gen.csv", "STEAM", "FUSION", "row 2, column Unit Type"),
        ("SourceData/gen.csv", "0.25,0.5,1", "25,50,100", "column Output_pct_0"),
        ("SourceData/gen.csv", "WIND,50", "WIND,20", "is below the 25 MW"),
        ("SourceData/bus.csv", "MW Load", "Load", "the column MW Load is missing"),
        ("SourceData/branch.csv", "1,2,", "1,9,", "there is no bus 9"),
        ("Series/hours.csv", "2020,2,28,5,", "2020,2,28,4,", "row 6, column Period: repeats row 5"),
        ("Series/hours.csv", "2020,2,28,5,", "2020,2,28,25,", "period 5 of 2020-02-28 is missing"),
        ("SourceData/timeseries_pointers.csv", "../SERIES", "../..", "points outside"),
        ("SourceData/timeseries_pointers.csv", ",dam,", ",weir,", "series of PMax MW for dam"),
    ],
)
def test_refusals(rts, imported, file, old, new, cause):
    rts[file] = rts[file].replace(old, new)
    with pytest.raises(ScenarioError, match=cause):
        imported(rts)


def test_the_source_is_credited(rts, imported):
    assert "DOE/NREL/ALLIANCE" in imported(rts)[0].settings.credits[0]


def test_the_note_on_storage_gives_its_keys_as_a_battery(rts, imported):
    rts["SourceData/storage.csv"] = "GEN UID,Storage,Max Volume GWh\ntower,salt,1\nbattery,a,0.15\n"
    notes = imported(rts)[1]
    assert "storage unit battery. To add it, write a [[battery]]" in notes
    assert "bus = 2, capacity_mw = 50, energy_mwh = 150, and your own reactance_pu." in notes
