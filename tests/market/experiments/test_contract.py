"""What every kind of experiment promises. A new kind needs a line in `COMMANDS` and `FROZEN`."""

import json
import shlex
import shutil
from contextlib import closing
from dataclasses import asdict
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from stabmarket.cli import app
from stabmarket.dynamics.events import Fault, Loss, Trip
from stabmarket.dynamics.verdicts import Row
from stabmarket.market import open_experiment, plugins
from stabmarket.market.experiments.kinds import KINDS
from stabmarket.market.experiments.store import PointStore
from stabmarket.scenarios import load
from support import ROOT

COMMANDS = {
    "sweep": "sweep case --replications 2",
    "study": "study commitment --scenario case",
    "dynamics": "study dynamics --scenario case",
    "calibration": "calibrate case",
    "comparison": "compare case --rules marginal_unit,pay_as_bid",
    "valuation": "entry case --condenser 100 --buses 3 --rules marginal_unit",
    "investment": "invest case --designs spot,planner",
    "learning": "learn case --days 2",
    "deviations": "deviate case --unit Gas --try energy_markup=0.5",
}
FROZEN = {
    "sweep": "stored/format1/sweep",
    "study": "market/studies/format1",
    "dynamics": "dynamics/format1/study",
    "calibration": "dynamics/format1/calibration",
    "comparison": "market/policy/format1/comparison",
    "valuation": "market/policy/format1/valuation",
    "investment": "market/investing/format1",
    "learning": "market/learning/format1/learning",
    "deviations": "market/learning/format1/deviations",
}
PLUGIN = """\
from stabmarket.agents import marked_up, register_strategy

@register_strategy("mine")
def mine(truthful, situation):
    return marked_up(truthful, energy_adder={adder})
"""
WIND = "wind.capacity_mw"

pytestmark = pytest.mark.usefixtures("forget_plugins", "no_figures")


@pytest.fixture(params=KINDS)
def kind(request, tmp_path, monkeypatch):
    """A windy hour, in which Coal bids by a plug-in."""
    if request.param in ("dynamics", "calibration"):
        pytest.importorskip("andes")
    monkeypatch.chdir(tmp_path)
    hour = {"time.start": "2026-01-05 18:00", "time.intervals": 1, "time.lookahead_hours": 1}
    load("three_bus", hour | {"generator.Coal.strategy": "mine"}).save("case")
    Path("mine.py").write_text(PLUGIN.format(adder=1))
    return request.param


@pytest.fixture
def brief_dynamics(monkeypatch):
    """Short events, and converter experiments from the frozen study, which take no market."""
    for event in Fault, Loss, Trip:
        monkeypatch.setattr(event, "steps", ((0.1, 0.3),))
    frozen = open_experiment(ROOT / "tests" / FROZEN["dynamics"]).tables
    tables = {name: table for name, table in frozen.items() if name.startswith("dq_")}
    monkeypatch.setattr("stabmarket.dynamics.dq.experiments", lambda *_: tables)
    monkeypatch.setattr("stabmarket.dynamics.study.experiments", lambda *_: {})
    monkeypatch.setattr("stabmarket.dynamics.study.check", lambda *_, **__: verdicts(frozen))
    monkeypatch.setattr("stabmarket.dynamics.calibration.search.table_of", nadir_half_as_deep_again)


def nadir_half_as_deep_again(examination):
    fall = 1.5 * examination.interval.calculated_frequency()["nadir"]
    row = Row("nadir", "holds" if fall <= 0.8 else "fails", simulated=fall, simulated_limit=0.8)
    return pd.DataFrame([asdict(row)]).assign(interval=0)


def verdicts(frozen):
    table = frozen["verdicts"]
    return table[table.cleared == "with"].drop(columns="cleared")


def stabmarket(*words):
    plugins._loaded.clear()  # As in a new process.
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


def carry_out(kind, out, *more, winds="300,600"):
    words = *COMMANDS[kind].split(), "--vary", f"{WIND}={winds}", "--plugin", "mine.py"
    return stabmarket(*words, "--out", out, *more)


def tables_in(folder):
    return {path.name: path.read_text() for path in Path(folder).glob("*.csv")}


def a_run(found):
    return found.result(
        found.points.point.iloc[int(found.summary["kind"] not in ("calibration", "investment"))]
    )


def stored_in(folder):
    return {path.stem for path in Path(folder).glob("store/*.zip")}


def test_it_resumes_verifies_repeats_and_follows_its_plugin(
    kind, solved_here, brief_dynamics, monkeypatch
):
    def put_and_interrupt(store, *point, put=PointStore.put):
        put(store, *point)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(PointStore, "put", put_and_interrupt)
        assert carry_out(kind, "out", "--workers", 1).exit_code == 130
    assert len(stored_in("out")) == 1
    assert "has not ended" in stabmarket("report", "out").stderr

    solved_here.clear()
    resumed = carry_out(kind, "out", "--workers", 1)
    assert resumed.exit_code == 0, resumed.output
    assert len(solved_here) == len(stored_in("out")) - 1 > 0
    found, tables = open_experiment("out"), tables_in("out")
    assert found.summary["kind"] == kind
    assert set(found.points[WIND]) == {300, 600}
    assert a_run(found).verify() == []

    page = Path("out/report.html").read_text(encoding="utf-8")
    assert stabmarket("report", "out", "--out", "page").exit_code == 0
    assert Path("page/report.html").read_text(encoding="utf-8") == page

    verified = stabmarket("verify", "out")
    assert (verified.exit_code, "Verified" in verified.stdout) == (0, True)
    edited, listed = shutil.copytree("out", "edited"), [f"{name}.csv" for name in found.tables]
    name = "settlement.csv" if kind == "sweep" else next(n for n in listed if "600" in tables[n])
    Path(edited, name).write_text(tables[name].replace("600", "700"))
    damaged = Path(edited, "store", f"{found.points.fingerprint[0]}.zip")
    damaged.write_bytes(damaged.read_bytes()[:-50])
    refused = stabmarket("verify", edited)
    assert (refused.exit_code, name in refused.stdout, "damaged" in refused.stdout) == (1, 1, 1)

    with monkeypatch.context() as patch:
        shutil.copy("mine.py", "out")
        patch.chdir("out")
        words = shlex.split(found.summary["command"])[1:]
        solved_here.clear()
        assert stabmarket(*words, "--out", ".", "--workers", 1).exit_code == 0
    assert (solved_here, tables_in("out")) == ([], tables)

    Path("mine.py").write_text(PLUGIN.format(adder=2))
    before = stored_in("out")
    assert carry_out(kind, "out", "--workers", 1, winds="600").exit_code == 0
    again = open_experiment("out")
    assert before.isdisjoint(again.points.fingerprint)
    last = a_run(again).bids.set_index("unit").energy_price
    assert last["Coal"] == load("case").generators[0].marginal_cost + 2


@pytest.mark.system
def test_sampled_inputs_give_bands_and_the_command_repeats(kind, solved_here, brief_dynamics):
    if kind == "calibration":
        pytest.skip("it is slow, and has trends as `dynamics` does")
    drawn = "--sample", f"{WIND}=300:600", "--samples", 2, "--plugin", "mine.py", "--workers", 1
    assert stabmarket(*COMMANDS[kind].split(), *drawn, "--out", "out").exit_code == 0
    found = open_experiment("out")
    assert sorted(set(found.points[WIND] // 150)) == [2, 3]
    assert len(found.bands) > 0
    assert (found.bands.least <= found.bands.most).all()
    assert f"--sample {WIND}=300:600 --samples 2 --sample-seed 0" in found.summary["command"]
    assert found.verify() == []


@pytest.fixture(scope="module")
def two_dask_workers(tmp_path_factory):
    pytest.importorskip("distributed")
    from dask_cluster import Cluster

    with closing(Cluster(tmp_path_factory.mktemp("cluster"))) as cluster:
        cluster.staff(2)
        yield cluster.address


@pytest.mark.system
def test_two_dask_workers_give_the_same_tables(kind, two_dask_workers, solved_here):
    winds = "600" if kind in ("dynamics", "calibration") else "300,600"
    assert carry_out(kind, "here", "--workers", 1, winds=winds).exit_code == 0
    solved_here.clear()
    assert carry_out(kind, "there", "--scheduler", two_dask_workers, winds=winds).exit_code == 0
    assert tables_in("here") == tables_in("there") != {}
    assert solved_here == []


def test_its_frozen_format_1_opens_and_is_drawn(kind):
    folder = ROOT / "tests" / FROZEN[kind]
    found = open_experiment(folder)
    stored = json.loads((folder / KINDS[kind].summary_file).read_text())
    assert (stored["format"], stored["kind"]) == (1, kind)
    assert set(found.tables) == {path.stem for path in folder.glob("*.csv")}
    assert found.findings
    assert stabmarket("report", folder, "--out", "page").exit_code == 0
    assert found.summary["name"] in Path("page/report.html").read_text(encoding="utf-8")
