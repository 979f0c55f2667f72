"""Any result as one Excel workbook, in which a user's text is never a formula or a link."""

import io
import json
import math
import tomllib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from .results import Summary, Tables

MOST_ROWS = 1_048_575
"""Of a sheet, below its header. A longer table goes on in further sheets."""
MOST_CHARACTERS = 32_767
WIDEST = 110

_OPTIONS = {
    "constant_memory": True,
    "strings_to_formulas": False,
    "strings_to_urls": False,
    "default_date_format": "yyyy-mm-dd hh:mm",
    "use_zip64": True,
}


def dictionary() -> dict[str, Any]:
    """By kind of result, what its tables and their columns mean."""
    return tomllib.loads(Path(__file__).with_name("columns.toml").read_text(encoding="utf-8"))


def workbook(kind: str, tables: Tables, summary: Summary, findings: Sequence[str]) -> bytes:
    """The findings, the summary and what the columns mean, and then a sheet for each table."""
    front = {
        "Findings": pd.DataFrame({"Finding": findings}),
        "Summary": pd.DataFrame(_flattened(summary), columns=["Key", "Value"], dtype=object),
        "Columns": pd.DataFrame(_meanings(kind, tables), columns=["Table", "Column", "Meaning"]),
    }
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, _OPTIONS) as book:
        for name, table in front.items():
            if len(table):
                _add(book, name, table, book.add_format({"text_wrap": True, "valign": "top"}))
        for name, table in tables.items():
            for part, first in enumerate(range(0, len(table) or 1, MOST_ROWS), start=1):
                _add(book, name + f" {part}" * (part > 1), table.iloc[first : first + MOST_ROWS])
    return file.getvalue()


def _add(book: xlsxwriter.Workbook, name: str, table: pd.DataFrame, look: object = None) -> None:
    sheet, columns = book.add_worksheet(name), [_cells(cells) for _, cells in table.items()]
    for place, (heading, cells) in enumerate(zip(table, columns, strict=True)):
        longest = max(len(str(cell)) for cell in [heading, *cells[:200]])
        sheet.set_column(place, place, min(longest + 3, WIDEST))
    sheet.freeze_panes(1, 0)
    sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))  # Not even {=A1}.
    sheet.write_row(0, 0, map(str, table), book.add_format({"bold": True, "bottom": 1}))
    for row, values in enumerate(zip(*columns, strict=True), start=1):
        if sheet.write_row(row, 0, values, look):
            cause = f"has a cell of more than the {MOST_CHARACTERS:,} characters that Excel holds"
            raise ValueError(f"row {row + 1} of {name} {cause}")


def _cells(column: pd.Series) -> list[Any]:
    """Excel has no infinity and no time zones, so those are text."""
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        column = column.map(pd.Timestamp.isoformat, na_action="ignore")
    cells = column.astype(object).where(column.notna() & (column != ""), None).tolist()
    return [str(c) if isinstance(c, float) and math.isinf(c) else c for c in cells]


def _flattened(summary: Summary, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in summary.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        elif isinstance(value, list | tuple):
            for item in value:
                is_nested = isinstance(item, dict | list)
                yield prefix + key, json.dumps(item, ensure_ascii=False) if is_nested else item
        else:
            yield prefix + key, value


def _meanings(kind: str, names: Iterable[str]) -> Iterator[tuple[str, str, str]]:
    kinds = dictionary()
    known = kinds["run"]["tables"] | kinds["experiment"]["tables"] | kinds[kind]["tables"]
    for name in names:
        for columns, meaning in known.get(name, {}).items():
            yield name, columns.replace(" ", ", ").replace("_about", ""), meaning.replace("`", "")
