"""Checks a document against the schema, and puts what is wrong in plain words."""

import json
from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import ValidationError

from ..errors import ScenarioError, figure, suggest
from ..io.document import Document, Origin, Steps, dotted
from ..schema.fields import Table
from ..schema.settings import FORMAT, Settings
from ..schema.sources import Sources

Schema = TypeVar("Schema", bound=Table)
_FILE_KEYS = ("base", "without", "encoding")

_DEMANDS = {
    "bool_type": "must be true or false",
    "dict_type": "must be a table",
    "finite_number": "must be a finite number",
    "float_type": "must be a number",
    "greater_than": "must be above {gt}",
    "greater_than_equal": "must be at least {ge}",
    "int_type": "must be a whole number",
    "less_than": "must be below {lt}",
    "less_than_equal": "must be at most {le}",
    "literal_error": "must be {expected}",
    "model_type": "must be a table",
    "string_type": "must be text in quotes",
    "too_short": "must have at least one entry",
    "tuple_type": "must be a list",
    "value_error": "{error}",
}


def validate(document: Document, origin: Origin, schema: type[Schema]) -> Schema:
    try:
        return schema.model_validate(document)
    except ValidationError as failure:
        origin.refuse(
            (dotted(document, error["loc"]), explain(error, schema)) for error in failure.errors()
        )
        raise


def check_format(document: Document, origin: Origin) -> None:
    if cause := _wrong_format(document.get("format")):
        raise ScenarioError(origin.describe("format", cause))


def explain(error: Mapping[str, Any], schema: type[Table]) -> str:
    """The cause of one of pydantic's errors."""
    kind, steps, value = error["type"], error["loc"], error["input"]
    if kind == "missing":
        return "is required but missing"
    if kind == "extra_forbidden":
        return unknown_key(steps[-1], _table_holding(steps, schema))
    if kind == "tuple_type" and isinstance(value, dict) and steps[0] in ("profiles", steps[-1]):
        return f"needs double brackets around each entry's heading: [[{'.'.join(map(str, steps))}]]"
    context = {
        name: figure(item) if isinstance(item, float) else item
        for name, item in error.get("ctx", {}).items()
    }
    demand = _DEMANDS.get(kind, "must be a valid value").format(**context)
    if kind in ("value_error", "too_short") and isinstance(value, dict | list | tuple):
        return demand
    return f"{demand}, not {_shown(value)}"


def unknown_key(key: str, table: type[Table]) -> str:
    if table is Settings and key in _FILE_KEYS:
        return "can be set only in the scenario file"
    spent = (*Sources.model_fields, *_FILE_KEYS) if table is Settings else ()
    return f"unknown key. {suggest(key, [*table.model_fields, *spent])}"


def _wrong_format(value: Any) -> str | None:
    if value is None:
        return f"is required but missing. Begin the file with: format = {FORMAT}"
    if type(value) is not int or value < 1:
        return f"must be {FORMAT}, not {_shown(value)}"
    if value > FORMAT:
        return (
            f"format {value} is newer than this release, which reads format {FORMAT}. "
            "Upgrade stabmarket to open it."
        )
    return None


def _table_holding(steps: Steps, table: type[Table]) -> type[Table]:
    for step in steps[:-1]:
        if isinstance(step, str):
            table = table.table_at(step) or table
    return table


def _shown(value: Any) -> str:
    match value:
        case bool():
            return json.dumps(value)
        case str():
            return f"the text {json.dumps(value[:60], ensure_ascii=False)}"
        case dict():
            return "a table"
        case list() | tuple():
            return "a list"
    return str(value)[:60]
