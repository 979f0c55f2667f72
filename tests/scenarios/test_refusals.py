"""Each case spoils one thing in a sound scenario."""

import math

import pytest

from stabmarket.scenarios import ScenarioError, load

FILES = {
    "scenario.toml": """\
format = 1
name = "sound"
[network]
buses = "buses.csv"
branches = "branches.csv"
[profiles]
file = "profiles.csv"
[demand]
mw = "demand"
[stability.gscr]
limit = 2
[[generator]]
name = "A"
bus = 1
capacity_mw = 100
marginal_cost = 10
reactance_pu = 0.2
[[generator]]
name = "B"
bus = 2
capacity_mw = 100
min_mw = 20
marginal_cost = 30
reactance_pu = 0.2
min_up_hours = 2
[[generator.cost_steps]]
above_mw = 50
marginal_cost = 40
[[inverter]]
name = "W"
bus = 3
control = "gfl"
source = "wind"
capacity_mw = 50
availability = "wind"
""",
    "buses.csv": "bus,load_mw,load_mvar,area,min_voltage_pu\n1,0,0,,\n2,80,5,north,\n3,0,0,sea,\n"
    "4,0,0,,\n",
    "branches.csv": "from_bus,to_bus,r_pu,x_pu,min_angle_deg,max_angle_deg\n"
    "1,2,0,0.1,,\n2,3,0,0.2,,\n3,4,0,0.3,,\n",
    "profiles.csv": "time,demand,wind\n2026-01-05 00:00,80,0.5\n2026-01-05 01:00,90,0.25\n",
}


@pytest.fixture
def refusal(tmp_path, monkeypatch):
    """The message for the sound scenario after some changes, or an edit to one file."""
    monkeypatch.chdir(tmp_path)

    def message(changes=None, file=None, old="", new=""):
        for name, text in FILES.items():
            edited = text.replace(old or text, new) if name == file else text
            (tmp_path / name).write_bytes(edited.encode("latin-1"))
        with pytest.raises(ScenarioError) as raised:
            load(".", changes)
        return str(raised.value)

    return message


def test_a_misspelt_key_is_refused_with_its_line_and_the_right_spelling(refusal):
    assert refusal(file="scenario.toml", old="min_up_hours", new="min_up_hour") == (
        "scenario.toml, line 25: generator.B.min_up_hour: unknown key. Did you mean min_up_hours?"
    )


def test_unrelated_problems_are_told_together(refusal):
    changes = {"generator.A.min_mw": 200, "demand.mw": "demnad"}
    lines = refusal(changes, "branches.csv", "0.2", "0").splitlines()
    assert len(lines) == 3
    assert all(word in line for word, line in zip(["min_mw", "x_pu", "demnad"], lines, strict=True))


def test_a_flood_of_problems_is_cut_short(refusal):
    lines = refusal(file="branches.csv", old="1,2,0,0.1,,\n", new="1,2,0,0,,\n" * 50).splitlines()
    assert lines[20:] == ["... and 30 more"]


TOML_EDITS = [
    ("format = 1", "format = 2\nnovel = 1", "line 1: format: format 2 is newer than this release"),
    ("format = 1", "", "format: is required but missing"),
    ("format = 1", "format = true", "format: must be 1, not true"),
    ("limit = 2", "limit = ", "not valid TOML. Invalid value (at line 11"),
    ("sound", "café", "line 2: this is not UTF-8 text"),
    ("limit = 2", "", "line 10: stability.gscr.limit: is required but missing"),
    ("gscr", "scr", "line 10: stability.scr: unknown key. Did you mean gscr?"),
    ("[[inverter]]", "[inverter]", "inverter: needs double brackets"),
    ('name = "B"', "", "line 18: generator.2.name: is required but missing"),
    ('name = "W"', 'name = "A"', "line 30: inverter.A.name: 2 units are called A"),
    ("above_mw", "over_mw", "line 27: generator.B.cost_steps.1.over_mw: unknown key. Did you mean"),
    ("profiles.csv", "gone.csv", "line 7: profiles.file: gone.csv does not exist"),
    ("profiles.csv", ".", "line 7: profiles.file: . is not a file"),
]
BUS_EDITS = [
    ("", "", "there are no buses in it"),
    ("load_mvar", "load_mvr", "unknown column load_mvr. Did you mean load_mvar?"),
    ("load_mvar", "shunt_mw", "the column load_mvar is required but missing"),
    ("area", "bus", "there are 2 columns called bus"),
    ("area", "", "column 4 has values but no heading"),
    ("80", "1,080", "row 3: has 6 cells, but the header has 5"),
    ("80", '"80', "row 3: is not valid CSV"),
    ("80", "", "row 3, column load_mw: is blank"),
    ("80", "nan", 'row 3, column load_mw: must be a number, not the text "nan"'),
    ("80", "1e999", "row 3, column load_mw: must be a number"),
    ("4,0", "4.5,0", "row 5, column bus: must be a whole number, not 4.5"),
    ("4,0", "2,0", "row 5, column bus: bus 2 is already in row 3"),
    ("sea,", "sea,1.2", "row 4, column min_voltage_pu: 1.2 is above max_voltage_pu (1.1)"),
]
BRANCH_EDITS = [
    ("3,4,0,0.3,,\n", "", "not connected, since bus 4 is isolated"),
    ("2,3,0,0.2,,\n", "", "not connected, since buses 3, 4 form an island"),
    ("0.2", "0", "row 3, column x_pu: must not be 0"),
    (
        "0.2",
        "-0.2",
        "row 3, column x_pu: is negative, but every reactance must be positive for gscr",
    ),
    ("2,3", "2,9", "row 3, column to_bus: there is no bus 9"),
    ("2,3", "2,2", "row 3, column to_bus: the branch joins bus 2 to itself"),
    ("0.2,,", "0.2,5,-5", "row 3, column min_angle_deg: 5 is above max_angle_deg (-5)"),
]
PROFILE_EDITS = [
    ("", "time,demand,wind\n", "there are no rows in it"),
    ("time", "when", "the column time is required but missing"),
    ("2026-01-05 01:00", "", "row 3, column time: is blank"),
    ("90", "", "row 3, column demand (2026-01-05 01:00) is blank"),
    ("90", "n/a", 'row 3, column demand (2026-01-05 01:00) must be a number, not "n/a"'),
    ("90", "-90", "row 3, column demand (2026-01-05 01:00) must be at least 0, not -90"),
    ("0.25", "25", "must be a share from 0 to 1, not 25. If it is a percentage"),
    (",0.", ",", "row 2, column wind (2026-01-05 00:00), the first of 2 bad cells, must be"),
]
EDITS = dict(zip(FILES, [TOML_EDITS, BUS_EDITS, BRANCH_EDITS, PROFILE_EDITS], strict=True))


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"), [(file, *edit) for file in EDITS for edit in EDITS[file]]
)
def test_a_bad_file_is_named_with_the_place_and_the_cause(refusal, file, old, new, cause):
    message = refusal(file=file, old=old, new=new)
    assert file in message
    assert cause in message


def steps(level, cost, *pairs):
    return [{level: first, cost: second} for first, second in pairs]


def cost_steps(*pairs):
    return steps("above_mw", "marginal_cost", *pairs)


def startup_steps(*pairs):
    return steps("off_hours", "startup_cost", *pairs)


def dc_line(**keys):
    return [{"from_bus": 1, "to_bus": 2, "min_mw": 0, "max_mw": 5} | keys]


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("seed", True, "must be a whole number, not true"),
        ("name", 2030, "must be text in quotes, not 2030"),
        ("name", "two\nlines", "must be one line of plain text"),
        ("market", 3, "must be a table, not 3"),
        ("market.make_whole", 1, "must be true or false, not 1"),
        ("market.price_cap", True, "must be a number, not true"),
        ("market.price_cap", "100", 'must be a number, not the text "100"'),
        ("market.price_cap", math.inf, "must be a finite number, not inf"),
        ("market.price_cap", -1, "must be at least 0, not -1"),
        ("solver.gap", 1, "must be below 1, not 1"),
        ("time.intervals", 0, "must be above 0, not 0"),
        ("time.intervals", 1.5, "must be a whole number, not 1.5"),
        ("time.lookahead_hours", 1e308, "must be at most 1000000"),
        ("time.start", 2026, "must be an ISO time"),
        ("time.start", "05/01/2026", "must be an ISO time"),
        ("time.replan_hours", 25, "25 is above lookahead_hours (24)"),
        (
            "network.model",
            "sdp",
            "must be 'copper', 'dc', 'linear_ac', 'soc' or 'ac', not the text \"sdp\"",
        ),
        ("network.buses", None, "is required when there is a network.branches"),
        ("demand.mw", -1, "must be at least 0, not -1"),
        ("demand.mw", True, "must be a finite number or the name of a profile column, not true"),
        ("demand.mw", math.nan, "must be a finite number or the name of a profile column"),
        ("demand.mw", "100", "Write the number without quotes"),
        ("demand.mw", "demnad", 'no profile column "demnad" in profiles.csv. Did you mean demand?'),
        ("demand.area_mw", {"north": 5}, "cannot be used together with demand.mw"),
        ("reserve.mw", -1, "must be at least 0"),
        ("stability.fault_current", {"limit_pu": 1, "buses": [9]}, "there is no bus 9"),
        ("stability.fault_current", {"limit_pu": 1, "buses": []}, "must list at least one bus"),
        ("stability.fault_current", {"limit_pu": 1, "buses": 2}, "must be a list, not 2"),
        ("stability.voltage_dip", {"limit_pu": 1, "faults": [9], "buses": [1]}, "no bus 9"),
        ("stability.voltage_dip", {"limit_pu": 1, "faults": [1], "buses": [9]}, "no bus 9"),
        ("dc_line", dc_line(to_bus=9), "1.to_bus: there is no bus 9"),
        ("dc_line", dc_line(to_bus=1), "joins bus 1 to itself"),
        ("dc_line", dc_line(min_mw=6), "6 is above max_mw (5)"),
        ("generator.B.bus", 9, "there is no bus 9"),
        ("generator.B.bus", None, "is required when the scenario has a network"),
        ("generator.B.reactance_pu", None, "is missing, and is needed for gscr"),
        ("generator.B.min_mw", 101, "101 is above capacity_mw (100)"),
        ("generator.B.min_mw", -1, "may be negative only with must_run"),
        ("generator.B.min_mvar", 1, "1 is above max_mvar (0)"),
        ("generator.B.startup_mw", 19, "19 is below min_mw (20)"),
        ("generator.B.shutdown_mw", 19, "19 is below min_mw (20)"),
        ("generator.B.initial_mw", 50, "needs initially_on"),
        ("generator.B.availability", 95, "If it is a percentage"),
        ("generator.B.availability", -0.1, "must be a share from 0 to 1"),
        ("generator.B.strategy_options", {"x": [math.nan]}, "must hold only finite numbers"),
        ("generator.B.strategy_options", {"x": "\x1b"}, "plain text"),
        ("generator.B.cost_steps", cost_steps((100, 40)), "must be below capacity_mw (100)"),
        ("generator.B.cost_steps", cost_steps((50, 40), (50, 45)), "levels must rise"),
        ("generator.B.cost_steps", cost_steps((50, 29)), "must not fall, but 29 follows 30"),
        ("generator.B.startup_steps", startup_steps((4, 1), (3, 2)), "hours must rise"),
        ("generator.B.startup_steps", startup_steps((4, 2), (8, 1)), "costs must not fall"),
        ("inverter.W.min_output", 0.3, "0.3 is above availability (0.25) at 2026-01-05 01:00"),
    ],
)
def test_a_bad_value_is_named_with_the_cause(refusal, key, value, cause):
    message = refusal({key: value})
    assert message.startswith(f"scenario.toml, as changed: {key}")
    assert cause in message


def of_b(**keys):
    return {f"generator.B.{key}": value for key, value in keys.items()}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"generator": None, "inverter": None}, "there are no units"),
        (of_b(name=" "), "generator.2.name: must have some text in it"),
        (of_b(initially_on=True, initial_mw=19), "initial_mw: 19 is below min_mw"),
        (of_b(initially_on=True, initial_mw=101), "initial_mw: 101 is above capacity_mw"),
        (of_b(must_run=True, initial_hours=1, min_down_hours=2), "could not start"),
        ({"inverter.W.control": "gfm"}, "line 29: inverter.W.reactance_pu: is missing"),
        ({"wind.capacity_mw": 5, "inverter.W.source": "solar"}, "no inverter with source"),
        ({"wind.capacity_mw": 5, "inverter.W.capacity_mw": 0}, "cannot be shared out"),
        ({"network": None, "demand.mw": None}, "demand.mw: is required when there is no network"),
        ({"network": None, "dc_line": dc_line()}, "no bus 2 in a scenario with no network"),
        ({"profiles": None}, "but the scenario has no profiles.file"),
        ({"profiles": None, "time": {"start": "9999-12-01", "intervals": 999}}, "the year 9999"),
        ({"demand": {"area_mw": {"nort": 5}}}, "no bus has this area. Did you mean north?"),
        ({"demand": {"area_mw": {"sea": 5}}}, "area_mw.sea: there is no bus load to spread"),
    ],
)
def test_keys_that_disagree_are_refused(refusal, changes, cause):
    assert cause in refusal(changes)


def test_demand_needs_load_to_be_spread_over(refusal):
    assert "line 9: demand.mw: there is no bus load" in refusal({}, "buses.csv", "80", "0")
    damped = {"demand": None, "stability.frequency": {"loss_mw": 1, "damping_per_hz": 0.01}}
    assert "damping_per_hz: must be 0" in refusal(damped, "buses.csv", "80", "-80")


def test_a_dc_line_does_not_join_an_island(refusal):
    message = refusal({"dc_line": dc_line(to_bus=4)}, "branches.csv", "3,4,0,0.3,,\n", "")
    assert "bus 4 is isolated" in message
    assert "A DC line does not count" in message


def test_reactances_are_free_without_a_network_criterion(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text.replace("0,0.2,", "0,-0.2,"))
    changes = {"stability": {"frequency": {"loss_mw": 5}}, "generator.*.reactance_pu": None}
    assert load(tmp_path, changes).network.branches[1].x_pu == -0.2
