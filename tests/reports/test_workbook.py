"""Any result as one workbook, read back by another library."""

import pandas as pd
import pytest
from openpyxl import load_workbook
from typer.testing import CliRunner

from stabmarket import load, run, sweep
from stabmarket.cli import app
from stabmarket.market import ResultError, fit
from support import generator, scenario

NAMES = ["=1+1", "{=A1}", "http://example.org", "007"]


@pytest.fixture(scope="module")
def result():
    units = [generator(name, 10 + k, 10) for k, name in enumerate(NAMES)]
    time = {"intervals": 2, "zone": "Europe/London", "start": "2026-07-01 00:00"}
    return run(scenario(name="=cmd", demand={"mw": 35}, generator=units, time=time))


def test_every_table_is_a_sheet_with_its_exact_figures(result, tmp_path):
    sheets = pd.read_excel(result.to_excel(tmp_path / "a.xlsx"), None, dtype={"unit": str})
    assert list(sheets) == ["Findings", "Accounts", "Summary", "Columns", *result.tables]
    assert sheets["settlement"].unit.tolist() == NAMES
    assert sheets["settlement"].true_cost.tolist() == [200, 220, 240, 130]
    assert sheets["intervals"].time[0] == "2026-07-01T00:00:00+01:00"
    assert sheets["Summary"].set_index("Key").Value["total_cost"] == 790


def test_the_accounts_are_after_fixed_costs_as_in_the_report(tmp_path):
    """A sells 10 MWh at B's 20, and they cost it 10 each. Its upkeep is 50 an hour."""
    units = [generator("A", 10, 10, fixed_cost_per_year=50 * 8760), generator("B", 20, 10)]
    found = run(scenario(demand={"mw": 15}, generator=units, time={"intervals": 1}))
    sheets = pd.read_excel(found.to_excel(tmp_path / "a.xlsx"), None)
    own = sheets["Accounts"].set_index("Unit").loc["A"]
    assert own["Profit after fixed cost"] == 50
    assert own["Share of cost recovered"] == pytest.approx(200 / 150)
    assert "before fixed costs" in sheets["Findings"].Finding.iloc[-1]


def test_text_is_never_a_formula_or_a_link(result, tmp_path):
    book = load_workbook(result.to_excel(tmp_path / "a.xlsx"))
    cells = [cell for sheet in book for row in sheet.rows for cell in row]
    assert {*NAMES, "=cmd"} <= {cell.value for cell in cells}
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)


def test_a_long_table_goes_on_in_further_sheets(result, tmp_path, monkeypatch):
    monkeypatch.setattr("stabmarket.reports.workbook.MOST_ROWS", 5)
    sheets = pd.read_excel(result.to_excel(tmp_path / "a.xlsx"), None)
    assert [*sheets["schedule"].p_mw, *sheets["schedule 2"].p_mw] == [10, 10, 10, 5] * 2


def test_nothing_is_overwritten_or_cut_short(result, tmp_path):
    (mine := tmp_path / "mine.xlsx").write_text("mine")
    with pytest.raises(ResultError, match="already exists"):
        result.to_excel(mine)
    wordy = type(result)(
        result.scenario, result.tables, {**result.summary, "notes": ["x" * 40_000]}
    )
    with pytest.raises(ResultError, match="of Summary has a cell of more than"):
        wordy.to_excel(tmp_path / "long.xlsx")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("mine.xlsx", "mine")]


@pytest.mark.usefixtures("solved_here", "no_figures")
@pytest.mark.parametrize(
    ("store", "sheet"),
    [
        (lambda case, out: run(case).save(out), "stability"),
        (lambda case, out: sweep(case, {"wind.capacity_mw": [0]}, out=out), "points"),
        (lambda case, out: fit(case.replace({"stability.fit.samples": 100})).save(out), "errors"),
    ],
    ids=["run", "sweep", "fit"],
)
def test_the_command_takes_any_folder(store, sheet, tmp_path):
    store(load("three_bus", {"time.intervals": 1}), tmp_path / "in")
    words = ["export", str(tmp_path / "in"), "--out", str(tmp_path / "out.xlsx")]
    assert CliRunner().invoke(app, words).exit_code == 0
    assert len(pd.read_excel(tmp_path / "out.xlsx", sheet))
