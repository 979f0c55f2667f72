"""Times as people write them, and what settings do about gaps, repeats and scale."""

import math
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stabmarket.scenarios import ScenarioError, load
from stabmarket.scenarios.profiles import timetable
from support import generator, scenario


@pytest.fixture
def read(sample):
    """Load the sample with these rows of profiles, and these keys under `[profiles]`."""

    def loaded(*rows, header="time,demand", changes=None, **keys):
        sample.write("profiles.csv", "\n".join([header, *rows]))
        keys = {f"profiles.{key}": value for key, value in keys.items()}
        return sample.load({"inverter.W.availability": 1} | keys | (changes or {}))

    return loaded


def demand(loaded):
    return loaded.series("demand").tolist()


def day(*rows):
    return [f"2026-01-05 {row}" for row in rows]


@pytest.mark.parametrize(
    "text",
    [
        "2026-01-31T13:00:00.000",
        "20260131T1300",
        "2026/1/31 13:00",
        "31/01/2026 13:00",
        "31.01.2026 13:00:00",
        "1/31/2026 1:00 PM",
        "31-JAN-2026 13:00",
        "31-Jan-26 13:00",
        '"Sat, 31st January 2026, 1 pm"',
        '"Jan 31, 2026 13:00"',
    ],
)
def test_a_time_may_be_written_so(read, text):
    assert list(read(f"{text},5").times) == [pd.Timestamp("2026-01-31 13:00")]


@pytest.mark.parametrize("text", ["13:00Z", "13:00 UTC", "14:00+01", "08:30-0430", "2 pm GMT+1"])
def test_an_offset_may_be_written_so(read, text):
    assert read(f"2026-01-31 {text},5").times[0] == pd.Timestamp("2026-01-31 13:00Z")


@pytest.mark.parametrize(
    ("text", "order", "date"),
    [
        ("01/02/2024", "dmy", "2024-02-01"),
        ("01/02/2024", "mdy", "2024-01-02"),
        ("24/01/02", "ymd", "2024-01-02"),
        ("24/01/02", "dmy", "2002-01-24"),
    ],
)
def test_an_ambiguous_date_needs_its_order(read, text, order, date):
    with pytest.raises(ScenarioError, match=f'row 2, column time: "{text}" .*profiles.date_order'):
        read(f"{text},5")
    assert read(f"{text},5", date_order=order).times[0] == pd.Timestamp(date)


def test_one_day_above_twelve_settles_the_whole_file(read):
    assert read("12/01/2024 23:00,5", "13/01/2024 00:00,6").times[0].month == 1
    with pytest.raises(ScenarioError, match=r"row 3.* not a real date and time in the order dmy"):
        read("13/01/2024 23:00,5", "01/14/2024 00:00,6")


def test_a_date_may_have_a_clock_or_a_period_beside_it(read):
    clocks = read("5 Jan 2026,00:00,1", "5 Jan 2026,01:00,2", header="Date,Time,demand")
    rows = "5 Jan 2026,1,1", "5 Jan 2026,2,2"
    keys = {"time_column": "day", "period_column": "HE", "period_minutes": 60}
    assert read(*rows, header="Day,he,demand", **keys) == clocks == read(*day("00:00,1", "01:00,2"))
    with pytest.raises(ScenarioError, match="period_minutes must give the length"):
        read(*rows, header="date,period,demand")
    with pytest.raises(ScenarioError, match=r"name it in profiles\.period_column"):
        read(*rows, header="date,hour,demand")


def test_times_that_end_their_periods_must_be_declared(read):
    with pytest.raises(ScenarioError, match=r'profiles\.stamps = "end"'):
        read(*day("23:00,1", "24:00,2"))
    assert read(*day("23:00,1", "24:00,2"), stamps="end") == read(*day("22:00,1", "23:00,2"))


@pytest.mark.parametrize(
    ("date", "periods", "midnight"),
    [("2026-03-29", 46, "2026-03-29 00:00Z"), ("2026-10-25", 50, "2026-10-24 23:00Z")],
)
def test_settlement_periods_count_from_local_midnight(read, date, periods, midnight):
    header = "Settlement Date,Settlement Period,demand"
    rows = [f"{date},{period},{period}" for period in range(1, periods + 2)]
    loaded = read(*rows[:-1], header=header)
    assert loaded.times[0] == pd.Timestamp(midnight)
    assert demand(loaded) == [first + 0.5 for first in range(1, periods, 2)]
    assert "count from midnight in Europe/London" in loaded.notes[0]
    with pytest.raises(ScenarioError, match=f"which has 1 to {periods} in Europe/London"):
        read(*rows, header=header)


@pytest.mark.parametrize(
    ("date", "clocks", "first_utc_hour"),
    [("2026-03-29", [0, *range(2, 24)], 24), ("2026-10-25", [0, 1, *range(1, 24)], 23)],
)
def test_london_demand_and_utc_wind_are_aligned_by_instant(
    sample, read, date, clocks, first_utc_hour
):
    eve = datetime.fromisoformat(date) - timedelta(days=1)
    wind = [f"{eve + timedelta(hours=hour)},{hour}" for hour in range(72)]
    sample.write("wind.csv", "\n".join(["time,wind", *wind]))
    rows = [f"{date} {hour:02}:00,{place}" for place, hour in enumerate(clocks)]
    keys = {"zone": "Europe/London", "extra": [{"file": "wind.csv", "zone": "UTC"}]}
    loaded = read(*rows, **keys)
    assert demand(loaded) == list(range(len(clocks)))
    assert loaded.series("wind").tolist() == [first_utc_hour + n for n in range(len(clocks))]
    assert list(loaded.times.hour) == clocks
    assert {str(time.date()) for time in loaded.times} == {date}
    assert read(*reversed(rows), **keys) == loaded
    with pytest.raises(ScenarioError, match=r"profiles\.extra\.1\.zone: is needed to align"):
        loaded.replace({"profiles.extra.1.zone": None, "time.zone": "Europe/London"})
    loaded.save("saved")
    assert load("saved") == loaded
    assert list(map(str, load("saved").times)) == list(map(str, loaded.times))


@pytest.mark.parametrize(
    ("date", "cause"),
    [("2026-03-29", "01:00 is skipped by the clocks"), ("2026-10-25", "01:00 comes twice in")],
)
def test_times_that_ignore_their_zones_clock_change_are_refused(read, date, cause):
    rows = [f"{date} 0{hour}:00,5" for hour in range(3)]
    with pytest.raises(ScenarioError, match=f"row 3, column time: {date} {cause}"):
        read(*rows, changes={"time.zone": "Europe/London"})
    assert read(*rows, header="time (UTC),demand", changes={"time.zone": "Europe/London"}).intervals


def test_a_zone_gives_the_calendar_days_with_no_profiles_too():
    time = {"start": "2026-10-25", "intervals": 26, "zone": "europe/london"}
    loaded = scenario(generator=[generator("A", 1)], demand={"mw": 5}, time=time)
    assert list(loaded.times.day) == [25] * 25 + [26]
    assert loaded != loaded.replace({"time.zone": "+01:00"})
    for changes, cause in [
        ({"time.start": "2026-10-25 01:30"}, "comes twice"),
        ({"time.start": "2026-03-29 01:30"}, "is skipped"),
        ({"time.zone": "../London"}, "must be a zone such as"),
    ]:
        with pytest.raises(ScenarioError, match=cause):
            loaded.replace(changes)


@pytest.mark.parametrize(
    ("rows", "minutes", "expected", "note"),
    [
        (["00:00,2", "00:30,4", "01:00,6", "01:30,9"], 60, [3, 7.5], "30 minutes are averaged"),
        (["00:00,2", "00:30,4", "01:00,6"], 60, [3], "the run ends at 2026-01-05 01:00"),
        (["00:00,2", "02:00,4"], 60, [2, 2, 4, 4], "120 minutes are held"),
        (["00:00,3", "01:00,6", "02:00,9"], 45, [3, 5, 7, 9], "60 minutes are averaged"),
        (["01:00,2", "00:00,4"], 60, [4, 2], "put in order"),
    ],
)
def test_rows_are_fitted_to_the_intervals_with_a_note(read, rows, minutes, expected, note):
    loaded = read(*day(*rows), changes={"time.interval_minutes": minutes})
    assert demand(loaded) == expected
    assert note in " ".join(loaded.notes)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(
    st.lists(st.floats(0, 1e4), min_size=12, max_size=12), st.integers(1, 90), st.integers(1, 12)
)
def test_an_interval_has_the_mean_of_its_minutes(values, row_minutes, rows_spanned):
    minutes = max(1, row_minutes * rows_spanned * 2 // 3)
    times = pd.date_range("2026-01-05", periods=12, freq=f"{row_minutes}min")
    loaded = scenario(
        generator=[generator("A", 1)],
        demand={"mw": "demand"},
        profiles={"time": times, "demand": values},
        time={"interval_minutes": minutes},
    )
    by_minute = np.repeat(values, row_minutes)
    whole = len(by_minute) // minutes
    assert demand(loaded) == pytest.approx(by_minute[: whole * minutes].reshape(whole, -1).mean(1))


GAPS = day("00:00,2", "01:00,n/a", "03:00,8", "04:00,9")
REPEATS = day("00:00,2", "01:00,4", "01:00,8")


@pytest.mark.parametrize(
    ("rows", "key", "value", "expected", "note"),
    [
        (GAPS, "gaps", "hold", [2, 2, 2, 8, 9], "demand at 2026-01-05 01:00, 2026-01-05 02:00."),
        (GAPS, "gaps", "interpolate", [2, 4, 6, 8, 9], "filled demand"),
        (REPEATS, "repeats", "first", [2, 4], "dropped row 4"),
        (REPEATS, "repeats", "last", [2, 8], "dropped row 3"),
        (REPEATS, "repeats", "mean", [2, 6], "averaged in row 4"),
        ([*day("00:00,2"), ",7", ",8"], "blank_times", "drop", [2], "dropped 2 rows (3, 4)"),
    ],
)
def test_a_setting_resolves_each_flaw_and_leaves_a_note(read, rows, key, value, expected, note):
    with pytest.raises(ScenarioError, match=rf'row \d, column time: .*profiles.{key} .*"{value}"'):
        read(*rows)
    loaded = read(*rows, **{key: value})
    assert demand(loaded) == expected
    assert [found for found in loaded.notes if f"profiles.{key}" in found and note in found]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["00:00,2", "01:00,4O", "02:00,6"], 'must be a number, not "4O"'),
        (["00:00,", "01:00,4"], r"row 2, column demand \(2026-01-05 00:00\) is blank"),
        (["00:00,-5", "00:30,15"], "must be at least 0, not -5"),
        (["00:00,50%"], "has percentages, not MW"),
    ],
)
def test_filling_and_averaging_hide_no_bad_cell(read, rows, cause):
    with pytest.raises(ScenarioError, match=cause):
        read(*day(*rows), gaps="hold")


def test_percentages_and_shares_are_told_apart(read):
    def wind(*cells, scale=None, heading="wind", intervals=2):
        rows = day(*(f"0{hour}:00,5,{cell}" for hour, cell in enumerate(cells)))
        derived = [{"name": heading, "scale": scale}] if scale else []
        time = {"intervals": intervals, "lookahead_hours": 0}
        changes = {"inverter.W.availability": heading, "time": time}
        loaded = read(*rows, header=f"time,demand,{heading}", derived=derived, changes=changes)
        return loaded.series(heading).tolist(), " ".join(loaded.notes)

    assert wind("50%", "25 %") == wind(50, 25, scale=0.01) == ([0.5, 0.25], "")
    for intervals in (1, 3):
        with pytest.raises(ScenarioError, match=r"scale = 0\.01"):
            wind(0.5, 25, 80, intervals=intervals)
    assert "holds shares and not percentages" in wind(0.5, 0.25, scale=0.01)[1]
    assert "is read as a share" in wind(0.5, 0.25, heading="wind (%)")[1]
    assert "never above 0.9 MW" in read(*day("00:00,0.9")).notes[0]


COLUMNS = {"header": "time,a,b,cap", "changes": {"time.intervals": 2, "time.lookahead_hours": 0}}
ROWS = day("00:00,10,2,40", "01:00,20,4,40", "02:00,50,6,0")


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"columns": ["a", "B"]}, [12, 24]),
        ({"columns": ["a"], "divide_by": "cap", "scale": 100}, [25, 50]),
        ({"columns": ["a"], "peak": 1}, [0.2, 0.4]),
        ({"columns": ["a"], "trough": 100, "peak": 300}, [100, 150]),
    ],
)
def test_a_profile_is_derived_from_columns(read, keys, expected):
    assert demand(read(*ROWS, derived=[{"name": "demand"} | keys], **COLUMNS)) == expected


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"time.intervals": 3}, r"row 4, column cap \(2026-01-05 02:00\) is 0"),
        ({"profiles.derived.demand.divide_by": "capp"}, "Did you mean cap"),
        ({"profiles.derived.demand.trough": 1}, "needs a peak"),
        ({"profiles.derived.demand.scale": 0, "profiles.derived.demand.peak": 1}, "never rises"),
        ({"profiles.derived.Demand": {"columns": ["a"]}}, "needs a name of its own"),
        ({"profiles.extra": [{"file": "profiles.csv"}]}, '"a" may be a in profiles.csv and a in'),
        ({"profiles.extra": [{"file": "later.csv"}]}, "no time in common"),
    ],
)
def test_what_cannot_be_derived_or_aligned_is_refused(sample, read, changes, cause):
    sample.write("later.csv", "time,x\n2027-01-01,1")
    loaded = read(
        *ROWS, derived=[{"name": "demand", "columns": ["a"], "divide_by": "cap"}], **COLUMNS
    )
    with pytest.raises(ScenarioError, match=cause):
        loaded.replace(changes)


def test_a_change_reads_the_profiles_again_only_if_it_must(sample, monkeypatch):
    base, calls, original = sample.load(), [], timetable.read_table
    monkeypatch.setattr(timetable, "read_table", lambda *a: calls.append(a) or original(*a))
    changes = {"time.intervals": 1, "profiles.derived.demand": {"scale": 2}, "seed": 3}
    assert (demand(base.replace(changes)), len(calls)) == ([2200, 1981], 0)
    base.replace({"profiles.gaps": "hold"})
    assert len(calls) == 1


def test_only_what_the_run_reads_is_saved(sample, read):
    rows = [f"{datetime(2026, 1, 5) + n * timedelta(minutes=30)},{n},{math.pi}" for n in range(99)]
    changes = {"time": {"start": "2026-01-05 03:00", "intervals": 2, "lookahead_hours": 2}}
    loaded = read(*rows, header="time,DEMAND,spare", changes=changes)
    loaded.save("saved")
    assert (sample.folder / "saved" / "profiles.csv").read_text().splitlines() == [
        "time,demand",
        "2026-01-05 03:00,6.5",
        "2026-01-05 04:00,8.5",
        "2026-01-05 05:00,10.5",
    ]
    assert loaded.notes[0] in (sample.folder / "saved" / "scenario.toml").read_text("utf-8")
    assert load("saved") == loaded
