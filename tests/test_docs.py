"""The manual's links lead somewhere, and none of its commands escapes `make manual`."""

import re
import runpy
import tomllib

import pytest
from manual.pages import PAGES, blocks, name

from stabmarket.market.results.tables import COLUMNS
from stabmarket.reports.workbook import dictionary
from support import ROOT

COMMAND = re.compile(
    r"^\s*(?:\$ |>>> )?(?:\S*/)?"
    r"(?:(?:stabmarket|python3?|pip|make|git|dask|jupyter|pytest|ruff) [-a-z]"
    r"|from [\w.]+ import |import \w).*",
    re.MULTILINE,
)
SYNOPSIS = re.compile(r" \[(--|[A-Z])")
"""A summary of a command's syntax has its optional parts in brackets."""

each_page = pytest.mark.parametrize("page", PAGES, ids=name)


def headings(page):
    prose = re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))
    titles = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


def hidden_commands(text):
    unrun = (block.text for block in blocks(text) if not (block.is_run or block.file))
    return [line for block in unrun for line in COMMAND.findall(block) if not SYNOPSIS.search(line)]


@each_page
def test_every_link_leads_somewhere(page):
    for path, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not heading or heading in headings(target), heading


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    docs = [name(page) for page in PAGES if page.parent.name == "docs"]
    assert [page for page in docs if f"({page})" not in readme] == []


@each_page
def test_no_command_hides_in_a_block_that_is_not_run(page):
    assert hidden_commands(page.read_text("utf-8")) == [], "put it in an `sh` or `python` block"


@pytest.mark.parametrize(
    ("text", "hidden"),
    [
        ("    stabmarket run three_bus", 1),
        ("```text\n$ pip install .\nfrom stabmarket.market import run\n```", 2),
        ("```bash\n.venv/bin/stabmarket --help\n```", 1),
        ("```sh\nstabmarket run three_bus\n```", 0),
        ("```text\nstabmarket serve [SCENARIO]... [--open]\n```", 0),
    ],
)
def test_a_hidden_command_is_found(text, hidden):
    assert len(hidden_commands(text)) == hidden


def test_the_manual_is_short_enough():
    generated = {"keys.md", "results.md"}
    pages = [p for p in PAGES if p.parent in (ROOT, ROOT / "docs") and p.name not in generated]
    assert sum(len(page.read_text("utf-8").split()) for page in pages) <= 35_000


def test_the_guide_shows_the_example_as_it_is():
    example = (ROOT / "examples" / "own_system" / "scenario.toml").read_text("utf-8")
    assert example in (ROOT / "docs" / "own-system.md").read_text("utf-8")


def test_the_reference_of_results_is_up_to_date_and_has_every_column_of_a_run():
    page = (ROOT / "docs" / "results.md").read_text("utf-8")
    assert runpy.run_path(str(ROOT / "docs" / "tables.py"))["page"]() == page, "`make reference`"
    tables = dictionary()["run"]["tables"]
    for table, columns in COLUMNS.items():
        known = " ".join([*tables[table], *(tables["payments"] if table == "settlement" else ())])
        assert set(columns.split()) - {"interval", "unit", "bus", "criterion"} <= {*known.split()}


def test_every_toml_block_is_toml():
    for page in PAGES:
        for block in blocks(page.read_text("utf-8")):
            assert block.language != "toml" or tomllib.loads(block.text), (page, block.line)
