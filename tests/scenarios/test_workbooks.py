import io
import zipfile
from datetime import date, datetime, time

import pytest

ROLES = {
    "network.buses": "buses",
    "network.branches": "branches",
    "units.generators": "generators",
    "units.inverters": "inverters",
    "profiles.file": "profiles",
}
FLEET = {"units.generators": "fleet.xlsx"}


def repack(path, old, new):
    """Edit the markup of a workbook's parts."""
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    assert any(old in data for data in parts.values())
    with zipfile.ZipFile(path, "w") as target:
        for name, data in parts.items():
            target.writestr(name, data.replace(old, new))


def test_one_workbook_may_hold_every_table(sample):
    sheets = {
        role.title(): [["Our grid"], [], *sample.rows(f"{role}.csv")] for role in ROLES.values()
    }
    sample.workbook("grid.xlsx", **sheets)
    assert sample.load(dict.fromkeys(ROLES, "grid.xlsx")) == sample.load()


def test_a_sheet_of_units_that_is_not_read_is_noted(sample):
    sheets = {"Generators": sample.rows("generators.csv"), "Condensers": [["name"], ["C"]]}
    sample.workbook("fleet.xlsx", **sheets)
    assert [note for note in sample.load(FLEET).notes if "sheet" in note] == [
        "fleet.xlsx: the sheet Condensers is not read, since units.condensers is not set."
    ]


def test_a_sheet_is_chosen_only_when_there_is_no_doubt(sample):
    rows = sample.rows("generators.csv")
    sample.workbook("fleet.xlsx", About=[["Made in March"]], Thermal=rows)
    assert sample.load(FLEET) == sample.load()
    assert "of its sheets, Thermal was read" in sample.load(FLEET).notes[0]
    sample.workbook("fleet.xlsx", Hydro=[row[:4] for row in rows], Thermal=rows)
    assert "read.generators.sheet must say which sheet to read: Hydro, Th" in sample.refusal(FLEET)
    assert sample.load(FLEET | {"read.generators.sheet": "thermal"}) == sample.load()
    assert "Did you mean Thermal" in sample.refusal(FLEET | {"read.generators.sheet": "Termal"})


@pytest.mark.parametrize(
    "columns",
    [
        [["time"], [datetime(2026, 1, 31)], [datetime(2026, 1, 31, 0, 59, 59, 996000)]],
        [["Date", "Time"], [date(2026, 1, 31), time(0)], [date(2026, 1, 31), time(1)]],
    ],
)
def test_dates_and_percentages_are_read_as_stored(sample, columns):
    def as_percentages(sheet):
        for row in sheet.iter_rows(min_row=2):
            row[-1].number_format = "0%"

    rows = [
        [*when, *row[1:]] for when, row in zip(columns, sample.rows("profiles.csv"), strict=True)
    ]
    sample.workbook("day.xlsx", as_percentages, Day=rows)
    assert sample.load({"profiles.file": "day.xlsx"}) == sample.load()


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda sheet: sheet.merge_cells("E2:E3"), "cells E2:E3 are merged"),
        (lambda sheet: sheet.cell(3, 5, "=C3/2"), "cell E3: the formula has no stored result"),
        (lambda sheet: sheet.cell(3, 5, "#REF!"), "row 3, column min_mw"),
        (lambda sheet: setattr(sheet["E2"], "number_format", "0%"), 'not the text "20000%"'),
        (lambda sheet: sheet.cell(3, 9, 7), "column 9 has values but no heading"),
    ],
)
def test_cells_that_would_pass_for_something_else_are_refused(sample, edit, cause):
    sample.workbook("fleet.xlsx", edit, Fleet=sample.rows("generators.csv"))
    message = sample.refusal(FLEET)
    assert message.startswith("fleet.xlsx, sheet Fleet")
    assert cause in message


def test_a_formula_gives_its_stored_result_and_a_wrong_size_loses_no_rows(sample):
    rows = sample.rows("generators.csv")
    sample.workbook("fleet.xlsx", lambda sheet: sheet.cell(3, 5, "=C3/2"), Fleet=rows)
    path = sample.folder / "fleet.xlsx"
    with zipfile.ZipFile(path) as book:
        empty = b"<v />" if b"<v />" in book.read("xl/worksheets/sheet1.xml") else b"<v></v>"
    repack(path, empty, b"<v>150</v>")
    repack(path, b'ref="A1:F3"', b'ref="A1:F2"')
    assert [unit.min_mw for unit in sample.load(FLEET).generators] == [200, 150]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "is an old .xls workbook"),
        (b"PK\x03\x04cut short", "is not an xlsx workbook, or it is damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "is not a text file"),
    ],
)
def test_other_kinds_of_file_are_named(sample, data, cause):
    sample.write("fleet.xlsx", data)
    assert cause in sample.refusal(FLEET)
