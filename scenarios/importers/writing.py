"""A draft as the files of a commented scenario. The source's text never goes into a comment."""

import re
from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import Any

from ..io.saving import SCENARIO_FILE
from ..schema.fields import Table
from ..schema.network import Branch, Bus
from ..schema.settings import Settings
from ..tables import format_table
from .draft import Draft, Keys

NOTES_FILE = "import-notes.txt"

_HEADING = f"""\
# Written by `stabmarket import`. {NOTES_FILE} lists what it assumed, approximated or left out.
#
# After an edit, `stabmarket check FOLDER` reads the scenario and `stabmarket run FOLDER` runs it.
# A unit's key is explained where it first appears, and one that is left out has its default.
"""

_COMMENTS = {
    "intervals": "how many to simulate, from the start of any profiles",
    "lookahead_hours": "how far ahead the operator schedules",
    "replan_hours": "how often it schedules afresh",
    "model": '"copper": no grid; "dc": MW only; "linear_ac": voltages too; "soc": losses too; '
    '"ac": exact',
    "mw": "a profile column or a number",
    "area_mw": "spread over each area's buses by their load",
    "shedding_cost": "per MWh not served",
    "gap": "a solve may stop this close to the optimum, as a share",
    "enforce": "only measured; true makes the market meet it",
    "limit": "the least generalised short-circuit ratio",
    "faults": "the buses that are faulted, one at a time",
    "loss_mw": "the sudden loss of infeed",
    "min_mw": "the least while on",
    "availability": "the share of capacity on offer: a profile column or a number",
    "min_output": "the share of capacity that must be taken",
    "marginal_cost": "per MWh",
    "cost_steps": "the marginal cost above each level",
    "quadratic_cost": "per hour and MW squared",
    "no_load_cost": "per hour on: where the cost curve, run back, meets 0 MW",
    "startup_cost": "per start",
    "startup_steps": "the cost of a start after at least so long off",
    "ramp_mw_per_hour": "how fast output above min_mw may change",
    "startup_mw": "the most output in the first hour of a run",
    "shutdown_mw": "the most output in the last hour of a run",
    "initial_hours": "how long it has been on, or off",
    "rating_mva": "the base of inertia_s and reactance_pu",
    "response_mw": "the most frequency response that it can hold",
    "control": '"gfl" follows the grid, and "gfm" forms it',
    "carbon_price": "per tonne of CO2: a profile column or a number",
    "price": "per MWh: a profile column or a number",
    "efficiency": "MWh out for each MWh in",
    "forced_outage_rate": "the share of the time that it is out, at random",
    "flow_mw": "an import; an export is negative",
    "limit_mws": "the least inertia of machines and demand",
    "block_days": "blocks are cleared side by side, on --workers",
}


def format_draft(draft: Draft) -> dict[str, bytes]:
    """The contents of each file, by name."""
    files, tables = {}, {"time": draft.tables["time"]}
    if network := draft.network:
        files["buses.csv"] = _records(network.buses, Bus)
        files["branches.csv"] = _records(network.branches, Branch)
        tables["network"] = {"buses": "buses.csv", "branches": "branches.csv"}
        tables["network"] |= {"model": network.model, "base_mva": network.base_mva}
    if draft.profiles and (start := draft.start):
        rows = enumerate(zip(*draft.profiles.values(), strict=True))
        step = timedelta(minutes=draft.tables["time"].get("interval_minutes", 60))
        files["profiles.csv"] = format_table(
            ["time", *draft.profiles],
            ([str(start + n * step)[:16], *map(float, row)] for n, row in rows),
        )
        tables["profiles"] = {"file": "profiles.csv"}
    files[SCENARIO_FILE] = "\n".join([*_document(draft, tables | draft.tables), ""]).encode()
    files[NOTES_FILE] = "\n".join([*draft.notes, ""]).encode()
    return files


def _records(records: Sequence[Table], schema: type[Table]) -> bytes:
    return format_table(schema.model_fields, (record.model_dump().values() for record in records))


def _document(draft: Draft, tables: dict[str, Keys]) -> Iterator[str]:
    yield _HEADING
    yield from _lines({"format": 1, "name": draft.name, "currency": draft.currency}, {})
    if draft.credits:
        yield from _lines({"credits": draft.credits}, {})
    if draft.carbon_price:
        yield from _lines({"carbon_price": draft.carbon_price}, dict(_COMMENTS))
    for name, keys in tables.items():
        yield f"\n[{name}]"
        yield from _lines(keys, dict(_COMMENTS))
    lines = [line.model_dump() for line in draft.network.dc_lines] if draft.network else []
    lists = {"dc_line": lines, "generator": draft.generators, "inverter": draft.inverters}
    for name, entries in (lists | draft.lists).items():
        schema, comments = Settings.table_at(name), {} if name == "dc_line" else dict(_COMMENTS)
        assert schema
        defaults = {key: field.default for key, field in schema.model_fields.items()}
        for keys in entries:
            yield f"\n[[{name}]]"
            yield from _lines(
                {k: v for k, v in keys.items() if v not in (defaults[k], [])}, comments
            )


def _lines(keys: Keys, comments: dict[str, str]) -> Iterator[str]:
    """Each comment is used up by the first line that takes it."""
    for key, value in keys.items():
        first, *others = f"{key} = {_toml(value)}".split("\n")
        yield f"{first:<27}  # {comments.pop(key)}" if key in comments else first
        yield from others


def _toml(value: Any) -> str:
    if isinstance(value, str):
        return '"' + "".join(map(_escaped, value)) + '"'
    if isinstance(value, dict):
        bare = {k: k if re.fullmatch(r"[a-z_]+", k) else _toml(k) for k in value}
        return "{ " + ", ".join(f"{bare[k]} = {_toml(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list) and isinstance(value[0], dict):
        return "[\n" + "".join(f"    {_toml(item)},\n" for item in value) + "]"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return str(value).lower().removesuffix(".0")


def _escaped(character: str) -> str:
    if character in '"\\':
        return f"\\{character}"
    return character if character.isprintable() else f"\\U{ord(character):08X}"
