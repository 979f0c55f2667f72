"""Tiny invented files that stand in for the downloads which the manual names."""

import runpy

import pandas as pd
import pytest

from support import ROOT

_sources = runpy.run_path(str(ROOT / "tests" / "scenarios" / "importers" / "conftest.py"))
case, thermal, instance, rts = (_sources[name] for name in ("case", "thermal", "instance", "rts"))


def half_hours(start, days):
    return pd.date_range(start, periods=48 * days, freq="30min", tz="Europe/London")


def neso(start, days):
    times = half_hours(start, days)
    periods = (times - times.normalize()) // pd.Timedelta("30min") + 1
    columns = {
        "SETTLEMENT_DATE": times.strftime("%d-%b-%Y"),
        "SETTLEMENT_PERIOD": periods,
        "ND": 20_000 + 100 * periods,
        "EMBEDDED_WIND_GENERATION": 1000,
        "EMBEDDED_WIND_CAPACITY": 6000,
    }
    return pd.DataFrame(columns).to_csv(index=False)


def elexon(start, days):
    times = half_hours(start, days)
    return pd.DataFrame({"local_datetime": times, "wind": 5000}).to_csv(index=False)


def in_july(rts):
    """The same RTS-GMLC folder, with its first day's series on each day of July."""
    for name in [name for name in rts if name.startswith("Series/")]:
        header, *rows = rts[name].splitlines(keepends=True)
        day = "".join(row for row in rows if row.startswith("2020,2,28"))
        rts[name] = header + "".join(day.replace("2020,2,28", f"2020,7,{n}") for n in range(1, 32))
    return rts


@pytest.fixture
def downloads(case, thermal, instance, rts):
    """The text of each file, by its path."""
    return {
        "case118.m": case(),
        "2020-01-27.json": instance([50, 60], {"only": thermal(10)}),
        "demanddata_2023.csv": neso("2023-01-01", 31),
        "demanddata_2018.csv": neso("2018-10-27", 4),
        "FUELHH_2018.csv": elexon("2018-10-27", 4),
        **{f"RTS-GMLC/{name}": text for name, text in in_july(rts).items()},
    }
