"""Where a scenario's parts come from: a base, a MATPOWER case, or a path in a change."""

import pytest

from stabmarket.scenarios import ScenarioError, load

CASE = """function mpc = two
% Réseau
mpc.version = '2';
mpc.baseMVA = 50;
mpc.bus = [
1 3 0 0 0 0 1 1 0 230 1 1.1 0.9;
2 1 90 30 0 0 1 1 0 230 1 1.1 0.9;
];
mpc.gen = [];
mpc.branch = [
1 2 0.01 0.1 0 0 0 0 0 0 1 -360 360;
1 2 0.01 0.2 0 0 0 0 0 0 0 -360 360;
];
mpc.dcline = [
1 2 1 0 0 0 0 1 1 -5 10 0 0 0 0 0 0;
];
"""
FROM_CASE = {"network": {"case": "two.m", "model": "dc"}}


def child(sample, text):
    (sample.folder / "child").mkdir(exist_ok=True)
    sample.write("child/scenario.toml", f"format = 1\n{text}")
    return load("child")


def test_a_base_is_the_same_as_changes_to_it(sample):
    text = """base = "ieee39"
        without = ["stability.voltage_dip", "generator.SG2"]
        stability.gscr.enforce = false
        stability.fault_current.buses = [3]
        generator = [{name = "SG9", min_mw = 1}, {name = "N", bus = 1, capacity_mw = 2, marginal_cost = 3, reactance_pu = 1}]
    """  # noqa: E501
    changes = {
        "stability.voltage_dip": None,
        "generator.SG2": None,
        "stability.gscr.enforce": False,
        "stability.fault_current.buses": [3],
        "generator.SG9.min_mw": 1,
        "generator.N": {"bus": 1, "capacity_mw": 2, "marginal_cost": 3, "reactance_pu": 1},
    }
    assert child(sample, text) == load("ieee39", changes)


def test_each_files_paths_start_from_its_own_folder(sample):
    assert child(sample, 'base = ".."') == sample.load()
    sample.write("child/profiles.csv", "time,demand,wind\n2026-01-01,7,1")
    assert child(sample, 'base = ".."\nprofiles.file = "profiles.csv"').load_mw.sum() == 7


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('base = "iee39"', "line 2: base: iee39 is not .* Did you mean ieee39"),
        ('base = "."', "leads in a circle"),
        ("base = 39", "base: must name a bundled scenario or a file"),
        ('base = ".."\nwithout = "demand"', "must be a list of keys"),
        ('base = ".."\nwithout = ["demnad"]', "Did you mean demand"),
        ('base = ".."\nseed = -1', r"child.scenario\.toml, line 3: seed"),
        ('base = "ieee39"\ngenerator = [{name = "SG1", capacity_mw = 1}]', "bundled ieee39.* line"),
    ],
)
def test_a_fault_is_placed_in_the_file_that_has_it(sample, text, cause):
    with pytest.raises(ScenarioError, match=cause):
        child(sample, text)


def test_a_path_in_a_change_may_start_from_the_current_directory(sample):
    sample.write("mine.csv", "time,demand,wind\n2026-01-01,7,1")
    changes = {"profiles.file": "mine.csv", "time.intervals": 1}
    assert load("ieee39", changes).load_mw.sum() == pytest.approx(7)
    with pytest.raises(ScenarioError, match=r"profiles\.csv may be .* Give the full path"):
        load("ieee39", {"profiles.file": "profiles.csv"})
    with pytest.raises(ScenarioError, match="does not exist"):
        child(sample, 'base = ".."\nprofiles.file = "mine.csv"')


def test_a_matpower_case_is_the_network(sample):
    sample.write("two.m", CASE.encode("cp1252"))
    line = {"from_bus": 2, "to_bus": 1, "min_mw": 0, "max_mw": 1}
    loaded = sample.load(FROM_CASE | {"dc_line": [line], "demand": None})
    network = loaded.network
    assert (network.model, network.base_mva, loaded.load_mw[0].tolist()) == ("dc", 50, [0, 90])
    assert [branch.x_pu for branch in network.branches] == [0.1]
    assert [each.max_mw for each in network.dc_lines] == [1, 10]
    assert [unit.bus for unit in loaded.generators] == [1, 2]
    assert loaded.notes[0].startswith("two.m: ")
    loaded.save("saved")
    (sample.folder / "two.m").unlink()
    assert (load("saved"), load("saved").network) == (loaded, network)


def test_a_case_is_checked_like_any_network(sample):
    sample.write("two.m", CASE.replace("0.01 0.1", "0.01 -0.1"))
    assert "cannot be used together" in sample.refusal({"network.case": "two.m"})
    assert "own base of 50" in sample.refusal(FROM_CASE | {"network.base_mva": 100})
    assert "from 1 to 2: x_pu: is negative" in sample.refusal(FROM_CASE | {"stability.voltage": {}})
