"""Writes a scenario as clean format 1 files."""

from collections.abc import Sequence
from typing import Any

from ..assembly.horizon import Horizon
from ..checks.series import profile_uses
from ..profiles.quantities import saved_heading
from ..schema.fields import Table
from ..schema.investment import Investment
from ..schema.network import Branch, Bus, Network
from ..schema.settings import UNIT_TABLES, Settings
from ..tables import format_table
from ..zones import clock
from .locating import SCENARIO_FILE


def format_scenario(
    settings: Settings, network: Network, horizon: Horizon, notes: Sequence[str]
) -> dict[str, bytes]:
    """The contents of each file, by name. Defaults are written out, so that none is implied.

    The tables are written as resolved, so the notes on how they were read go in as comments.
    """
    import tomlkit  # Only writing needs it.

    document = settings.model_dump(exclude_none=True)
    document["dc_line"] = tuple(line.model_dump() for line in network.dc_lines)
    if settings.investment == Investment():  # No run reads it.
        del document["investment"]
    if horizon.zone:
        document["time"]["zone"] = horizon.zone
    files = {}
    if settings.network.is_given:
        names = {"buses": "buses.csv", "branches": "branches.csv"}
        document["network"] = names | {"model": network.model, "base_mva": network.base_mva}
        files["buses.csv"] = _format_records(network.buses, Bus)
        files["branches.csv"] = _format_records(network.branches, Branch)
    elif "model" not in settings.network.model_fields_set:
        del document["network"]["model"]
    if horizon.profiles is not None:
        document["profiles"] = {"file": "profiles.csv"}
        files["profiles.csv"] = _format_profiles(settings, horizon)
    comments = "".join(f"# {''.join(filter(str.isprintable, note))}\n" for note in notes)
    return files | {SCENARIO_FILE: (comments + tomlkit.dumps(_without_empties(document))).encode()}


def _without_empties(table: dict[str, Any]) -> dict[str, Any]:
    """Drop what holds nothing. A table of the schema always holds something: its defaults."""
    kept = {}
    for key, value in table.items():
        if key in UNIT_TABLES:
            value = tuple(_without_empties(unit) for unit in value)
        elif key in ("time", "demand", "wind", "market", "investment"):
            value = _without_empties(value)
        if value not in ((), {}):
            kept[key] = value
    return kept


def _format_records(records: Sequence[Table], schema: type[Table]) -> bytes:
    return format_table(schema.model_fields, (record.model_dump().values() for record in records))


def _format_profiles(settings: Settings, horizon: Horizon) -> bytes:
    """Only the profiles in use, and only over the intervals that the run reads."""
    times = list(horizon.times)
    if horizon.profiles and not horizon.zone:
        timeline = horizon.profiles.tables[0].timeline
        times = [timeline.local(each) for each in range(horizon.start, horizon.end, horizon.step)]
    names = dict.fromkeys(str(use.value) for use in profile_uses(settings))
    columns = {saved_heading(name): horizon.series(name).tolist() for name in names}
    return format_table(["time", *columns], zip(map(clock, times), *columns.values(), strict=True))
