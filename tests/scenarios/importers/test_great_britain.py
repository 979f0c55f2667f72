"""Great Britain's importer, on an invented country in the same files, and on the real ones."""

import runpy
import shutil

import numpy as np
import pandas as pd
import pytest

import stabmarket
from stabmarket.scenarios import ScenarioError, import_scenario
from stabmarket.scenarios.importers.gb.history import LINKS
from support import ROOT, SHARED, needs_shared

STATIONS = [
    ("Alder Power Station", "CCGT", "Natural Gas", 1800, "England", 2000, 0, 20_000),
    ("Birch", "CCGT", "Natural Gas", 900, "England", 2015, 0, 25_000),
    ("Over the sea", "CCGT", "Natural Gas", 700, "Northern Ireland", 2015, 0, 1000),
    ("Cedar", "Single cycle", "Diesel", 200, "Wales", 1990, 0, 12_000),
    ("Torness", "AGR", "Nuclear", 1200, "Scotland", 1988, 0, 29_000),
    ("Elm", "Natural flow", "Hydro", 100, "Scotland", 1950, 0, 1000),
    ("Foyers", "Pumped hydro", "Pumped hydro", 300, "Scotland", 1974, 0, 1000),
    ("Gorse", "Conventional steam", "Coal", 500, "England", 1968, 0, 18_000),
]
FARMS = """\
Technology Type,Installed Capacity (MWelec),Development Status (short),Operational,Country,\
X-coordinate,Y-coordinate
Wind Offshore,600,Operational,01/06/2020,England,0,19000
Wind Offshore,600,Under Construction,,England,0,16000
Wind Onshore,780,Operational,01/06/2020,Scotland,0,6000
Wind Onshore,20,Operational,01/06/2020,Wales,0,12000
Wind Onshore,900,Abandoned,,Wales,0,12000
Wind Onshore,,Operational,01/06/2020,Wales,0,12000
Solar Photovoltaics,10,Operational,01/06/2020,England,0,28000
Battery,100,Operational,01/06/2020,England,0,28000
Battery,50,Operational,01/06/2025,England,0,28000
"""
FLEET = "ccgt ocgt oil hydrogen_turbine nuclear biomass offshore_wind onshore_wind solar"


def network():
    pairs = [(k, k + 1) for k in range(1, 29)] + [(2, 4), (6, 9), (8, 10), (9, 11), (10, 15)]
    tables = {
        "bus": [f"{k} {1 + 2 * (k == 27)} 100 0 0 0 1 1 0 400 1 1.1 0.9" for k in range(1, 30)],
        "gen": ["27 0 0 0 0 1 100 1 100 0"],
        "branch": [f"{a} {b} 0 0.01 0 10 0 0 0 0 1 -360 360" for a, b in pairs],
    }
    parts = (f"mpc.{name} = [\n" + ";\n".join(rows) + "\n];\n" for name, rows in tables.items())
    return "function mpc = case29\nmpc.version = '2';\nmpc.baseMVA = 100;\n" + "".join(parts)


def pathway(year, twh, gw):
    fleet = [f'{{technology = "{name}", capacity_gw = {gw}}}' for name in FLEET.split()]
    fleet.append(f'{{technology = "interconnector", capacity_gw = {twh / 10}}}')
    stores = (
        f'{{kind = "{k}", power_gw = {gw}, energy_gwh = 4}}' for k in ("battery", "pumped_hydro")
    )
    lists = f"fleet = [{', '.join(fleet)}]\nstorage = [{', '.join(stores)}]\n"
    return f"[[years]]\nyear = {year}\ndemand_twh = {twh}\n{lists}"


@pytest.fixture(scope="module")
def invented(tmp_path_factory):
    """Every series is flat, but for a dropout and for a demand that is high at 12:00 on 1 July."""
    folder = tmp_path_factory.mktemp("invented")
    local = pd.date_range("2024", "2025", freq="30min", inclusive="left", tz="Europe/London")
    days = pd.Series(local.strftime("%Y-%m-%d"))
    periods = days.groupby(days).cumcount() + 1

    def write(name, times="SETTLEMENT", **columns):
        table = pd.DataFrame({f"{times}_DATE": days, f"{times}_PERIOD": periods} | columns)
        table.to_csv(folder / name, index=False)

    embedded = {"WIND_GENERATION": 100, "WIND_CAPACITY": 400}
    embedded |= {"SOLAR_GENERATION": 0, "SOLAR_CAPACITY": 1000}
    demand = 3000 + 1000 * ((days == "2024-07-01") & (periods == 25))
    write("demanddata_2024.csv", ND=demand, **{f"EMBEDDED_{k}": v for k, v in embedded.items()})
    write("neso_forecasts.csv", "TARGET", WIND_FORECAST=500)
    links, nuclear = dict.fromkeys(LINKS, "") | {"INTFR": 200}, 650 * (days.index != 9)
    write("fuelhh_2024.csv", NUCLEAR=nuclear, NPSHYD=90, WIND=300, **links)
    gas = pd.DataFrame({"SETTLEMENT_DATE": days.unique(), "NATURAL_GAS_PRICE": 30})
    gas.to_csv(folder / "gas_prices.csv", index=False)
    limits = pd.DataFrame({"SSE-SP": 2500, "SCOTEX": [4000, 5000, 9000], "SSHARN": 8000}, local[:3])
    limits.to_csv(folder / "flow_constraints_2024.csv")
    headings = "Site Name,Type,Primary Fuel,InstalledCapacity (MW),Country,Year Commissioned"
    stations = pd.DataFrame(STATIONS, columns=f"{headings},X-Coordinate,Y-Coordinate".split(","))
    with pd.ExcelWriter(folder / "DUKES_5.11_2025.xlsx") as book:
        for sheet in "DUKES 2024", "5.11 Full list":
            stations.to_excel(book, sheet_name=sheet, startrow=5, index=False)
    for name, text in {
        "GBreducednetwork.m": network(),
        "buses.csv": "name,x,y\n" + "".join(f"Town {k},0,{k}000\n" for k in range(1, 30)),
        "repd-q2-july-2024.csv": FARMS,
        "prices-2024.toml": "[carbon.uka]\nauctions = [{date = 2024-01-10, clearing_price = 40}, "
        "{date = 2024-07-01, clearing_price = 50}]",
        "fes-pathway.toml": pathway(2024, 30, 1) + pathway(2030, 45, 2),
    }.items():
        (folder / name).write_text(text)
    return folder


def imported(source, folder, **options):
    notes = import_scenario(source, folder, **{"year": 2024} | options)
    return stabmarket.load(folder), " ".join(notes)


def sizes(scenario):
    totals = {}
    for unit in scenario.units:
        totals[unit.technology] = totals.get(unit.technology, 0) + unit.capacity_mw
    return totals


def at(scenario, value, *times):
    return pd.Series(scenario.series(value), scenario.times)[list(times)].tolist()


def test_the_files_become_the_fleet_and_the_series_that_they_describe(invented, tmp_path):
    scenario, notes = imported(invented, tmp_path)
    units = {unit.name: unit for unit in scenario.units}
    machines = {"CCGT": 2700, "OCGT": 200, "Coal": 500, "Nuclear": 1200, "Hydro": 100}
    others = {"Offshore wind": 600, "Onshore wind": 800, "Solar": 1000, "Battery": 100}
    assert sizes(scenario).items() >= (machines | others | {"Pumped storage": 300}).items()
    assert (units["Alder unit 2"].bus, units["Torness unit 1"].bus) == (20, 7)
    # The mean year is 2005, so Birch is ten years newer than that and Alder five years older.
    assert [units[name].efficiency for name in ("Birch", "Alder unit 1")] == [0.5093, 0.4793]
    assert units["Foyers"].energy_mwh == 21 * 300

    assert scenario.intervals == 8784
    # Period 25 is noon by the clock, and 11:00 in UTC. The hour has half of its 1,000 MW.
    assert at(scenario, "demand", "2024-07-01 11:00", "2024-07-01 12:00") == [3900, 3400]
    assert at(scenario, "carbon_price", "2024-01-01", "2024-06-30", "2024-07-01") == [58, 58, 68]
    assert at(scenario, "inertia_floor", "2024-02-27", "2024-06-19") == [130_000, 110_000]
    assert at(scenario, "SCOTEX", "2024-01-01 00:00", "2024-11-01") == [4500, 5000]
    assert at(scenario, units["Gorse"].availability, "2024-09-30", "2024-10-01") == [1, 0]
    assert "1 gaps in elexon/fuelhh_2024.csv" in notes
    assert "that lack a size or a position, in rows 7." in notes

    day = {"time.intervals": 6, "time.block_days": None, "stability.inertia_floor.enforce": False}
    result = stabmarket.run(scenario.replace(day))
    assert result.summary["faults"] == []
    mw = result.schedule.merge(result.units).groupby("technology").p_mw.sum() / 6
    assert mw[["Nuclear", "Hydro", "Interconnector"]].tolist() == pytest.approx([600, 100, 200])
    assert mw.filter(like="wind").sum() == pytest.approx(500 + 100, abs=0.01)


def test_a_pathway_scales_the_fleet_demand_and_trade(invented, tmp_path):
    scenario, _ = imported(invented, tmp_path, pathway=2030)
    scaled = dict.fromkeys(["CCGT", "Nuclear", "Offshore wind", "Solar", "Battery"], 2000)
    scaled |= {"OCGT": 6000, "Hydro": 100}
    # Each unit is a whole number of MW.
    assert {name: sizes(scenario)[name] for name in scaled} == pytest.approx(scaled, abs=1.5)
    assert "Coal" not in sizes(scenario)
    assert scenario.settings.demand.inertia_s == pytest.approx(2.5 * 30 / 45, abs=0.001)
    assert at(scenario, "demand", "2024-01-01") + at(scenario, "IFA", "2024-01-01") == [5100, 300]


def test_each_missing_file_is_named_with_its_source(invented, tmp_path):
    shutil.copytree(invented, tmp_path / "data")
    (tmp_path / "data/gas_prices.csv").unlink()
    with pytest.raises(ScenarioError) as refusal:
        imported(tmp_path / "data", tmp_path / "out", year=2023)
    for said in (
        "demanddata_2023.csv is missing. Get it from https://www.neso.energy",
        "gas_prices.csv is missing. Get it from https://github.com",
    ):
        assert said in str(refusal.value)
    for options, message in ({"year": None}, "is 2023 or 2024"), ({"pathway": 2040}, "not 2040"):
        with pytest.raises(ScenarioError, match=message):
            imported(invented, tmp_path / "out", **options)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("repd-q2-july-2024.csv", "780", "lots", r'row 4.*Installed Capacity.*not "lots"'),
        ("repd-q2-july-2024.csv", "Battery", "Flywheel", "has no site for Battery"),
        ("buses.csv", "Town 1,0,1000", 'Town 1,0,"1,000"', "row 2.*\n.*no such setting"),
        ("buses.csv", "Town 29,0,29000", "", "a row with x and y for each of the network's 29"),
        ("fuelhh_2024.csv", "NPSHYD", "HYDRO", "the column NPSHYD is missing"),
        ("fuelhh_2024.csv", "2024-01-03,7,650", "2024-01-03,7,high", 'row 104.*not "high"'),
        ("gas_prices.csv", "2024-05-05,30\n", "", "has no price for 2024-05-05"),
        ("prices-2024.toml", "clearing_price", "price", "carbon.uka.auctions: must list"),
    ],
)
def test_a_bad_value_is_placed_and_nothing_is_written(invented, tmp_path, name, old, new, message):
    path = shutil.copytree(invented, tmp_path / "data") / name
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(ScenarioError, match=f"{name}.*{message}"):
        imported(path.parent, tmp_path / "out")
    assert not (tmp_path / "out").exists()


@needs_shared
def test_the_real_2024_has_its_published_totals_and_takes_nothing_from_gas_or_inertia(tmp_path):
    skipped = shutil.ignore_patterns("inertia*", "system_price*")
    data = shutil.copytree(SHARED / "data/gb", tmp_path / "data", ignore=skipped)
    output = data / "elexon/fuelhh_2024.csv"
    pd.read_csv(output).drop(columns=["CCGT", "OCGT", "PS"]).to_csv(output, index=False)
    scenario, _ = imported(data, tmp_path / "out")

    def twh(chosen):
        units = (unit for unit in scenario.units if chosen(unit))
        return sum(u.capacity_mw * np.sum(scenario.series(u.availability)) for u in units) / 1e6

    embedded = twh(lambda unit: unit.availability in ("solar", "embedded_wind"))
    national = (np.sum(scenario.series("demand")) - 300 * 8784) / 1e6 - embedded
    assert national == pytest.approx(230.9, rel=0.005)
    assert twh(lambda unit: unit.technology == "Nuclear") == pytest.approx(38.3, rel=0.01)
    assert twh(lambda unit: unit.technology == "Hydro") == pytest.approx(3.6, rel=0.03)


@needs_shared
def test_the_backcast_reads_the_record_s_published_means():
    record = runpy.run_path(ROOT / "examples/great_britain/common.py")["record"]
    means = record(SHARED / "data/gb", 2024).loc["2024"].mean()
    assert means[["outturn", "market"]].round().tolist() == [176, 162]
    assert means.price == pytest.approx(71.17, abs=0.01)
