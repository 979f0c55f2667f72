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

from .accounts import accounts
from .labels import key_label
from .results import Summary, Tables

MOST_ROWS = 1_048_575
"""Of a sheet, below its header. A longer table goes on in further sheets."""
MOST_CHARACTERS = 32_767
WIDEST = 110

_ACCOUNTS = {
    "unit": "Unit",
    "technology": "Technology",
    "owner": "Owner",
    "energy_mwh": "Output (MWh)",
    "energy_revenue": "Energy revenue",
    "stability_revenue": "Stability revenue",
    "stability_charge": "Stability charge",
    "make_whole": "Make-whole",
    "true_cost": "True cost",
    "fixed_cost": "Fixed cost",
    "profit": "Profit after fixed cost",
    "cost_recovery": "Share of cost recovered",
}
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
    """The findings, accounts, summary and columns' meanings, and then a sheet for each table."""
    front = {
        "Findings": pd.DataFrame({"Finding": [*findings, *_advice(tables, summary)]}),
        "Accounts": _accounts(tables, summary) if kind in ("run", "sweep") else pd.DataFrame(),
        "Summary": pd.DataFrame(_flattened(summary), columns=["Key", "Value"], dtype=object),
        "Columns": pd.DataFrame(_meanings(kind, tables), columns=["Table", "Column", "Meaning"]),
    }
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, _OPTIONS) as book:
        wrapped = book.add_format({"text_wrap": True, "valign": "top"})
        for name, table in front.items():
            if len(table):
                _add(book, name, table, None if name == "Accounts" else wrapped)
        for name, table in tables.items():
            for part, first in enumerate(range(0, len(table) or 1, MOST_ROWS), start=1):
                _add(book, name + f" {part}" * (part > 1), table.iloc[first : first + MOST_ROWS])
    return file.getvalue()


def _accounts(tables: Tables, summary: Summary) -> pd.DataFrame:
    """Each unit as the report has it, after its fixed costs."""
    if not len(tables.get("settlement", ())):
        return pd.DataFrame()
    table = accounts(tables["settlement"], tables.get("measures"))
    keys = ["point", "unit"] if "point" in table else ["unit"]
    table = table.merge(tables["units"].filter([*keys, "technology", "owner"]), "left", on=keys)
    headings = {key: key_label(key) for key in summary.get("keys", ())} | _ACCOUNTS
    return table.filter(headings).rename(columns=headings)


def _advice(tables: Tables, summary: Summary) -> Iterator[str]:
    """Where the stored tables could be mistaken for the report's figures."""
    if "measures" in tables and tables["measures"].fixed_cost.any():
        yield (
            "In the sheets named in lower case, profit, loss, missing_money and cost_recovery are "
            "before fixed costs. The report's figures are after them."
        )
    if summary.get("representative_days"):
        yield "Tables by interval have only the representative days. Sum them by intervals.weight."


def _add(book: xlsxwriter.Workbook, name: str, table: pd.DataFrame, look: object = None) -> None:
    sheet, columns = book.add_worksheet(name), [_cells(cells) for _, cells in table.items()]
    for place, (heading, cells) in enumerate(zip(table, columns, strict=True)):
        longest = max(len(str(cell)) for cell in [heading, *cells[:200]])
        is_large = any(isinstance(cell, float) and abs(cell) >= 1e4 for cell in cells)
        shown = book.add_format({"num_format": "#,##0.00"}) if is_large else None
        sheet.set_column(place, place, min(longest + 3 + 4 * is_large, WIDEST), shown)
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
