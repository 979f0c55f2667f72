"""The system operators' files drive a scenario unedited. pandas gives the expected values."""

import re

import numpy as np
import pandas as pd
import pytest

from stabmarket.scenarios import ScenarioError, load
from support import ROOT, SHARED, needs_shared

EXAMPLE = ROOT / "examples" / "neso"
DATA = SHARED / "data"


def hourly(values):
    """Each file has a year's half-hours in order from midnight UTC, so its rows pair off."""
    return np.asarray(values, dtype=float).reshape(-1, 2).mean(axis=1)


def hours_of(year, count=8760):
    return list(pd.date_range(f"{year}-01-01", periods=count, freq="h", tz="UTC"))


def test_the_example_scales_a_file_of_nesos_shape(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.csv").write_text(
        "SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND,EMBEDDED_WIND_GENERATION,EMBEDDED_WIND_CAPACITY\n"
        "01-JUL-2030,1,20000,10,100\n01-JUL-2030,2,30000,30,100\n"
    )
    loaded = load(EXAMPLE, {"profiles.file": "mine.csv", "time.intervals": 1})
    assert loaded.times[0] == pd.Timestamp("2030-06-30 23:00Z")
    assert loaded.load_mw.sum() == pytest.approx((5160 + 6240) / 2)
    assert loaded.series("wind") == pytest.approx([0.2])
    assert loaded.units == load("ieee39").units


@needs_shared
@pytest.mark.parametrize("year", [2018, 2023])
def test_neso_demand_data(year, tmp_path):
    path = DATA / "neso" / f"demanddata_{year}.csv"
    month = load(EXAMPLE, {"profiles.file": path})
    whole = month.replace({"time.intervals": None})
    raw = pd.read_csv(path)
    demand = np.interp(raw.ND, [raw.ND.min(), raw.ND.max()], [5160, 6240])
    wind = raw.EMBEDDED_WIND_GENERATION / raw.EMBEDDED_WIND_CAPACITY
    assert list(whole.times) == hours_of(year)
    np.testing.assert_allclose(whole.load_mw.sum(axis=1), hourly(demand), rtol=1e-12)
    np.testing.assert_allclose(whole.series("wind"), hourly(wind), rtol=1e-12)
    assert sorted(pd.Series(whole.times.date).value_counts().unique()) == [23, 24, 25]
    month.save(tmp_path)
    assert (month.intervals, load(tmp_path)) == (720, month)


@needs_shared
def test_elexon_wind_forecast():
    path = DATA / "elexon" / "B1440_2018.csv"
    wind = {"columns": ["Wind Offshore", "Wind Onshore"], "peak": 1}
    changes = {"profiles.file": path, "profiles.derived.wind": wind, "demand.mw": 5500}
    loaded = load("ieee39", changes | {"time.intervals": None})
    total = pd.read_csv(path).iloc[:, 2:].sum(axis=1)
    assert list(loaded.times) == hours_of(2018)
    np.testing.assert_allclose(loaded.series("wind"), hourly(total / total.max()), rtol=1e-12)


@needs_shared
def test_elexon_metered_output_beside_neso_demand_as_in_the_manual(tmp_path):
    manual = (ROOT / "docs" / "data.md").read_text(encoding="utf-8")
    (tmp_path / "scenario.toml").write_text(re.search("```toml\n(.*?)```", manual, re.DOTALL)[1])
    neso, elexon = DATA / "neso" / "demanddata_2018.csv", DATA / "elexon" / "FUELHH_2018.csv"
    day = load(tmp_path, {"profiles.file": neso, "profiles.extra.1.file": elexon})
    assert {time.day for time in day.times[: day.intervals]} == {28}

    raw = pd.read_csv(elexon)
    timed = raw.dropna(subset="local_datetime")
    wind, demand = timed.drop_duplicates("local_datetime").wind, pd.read_csv(neso).ND
    whole, hours = day.replace({"time": None}), len(wind) // 2
    assert list(whole.times) == hours_of(2018, hours)
    np.testing.assert_allclose(whole.series("wind"), hourly(wind[: 2 * hours]) / wind.max())
    np.testing.assert_allclose(whole.series("demand"), hourly(demand)[:hours] * 6240 / demand.max())
    notes = " ".join(whole.notes)
    assert f"blank_times dropped {len(raw) - len(timed)} rows" in notes
    assert f"repeats dropped {len(timed) - len(wind)} rows" in notes
    with pytest.raises(ScenarioError, match=r"FUELHH_2018\.csv, row .*extra\.1\.blank_times"):
        day.replace({"profiles.extra.1.blank_times": None})
