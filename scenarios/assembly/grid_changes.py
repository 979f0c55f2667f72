"""Changes to one bus or branch by key, such as `bus.3.load_mw` or `branch.1-2.rating_mva`."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from ..changes import Change
from ..checks.validation import explain, unknown_key
from ..errors import ScenarioError, listed
from ..io.document import Origin
from ..schema.network import Branch, Bus, Network

_TABLES: dict[str, tuple[str, type[Bus | Branch]]] = {
    "bus": ("buses", Bus),
    "branch": ("branches", Branch),
}


def is_grid_key(key: str) -> bool:
    return key.partition(".")[0] in _TABLES


def with_changes(network: Network, changes: Iterable[Change], origin: Origin) -> Network:
    """A table in place of a value adds a row, and None removes one."""
    for key, value in changes:
        kind, name, column = [*key.split(".", 2), "", ""][:3]
        table, schema = _TABLES[kind]
        rows = [row.model_dump() for row in getattr(network, table)]
        try:
            if not column and isinstance(value, dict):
                rows.append(_identity(kind, name) | value)
            elif not column and value is None:
                chosen = _chosen(kind, name, rows)
                rows = [row for k, row in enumerate(rows) if k not in chosen]
            elif column not in schema.model_fields:
                raise ScenarioError(unknown_key(column, schema))
            else:
                for k in _chosen(kind, name, rows):
                    rows[k] = {
                        c: v for c, v in (rows[k] | {column: value}).items() if v is not None
                    }
            checked: Any = {table: tuple(map(schema.model_validate, rows))}
        except ValidationError as error:
            first = error.errors()[0]
            place = key if column else f"{key}.{first['loc'][0]}"
            raise ScenarioError(
                origin.after([key]).describe(place, explain(first, schema))
            ) from None
        except ScenarioError as error:
            raise ScenarioError(origin.after([key]).describe(key, str(error))) from None
        network = replace(network, **checked)
    return network


def _identity(kind: str, name: str) -> dict[str, int]:
    if kind == "bus" and re.fullmatch(r"\d+", name):
        return {"bus": int(name)}
    if kind == "branch" and (ends := re.fullmatch(r"(\d+)-(\d+)", name)):
        return {"from_bus": int(ends[1]), "to_bus": int(ends[2])}
    raise ScenarioError("name a bus by its number, and a branch by its ends, as in branch.1-2")


def _chosen(kind: str, name: str, rows: list[dict[str, Any]]) -> list[int]:
    """A branch goes by its two buses, in either order, or by its place, counted from 1."""
    if name == "*":
        return list(range(len(rows)))
    if named := [k for k, row in enumerate(rows) if name and row.get("name") == name]:
        return named
    if kind == "branch" and name.isdecimal():
        found = [int(name) - 1] if 1 <= int(name) <= len(rows) else []
    else:
        wanted = _identity(kind, name)
        found = [k for k, row in enumerate(rows) if {row[c] for c in wanted} == {*wanted.values()}]
    if not found:
        raise ScenarioError(f"there is no {kind} {name}")
    if len(found) > 1:
        choices = listed([f"branch.{k + 1}" for k in found])
        raise ScenarioError(f"several branches join these buses. Choose among {choices}")
    return found
