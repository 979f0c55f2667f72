"""docs/scenarios.md and docs/data.md keep up with the format."""

import re

from stabmarket.scenarios import limits, load
from stabmarket.scenarios.changes import parse_change
from stabmarket.scenarios.network import Branch, Bus
from stabmarket.scenarios.settings import Settings
from stabmarket.scenarios.sources import Sources
from support import ROOT

MANUAL = "".join((ROOT / "docs" / page).read_text("utf-8") for page in ("scenarios.md", "data.md"))


def example(language):
    return re.search(f"```{language}\n(.*?)```", MANUAL, re.DOTALL)[1]


def keys(table):
    for key in table.model_fields:
        yield key
        if inner := table.table_at(key):
            yield from keys(inner)


def test_every_key_and_column_is_documented():
    documented = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", MANUAL))))
    assert {*keys(Settings), *keys(Sources), *keys(Bus), *keys(Branch)} - documented == set()


def test_the_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "scenario.toml").write_text(example("toml"))
    assert load(".").load_mw.sum() == 130
    exec(example("python"), {})
    assert sum(unit.capacity_mw for unit in load("calm").inverters) == 1000


def test_the_example_changes_apply():
    line = {"from_bus": 1, "to_bus": 2, "min_mw": 0, "max_mw": 1}
    base = load("ieee39", {"dc_line": [line], "stability.voltage": None})
    changes = re.findall(r"^\| `([\w.*]+=.*?)` \|", MANUAL, re.MULTILINE)
    assert changes
    for change in changes:
        assert base.replace(dict([parse_change(change)])) != base


def test_the_example_of_a_base_loads(tmp_path):
    (tmp_path / "scenario.toml").write_text(re.findall("```toml\n(.*?)```", MANUAL, re.DOTALL)[1])
    costs = {unit.name: unit.marginal_cost for unit in load(tmp_path).generators}
    assert (len(costs), costs["SG9"]) == (9, 250)


def test_every_limit_is_stated():
    for name, most in vars(limits).items():
        if name.isupper() and name != "MEGABYTE":
            shown = f"{most // limits.MEGABYTE} MB" if name.endswith("BYTES") else f"{most:,}"
            assert f"| {shown} |" in MANUAL
