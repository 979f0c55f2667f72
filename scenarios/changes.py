"""Changes to a scenario by dotted key, from Python or from `--set`."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import PurePath
from typing import Any

import numpy as np

from .checks.validation import unknown_key
from .errors import ScenarioError, refuse, suggest
from .io.document import Document, Origin, entry_name, parse_toml
from .schema.fields import FACTOR, Table, composed
from .schema.investment import Candidate
from .schema.settings import UNIT_TABLES, Settings

_TEXT_KEY = re.compile(
    rf"name|currency|({'|'.join(UNIT_TABLES)})\.(?!.*\.strategy_options\.).+"
    r"\.(name|owner|source|strategy|technology|fuel)"
    r"|outage\..+\.(name|unit)|candidate\..+\.(name|retrofits|owner|source|technology|fuel)"
    r"|(read|profiles)\.(.+\.)?(encoding|sheet|time_column|period_column|divide_by)"
)
_LISTS_BY_NAME = (*UNIT_TABLES, "derived", "custom", "fuel", "boundary", "outage", "candidate")
_LISTS_BY_PLACE = "dc_line", "cost_steps", "startup_steps", "extra", "scarcity", "chosen_days"
_LISTS_OF_TABLES = (*_LISTS_BY_NAME, *_LISTS_BY_PLACE)
_LABELS = "name", "owner", "technology", "source", "currency"

Change = tuple[str, Any]


class _BadKey(Exception):
    """A key that leads nowhere."""


class _Unscalable(_BadKey):
    """A factor was given for a key that holds no number."""


def parse_change(text: str) -> Change:
    """Split `KEY=VALUE` into the key and its value."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise ScenarioError(f'"{text}" is not a change. Write KEY=VALUE, as in time.intervals=6')
    return key.strip(), parse_value(value, key.strip())


def parse_value(text: str, key: str = "") -> Any:
    """The TOML value that `text` spells, or else the text itself. `null` is None.

    Given a `key` that holds text, such as `name`, what looks like a number stays text.
    """
    text = text.strip()
    if text == "null":
        return None
    try:
        (value,) = parse_toml(f"value = {text}").values()
    except ValueError:
        return text
    return text if _TEXT_KEY.fullmatch(key) and not isinstance(value, str) else value


def apply_changes(
    document: Document, origin: Origin, changes: Iterable[Change], schema: type[Table] = Settings
) -> tuple[Document, Origin]:
    """A copy of the document with the changes made in order."""
    document = plain(document)
    changed: list[str] = []
    problems = []
    for key, value in changes:
        try:
            changed += _change(document, schema, composed(key), value)
        except _BadKey as cause:
            problems.append(origin.after([key]).describe(key, str(cause)))
    refuse(problems)
    return document, origin.after(changed)


def _change(table: Any, schema: type[Table] | None, key: str, value: Any) -> Iterator[str]:
    """Change `key` within a table, and yield the keys that this reached.

    A free table has no schema. What is left of the key is then one name, dots and all.
    """
    if not isinstance(table, dict):
        raise _BadKey("cannot be changed, since what should hold it is not a table")
    head, dot, rest = key.partition(".") if schema else (key, "", "")
    if schema and head not in schema.model_fields and (dot or schema is not Candidate):
        raise _BadKey(unknown_key(head, schema))
    if not schema or not dot:
        if (factor := factor_in(value)) is not None and head not in _LABELS:
            field = schema.model_fields.get(head) if schema else None
            value = _scaled(table.get(head, field and field.default), factor)
        if value is None:
            table.pop(head, None)
        else:
            table[head] = plain(value)
        yield head
        return

    inner = schema.table_at(head)
    if inner and head in _LISTS_OF_TABLES:
        reached = _change_entries(table.setdefault(head, []), head, inner, rest, value)
    elif inner or schema.model_fields[head].default_factory is dict:
        # Removing a key must not create its table: an empty table switches a criterion on.
        within = table.get(head, {}) if value is None else table.setdefault(head, {})
        reached = _change(within, inner, rest, value)
    else:
        raise _BadKey(f"unknown key. {head} holds a value, not a table")
    yield from (f"{head}.{tail}" for tail in reached)


def factor_in(value: Any) -> float | None:
    """The number in a value such as `*1.2`, which scales what a key holds already."""
    found = isinstance(value, str) and re.fullmatch(rf"\*\s*({FACTOR})", value)
    return float(found[1]) if found else None


def _scaled(value: Any, factor: float) -> float | str:
    """A profile's name takes the factor after it."""
    if isinstance(value, str):
        return f"{value}*{factor:.15g}"
    if type(value) not in (int, float):
        raise _Unscalable("cannot be scaled, since it holds neither a number nor a profile")
    return float(f"{value * factor:.15g}")


def _change_all(
    entries: list[tuple[str, Any]], schema: type[Table] | None, key: str, value: Any
) -> Iterator[str]:
    """A factor passes over the entries that have nothing to scale, unless that is all of them."""
    passed: list[_Unscalable] = []
    for name, entry in entries:
        try:
            yield from (f"{name}.{tail}" for tail in _change(entry, schema, key, value))
        except _Unscalable as cause:
            passed.append(cause)
    if len(passed) == len(entries):
        raise passed[0]


def _change_entries(
    entries: Any, kind: str, schema: type[Table] | None, key: str, value: Any
) -> Iterator[str]:
    """Change the entry of a list that `key` begins with, or all of them for `*`."""
    if not isinstance(entries, list):
        raise _BadKey(f"cannot be changed, since {kind} is not a list of tables")
    names = [entry_name(entries, place) for place in range(len(entries))]
    name = max((n for n in names if f"{key}.".startswith(f"{n}.")), key=len, default=None)
    named = {"name": key} if kind in _LISTS_BY_NAME else {}

    if name is None and key.startswith("*.") and entries:
        yield from _change_all([*zip(names, entries, strict=True)], schema, key[2:], value)
    elif name is None and named and _is_whole_entry(value, kind):
        entries.append(named | plain(value))
        yield key
    elif name is None:
        wanted = _name_in(key, schema)
        raise _BadKey(f"there is no {kind} {wanted}. {suggest(wanted, names)}")
    elif name != key:
        entry, rest = entries[names.index(name)], key.removeprefix(f"{name}.")
        yield from (f"{name}.{tail}" for tail in _change(entry, schema, rest, value))
    elif value is None:
        del entries[names.index(name)]
        yield from () if named else names  # The entries after it have new numbers.
    elif isinstance(value, Mapping | Table):
        entries[names.index(name)] = named | plain(value)
        yield name
    else:
        raise _BadKey(f"is a whole table. Name one of its keys, as in {kind}.{name}.KEY")


def _is_whole_entry(value: Any, kind: str) -> bool:
    """Whether a change adds an entry, rather than setting a table within a misspelt one."""
    if not isinstance(value, Mapping | Table):
        return False
    sizes = {"rating_mva"} if kind == "condenser" else {"capacity_mw", "flow_mw"}
    return kind not in UNIT_TABLES or not sizes.isdisjoint(plain(value))


def _name_in(key: str, schema: type[Table] | None) -> str:
    """The part of `key` that was meant as a name: all that comes before a known key."""
    parts = key.split(".")
    known = schema.model_fields if schema else {}
    ends = (place for place in range(1, len(parts)) if parts[place] in known)
    return ".".join(parts[: next(ends, max(len(parts) - 1, 1))])


def plain(value: Any) -> Any:
    """A deep copy, in the types that TOML has."""
    match value:
        case Table():
            return plain(value.model_dump(exclude_unset=True))
        case Mapping():
            return {str(key): plain(item) for key, item in value.items() if item is not None}
        case list() | tuple() | range():
            return [plain(item) for item in value]
        case np.datetime64():
            return str(value)
        case np.ndarray() | np.generic():
            return plain(value.tolist())
        case PurePath():
            return str(value)
    return value
