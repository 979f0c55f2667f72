"""docs/keys.md, docs/scenarios.md and docs/data.md keep up with the format."""

import re
import runpy

import pytest

from stabmarket.scenarios import ScenarioError, limits, load
from stabmarket.scenarios.changes import parse_change
from stabmarket.scenarios.schema.fields import Table
from stabmarket.scenarios.schema.network import Branch, Bus
from stabmarket.scenarios.schema.settings import Settings
from stabmarket.scenarios.schema.sources import Sources
from support import ROOT

MANUAL = "".join((ROOT / "docs" / page).read_text("utf-8") for page in ("scenarios.md", "data.md"))
REFERENCE = (ROOT / "docs" / "keys.md").read_text("utf-8")


class Careless(Table):
    explained: int = 0
    """This one says what it means."""
    unexplained: int = 0


@pytest.fixture(scope="module")
def generator():
    return runpy.run_path(str(ROOT / "docs" / "keys.py"))


def example(language):
    return re.search(f"```{language}\n(.*?)```", MANUAL, re.DOTALL)[1]


def section(title):
    return REFERENCE.partition(f"# {title}\n")[2].partition("\n#")[0]


def keys(table):
    for key in table.model_fields:
        yield key
        if inner := table.table_at(key):
            yield from keys(inner)


def test_the_reference_is_up_to_date(generator):
    assert generator["page"]() == REFERENCE, "run `make reference`"


def test_a_key_with_no_meaning_is_refused(generator):
    with pytest.raises(generator["Undocumented"], match=r"Careless\.unexplained"):
        generator["row"](Careless, "unexplained")


def test_every_key_and_column_has_a_row_or_a_section():
    rows = re.findall(r"^\| `(\w+)` \|", REFERENCE, re.MULTILINE)
    tables = re.findall(r"^#+ `.*?(\w+)\]+`$", REFERENCE, re.MULTILINE)
    assert {*keys(Settings), *keys(Sources), *keys(Bus), *keys(Branch)} <= {*rows, *tables}


def test_the_reference_gives_types_ranges_and_defaults():
    assert "| `gap` | number ≥ 0, < 1 | `0.000001` |" in section("`[solver]`")
    assert "| `rows` | `0`, `2` or `3` | `3` |" in section("`[stability.fit]`")
    assert "| `mw` | number or profile | none |" in section("`[demand]`")
    assert "| `energy_mwh` | number > 0 | required |" in section("Keys that stores share")


def test_a_condenser_is_not_offered_a_key_that_it_refuses():
    condenser = {"bus": 3, "rating_mva": 50, "reactance_pu": 0.2, "response_mw": 1}
    with pytest.raises(ScenarioError, match="response_mw: has no meaning"):
        load("three_bus", {"condenser.C": condenser})
    assert "`response_mw`" not in section("`[[condenser]]`")
    assert "`max_mvar`" in section("`[[condenser]]`")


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
    (tmp_path / "scenario.toml").write_text(
        re.search("(# dearer.toml.*?)```", MANUAL, re.DOTALL)[1]
    )
    costs = {unit.name: unit.marginal_cost for unit in load(tmp_path).generators}
    assert (len(costs), costs["SG9"]) == (9, 250)


def test_every_limit_is_stated():
    for name, most in vars(limits).items():
        if name.isupper() and name != "MEGABYTE":
            shown = f"{most // limits.MEGABYTE} MB" if name.endswith("BYTES") else f"{most:,}"
            assert f"| {shown} |" in MANUAL
