"""Turns the rows of a table into the keys and values of a schema, such as a bus's."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar, get_origin

from pydantic import ValidationError

from .. import limits
from ..changes import parse_value
from ..checks.validation import explain
from ..errors import ScenarioError, listed, refuse, suggest
from ..schema.fields import Name, Table
from ..schema.sources import TableFormat
from ..tables import NumberReader, Sheet, folded, place, read_table
from .files import File

Record = TypeVar("Record")
Schema = TypeVar("Schema", bound=Table)

_REMARKS = {"comment", "comments", "description", "note", "notes", "remark", "remarks"}
_FLAGS = dict.fromkeys(["true", "yes", "y", "1", "1.0"], True)
_FLAGS |= dict.fromkeys(["false", "no", "n", "0", "0.0"], False)
_SHARES = ("_pu", "availability", "min_output", "reactive_fraction", "efficiency", "_rate")
"""The endings of the columns in which 45% means 0.45."""


@dataclass(frozen=True)
class Records(Generic[Record]):
    label: str
    rows: dict[int, Record]
    notes: tuple[str, ...] = ()


def read_records(
    file: File, schema: type[Schema], given: TableFormat, role: str, most: int
) -> Records[Schema]:
    """The checked records. A blank cell takes its column's default."""
    table = read_values(file, schema, given, role, most)
    records = {}

    def problems() -> Iterator[str]:
        for row, values in table.rows.items():
            try:
                records[row] = schema.model_validate(values)
            except ValidationError as failure:
                for error in failure.errors():
                    cause = "is blank" if error["type"] == "missing" else explain(error, schema)
                    yield f"{place(table.label, row, str(error['loc'][0]))}: {cause}"

    refuse(problems())
    return Records(table.label, records, table.notes)


def read_values(
    file: File, schema: type[Table], given: TableFormat, role: str, most: int
) -> Records[dict[str, Any]]:
    """Each row's cells in their columns' types, or else as text for the schema to refuse."""
    sheet = read_table(file, given, f"read.{role}", schema.model_fields, most)
    if len(sheet.rows) > most:
        raise ScenarioError(f"{sheet.label}: {limits.too_many(len(sheet.rows), most, role)}")
    remarks = [heading for heading in sheet.columns if folded(heading) in _REMARKS]
    headings = _headings(sheet, schema, remarks)
    kinds = {key: _kind(schema.model_fields[key].annotation) for key in headings}
    numbers = NumberReader(sheet, [headings[key] for key in headings if kinds[key] is float])

    rows: dict[int, dict[str, Any]] = {row: {} for row in sheet.rows}
    for key, heading in headings.items():
        cells = sheet.columns[heading]
        found = numbers.column(heading) if kinds[key] is float else [None] * len(cells)
        for row, cell, value in zip(sheet.rows, cells, found, strict=True):
            if cell:
                rows[row][key] = _typed(key, kinds[key], str(cell), value)
    refuse(_stray_rows(sheet, rows, [key for key in headings if kinds[key] is float]))
    skipped = [f"{file.name}: the column {listed(remarks)} is not read."] if remarks else []
    return Records(sheet.label, rows, (*sheet.notes, *skipped))


def _headings(sheet: Sheet, schema: type[Table], remarks: list[str]) -> dict[str, str]:
    """The heading of each key's column."""
    keys = {folded(key): key for key in schema.model_fields}
    headings: dict[str, str] = {}

    def problems() -> Iterator[str]:
        for heading in sheet.columns:
            if key := keys.get(folded(heading)):
                if headings.setdefault(key, heading) != heading:
                    yield f"the columns {headings[key]} and {heading} are both {key}"
            elif heading not in remarks:
                hint = f"To leave it out, list it in {sheet.key}.ignore_columns."
                yield f"unknown column {heading}. {suggest(heading, keys.values())} {hint}"
        for key, field in schema.model_fields.items():
            given = key in headings or (key == "marginal_cost" and "fuel" in headings)
            if sheet.columns and field.is_required() and not given:
                yield f"the column {key} is required but missing"

    refuse(f"{sheet.label}: {cause}" for cause in problems())
    return headings


def _stray_rows(sheet: Sheet, rows: dict[int, dict[str, Any]], numeric: list[str]) -> Iterator[str]:
    """Rows of units of measure, footnotes and totals. A total might pass for one more unit."""
    for row, values in rows.items():
        advice = f"If so, delete it, or list it in {sheet.key}.ignore_rows, as [{row}]."
        if all(isinstance(values.get(key, ""), str) for key in numeric):
            yield f"{sheet.label}, row {row}: has no numbers, so may be no data. {advice}"
        elif any(
            folded(str(values.get(key))).rstrip(":s") in ("total", "subtotal", "grandtotal", "sum")
            for key in ("name", "bus", "from_bus")
        ):
            yield f"{sheet.label}, row {row}: seems to be a row of totals. {advice}"


def _kind(annotation: Any) -> Any:
    if annotation == Name | None:
        return str
    origin = get_origin(annotation) or annotation
    return origin if origin in (bool, str, Literal, tuple, dict) else float


def _typed(key: str, kind: Any, cell: str, value: float | None) -> Any:
    if kind is bool:
        return _FLAGS.get(cell.casefold(), cell)
    if key == "strategy" and cell.isalpha():
        return cell.casefold()
    if kind in (tuple, dict):
        return parse_value(cell)
    if value is None or (cell.endswith("%") and not key.endswith(_SHARES)):
        return cell
    return int(value) if value.is_integer() and abs(value) < 2**53 else value
