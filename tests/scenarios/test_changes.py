from datetime import datetime

import numpy as np
import pytest

from stabmarket.scenarios import ScenarioError, load
from stabmarket.scenarios.changes import parse_change
from support import generator, inverter, scenario, write_scenario


@pytest.fixture(scope="module")
def base():
    return scenario(
        demand={"mw": 50},
        generator=[generator("A", 10), generator("A.1", 20), generator("St. Ives 2", 30)],
        inverter=[
            inverter("W1", "gfl", 100),
            inverter("W2", "gfl", 300, source="Wind"),
            inverter("PV", "gfl", 70, source="solar"),
        ],
        stability={"frequency": {"loss_mw": 10}},
    )


@pytest.mark.parametrize(
    ("key", "expected"),
    [("A", [5, 0, 0]), ("A.1", [0, 5, 0]), ("St. Ives 2", [0, 0, 5]), ("*", [5, 5, 5])],
)
def test_units_are_reached_by_name(base, key, expected):
    changed = base.replace({f"generator.{key}.min_mw": 5})
    assert [unit.min_mw for unit in changed.generators] == expected
    assert [unit.min_mw for unit in base.generators] == [0, 0, 0]


def test_wind_is_scaled_from_its_original_shares(base):
    for total, expected in [(1000, [250, 750]), (0, [0, 0]), (40, [10, 30]), (None, [100, 300])]:
        base = base.replace({"wind.capacity_mw": total})
        assert [unit.capacity_mw for unit in base.inverters] == [*expected, 70]


def test_missing_tables_are_made_and_none_removes(base):
    changed = base.replace(
        {
            "generator.*.reactance_pu": 0.2,
            "stability.gscr.limit": 3,
            "stability.frequency": None,
            "stability.voltage.enforce": None,
            "inverter.PV": None,
        }
    )
    assert list(changed.settings.stability.criteria) == ["gscr"]
    assert [unit.name for unit in changed.inverters] == ["W1", "W2"]


def test_units_do_not_share_a_table_given_to_them_all(base):
    options = {"energy": 0.1}
    changed = base.replace(
        {"generator.*.strategy_options": options, "generator.A.strategy_options.stability": 0.2}
    )
    assert changed.generators[0].strategy_options == {"energy": 0.1, "stability": 0.2}
    assert changed.generators[1].strategy_options == options == {"energy": 0.1}


def test_a_unit_can_be_added_and_its_steps_reached_by_place(base):
    steps = [{"above_mw": 5, "marginal_cost": 2}]
    changed = base.replace(
        {
            "generator.New": {"capacity_mw": 9, "marginal_cost": 1, "cost_steps": steps},
            "generator.New.cost_steps.1.marginal_cost": 4,
        }
    )
    added = changed.generators[-1]
    assert (added.name, added.cost_steps[0].marginal_cost) == ("New", 4)


def test_numpy_numbers_are_numbers(base):
    changed = base.replace({"time.intervals": np.int64(2), "demand.mw": np.float32(8)})
    assert changed.load_mw.tolist() == [[8], [8]]


def test_changes_can_mend_a_file_that_would_be_refused(tmp_path):
    write_scenario(tmp_path, generator=[generator("A", 10, min_mw=500)], demand={"mw": 5})
    assert load(tmp_path, {"generator.A.min_mw": 1}).generators[0].min_mw == 1


def test_another_file_is_found_beside_the_scenario(tmp_path, monkeypatch):
    write_scenario(
        tmp_path / "case", generator=[generator("A", 1)], demand={"mw": "d"}, profiles={"d": [1]}
    )
    (tmp_path / "case" / "other.csv").write_text("time,d\n2026-01-01,7\n")
    monkeypatch.chdir(tmp_path)
    loaded = load("case")
    monkeypatch.chdir(tmp_path.parent)
    assert loaded.replace({"profiles.file": "other.csv"}).load_mw.tolist() == [[7]]


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("wind.capacity", 1, "unknown key. Did you mean capacity_mw?"),
        ("stability.frequncy", None, "unknown key. Did you mean frequency?"),
        ("generator.*.min_up_hour", 1, "unknown key. Did you mean min_up_hours?"),
        ("generator.St. Ive 2.min_mw", 1, "there is no generator St. Ive 2. Did you mean St. Ives"),
        ("generator.PV.min_mw", 1, "there is no generator PV. Choose from A, A.1, St. Ives 2."),
        ("dc_line.1.max_mw", 1, "there is no dc_line 1. There are none."),
        ("generator.A", 1, "is a whole table"),
        ("seed.value", 1, "unknown key. seed holds a value, not a table"),
        ("generator.A.min_mw", 101, "101 is above capacity_mw (100)"),
    ],
)
def test_a_bad_change_is_refused_and_not_blamed_on_a_line(base, key, value, cause):
    with pytest.raises(ScenarioError) as refusal:
        base.replace({key: value})
    assert f"scenario.toml, as changed: {key}: {cause}" in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("wind.capacity_mw=3000", 3000),
        ("solver.gap = 1e-3", 0.001),
        ("stability.gscr.enforce=false", False),
        ("network.model=dc", "dc"),
        ('network.model="dc"', "dc"),
        ("stability.voltage_dip.buses=[1, 2]", [1, 2]),
        ("stability.voltage={}", {}),
        ("stability.gscr=null", None),
        ("time.start=2026-01-05T06:00:00", datetime(2026, 1, 5, 6)),
        ("name=2030", "2030"),
        ("name=1.50", "1.50"),
        ("name=a=b", "a=b"),
        ("generator.G 1.name=true", "true"),
        ("generator.A.strategy_options.source=3", 3),
        ("seed=1\nformat=2", "1\nformat=2"),
    ],
)
def test_a_change_is_parsed(text, value):
    key, parsed = parse_change(text)
    assert (key, parsed, type(parsed)) == (text.partition("=")[0].strip(), value, type(value))


@pytest.mark.parametrize("text", ["seed", "=3", ""])
def test_a_change_needs_a_key_and_a_value(text):
    with pytest.raises(ScenarioError, match="Write KEY=VALUE"):
        parse_change(text)
