"""Files laid out as system operators publish them. Every number is invented."""

import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stabmarket.scenarios import ScenarioError, load
from stabmarket.scenarios.profiles.quantities import unit_in

SCENARIO = """\
format = 1
name = "download"
generator = [{ name = "G", capacity_mw = 1e6, marginal_cost = 10 }]
profiles.file = "data.csv"
"""
BERLIN, CHICAGO = "Europe/Berlin", "America/Chicago"


def read(*lines, mw="load", minutes=60, changes=None, **keys):
    """Load these lines as the file of profiles, with these keys under `[profiles]`."""
    keys = {f"profiles.{key}": value for key, value in keys.items()}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "scenario.toml").write_text(SCENARIO, "utf-8")
        Path(folder, "data.csv").write_text("\n".join(lines), "utf-8")
        given = {"demand.mw": mw, "time.interval_minutes": minutes}
        return load(folder, given | keys | (changes or {}))


def found(loaded):
    """When the run starts, and its demand."""
    return loaded.times[0], pytest.approx(loaded.load_mw[:, 0].tolist())


def at(time, *demand):
    return pd.Timestamp(time), list(demand)


def notes(loaded):
    return " ".join(loaded.notes)


def quarters(heading, *values):
    rows = (f"2025-01-15 00:{15 * n:02},{value}" for n, value in enumerate(values))
    return f"time,{heading}", *rows


def test_energy_a_quarter_hour_is_turned_into_mw():
    rows = [f"15.01.2025 00:{m:02};15.01.2025 00:{m + 15};10.000,00" for m in (0, 15, 30)]
    lines = "Datum von;Datum bis;Last [MWh]", *rows, "15.01.2025 00:45;15.01.2025 01:00;10.000,00"
    loaded = read(*lines, mw="Last [MWh]", zone=BERLIN)
    assert found(loaded) == at("2025-01-15 00:00+01:00", 40_000)
    assert "MWh a row of 15 minutes (times 4 for MW)" in notes(loaded)
    assert loaded.replace({"profiles.column_units": {"last mwh": "MW"}}).load_mw.sum() == 10_000
    assert read(*lines[:2], mw="Last [MWh]", minutes=15).load_mw.sum() == 40_000
    with pytest.raises(ScenarioError, match=r"column_units: there is no column Lost"):
        loaded.replace({"profiles.column_units.Lost": "MW"})


@pytest.mark.parametrize(
    ("unit", "headings"),
    [
        ("MWh", ["Netzlast [MWh] Originalauflösungen", "load_mwh", "LoadMWh", "MWH", "2024 MW h"]),
        ("MWh", ["Load (MWh/15 min)", "Demand (megawatthours)", "MWh per period", "TOTALMWH"]),
        ("kWh", ["Load (KWH)", "kwh_used"]),
        ("GWh", ["Load, GWh"]),
        ("Wh", ["Load [Wh]"]),
        ("GW", ["Load [GW] - DE", "load_gw", "Load (GWh/h)"]),
        ("MW", ["Load [MW] - BZN|XX", "Load (MWh/h)", "Store 50 MWh [MW]"]),
        (None, ["Price [EUR/MWh]", "cost_per_mwh", "price_eur_mwh", "pv (kWh/kWp)", "pv [kW/kW]"]),
        (None, ["Offshore 40 GW", "GW", "KW_1", "Store 50MWh", "load_w", "growth", "Load (West)"]),
    ],
)
def test_a_heading_names_its_unit(unit, headings):
    assert [unit_in(heading) for heading in headings] == [unit] * len(headings)


def test_a_scale_never_converts_a_second_time():
    def scaled(heading, **keys):
        derived = [{"name": "load", "columns": [heading], "scale": keys.pop("scale")}]
        return read(*quarters(heading, 5, 5, 5, 5), derived=derived, **keys).load_mw.sum()

    assert scaled("a [MWh]", scale=4) == 20
    assert scaled("a [GW]", scale=100) == 500
    with pytest.raises(ScenarioError, match=r'column_units = \{ "a \[MWh\]" = "MWh" \}'):
        scaled("a [MWh]", scale=2)
    assert scaled("a [MWh]", scale=2, column_units={"a [MWh]": "MWh"}) == 40
    assert scaled("a [MWh]", scale=2, column_units={"a [MWh]": "MW"}) == 10


def test_a_share_is_made_of_like_units():
    def share(name, lines, **keys):
        changes = {"generator.G.availability": name}
        return read(*lines, mw=1, minutes=15, changes=changes, **keys).series(name).tolist()

    derived = [{"name": "wind", "columns": ["out [MWh]"], "divide_by": "size [GW]"}]
    lines = quarters("out [MWh],size [GW]", "125,2", "250,2")
    assert share("wind", lines, derived=derived) == [0.25, 0.5]
    assert share("pv (kW)", quarters("pv (kW)", 0.25, 0.5)) == [0.25, 0.5]
    with pytest.raises(ScenarioError, match="a share may allow for that"):
        share("pv (MWh)", quarters("pv (MWh)", 0.1, 0.2))


def test_a_unit_outside_the_header_is_not_passed_over():
    header, *rows = quarters("load", 5, 5, 5, 5)
    for lines in [
        ("All values in MWh", header, *rows),
        (header, ",MWh", *rows),
        quarters("load,Unit", *["5,MWh"] * 4),
    ]:
        with pytest.raises(ScenarioError, match="the file speaks of MWh"):
            read(*lines, blank_times="drop")
    assert read(*lines, column_units={"load": "MWh"}).load_mw.sum() == 20


def test_a_saved_scenario_is_not_converted_again(tmp_path):
    loaded = read(*quarters("Last [kWh]", 1000, 2000, 3000, 4000), mw="Last [kWh]", minutes=30)
    loaded.save(tmp_path)
    assert load(tmp_path) == loaded
    assert found(load(tmp_path)) == at("2025-01-15", 6, 14)
    table = tmp_path / "profiles.csv"
    assert found(read(table.read_text(), mw="Last [kWh]", minutes=30)) == at("2025-01-15", 6, 14)

    table.write_text(table.read_text().replace(" (converted)", ""))  # As release 0.3.0 saves it.
    assert load(tmp_path) == loaded
    assert load(tmp_path, {"time.interval_minutes": 60}).load_mw.sum() == 10
    (tmp_path / "new.csv").write_text(table.read_text())
    assert found(load(tmp_path, {"profiles.file": "new.csv"})) == at("2025-01-15", 0.012, 0.028)


def test_aemo_stamps_end_their_periods():
    times = "00:30", "01:00", "01:30", "02:00"
    rows = [f'XX1,"2020/03/01 {time}:00",{1000 + 100 * n}' for n, time in enumerate(times)]
    loaded = read("REGION,SETTLEMENTDATE,load", *rows)
    assert found(loaded) == at("2020-03-01", 1050, 1250)
    assert "SETTLEMENTDATE ends its period, as profiles.stamps is not set" in notes(loaded)
    assert loaded.replace({"profiles.stamps": "start"}).times[0].minute == 30
    in_summer = loaded.replace({"time.zone": "Australia/Sydney"})
    assert found(in_summer) == at("2020-03-01 00:00+10:00", 1050, 1250)
    days = read("Settlement Date,load", "2020-03-01,1", "2020-03-02,2", minutes=24 * 60)
    assert found(days) == at("2020-03-01", 1, 2)


@pytest.mark.parametrize(
    ("hour", "headings"),
    [
        (0, ["Interval Ending", "period_end", "EndTime", "HOURENDING", "Datum bis", "End of hour"]),
        (1, ["Weekend", "Calendar time", "Sending time", "Interval start"]),
    ],
)
def test_a_heading_that_says_end_is_believed(hour, headings):
    for heading in headings:
        lines = f"{heading},load", "2025-01-15 01:00,1", "2025-01-15 02:00,2"
        assert read(*lines, time_column=heading).times[0].hour == hour, heading


def test_a_day_may_end_at_00_00_of_its_own_date():
    rows = [f"2025-01-15 {hour % 24:02}:00,{hour}" for hour in range(1, 25)]
    for ordered in (rows, rows[::-1]):
        assert found(read("Hour Ending,load", *ordered)) == at("2025-01-15", *range(1, 25))
    rows = [rows[-1], *rows[:-1]]
    for ordered in (rows, rows[::-1]):
        assert found(read("Hour Ending,load", *ordered)) == at(
            "2025-01-14 23:00", 24, *range(1, 24)
        )


def test_a_date_alone_does_not_show_an_end():
    lines = "End date,load", "2025-01-15,1", "2025-01-16,2"
    with pytest.raises(ScenarioError, match=r"a date alone .* profiles\.stamps"):
        read(*lines)
    assert read(*lines, stamps="start").times[0].day == 15


@pytest.mark.parametrize("midnight", ["", "T00:00:00"])
def test_neso_forecasts_start_half_an_hour_before_time_gmt(midnight):
    lines = [
        "DATE_GMT,TIME_GMT,SETTLEMENT_DATE,SETTLEMENT_PERIOD,EMBEDDED_WIND_FORECAST",
        f"2026-08-19{midnight},23:30,2026-08-20{midnight},1,101",
        f"2026-08-20{midnight},00:00,2026-08-20{midnight},2,102",
        f"2026-08-20{midnight},00:30,2026-08-20{midnight},3,103",
    ]
    no_periods = {"ignore_columns": ["SETTLEMENT_DATE", "SETTLEMENT_PERIOD"]}
    for keys in ({}, {"zone": "UTC"}, {"time_column": "DATE_GMT"}, {"stamps": "end"}, no_periods):
        loaded = read(*lines, mw="EMBEDDED_WIND_FORECAST", minutes=30, **keys)
        assert found(loaded) == at("2026-08-19 23:00Z", 101, 102, 103), keys


def test_settlement_periods_show_whether_the_times_beside_them_are_ends():
    for first, second in [("00:00", "00:30"), ("00:30", "01:00")]:
        rows = f"2026-01-20 {first},1,2", f"2026-01-20 {second},2,4"
        assert found(read("Datetime,Settlement_Period,load", *rows)) == at("2026-01-20", 3)


def test_comment_lines_above_the_header_are_skipped():
    lines = [
        '# Wind output for an "invented site',
        "# Units: time in UTC, local_time in Europe/Paris, electricity in kW",
        '# {"units": {"time": "UTC", "electricity": "kW"}, "params": {"lat": "1.0", "lon": "2.0"}}',
        "time,local_time,electricity",
        "2025-01-01 00:00,2025-01-01 01:00,410.5",
        "2025-01-01 01:00,2025-01-01 02:00,395.25",
    ]
    loaded = read(*lines, mw="electricity", changes={"time.zone": "Europe/Paris"})
    assert found(loaded) == at("2025-01-01 00:00Z", 410.5, 395.25)
    assert 'unless profiles.column_units = { "electricity" = "kW" }' in notes(loaded)
    in_mw = loaded.replace({"profiles.column_units.electricity": "kW"})
    assert found(in_mw) == at("2025-01-01 00:00Z", 0.4105, 0.39525)
    assert found(read("#,time,load", "1,2025-01-01,5")) == at("2025-01-01", 5)


def test_entsoe_ranges_are_read_without_the_skipped_hour():
    def lines(skipped):
        cells = enumerate([500, 480, skipped, 470])
        rows = (f'"30.03.2025 0{h}:00 - 30.03.2025 0{h + 1}:00","BZN|XX","{v}"' for h, v in cells)
        return '"Time (CET/CEST)","Area","load"', *rows

    loaded = read(*lines(""))
    assert found(loaded) == at("2025-03-30 00:00+01:00", 500, 480, 470)
    assert "dropped row 4 with no numbers, whose time the clocks skip" in notes(loaded)
    with pytest.raises(ScenarioError, match=r"row 4, .* is skipped by the clocks"):
        read(*lines(475))
    with pytest.raises(ScenarioError, match="stamps does not apply to ranges"):
        read(*lines(""), stamps="end")


def test_entsoe_marks_only_the_times_near_a_clock_change():
    loaded = read(
        "MTU (CET/CEST),load",
        "26/10/2025 01:00:00 - 26/10/2025 02:00:00 (CEST),1",
        "26/10/2025 02:00:00 (CEST) - 26/10/2025 02:00:00 (CET),2",
        "26/10/2025 02:00:00 (CET) - 26/10/2025 03:00:00,3",
        "26/10/2025 03:00:00 - 26/10/2025 04:00:00 (CET/CEST),4",
    )
    assert found(loaded) == at("2025-10-26 01:00+02:00", 1, 2, 3, 4)


@pytest.mark.parametrize(("label", "offset"), [("CET", "+02:00"), ("UTC", "Z")])
def test_a_zone_after_a_range_is_the_files(label, offset):
    loaded = read("MTU,load", f"15.07.2019 00:00 - 15.07.2019 01:00 ({label}),5")
    assert found(loaded) == at(f"2019-07-15 00:00{offset}", 5)


def test_a_heading_may_give_an_offset():
    loaded = read("Time (UTC+1),load", "2025-07-15 00:00,5", time_column="Time (UTC+1)")
    assert found(loaded) == at("2025-07-15 00:00+01:00", 5)


def test_rows_of_different_lengths_each_keep_their_own():
    rows = ["2025-01-15,00:00-01:00,6", "2025-01-15,01:00-01:30,4", "2025-01-15,01:30-02:00,5"]
    keys = {"mw": "kWh", "minutes": 30}
    assert found(read("date,time,kWh", *rows, **keys)) == at("2025-01-15", 6e-3, 6e-3, 8e-3, 0.01)
    with pytest.raises(ScenarioError, match=r"row 5, .* overlaps row 2"):
        read("date,time,kWh", *rows, "2025-01-15,00:30-01:00,1", **keys)
    with pytest.raises(ScenarioError, match="01:00 is missing"):
        read("date,time,kWh", rows[0], "2025-01-15,01:30-02:00,5", "2025-01-15,02:00-02:30,5")
    days = "Datum von;Datum bis;MWh", "29.03.2025;30.03.2025;48", "30.03.2025;31.03.2025;69"
    assert read(*days, mw="MWh", zone=BERLIN).load_mw[:, 0].tolist() == [2] * 24 + [3] * 23


def test_an_offset_west_of_greenwich_is_no_range():
    rows = "2025-11-02 01:00-04:00,1", "2025-11-02 01:00-05:00,2", "2025-11-02 02:00-05:00,3"
    assert found(read("time,load", *rows)) == at("2025-11-02 05:00Z", 1, 2, 3)


@pytest.mark.parametrize(
    ("day", "clocks", "start"),
    [
        ("03/09/2025", ["01:00", "02:00", "04:00", "05:00"], "2025-03-09 00:00-06:00"),
        ("03/09/2025", ["01:00", "03:00", "04:00", "05:00"], "2025-03-09 00:00-06:00"),
        ("11/02/2025", ["01:00", "02:00", "02:00 DST", "03:00"], "2025-11-02 00:00-05:00"),
        ("11/02/2025", ["01:00", "01:00", "02:00", "03:00"], "2025-11-02 00:00-05:00"),
        ("11/02/2025", ["21:00", "22:00", "23:00", "24:00"], "2025-11-02 20:00-06:00"),
    ],
)
def test_hours_ending_pass_through_a_clock_change(day, clocks, start):
    for header, between in [("Hour Ending,load", " "), ("OperDay,HourEnding,load", ",")]:
        rows = (f"{day}{between}{clock},{n}" for n, clock in enumerate(clocks))
        assert found(read(header, *rows, zone=CHICAGO, date_order="mdy")) == at(start, 0, 1, 2, 3)


def test_ercots_flag_marks_the_second_hour_wherever_its_row_is():
    rows = [f"2025-11-02,{row}" for row in ("1,10,N", "2,30,Y", "2,20,N", "3,40,N")]
    loaded = read("DeliveryDate,HourEnding,load,DSTFlag", *rows, zone=CHICAGO)
    assert found(loaded) == at("2025-11-02 00:00-05:00", 10, 20, 30, 40)
    assert "the mark on row 3 is read as the repeated hour" in notes(loaded)


def test_counted_hours_are_refused_with_settings_that_work():
    lines = "Date,HE,load", *(f"2025-11-02,{hour},{hour}" for hour in range(1, 26))
    with pytest.raises(ScenarioError, match=r"profiles\.period_column, and set profiles\.period_m"):
        read(*lines, zone=CHICAGO)
    loaded = read(*lines, zone=CHICAGO, period_column="HE", period_minutes=60)
    assert found(loaded) == at("2025-11-02 00:00-05:00", *range(1, 26))


def test_smard_has_a_date_and_a_clock():
    lines = [
        "Datum;Anfang;Ende;Last [MWh]",
        "15.01.2025;22:00;23:00;41.200,5",
        "15.01.2025;23:00;00:00;40.150,25",
        "16.01.2025;00:00;01:00;39.900",
    ]
    for keys in ({}, {"time_column": "Datum"}, {"clock_column": "Ende"}):
        loaded = read(*lines, mw="Last [MWh]", zone=BERLIN, **keys)
        assert found(loaded) == at("2025-01-15 22:00+01:00", 41_200.5, 40_150.25, 39_900), keys


def test_smard_in_english_needs_its_zone_at_a_clock_change():
    lines = [
        "Start date;End date;load [MWh] Original resolutions",
        "Mar 30, 2025 1:30 AM;Mar 30, 2025 1:45 AM;1,000.25",
        "Mar 30, 2025 1:45 AM;Mar 30, 2025 3:00 AM;2,000.00",
        "Mar 30, 2025 3:00 AM;Mar 30, 2025 3:15 AM;3,000.00",
    ]
    keys = {"mw": "load [MWh] Original resolutions", "minutes": 15}
    with pytest.raises(ScenarioError, match=r"row 3, .* an hour longer .* profiles\.zone"):
        read(*lines, **keys)
    loaded = read(*lines, zone=BERLIN, **keys)
    assert found(loaded) == at("2025-03-30 01:30+01:00", 4001, 8000, 12_000)


LAYOUTS = {
    "time": "{start:%Y-%m-%d %H:%M}",
    "Interval Ending": "{end:%Y-%m-%d %H:%M}",
    "MTU": "{start:%Y-%m-%d %H:%M} - {end:%Y-%m-%d %H:%M}",
    "Datum von,Datum bis": "{start:%d.%m.%Y %H:%M},{end:%d.%m.%Y %H:%M}",
    "Date,Start,End": '"{start:%b %d, %Y}",{start:%I:%M %p},{end:%I:%M %p}',
    "OperDay,HourEnding": "{start:%Y-%m-%d},{end:%H:%M}",
}
CHANGES = {
    BERLIN: (datetime(2025, 3, 30, 1, tzinfo=UTC), datetime(2025, 10, 26, 1, tzinfo=UTC)),
    CHICAGO: (datetime(2025, 3, 9, 8, tzinfo=UTC), datetime(2025, 11, 2, 7, tzinfo=UTC)),
}


@settings(derandomize=True, deadline=None, max_examples=30)
@given(
    header=st.sampled_from(list(LAYOUTS)),
    zone=st.sampled_from(list(CHANGES)),
    is_autumn=st.booleans(),
    minutes=st.sampled_from([15, 30, 60]),
    unit=st.sampled_from([("MW", 1), ("kW", 1e3), ("MWh", 1), ("kWh", 1e3), ("GWh", 1e-3)]),
    ends_by_old_clock=st.booleans(),
)
def test_any_layout_gives_back_the_power_at_each_instant(
    header, zone, is_autumn, minutes, unit, ends_by_old_clock
):
    first, step = CHANGES[zone][is_autumn] - timedelta(hours=4), timedelta(minutes=minutes)
    power = [100 + n for n in range(7 * 60 // minutes)]
    name, in_one_mw = f"load [{unit[0]}]", unit[1] * (minutes / 60 if "h" in unit[0] else 1)
    rows = []
    for n, mw in enumerate(power):
        start, end = ((first + k * step).astimezone(ZoneInfo(zone)) for k in (n, n + 1))
        times = LAYOUTS[header].format(start=start, end=start + step if ends_by_old_clock else end)
        rows.append(f"{times},{mw * in_one_mw:.9f}")
    keys = {"mw": name, "minutes": minutes, "zone": zone, "date_order": "dmy"}
    assert found(read(f"{header},{name}", *rows, **keys)) == at(first, *power)
