"""What holds for every kind of source."""

import pytest
from typer.testing import CliRunner

from stabmarket.cli import app
from stabmarket.market import run
from stabmarket.market.limits import suggest_limits
from stabmarket.scenarios import ScenarioError, import_scenario, load

SUGGESTED = {"stability": True, "suggest_limits": suggest_limits}


def test_the_command_lists_its_notes_and_never_overwrites(case, tmp_path):
    (tmp_path / "case.m").write_text(case())
    out = tmp_path / "out"
    command = ["import", str(tmp_path / "case.m"), "--out", str(out), "--stability"]
    first = CliRunner().invoke(app, command)
    notes = (out / "import-notes.txt").read_text().splitlines()
    assert first.exit_code == 0 and notes and all(note in first.output for note in notes)
    assert load(out).settings.stability.fault_current

    (out / "scenario.toml").unlink()
    (out / "buses.csv").write_text("mine")
    second = CliRunner().invoke(app, command)
    assert second.exit_code == 2 and "already exists" in second.output
    assert (out / "buses.csv").read_text() == "mine" and not (out / "scenario.toml").exists()


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("none.m", {}, "does not exist"),
        ("case.raw", {}, "is not one of these"),
        ("", {}, "no RTS-GMLC folder"),
        ("empty.m", {}, "no MATPOWER case"),
        ("empty.m", {"days": 2}, "only in an RTS-GMLC folder"),
    ],
)
def test_a_refusal_writes_nothing(tmp_path, name, options, cause):
    for file in "case.raw", "empty.m":
        (tmp_path / file).touch()
    with pytest.raises(ScenarioError, match=cause):
        import_scenario(tmp_path / name, tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_names_stay_text(case, instance, thermal, imported):
    names = ['a"] # \\n [x]', "=1+1 Søby 🔌"]
    scenario, _ = imported(case(f"mpc.gen_name = {{'{names[0]}' 'CT'; '{names[1]}' 'CT'}};"))
    assert [unit.name for unit in scenario.units] == names

    farms = {
        name: {"power_output_minimum": [0, 0], "power_output_maximum": [mw, 10]}
        for mw, name in enumerate([*names, "time", "TIME", "demand"])
    }
    scenario, _ = imported(instance([50, 50], {"123": thermal(1)}, renewables=farms))
    first_hour = {
        u.name: u.capacity_mw * scenario.series(u.availability)[0] for u in scenario.units
    }
    assert first_hour == {"123": 100, names[0]: 0, names[1]: 1, "time": 2, "TIME": 3, "demand": 4}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_case_in_another_encoding(case, imported, encoding):
    text = case("% Réseau d'essai").replace("\n", "\r\n")
    assert imported(text.encode(encoding))[0] == imported(case())[0]


def test_limits_are_suggested_from_the_grids_own_indices(case, imported):
    scenario, notes = imported(case(gen="10 0 0 50 -50 1 100 1 170 0", gencost=""), **SUGGESTED)
    stability = scenario.settings.stability
    # A machine of 200 MVA is 0.43 / 2 p.u. behind the line's 0.1.
    current = 1 / (0.215 + 0.1)
    assert stability.fault_current.limit_pu == pytest.approx(0.8 * current, rel=0.005)
    assert stability.voltage_dip.limit_pu == pytest.approx(1 - 0.8 * 0.1 * current, rel=0.005)
    # 3 s on 200 MVA, at 50 Hz and 0.5 Hz/s, withstands 12 MW. The nadir allows H R = l^2 T / 3.2.
    loss = min(12, (12 * 17 * 3.2 / 10) ** 0.5)
    assert stability.frequency.loss_mw == pytest.approx(0.8 * loss, rel=0.005)
    assert "a typical inertia_s of 3 s" in notes
    measured = run(scenario).stability
    assert measured.secure.all() and not measured.enforced.any()


def test_the_suggested_gscr(rts, imported):
    scenario, _ = imported(rts, **SUGGESTED)
    at_bus_1, at_bus_2 = 2.5 / 0.4 + 0.4 / 0.3, (0.6 + 0.1) / 0.43
    strength = at_bus_2 + 1 / (0.1 + 1 / at_bus_1)
    assert scenario.settings.stability.gscr.limit == pytest.approx(0.8 * strength / 0.3, rel=0.005)
    assert len(scenario.settings.stability.criteria) == 6


def test_only_frequency_is_offered_without_a_suitable_network(case, instance, thermal, imported):
    compensated = case(branch="10 7 0 -0.1 0 0 0 0 0 0 1 0 0")
    for source in compensated, instance([50], {"A": thermal(1)}):
        scenario, notes = imported(source, **SUGGESTED)
        assert list(scenario.settings.stability.criteria) == ["frequency"]
        assert "Left out: the network criteria" in notes
