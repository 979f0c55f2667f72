"""Checks each candidate as the unit that it would be, and the names in `[investment]`."""

from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from ..assembly.horizon import Horizon
from ..errors import Problem, suggest
from ..io.document import dotted
from ..schema.investment import Candidate
from ..schema.network import Network
from ..schema.settings import Settings
from ..schema.units import Unit
from .consistency import bus_problems
from .series import series_problems
from .units import unit_problems
from .validation import explain


def candidate_problems(settings: Settings, network: Network, horizon: Horizon) -> Iterator[Problem]:
    """The rest of the scenario is sound, so whatever is wrong with one built is its own fault."""
    units = {unit.name: unit for unit in settings.units}
    taken = {*units, *(unit.owner for unit in settings.units)}
    changed: dict[tuple[str, str], str] = {}
    for candidate in settings.candidate:
        key, host = f"candidate.{candidate.name}", candidate.retrofits
        names = {candidate.name, *candidate.copies}
        for name in sorted(names & taken)[:1]:
            yield f"{key}.name", f"{name} is already a unit, an owner or another candidate"
        if (candidate.kind is None) == (host is None):
            yield key, 'needs either `kind = "..."` or `retrofits = "UNIT"`, and not both'
        elif host and host not in units:
            yield f"{key}.retrofits", f"there is no unit {host}. {suggest(host, units)}"
        elif not names & taken:
            found = [*_as_built(candidate, units.get(host or ""), settings, network, horizon)]
            found += _retrofit(candidate, host, changed) if host else ()
            yield from ((f"{key}.{tail}".removesuffix("."), cause) for tail, cause in found)
        taken |= names
    yield from _names(settings)


def as_a_unit(candidate: Candidate, host: Unit | None) -> tuple[type[Unit], dict[str, Any]]:
    """The class and the keys of the unit that it would be, or would make of its host."""
    schema = Settings.table_at(host.table if host else str(candidate.kind))
    assert schema and issubclass(schema, Unit)
    keys = host.model_dump(exclude_unset=True) if host else {"name": candidate.name}
    return schema, keys | candidate.unit_keys


def _as_built(
    candidate: Candidate, host: Unit | None, settings: Settings, network: Network, horizon: Horizon
) -> Iterator[Problem]:
    schema, keys = as_a_unit(candidate, host)
    try:
        unit = schema.model_validate(keys)
    except ValidationError as failure:
        yield from ((dotted(keys, e["loc"]), explain(e, schema)) for e in failure.errors())
        return
    others = (each for each in getattr(settings, unit.table) if each is not host)
    built = settings.model_copy(update={unit.table: (*others, unit), "candidate": ()})
    found = unit_problems(built), bus_problems(built, network), series_problems(built, horizon)
    yield from ((key.removeprefix(f"{unit.key}."), cause) for each in found for key, cause in each)
    is_wind = any(getattr(each, "is_wind", False) for each in (unit, host))
    resizes = not host or {"capacity_mw", "source"} & candidate.unit_keys.keys()
    if is_wind and resizes and settings.wind.capacity_mw is not None:
        yield "", "cannot add wind or take it away, since wind.capacity_mw sets the total"


def _retrofit(
    candidate: Candidate, host: str, changed: dict[tuple[str, str], str]
) -> Iterator[Problem]:
    if candidate.count > 1:
        yield "count", f"must be at most 1 for a retrofit, not {candidate.count}"
    if not candidate.unit_keys:
        yield "retrofits", f"changes nothing in {host}. Give the keys that it sets"
    for key in candidate.unit_keys:
        if key == "owner":
            yield key, "is that of the unit that it retrofits"
        elif (other := changed.setdefault((host, key), candidate.name)) != candidate.name:
            yield key, f"is set in {host} by {other} too, and both might be built"


def _names(settings: Settings) -> Iterator[Problem]:
    units, candidates = (
        [t.name for t in tables] for tables in (settings.units, settings.candidate)
    )
    labels = [*units, *(unit.group for unit in settings.units)]
    for name in settings.investment.stays:
        if name not in labels:
            cause = f"there is no unit or technology {name}. {suggest(name, dict.fromkeys(labels))}"
            yield "investment.stays", cause
    for name in settings.investment.offers:
        if name not in (known := [*units, *candidates]):
            cause = f"there is no unit or candidate {name}. {suggest(name, known)}"
            yield f"investment.offers.{name}", cause
