"""Small sources, written for these tests, whose answers can be worked out on paper."""

import json
from itertools import count

import pytest

from stabmarket.scenarios import import_scenario, load

# 90 MW at bus 7. G1 at bus 10 costs 10 and G2 at bus 7 costs 30.
TABLES = {
    "bus": "10 3 0 0 0 0 1 1 0 230 1 1.1 0.9;\n7 1 90 20 0 0 1 1 0 230 1 1.1 0.9",
    "gen": "10 0 0 50 -50 1 100 1 100 0;\n7 0 0 50 -50 1 100 1 100 0",
    "branch": "10 7 0.01 0.1 0 0 0 0 0 0 1 -360 360",
    "gencost": "2 0 0 2 10 0;\n2 0 0 2 30 0",
}


@pytest.fixture
def case():
    """The text of a MATPOWER case. `more` adds rows, and other keywords replace whole tables."""

    def text(after="", more=None, **tables):
        tables = TABLES | tables
        tables |= {name: f"{tables[name]};\n{rows}" for name, rows in (more or {}).items()}
        body = "".join(f"mpc.{name} = [\n{rows};\n];\n" for name, rows in tables.items() if rows)
        return f"function mpc = small\nmpc.version = '2';\nmpc.baseMVA = 100;\n{body}{after}"

    return text


@pytest.fixture
def thermal():
    """A pglib-uc unit of 10 to 100 MW at one price, long off, and free of every other limit."""

    def unit(price, **keys):
        points = [{"mw": mw, "cost": price * mw} for mw in (10, 100)]
        return {
            **dict.fromkeys(("must_run", "unit_on_t0", "power_output_t0", "time_up_t0"), 0),
            **{f"ramp_{way}_limit": 100 for way in ("up", "down", "startup", "shutdown")},
            "power_output_minimum": 10,
            "power_output_maximum": 100,
            "time_up_minimum": 1,
            "time_down_minimum": 1,
            "time_down_t0": 99,
            "startup": [{"lag": 1, "cost": 0}],
            "piecewise_production": points,
        } | keys

    return unit


@pytest.fixture
def instance():
    """The text of a pglib-uc instance."""

    def text(demand, units, reserves=None, renewables=None):
        return json.dumps(
            {
                "time_periods": len(demand),
                "demand": demand,
                "reserves": reserves or [0] * len(demand),
                "thermal_generators": units,
                "renewable_generators": renewables or {},
            }
        )

    return text


GEN = """\
GEN UID,Bus ID,Unit Type,PMax MW,PMin MW,QMax MVAR,QMin MVAR,Min Down Time Hr,Min Up Time Hr,\
Ramp Rate MW/Min,Start Time Cold Hr,Start Time Warm Hr,Start Time Hot Hr,Start Heat Cold MBTU,\
Start Heat Warm MBTU,Start Heat Hot MBTU,Non Fuel Start Cost $,Fuel Price $/MMBTU,Output_pct_0,\
Output_pct_1,Output_pct_2,Output_pct_3,HR_avg_0,HR_incr_1,HR_incr_2,HR_incr_3,VOM,Inertia MJ/MW,\
Base MVA,Transformer X p.u.,Unit X p.u.
coal,1,STEAM,200,50,80,-40,2,4,2,12,5,1,900,600,300,50,2,0.25,0.5,1,NA,12000,8000,9000,NA,1,4,250,0.1,0.3
dam,1,HYDRO,40,0,10,-10,0,0,50,0,0,0,0,0,0,0,0,1,0,0,NA,3412,0,0,NA,0,3,40,0.1,0.2
spinner,2,SYNC_COND,0,0,60,-20,0,0,0,0,0,0,0,0,0,0,0,0,0,0,NA,0,0,0,NA,0,0,0,0,0
farm,2,WIND,50,0,0,0,0,0,50,0,0,0,0,0,0,0,0,0,0,0,NA,0,0,0,NA,0,0,50,0,0
roofs,2,RTPV,20,0,0,0,0,0,20,0,0,0,0,0,0,0,0,0,0,0,NA,0,0,0,NA,0,0,20,0,0
tower,2,CSP,10,0,0,0,1,1,20,1,0.5,0.2,0,0,0,0,0,0,0,0,NA,0,0,0,NA,0,0,10,0,0
battery,2,STORAGE,50,0,0,0,0,0,50,0,0,0,0,0,0,0,0,0,0,0,NA,0,0,0,NA,0,0,50,0,0
"""
POINTERS = """\
Simulation,Object,Parameter,Data File
DAY_AHEAD,1,MW Load,../SERIES/hours.csv
DAY_AHEAD,2,MW Load,../SERIES/hours.csv
DAY_AHEAD,dam,PMax MW,../SERIES/hours.csv
DAY_AHEAD,farm,PMax MW,../SERIES/hours.csv
DAY_AHEAD,roofs,PMax MW,../SERIES/hours.csv
DAY_AHEAD,roofs,PMin MW,../SERIES/hours.csv
DAY_AHEAD,salt,Natural_Inflow,../SERIES/hours.csv
DAY_AHEAD,Spin_Up_R1,Requirement,../SERIES/hours.csv
DAY_AHEAD,Spin_Up_R2,Requirement,../SERIES/hours.csv
REAL_TIME,farm,PMax MW,../SERIES/halves.csv
"""


@pytest.fixture
def rts():
    """The files of a two-bus RTS-GMLC folder, from 28 February to 1 March 2020."""
    days = list(enumerate(["2020,2,28", "2020,2,29", "2020,3,1"]))
    hours = [f"{d},{p},{100 + n},80,20,25,5,15,3,4\n" for n, d in days for p in range(1, 25)]
    halves = [f"{d},{p},{10 if p % 2 else 20}\n" for _, d in days for p in range(1, 49)]
    clock = "Year,Month,Day,Period"
    return {
        "SourceData/gen.csv": GEN,
        "SourceData/timeseries_pointers.csv": POINTERS,
        "SourceData/bus.csv": "Bus ID,MW Load,MVAR Load,MW Shunt G,MVAR Shunt B,Area\n"
        "1,10,2,0,0,1\n2,30,6,0,0,2\n",
        "SourceData/branch.csv": "From Bus,To Bus,R,X,B,Cont Rating,Tr Ratio\n1,2,0,0.1,0,20,0\n",
        "SourceData/dc_branch.csv": "From Bus,To Bus,MW Load\n2,1,30\n",
        "SourceData/storage.csv": "GEN UID,Storage\ntower,salt\n",
        "Series/hours.csv": f"{clock},1,2,dam,farm,roofs,tower,Spin_Up_R1,Spin_Up_R2\n"
        + "".join(hours),
        "Series/halves.csv": f"{clock},farm\n" + "".join(halves),
    }


@pytest.fixture
def imported(tmp_path):
    """Import a file's text, or a folder's files. Returns the scenario and its notes as a text."""
    numbers = count()

    def go(source, name=None, **options):
        place = tmp_path / str(next(numbers))
        if isinstance(source, dict):
            path = place / "rts"
            files = {path / name: text for name, text in source.items()}
        else:
            path = place / (name or ("uc.json" if source[:1] == "{" else "case.m"))
            files = {path: source}
        for file, text in files.items():
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(text if isinstance(text, bytes) else text.encode())
        notes = import_scenario(path, place / "out", **options)
        return load(place / "out"), "\n".join(notes)

    return go
