"""From a document to the parts of a scenario, with every check made on the way."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from .. import limits
from ..changes import Change, apply_changes, plain
from ..checks.candidates import candidate_problems
from ..checks.consistency import bus_problems, setting_problems
from ..checks.series import series_problems
from ..checks.units import unit_problems
from ..checks.validation import check_format, validate
from ..errors import Problem, ScenarioError, refuse
from ..io.document import Document, Origin
from ..io.files import Folder
from ..io.frames import as_files, frozen
from ..schema.network import Network
from ..schema.settings import UNIT_TABLES, Settings
from ..schema.sources import Sources
from ..schema.units import Generator, Inverter, Unit
from .bus_names import numbered
from .contingencies import with_outages
from .demand import demand_problems
from .grid import ONE_BUS, changed_network, read_network
from .grid_changes import is_grid_key
from .horizon import Horizon, find_horizon
from .profile_reading import profiles_of
from .unit_tables import add_units

AnyUnit = TypeVar("AnyUnit", bound=Unit)


@dataclass(frozen=True)
class Inputs:
    """A scenario file, the files that it has read, and every change made to it since."""

    document: Document
    origin: Origin
    folder: Folder
    changes: tuple[Change, ...] = ()

    def after(self, changes: Mapping[str, Any]) -> "Inputs":
        more = ((key, plain(frozen(value, key))) for key, value in changes.items())
        return replace(self, changes=(*self.changes, *more))


def resolve(inputs: Inputs) -> tuple[Settings, Network, Horizon, Inputs, tuple[str, ...]]:
    """The parts of a `Scenario`. The last is the notes from reading its tables."""
    sources, document, origin, folder = _split_sources(inputs)
    folder = _read_files({f"units.{key}": name for key, name in sources.units}, origin, folder)
    document, origin, notes = add_units(document, origin, sources, folder)
    to_grid = [change for change in inputs.changes if is_grid_key(change[0])]
    later = [c for c in inputs.changes if not (_is_source(c[0]) or is_grid_key(c[0]))]
    document, origin = apply_changes(document, origin, later)
    document, folder = as_files(document, folder)
    check_format(document, origin)
    origin.refuse(_too_many_units(document))
    settings = validate(document, origin, Settings)
    folder = _read_files(_file_names(settings, origin), origin, folder)

    problems: list[str] = []
    with _collecting(problems):
        origin.refuse([*setting_problems(settings), *unit_problems(settings)])
    with _collecting(problems):
        network, network_notes = read_network(settings, sources.read, folder.held, origin)
        network = changed_network(network, to_grid, settings, origin)
        settings, lines = numbered((settings, network.dc_lines), network.buses)
        held = () if network.model == "copper" else settings.boundary
        network = replace(network, dc_lines=lines, boundaries=held)
        origin.refuse([*bus_problems(settings, network), *demand_problems(settings, network)])
        network = with_outages(network, settings, origin)
    with _collecting(problems):
        horizon = find_horizon(settings.time, profiles_of(settings, folder.held, origin), origin)
        origin.refuse(series_problems(settings, horizon))
    refuse(problems)
    origin.refuse(candidate_problems(settings, network, horizon))
    size = len(horizon.times) * (len(network.buses) + len(settings.units))
    if size > limits.SERIES_VALUES:
        cause = limits.too_many(size, limits.SERIES_VALUES, "intervals times buses and units")
        origin.refuse([("time.intervals", cause)])
    return settings, network, horizon, replace(inputs, folder=folder), (*notes, *network_notes)


def resolve_generators(settings: Settings) -> tuple[Generator, ...]:
    return tuple(_governed(_placed(unit, settings), settings) for unit in settings.machines)


def resolve_inverters(settings: Settings) -> tuple[Inverter, ...]:
    """Wind is scaled from the capacities as written, so its shares survive a total of 0."""
    written = math.fsum(unit.capacity_mw for unit in settings.inverter if unit.is_wind)
    wanted = settings.wind.capacity_mw
    sized = ["capacity_mw"] + ["fixed_cost_per_year"] * settings.wind.scale_fixed_cost
    inverters = []
    for unit in settings.converters:
        if unit.is_wind and wanted is not None and wanted != written:
            unit = unit.model_copy(update={k: wanted * getattr(unit, k) / written for k in sized})
        inverters.append(_placed(unit, settings))
    return tuple(inverters)


def _governed(unit: Generator, settings: Settings) -> Generator:
    """A governor opens in proportion to the fall, and frequency may settle only so low."""
    if not (unit.droop and (f := settings.stability.frequency)):
        return unit
    most = unit.capacity_mw * min(f.steady_state_hz, f.nadir_hz) / f.nominal_hz / unit.droop
    return unit.model_copy(update={"response_mw": min(unit.response_mw, most)})


def _placed(unit: AnyUnit, settings: Settings) -> AnyUnit:
    return unit if settings.network.is_given else unit.model_copy(update={"bus": ONE_BUS.bus})


def _is_source(key: str) -> bool:
    return key.partition(".")[0] in Sources.model_fields


def _split_sources(inputs: Inputs) -> tuple[Sources, Document, Origin, Folder]:
    """The sources are changed first, so that other changes reach the units in their tables."""
    written = {key: value for key, value in inputs.document.items() if _is_source(key)}
    rest = {key: value for key, value in inputs.document.items() if key not in written}
    changes = [change for change in inputs.changes if _is_source(change[0])]
    written, origin = apply_changes(written, inputs.origin, changes, Sources)
    written, folder = as_files(written, inputs.folder)
    return validate(written, origin, Sources), rest, origin, folder


def _too_many_units(document: Document) -> Iterator[Problem]:
    lists = [document.get(kind) for kind in UNIT_TABLES]
    if (count := sum(len(units) for units in lists if isinstance(units, list))) > limits.UNITS:
        yield "generator", limits.too_many(count, limits.UNITS, "units")


def _file_names(settings: Settings, origin: Origin) -> dict[str, str | None]:
    network = settings.network
    if network.case and (network.buses or network.branches):
        cause = "cannot be used together with network.buses or network.branches. Keep one of them."
        origin.refuse([("network.case", cause)])
    if network.branches and not network.buses:
        origin.refuse([("network.buses", "is required when there is a network.branches")])
    names = {f"network.{key}": getattr(network, key) for key in ("buses", "branches", "case")}
    profiles = settings.profiles.files if settings.profiles else {}
    return names | {f"{key}.file": given.file for key, given in profiles.items()}


def _read_files(names: Mapping[str, str | None], origin: Origin, folder: Folder) -> Folder:
    problems = []
    for key, name in names.items():
        try:
            if name is not None:
                folder = folder.holding(name, or_here=origin.is_changed(key))
        except ScenarioError as error:
            problems.append((key, str(error)))
    origin.refuse(problems)
    return folder


@contextmanager
def _collecting(problems: list[str]) -> Iterator[None]:
    """Note a refusal and carry on, so that the user hears of unrelated problems together."""
    try:
        yield
    except ScenarioError as error:
        problems += error.problems
