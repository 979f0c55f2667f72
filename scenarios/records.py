"""Turns the rows of a sheet into typed records, such as buses."""

from collections.abc import Iterator
from typing import Any, TypeVar

from pydantic import ValidationError

from .errors import refuse, suggest
from .fields import Table
from .tables import Sheet, number, place
from .validation import explain

Record = TypeVar("Record", bound=Table)


def read_records(sheet: Sheet, schema: type[Record]) -> dict[int, Record]:
    """The records by row number. A blank cell takes its column's default."""
    if sheet.columns:
        refuse(f"{sheet.label}: {cause}" for cause in _column_problems(sheet, schema))
    records = {}
    problems = []
    for row, cells in sheet.records():
        values = {name: _typed(cell, schema, name) for name, cell in cells.items()}
        try:
            records[row] = schema.model_validate(values)
        except ValidationError as failure:
            for error in failure.errors():
                cause = "is blank" if error["type"] == "missing" else explain(error, schema)
                problems.append(f"{place(sheet.label, row, str(error['loc'][0]))}: {cause}")
    refuse(problems)
    return records


def _column_problems(sheet: Sheet, schema: type[Table]) -> Iterator[str]:
    for name in sheet.columns:
        if name not in schema.model_fields:
            yield f"unknown column {name}. {suggest(name, schema.model_fields)}"
    for name, field in schema.model_fields.items():
        if field.is_required() and name not in sheet.columns:
            yield f"the column {name} is required but missing"


def _typed(cell: str, schema: type[Table], column: str) -> Any:
    """The cell as its column's type, or else as text for the schema to refuse."""
    value = number(cell)
    if value is None or schema.model_fields[column].annotation is str:
        return cell
    return int(value) if value.is_integer() and abs(value) < 2**53 else value
