import os
import sys
import zipfile

import pytest

from stabmarket.agents.strategies import strategy_for
from stabmarket.scenarios import ScenarioError, limits


@pytest.mark.parametrize(("name", "megabytes"), [("buses.csv", 100), ("scenario.toml", 20)])
def test_a_huge_file_is_not_read(sample, name, megabytes):
    os.truncate(sample.folder / name, megabytes * 10**6 + 1)
    assert f"{name} is larger than the limit of {megabytes} MB" in sample.refusal()


def test_a_workbook_that_unpacks_to_too_much_is_not_unpacked(sample, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10**6)
    with zipfile.ZipFile(sample.folder / "buses.csv", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * (10**6 + 1))
    assert "unpacks to more than the limit of 1 MB" in sample.refusal()


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_not_opened(sample):
    os.mkfifo(sample.folder / "pipe")
    assert "pipe is not a file" in sample.refusal({"profiles.file": "pipe"})


@pytest.mark.parametrize(
    ("limit", "most", "cause"),
    [
        ("BUSES", 1, "buses.csv: there are 2 buses, and the limit is 1"),
        ("BRANCHES", 1, "branches.csv: there are 2 branches"),
        ("UNITS", 1, "generators.csv: there are 2 generators"),
        ("UNITS", 3, "there are 4 units"),
        ("INTERVALS", 1, "time.intervals: there are 2 intervals"),
        ("SERIES_VALUES", 11, "there are 12 intervals times buses and units"),
        ("ROWS", 2, "there are 3 rows"),
        ("CELLS", 17, "there are 18 cells"),
    ],
)
def test_each_limit_is_named(sample, monkeypatch, limit, most, cause):
    monkeypatch.setattr(limits, limit, most)
    assert cause in sample.refusal()


def test_reading_stops_soon_after_the_limit(sample, monkeypatch):
    monkeypatch.setattr(limits, "BUSES", 5)
    sample.write("buses.csv", sample.texts["buses.csv"] + "3,0,0,\n" * 200 + '"never reached')
    assert "buses.csv: there are more rows than the limit of 5" in sample.refusal()


def test_a_workbooks_cells_are_counted(sample, monkeypatch):
    sample.workbook("generators.csv", Fleet=sample.rows("generators.csv"))
    monkeypatch.setattr(limits, "CELLS", 17)
    assert "past the limit of 2,000,000 rows or 17 cells" in sample.refusal()


def test_a_small_file_cannot_ask_for_a_vast_run(sample):
    changes = {"profiles": None, "demand": None, "units.inverters": None, "time.intervals": 10**12}
    assert "and the limit is 1,000,000" in sample.refusal(changes)
    sample.edit("profiles.csv", "0.25\n", "0.25\n9026-01-31 00:00,1,1\n")
    assert "filling its gaps would pass the limit" in sample.refusal({"profiles.gaps": "hold"})


@pytest.mark.parametrize("strategy", ["planted", "planted.py", "./planted.py:Bid", "planted:Bid"])
def test_a_scenario_never_runs_code(sample, monkeypatch, strategy):
    sample.write("planted.py", "open('ran', 'w').close()")
    monkeypatch.syspath_prepend(sample.folder)
    loaded = sample.load({"generator.B.strategy": strategy})
    with pytest.raises(ScenarioError, match="strategy"):
        strategy_for(loaded.generators[1], loaded.source)
    assert "planted" not in sys.modules
    assert not (sample.folder / "ran").exists()


@pytest.mark.parametrize("part", ["a.", "'a' . ", '"a\\"".'])
@pytest.mark.parametrize("form", ["{}z = 1", "[{}z]", "[[{}z]]", "x = {{ {}z = 1 }}"])
def test_a_long_dotted_key_is_refused_before_it_is_parsed(sample, monkeypatch, form, part):
    monkeypatch.delattr("tomllib.loads")
    sample.write("scenario.toml", "format = 1\n" + form.format(part * 10_000))
    assert "nest more than 20 deep, in the dotted key at line 2" in sample.refusal()


@pytest.mark.parametrize("quote", ["'", '"', "'''", '"""'])
def test_dots_in_text_and_comments_are_no_key(sample, quote):
    dots = "a." * 50
    sample.edit("scenario.toml", '"Café"', f"{quote}{dots}{quote} # {dots}")
    assert sample.load().name == dots


def test_a_long_name_is_not_copied_into_each_of_its_keys(sample):
    unit = f'[[generator]]\nname = "{"x" * 1000}"\nnonsense = 1\n'
    sample.write("scenario.toml", f"format = 1\n{unit}")
    assert "line 4: generator.1.nonsense: unknown key" in sample.refusal()
