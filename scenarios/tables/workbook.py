"""Reads one sheet of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from datetime import datetime, time, timedelta
from decimal import Decimal
from itertools import islice
from typing import Any

from .. import limits
from ..errors import ScenarioError, listed, suggest
from ..io.files import File
from .headings import SEARCHED_ROWS, find_heading, folded, likeness
from .sheet import RawRows, WorkbookNumber, tidy

_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+(\d+))""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_SHOWN_AS_PERCENT = re.compile(r'(?:[^"\\%]|"[^"]*"|\\.)*%')


def is_workbook(file: File) -> bool:
    """Told by the contents, since downloads are often misnamed."""
    if file.data.startswith(b"\xd0\xcf\x11\xe0"):
        cause = "is an old .xls workbook, or has a password. Save it as plain .xlsx or CSV."
        raise ScenarioError(f"{file.label}: this {cause}")
    return file.data.startswith(b"PK\x03\x04")


def read_workbook(file: File, sheet: str | None, key: str, expected: Collection[str]) -> RawRows:
    """The sheet that is named, or else the one that plainly holds the table."""
    try:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which are not read.
            return _read(file, archive, sheet, key, expected)
    except ScenarioError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part gives rise to.
        raise ScenarioError(
            f"{file.label}: this is not an xlsx workbook, or it is damaged ({error}). "
            "Save it as .xlsx or CSV."
        ) from None


def sheet_names(file: File) -> list[str]:
    """Those of a file that has been read. CSV has none."""
    if not is_workbook(file):
        return []
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):
        return load_workbook(io.BytesIO(file.data), read_only=True, keep_links=False).sheetnames


def _read(
    file: File, archive: zipfile.ZipFile, name: str | None, key: str, expected: Collection[str]
) -> RawRows:
    from openpyxl import load_workbook

    # zipfile unpacks no more of a part than the size that it declares.
    if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
        most = limits.UNPACKED_BYTES // limits.MEGABYTE
        raise ScenarioError(f"{file.label}: it unpacks to more than the limit of {most} MB")
    book = load_workbook(io.BytesIO(file.data), read_only=True, data_only=True, keep_links=False)
    sheet = book[_choose(book, name, file.label, key, expected)]
    label = f"{file.label}, sheet {sheet.title}"
    rows = {row: list(map(_text, cells)) for row, cells in _rows(sheet, label)}

    # Read-only mode shows neither merged cells nor formulas, and the other mode has no bounds.
    markup = archive.read(sheet._worksheet_path)
    if _FORMULA.search(markup):
        formulas = load_workbook(io.BytesIO(file.data), read_only=True, keep_links=False)
        _check_results(sheet, formulas[sheet.title], label)
    merged = {cells.decode(): int(last) for cells, last in _MERGED.findall(markup)}
    chosen = name is None and len(book.worksheets) > 1 and folded(sheet.title) != _role(key)
    notes = (
        (f"{file.name}: of its sheets, {sheet.title} was read. See {key}.sheet.",) if chosen else ()
    )
    filled = {row: cells for row, cells in rows.items() if any(cells)}
    return RawRows(label, filled, None, merged, notes)


def _choose(book: Any, name: str | None, label: str, key: str, expected: Collection[str]) -> str:
    """Of several sheets with any expected heading, only one named for the table is taken."""
    titles, setting = [sheet.title for sheet in book.worksheets], f"{label}: {key}.sheet"
    if name is not None:
        if len(found := find_heading(name, titles)) != 1:
            raise ScenarioError(f"{setting}: there is no sheet {name}. {suggest(name, titles)}")
        return found[0]
    shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    likely = [sheet.title for sheet in shown if _has_heading(sheet, label, expected)] or titles
    if len(found := likely if len(likely) == 1 else find_heading(_role(key), likely)) != 1:
        raise ScenarioError(f"{setting} must say which sheet to read: {listed(likely)}")
    return found[0]


def _role(key: str) -> str:
    return key.removeprefix("read.").partition(".")[0]


def _has_heading(sheet: Any, label: str, expected: Collection[str]) -> bool:
    rows = islice(_rows(sheet, label), SEARCHED_ROWS)
    return any(likeness(list(map(_text, cells)), expected)[0] for _, cells in rows)


def _rows(sheet: Any, label: str) -> Iterator[tuple[int, tuple[Any, ...]]]:
    sheet.reset_dimensions()  # Some programs declare too few rows, and the rest would be lost.
    count = 0
    for row, cells in enumerate(sheet.iter_rows(), start=1):
        count += len(cells)
        if row > limits.ROWS or count > limits.CELLS:
            most = f"{limits.ROWS:,} rows or {limits.CELLS:,} cells"
            raise ScenarioError(f"{label}: it is past the limit of {most}")
        if cells:
            yield row, cells


def _check_results(values: Any, formulas: Any, label: str) -> None:
    """A formula that was never worked out would pass for a blank, and take a default."""
    for (_, results), (_, cells) in zip(_rows(values, label), _rows(formulas, label), strict=True):
        for result, cell in zip(results, cells, strict=True):
            if cell.data_type == "f" and result.value is None and result.data_type != "str":
                raise ScenarioError(
                    f"{label}, cell {cell.coordinate}: the formula has no stored result. "
                    "Open the workbook in a spreadsheet program and save it."
                )


def _text(cell: Any) -> str:
    match value := cell.value:
        case None:
            return ""
        case bool():
            return str(value)
        case int() | float() if _SHOWN_AS_PERCENT.match(cell.number_format):
            return WorkbookNumber(f"{Decimal(repr(value)).scaleb(2):f}%")
        case int() | float():
            return WorkbookNumber(value)
        case datetime():  # Times filled down a column drift by a fraction of a second.
            rounded = (value + timedelta(seconds=0.5)).replace(microsecond=0)
            return rounded.isoformat(" ").removesuffix(" 00:00:00")
        case time():
            return _clock(datetime.combine(datetime.min, value) - datetime.min)
        case timedelta():
            return _clock(value)
    return tidy(str(value))


def _clock(since_midnight: timedelta) -> str:
    minutes, seconds = divmod(round(since_midnight.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
