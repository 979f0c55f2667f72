"""Writes keys.md, beside this file, from the scenario schema and its docstrings.

Python keeps no docstring of an attribute, so these are read from the source.
"""

import ast
import inspect
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, get_origin

from pydantic.fields import FieldInfo

from stabmarket.scenarios.checks.units import _KEYS_WITHOUT_MEANING
from stabmarket.scenarios.schema.criteria import CriterionSettings, IndexSettings
from stabmarket.scenarios.schema.fields import Table
from stabmarket.scenarios.schema.network import Branch, Bus
from stabmarket.scenarios.schema.settings import Settings
from stabmarket.scenarios.schema.sources import ProfileFile, Sources, TableFormat
from stabmarket.scenarios.schema.units import Storage, Unit

PAGE = Path(__file__).with_suffix(".md")

OPENING = """\
<!-- `make reference` writes this page from the docstrings in scenarios/. Edit those. -->

# Scenario keys

Every key of a [scenario](scenarios.md), table by table. A heading in double brackets is a table
that may be repeated. A *profile* is the name of a column of the [profiles](data.md#profiles).
A *bus* is a bus's number, or its name."""

SHARED: dict[type[Table], str] = {
    CriterionSettings: "Keys of every criterion",
    IndexSettings: "Keys of the six physical criteria",
    Unit: "Keys that units share",
    Storage: "Keys that stores share",
    TableFormat: "Keys for reading a table",
    ProfileFile: "Keys of every file of profiles",
}
"""Tables that others build on. Each gets a section, ahead of the first that needs it."""

READ_FIRST = [
    (
        "`base`",
        "text",
        "none",
        "A scenario to [build on](scenarios.md#building-on-another-scenario)",
    ),
    ("`without`", "list of text", "none", "Keys of the base to leave out"),
    (
        "`encoding`",
        "text",
        "none",
        'The code page of this file, such as `"cp1252"`, if it is not UTF-8 or UTF-16',
    ),
]
"""Top-level keys that are spent in opening the file, and so never reach the schema."""

_NOUNS = {"integer": "whole number", "string": "text", "boolean": "flag", "object": "table"}
_NOUNS["branch"] = 'number, pair of buses or `"*"`'
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


class Undocumented(Exception):
    """A key or a table has no docstring."""


@dataclass(frozen=True)
class Section:
    title: str
    table: type[Table]
    about: str = ""
    depth: int = 0
    default: str = ""
    """The entries that a repeated table starts with."""

    @property
    def link(self) -> str:
        anchor = re.sub(r"[^\w -]", "", self.title).lower().replace(" ", "-")
        return f"[{self.title}](#{anchor})"


def page() -> str:
    sections = [*_with_shared(_sections())]
    contents = " · ".join(section.link for section in sections if not section.depth)
    homes: dict[type[Table], Section] = {}
    parts = [OPENING, contents]
    for section in sections:
        parts += _paragraphs(section, homes)
        homes.setdefault(section.table, section)
    return "\n\n".join(parts) + "\n"


def _sections() -> Iterator[Section]:
    yield Section("Top level", Settings)
    yield from _within(Settings)
    yield from _within(Sources)
    yield Section("Buses", Bus)
    yield Section("Branches", Branch)


def _within(table: type[Table], prefix: str = "") -> Iterator[Section]:
    """The tables inside one. Those that it inherits are listed under its base."""
    for key, about in docstrings(table).items():
        if inner := table.table_at(key):
            field = table.model_fields[key]
            repeats = get_origin(field.annotation) is tuple
            title = f"`[[{prefix}{key}]]`" if repeats else f"`[{prefix}{key}]`"
            default = _entries(field.default) if repeats else ""
            yield Section(title, inner, about, bool(prefix), default)
            yield from _within(inner, f"{prefix}{key}.")


def _with_shared(sections: Iterator[Section]) -> Iterator[Section]:
    waiting = dict(SHARED)
    for section in sections:
        for base in [base for base in waiting if issubclass(section.table, base)]:
            yield Section(waiting.pop(base), base, depth=section.depth)
        yield section


def _paragraphs(section: Section, homes: dict[type[Table], Section]) -> Iterator[str]:
    """A key has a row where it first comes, and later tables point to that."""
    table = section.table
    about = section.about or " ".join((table.__doc__ or "").split())
    keys = [key for key in table.model_fields if key not in _KEYS_WITHOUT_MEANING.get(table, ())]
    rows = []
    borrowed: dict[Section, list[str]] = {}
    for key in keys:
        owner = next(base for base in table.__mro__ if key in docstrings(base))
        if home := homes.get(owner):
            borrowed.setdefault(home, []).append(key)
        elif not table.table_at(key):
            rows.append(row(owner, key))
    if not about:
        raise Undocumented(f"{table.__name__} needs a docstring")

    yield f"{'#' * (2 + section.depth)} {section.title}"
    taken = "; and ".join(_pointer(home, keys) for home, keys in borrowed.items())
    yield f"{about} It takes {taken}." if taken else about
    if rows:
        rows += READ_FIRST if table is Settings else []
        header = "Column" if table in (Bus, Branch) else "Key", "Type", "Default", "Meaning"
        yield "\n".join(f"| {' | '.join(cells)} |" for cells in (header, ["---"] * 4, *rows))
    if section.default:
        yield f"The default is `[{section.default}]`."


def _pointer(home: Section, keys: list[str]) -> str:
    link = home.link.replace("[Keys", "the [keys")
    if home.table in SHARED and len(keys) == len(docstrings(home.table)) > 1:
        return link
    return f"{', '.join(f'`{key}`' for key in keys)} from {link}"


def row(table: type[Table], key: str) -> tuple[str, str, str, str]:
    if not (meaning := docstrings(table)[key]):
        raise Undocumented(f"{table.__name__}.{key} needs a docstring that says what it means")
    kind = _kind(table.model_json_schema()["properties"][key])
    return f"`{key}`", kind, _default(table.model_fields[key]), meaning.removesuffix(".")


@cache
def docstrings(table: type) -> dict[str, str]:
    """The keys that a class itself declares, each with the text under it, on one line."""
    if not issubclass(table, Table):
        return {}
    (definition,) = ast.parse(inspect.getsource(table)).body
    found = {}
    for statement, following in pairwise([*definition.body, None]):
        match statement, following:
            case ast.AnnAssign(ast.Name(key)), ast.Expr(ast.Constant(str(text))):
                found[key] = " ".join(text.split())
            case ast.AnnAssign(ast.Name(key)), _:
                found[key] = ""
    return {key: text for key, text in found.items() if key in table.model_fields}


def _kind(schema: dict[str, Any]) -> str:
    """A JSON schema, in words."""
    match schema:
        case {"anyOf": [{"type": "number"}, {"type": "string"}, *_]}:
            return "number or profile"
        case {"anyOf": [only, {"type": "null"}]}:
            return _kind(only)
        case {"const": value}:
            return _code(value)
        case {"enum": [*values, last]}:
            return f"{', '.join(map(_code, values))} or {_code(last)}"
        case {"format": "date-time"}:
            return "time"
        case {"items": items}:
            return f"list of {_kind(items).replace('number', 'numbers').replace('bus', 'buses')}"
    noun = _NOUNS.get(schema["type"], schema["type"])
    bounds = [f"{sign} {schema[key]:,}" for key, sign in _BOUNDS.items() if key in schema]
    return f"{noun} {', '.join(bounds)}".strip()


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    return "none" if value in (None, (), {}, "") else _code(value)


def _entries(tables: tuple[Table, ...]) -> str:
    pairs = (", ".join(f"{key} = {value:g}" for key, value in table) for table in tables)
    return ", ".join(f"{{ {each} }}" for each in pairs)


def _code(value: Any) -> str:
    """A value as it is written in TOML."""
    if isinstance(value, float):
        return f"`{value:f}".rstrip("0").rstrip(".") + "`"
    return f"`{json.dumps(value)}`"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
