"""Writes a scenario as clean format 1 files."""

import math
from collections.abc import Sequence
from typing import Any

from .fields import Table
from .network import Branch, Bus, Network
from .profiles import Profiles, clock
from .settings import Settings
from .tables import format_table

SCENARIO_FILE = "scenario.toml"


def format_scenario(
    settings: Settings, network: Network, profiles: Profiles | None
) -> dict[str, bytes]:
    """The contents of each file, by name. Defaults are written out, so that none is implied."""
    import tomlkit  # Only writing needs it.

    document = _without_empties(settings.model_dump(exclude_none=True))
    files = {}
    if settings.network.buses is not None:
        document["network"] |= {"buses": "buses.csv", "branches": "branches.csv"}
        files["buses.csv"] = _format_records(network.buses, Bus)
        files["branches.csv"] = _format_records(network.branches, Branch)
    elif "model" not in settings.network.model_fields_set:
        del document["network"]["model"]
    if profiles is not None:
        document["profiles"] = {"file": "profiles.csv"}
        files["profiles.csv"] = _format_profiles(profiles)
    return files | {SCENARIO_FILE: tomlkit.dumps(document).encode()}


def _without_empties(table: dict[str, Any]) -> dict[str, Any]:
    """Drop what holds nothing. A table of the schema always holds something: its defaults."""
    kept = {}
    for key, value in table.items():
        if key in ("generator", "inverter"):
            value = tuple(_without_empties(unit) for unit in value)
        elif key in ("demand", "wind"):
            value = _without_empties(value)
        if value not in ((), {}):
            kept[key] = value
    return kept


def _format_records(records: Sequence[Table], schema: type[Table]) -> bytes:
    return format_table(schema.model_fields, (record.model_dump().values() for record in records))


def _format_profiles(profiles: Profiles) -> bytes:
    columns = [
        [None if math.isnan(value) else value for value in column.tolist()]
        for column in profiles.columns.values()
    ]
    rows = zip(map(clock, profiles.times), *columns, strict=True)
    return format_table(["time", *profiles.columns], rows)
