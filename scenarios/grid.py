"""Reads a scenario's network, and checks that it is one sound grid."""

from collections.abc import Iterable, Iterator, Mapping

from .errors import ScenarioError, figure, listed, refuse
from .files import File
from .network import Branch, Bus, Network
from .records import read_records
from .settings import Settings
from .tables import place, read_table

ONE_BUS = Bus(bus=1, load_mw=0.0, load_mvar=0.0)
"""The whole grid of a scenario that has no network."""


def read_network(settings: Settings, files: Mapping[str, File]) -> Network:
    given = settings.network
    if given.buses is None:
        return Network("copper", given.base_mva, (ONE_BUS,), (), settings.dc_line)
    buses = _read_buses(files[given.buses])
    branch_file = files[given.branches] if given.branches else File(files[given.buses].label, b"")
    branches = _read_branches(branch_file, buses, settings.stability.network_criteria)
    network = Network(given.model, given.base_mva, buses, branches, settings.dc_line)
    refuse(f"{branch_file.label}: {cause}" for cause in _island_problems(network))
    return network


def _read_buses(file: File) -> tuple[Bus, ...]:
    buses = read_records(read_table(file), Bus)
    if not buses:
        raise ScenarioError(f"{file.label}: there are no buses in it")
    refuse(f"{place(file.label, row, column)}: {why}" for row, column, why in _bus_problems(buses))
    return tuple(buses.values())


def _read_branches(file: File, buses: Iterable[Bus], criteria: list[str]) -> tuple[Branch, ...]:
    branches = read_records(read_table(file), Branch)
    numbers = {bus.bus for bus in buses}
    refuse(
        f"{place(file.label, row, column)}: {cause}"
        for row, branch in branches.items()
        for column, cause in _branch_problems(branch, numbers, criteria)
    )
    return tuple(branches.values())


def _bus_problems(buses: Mapping[int, Bus]) -> Iterator[tuple[int, str, str]]:
    first_row: dict[int, int] = {}
    for row, bus in buses.items():
        if first_row.setdefault(bus.bus, row) != row:
            yield row, "bus", f"bus {bus.bus} is already in row {first_row[bus.bus]}"
        if bus.min_voltage_pu > bus.max_voltage_pu:
            low, high = figure(bus.min_voltage_pu), figure(bus.max_voltage_pu)
            yield row, "min_voltage_pu", f"{low} is above max_voltage_pu ({high})"


def _branch_problems(
    branch: Branch, buses: set[int], criteria: list[str]
) -> Iterator[tuple[str, str]]:
    for column, bus in (("from_bus", branch.from_bus), ("to_bus", branch.to_bus)):
        if bus not in buses:
            yield column, f"there is no bus {bus} in the network"
    if branch.from_bus == branch.to_bus:
        yield "to_bus", f"the branch joins bus {branch.to_bus} to itself"
    if branch.x_pu == 0:
        yield "x_pu", "must not be 0. Merge the two buses, or give a small reactance."
    if branch.x_pu < 0 and criteria:
        yield "x_pu", f"is negative, but every reactance must be positive for {listed(criteria)}"
    low, high = branch.min_angle_deg, branch.max_angle_deg
    if low is not None and high is not None and low > high:
        yield "min_angle_deg", f"{figure(low)} is above max_angle_deg ({figure(high)})"


def _island_problems(network: Network) -> Iterator[str]:
    main, *others = sorted(_islands(network), key=len, reverse=True)
    aside = " A DC line does not count as a branch." if network.dc_lines else ""
    for island in others:
        if len(island) == 1:
            cause = f"bus {island[0]} is isolated: no branch reaches it"
        else:
            cause = f"buses {listed(island)} form an island: no branch joins them to bus {main[0]}"
        yield f"the network is not connected, since {cause}.{aside}"


def _islands(network: Network) -> Iterator[list[int]]:
    unvisited: dict[int, list[int]] = {bus.bus: [] for bus in network.buses}
    for branch in network.branches:
        unvisited[branch.from_bus].append(branch.to_bus)
        unvisited[branch.to_bus].append(branch.from_bus)
    while unvisited:
        island, frontier = [], [next(iter(unvisited))]
        while frontier:
            if (bus := frontier.pop()) in unvisited:
                island.append(bus)
                frontier += unvisited.pop(bus)
        yield sorted(island)
