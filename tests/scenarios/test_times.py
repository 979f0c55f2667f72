import pandas as pd
import pytest

from stabmarket.scenarios import ScenarioError, load
from support import generator, scenario

UNITS = {"generator": [generator("A", 10)]}


def numbered(times, **time):
    """A scenario whose demand in each row is that row's index."""
    profiles = {"time": list(times), "d": list(range(len(times)))}
    return scenario(**UNITS, demand={"mw": "d"}, profiles=profiles, time=time)


def hourly(count):
    return pd.date_range("2026-01-05", periods=count, freq="h")


def london_day(day):
    midnight = pd.Timestamp(day, tz="Europe/London")
    return pd.date_range(midnight, midnight + pd.DateOffset(days=1), freq="h", inclusive="left")


@pytest.mark.parametrize(
    ("time", "intervals", "rows"),
    [
        ({}, 10, range(10)),
        ({"intervals": 2}, 2, range(10)),
        ({"intervals": 2, "lookahead_hours": 3}, 2, range(4)),
        ({"intervals": 2, "lookahead_hours": 0}, 2, range(2)),
        ({"start": "2026-01-05 07:00"}, 3, range(7, 10)),
        ({"start": "2026-01-05T03:00", "intervals": 1, "lookahead_hours": 1.5}, 1, range(3, 5)),
    ],
)
def test_the_horizon_ends_with_the_look_ahead_or_the_profiles(time, intervals, rows):
    loaded = numbered(hourly(10), **time)
    assert loaded.intervals == intervals
    assert loaded.series("d").tolist() == list(rows)
    assert list(loaded.times) == [hourly(10)[row] for row in rows]


def test_with_no_profiles_the_horizon_is_the_simulated_intervals():
    time = {"start": pd.Timestamp("2026-03-01").date(), "intervals": 2, "interval_minutes": 30}
    loaded = scenario(**UNITS, demand={"mw": 5}, time=time)
    assert list(loaded.times) == [pd.Timestamp("2026-03-01"), pd.Timestamp("2026-03-01 00:30")]
    assert (loaded.hours, loaded.window, loaded.series(3).tolist()) == (0.5, 48, [3, 3])


def test_float_error_does_not_lengthen_the_window():
    time = {"interval_minutes": 6, "lookahead_hours": 0.1 + 0.2}
    loaded = scenario(**UNITS, demand={"mw": 5}, time=time)
    assert (loaded.window, loaded.notes) == (3, ())


@pytest.mark.parametrize(("day", "hours"), [("2026-03-29", 23), ("2026-10-25", 25)])
def test_a_clock_change_is_placed_by_instant(day, hours, tmp_path):
    local = numbered(london_day(day))
    assert local.intervals == hours
    assert list(local.times) == list(numbered(london_day(day).tz_convert("UTC")).times)
    local.save(tmp_path)
    afternoon = {"time.start": f"{day} 15:00"}
    assert load(tmp_path, afternoon) == local.replace(afternoon)
    assert local.replace(afternoon).intervals == 9


@pytest.mark.parametrize(
    ("day", "cause"),
    [
        ("2026-03-29", "row 3, column time: 2026-03-29 01:00 is missing"),
        ("2026-10-25", "row 4, column time: 2026-10-25 01:00 is repeated"),
    ],
)
def test_a_clock_change_without_offsets_is_refused_naming_the_time(day, cause):
    with pytest.raises(ScenarioError, match=f"{cause}.*UTC offset") as refusal:
        numbered(london_day(day).tz_localize(None))
    assert len(refusal.value.problems) == 1


def test_a_start_in_the_repeated_hour_needs_its_offset():
    day = london_day("2026-10-25")
    assert numbered(day, start="2026-10-25T01:00+01:00").series("d")[0] == 1
    assert numbered(day, start="2026-10-25T01:00Z").series("d")[0] == 2
    with pytest.raises(ScenarioError, match="2026-10-25 01:00 comes twice"):
        numbered(day, start="2026-10-25T01:00")


@pytest.mark.parametrize(
    ("clocks", "time", "cause"),
    [
        (["00:00", "01:00", "02:10"], {}, "row 4, column time: 2026-01-05 02:10 is 70 minutes"),
        (["00:00", "01:00Z"], {}, "row 3, column time: .* only one has a UTC offset"),
        (["00:00", "noon"], {}, 'row 3, column time: "2026-01-05 noon" is not a time'),
        (
            ["00:00", "01:00"],
            {"intervals": 3},
            "time.intervals: 3 is more than .* has: 2 intervals",
        ),
        (["00:00"], {"start": "2026-01-06"}, "time.start: 2026-01-06 00:00 is not one of"),
        (["00:00"], {"start": "2026-01-05T00:00Z"}, "time.start: .* has a UTC offset, but"),
    ],
)
def test_bad_times_are_refused(clocks, time, cause):
    with pytest.raises(ScenarioError, match=cause):
        numbered([f"2026-01-05 {clock}" for clock in clocks], **time)


def test_only_the_cells_that_a_run_reads_must_be_numbers():
    loaded = scenario(
        **UNITS,
        demand={"mw": "d"},
        profiles={"d": [1, 2, None], "remark": ["calm", None, "storm"]},
        time={"intervals": 1, "lookahead_hours": 2},
    )
    assert loaded.series("d").tolist() == [1, 2]
    with pytest.raises(ScenarioError, match=r"row 4, column d \(2026-01-05 02:00\) is blank"):
        loaded.replace({"time.lookahead_hours": 3})
