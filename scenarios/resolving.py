"""From a document to the parts of a scenario, with every check made on the way."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

from .checks import bus_problems, setting_problems
from .demand import demand_problems
from .document import Document, Origin
from .errors import ScenarioError, refuse
from .files import Folder
from .grid import ONE_BUS, read_network
from .horizon import Horizon, find_horizon
from .network import Network
from .profiles import read_profiles
from .series_checks import series_problems
from .settings import Settings
from .unit_checks import unit_problems
from .units import Generator, Inverter, Unit
from .validation import validate

AnyUnit = TypeVar("AnyUnit", bound=Unit)


def resolve(
    document: Document, origin: Origin, folder: Folder
) -> tuple[Settings, Network, Horizon, Origin, Folder]:
    settings = validate(document, origin)
    folder = _read_files(settings, origin, folder)
    problems: list[str] = []
    with _collecting(problems):
        origin.refuse([*setting_problems(settings), *unit_problems(settings)])
    with _collecting(problems):
        network = read_network(settings, folder.held)
        origin.refuse([*bus_problems(settings, network), *demand_problems(settings, network)])
    with _collecting(problems):
        file = settings.profiles and folder.held[settings.profiles.file]
        profiles = read_profiles(file, settings.time.step) if file else None
        horizon = find_horizon(settings.time, profiles, origin)
        origin.refuse(series_problems(settings, horizon))
    refuse(problems)
    return settings, network, horizon, origin, folder


def resolve_generators(settings: Settings) -> tuple[Generator, ...]:
    return tuple(_placed(unit, settings) for unit in settings.generator)


def resolve_inverters(settings: Settings) -> tuple[Inverter, ...]:
    """Wind is scaled from the capacities as written, so its shares survive a total of 0."""
    written = math.fsum(unit.capacity_mw for unit in settings.inverter if unit.is_wind)
    wanted = settings.wind.capacity_mw
    inverters = []
    for unit in settings.inverter:
        if unit.is_wind and wanted is not None and wanted != written:
            unit = unit.model_copy(update={"capacity_mw": wanted * unit.capacity_mw / written})
        inverters.append(_placed(unit, settings))
    return tuple(inverters)


def _placed(unit: AnyUnit, settings: Settings) -> AnyUnit:
    return unit if settings.network.buses else unit.model_copy(update={"bus": ONE_BUS.bus})


def _read_files(settings: Settings, origin: Origin, folder: Folder) -> Folder:
    names = {
        "network.buses": settings.network.buses,
        "network.branches": settings.network.branches,
        "profiles.file": settings.profiles.file if settings.profiles else None,
    }
    files, problems = {}, []
    if settings.network.branches and not settings.network.buses:
        problems.append(("network.buses", "is required when there is a network.branches"))
    for key, name in names.items():
        try:
            if name is not None:
                files[name] = folder.read(name)
        except ScenarioError as error:
            problems.append((key, str(error)))
    origin.refuse(problems)
    return folder.holding(files)


@contextmanager
def _collecting(problems: list[str]) -> Iterator[None]:
    """Note a refusal and carry on, so that the user hears of unrelated problems together."""
    try:
        yield
    except ScenarioError as error:
        problems += error.problems
