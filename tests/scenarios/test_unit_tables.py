import pickle

import pytest

from stabmarket.scenarios import load

INLINE = '[[generator]]\nname = "{}"\nbus = 1\ncapacity_mw = 5\nmarginal_cost = 1\n[demand]'


def names(scenario):
    return [unit.name for unit in scenario.generators]


def test_rows_follow_inline_units_and_take_changes(sample):
    sample.edit("scenario.toml", "[demand]", INLINE.format("C"))
    loaded = sample.load({"generator.B.min_mw": 7, "generator.*.no_load_cost": 2})
    assert names(loaded) == ["C", "Big Öl", "B"]
    assert [(u.min_mw, u.no_load_cost) for u in loaded.generators] == [(0, 2), (200, 2), (7, 2)]
    fewer = loaded.replace({"generator.Big Öl": None, "generator.B.name": "D"})
    assert names(fewer.replace({"seed": 1})) == ["C", "D"]


def test_another_table_replaces_the_first_and_earlier_changes_still_hold(sample):
    sample.write("other.csv", "name,bus,capacity_mw,marginal_cost\nB,1,50,9\n007,1,60,9\n")
    changed = sample.load({"generator.B.min_mw": 7}).replace({"units.generators": "other.csv"})
    assert [(u.name, u.min_mw) for u in changed.generators] == [("B", 7), ("007", 0)]
    assert names(sample.load({"units.generators": None})) == []


def test_cells_hold_flags_shares_steps_and_options(sample):
    sample.write(
        "generators.csv",
        "name;bus;capacity_mw;marginal_cost;must_run;availability;cost_steps;strategy;"
        "strategy_options\n"
        "1,5;1;100;10,5;YES;87,5%;[{above_mw = 60.5, marginal_cost = 35}];Markup;{energy = 0.2}\n",
    )
    (unit,) = sample.load().generators
    assert (unit.name, unit.must_run, unit.availability) == ("1,5", True, 0.875)
    assert (unit.strategy, unit.strategy_options) == ("markup", {"energy": 0.2})
    assert unit.cost_steps[0].above_mw == 60.5


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            ",200",
            ",2000",
            "row 2, column min_mw: generator.Big Öl.min_mw: 2000 is above capacity_mw",
        ),
        ("B,2", "B,9", "row 3, column bus: generator.B.bus: there is no bus 9"),
        ("300", "", "row 3, column capacity_mw: generator.B.capacity_mw: is required"),
        ("false", "maybe", "row 3, column must_run: generator.B.must_run: must be true or false"),
        ("B,2", ",2", "row 3, column name: is blank"),
        ("Big Öl", "B", "row 3, column name: B is already the name of the generator in gener"),
        ("min_mw", "min_up_hour", "unknown column min_up_hour. Did you mean min_up_hours?"),
    ],
)
def test_a_fault_is_placed_in_the_table(sample, old, new, message):
    sample.edit("generators.csv", old, new)
    assert sample.refusal().startswith("generators.csv")
    assert message in sample.refusal()


def test_a_change_can_mend_a_row_and_is_blamed_for_its_own_faults(sample):
    sample.edit("generators.csv", "300", "n/a")
    assert sample.load({"generator.B.capacity_mw": 9}).generators[1].capacity_mw == 9
    assert "scenario.toml, as changed" in sample.refusal({"generator.B.capacity_mw": -9})


def test_a_name_may_not_be_both_inline_and_in_a_table(sample):
    sample.edit("scenario.toml", "[demand]", INLINE.format("B"))
    assert "already the name of the generator in scenario.toml, line 11" in sample.refusal()


def test_the_tables_are_not_needed_again(sample):
    loaded = sample.load({"generator.B.min_mw": 7})
    sent = pickle.dumps(loaded)
    for name in sample.texts:
        (sample.folder / name).unlink()
    pickle.loads(sent).replace({"seed": 0}).save("saved")
    assert load("saved") == loaded
