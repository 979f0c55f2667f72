"""Writes tables as a workbook or as CSV, with no text that a spreadsheet would run."""

import codecs
import io
import textwrap
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from ...reports.words import printable
from ...scenarios.tables import format_table

Value = str | float | None

_LINE = Side(style="thin", color="999999")
_WIDEST = 70


@dataclass(frozen=True)
class Tab:
    name: str
    lines: Sequence[str]
    """A title, then sentences, above the table."""
    header: Sequence[str]
    rows: Sequence[Sequence[Value]]
    to_fill: Collection[str] = ()
    """The columns whose numbers the reader is to change."""


def spreadsheet(tabs: Sequence[Tab], kind: str) -> bytes:
    return _workbook(tabs) if kind == "xlsx" else _stacked(tabs)


def plain_csv(header: Sequence[Value], rows: Sequence[Sequence[Value]]) -> bytes:
    """The byte-order mark tells Excel that it is UTF-8."""
    return codecs.BOM_UTF8 + format_table(
        [str(name) for name in header], [list(map(_whole, row)) for row in rows]
    )


def _whole(value: Value) -> Value:
    """40.0 as 40, which reads the same under any decimal mark."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _stacked(tabs: Sequence[Tab]) -> bytes:
    rows: list[Sequence[Value]] = []
    for tab in tabs:
        rows += [*([line] for line in tab.lines), [], tab.header, *tab.rows, []]
    return plain_csv(rows[0], rows[1:-1])


def _workbook(tabs: Sequence[Tab]) -> bytes:
    book, file = Workbook(), io.BytesIO()
    book.remove(book.active)
    for tab in tabs:
        _fill(book.create_sheet(tab.name), tab)
    book.save(file)
    return file.getvalue()


def _fill(sheet: Worksheet, tab: Tab) -> None:
    for row, line in enumerate(tab.lines, start=1):
        _put(sheet, row, 1, line)
    sheet["A1"].font = Font(name="Calibri", bold=True, size=14)
    top = len(tab.lines) + 2
    for column, (name, *values) in enumerate(zip(tab.header, *tab.rows, strict=True), start=1):
        is_text = not any(isinstance(value, int | float) for value in values)
        cells = [_put(sheet, top + n, column, value) for n, value in enumerate([name, *values])]
        for cell in cells:
            side, indent = ("left", min(column - 1, 1)) if is_text else ("right", 0)
            cell.alignment = Alignment(side, "top", wrap_text=is_text, indent=indent)
            if name in tab.to_fill and isinstance(cell.value, int | float):
                cell.fill = PatternFill("solid", fgColor="FFF2B3")
                cell.border = Border(_LINE, _LINE, _LINE, _LINE)
        cells[0].font, cells[0].border = Font(name="Calibri", bold=True), Border(bottom=_LINE)
        longest = max(len(str(value)) for value in [name, *values])
        sheet.column_dimensions[get_column_letter(column)].width = min(longest + 5, _WIDEST)
    for row, entries in enumerate(tab.rows, start=top + 1):
        lines = max(len(textwrap.wrap(str(value), _WIDEST - 5)) for value in entries)
        sheet.row_dimensions[row].height = 15 * lines
    sheet.sheet_view.showGridLines = False
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True


def _put(sheet: Worksheet, row: int, column: int, value: Value) -> Cell:
    if not isinstance(value, str):
        return sheet.cell(row, column, value)
    cell = sheet.cell(row, column, printable(value))
    cell.data_type, cell.quotePrefix = "s", value.startswith(tuple("=+-@"))
    return cell
