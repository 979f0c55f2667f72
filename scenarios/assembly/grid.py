"""Reads a scenario's network, and checks that it is one sound grid."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from .. import limits
from ..changes import Change
from ..errors import ScenarioError, figure, listed, refuse
from ..io.document import Origin
from ..io.files import File
from ..io.records import Records, read_records
from ..io.text import decode
from ..schema.network import Branch, Bus, Network
from ..schema.settings import Settings
from ..schema.sources import TableFormats
from ..tables import number, place
from .bus_names import numbered
from .grid_changes import with_changes

ONE_BUS = Bus(bus=1, load_mw=0.0, load_mvar=0.0)
"""The whole grid of a scenario that has no network."""


def read_network(
    settings: Settings, formats: TableFormats, files: Mapping[str, File], origin: Origin
) -> tuple[Network, list[str]]:
    """The network, and notes on what its files held besides."""
    given = settings.network
    if given.case is not None:
        return _from_case(files[given.case], settings, origin)
    if given.buses is None:
        return Network("copper", given.base_mva, (ONE_BUS,), (), settings.dc_line), []
    buses = files[given.buses].parsed(read_records, Bus, formats.buses, "buses", limits.BUSES)
    if not buses.rows:
        raise ScenarioError(f"{buses.label}: there are no buses in it")
    refuse(f"{place(buses.label, row, key)}: {why}" for row, key, why in _bus_problems(buses.rows))

    branches: Records[Branch] = Records(buses.label, {})
    if given.branches:
        options = Branch, formats.branches, "branches", limits.BRANCHES
        branches = files[given.branches].parsed(read_records, *options)
    nodes = tuple(buses.rows.values())
    joins = numbered(tuple(branches.rows.values()), nodes)
    network = Network(given.model, given.base_mva, nodes, joins, settings.dc_line)
    criteria = settings.stability.network_criteria
    refuse(
        f"{place(branches.label, row, column)}: {cause}"
        for row, branch in zip(branches.rows, joins, strict=True)
        for column, cause in _branch_problems(branch, network.position, criteria)
    )
    refuse(f"{branches.label}: {cause}" for cause in _island_problems(network))
    return network, [*buses.notes, *branches.notes]


def changed_network(
    network: Network, changes: Sequence[Change], settings: Settings, origin: Origin
) -> Network:
    """The network with single buses and branches changed, and checked again."""
    if not changes:
        return network
    if not settings.network.is_given:
        origin.after([key := changes[0][0]]).refuse([(key, "the scenario has no network")])
    network, label = with_changes(network, changes, origin), f"{origin.label}, as changed"
    network = replace(network, branches=numbered(network.branches, network.buses))
    buses = dict(enumerate(network.buses, start=1))
    refuse(f"{label}: bus.{buses[n].bus}.{key}: {why}" for n, key, why in _bus_problems(buses))
    _check_branches(network, label, settings.stability.network_criteria)
    return network


def _check_branches(network: Network, label: str, criteria: list[str]) -> None:
    refuse(
        f"{label}, branch from {branch.from_bus} to {branch.to_bus}: {column}: {cause}"
        for branch in network.branches
        for column, cause in _branch_problems(branch, network.position, criteria)
    )
    refuse(f"{label}: {cause}" for cause in _island_problems(network))


def _from_case(file: File, settings: Settings, origin: Origin) -> tuple[Network, list[str]]:
    given, criteria = settings.network, settings.stability.network_criteria
    case, notes = file.parsed(_read_case)
    if "base_mva" in given.model_fields_set and given.base_mva != case.base_mva:
        cause = f"must be left out, or be the case's own base of {figure(case.base_mva)}"
        origin.refuse([("network.base_mva", cause)])
    sizes = (case.buses, limits.BUSES, "buses"), (case.branches, limits.BRANCHES, "branches")
    refuse(
        f"{file.label}: {limits.too_many(len(parts), most, things)}"
        for parts, most, things in sizes
        if len(parts) > most
    )
    network = replace(case, model=given.model, dc_lines=(*settings.dc_line, *case.dc_lines))
    _check_branches(network, file.label, criteria)
    return network, [f"{file.name}: {note}" for note in notes]


def _read_case(file: File) -> tuple[Network, list[str]]:
    """Only a case's numbers are read, so its code page does not matter."""
    from ..importers import matpower  # The importers build on this package.

    return matpower.read_network(decode(file.data, file.label, "latin-1"), file.label)


def _bus_problems(buses: Mapping[int, Bus]) -> Iterator[tuple[int, str, str]]:
    first_row: dict[int | str, int] = {}
    areas: dict[str, str] = {}
    for row, bus in buses.items():
        if (spelt := areas.setdefault(bus.area.casefold(), bus.area)) != bus.area:
            yield row, "area", f"{bus.area} is spelt {spelt} in an earlier row"
        if first_row.setdefault(bus.bus, row) != row:
            yield row, "bus", f"bus {bus.bus} is already in row {first_row[bus.bus]}"
        if bus.name and first_row.setdefault(bus.name, row) != row:
            yield row, "name", f"{bus.name} is already in row {first_row[bus.name]}"
        if bus.name and number(bus.name) not in (None, bus.bus):
            yield row, "name", f"{bus.name} would be taken for the number of another bus"
        if bus.min_voltage_pu > bus.max_voltage_pu:
            low, high = figure(bus.min_voltage_pu), figure(bus.max_voltage_pu)
            yield row, "min_voltage_pu", f"{low} is above max_voltage_pu ({high})"


def _branch_problems(
    branch: Branch, buses: Mapping[int, int], criteria: list[str]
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
    if not network.buses:
        yield "there are no buses"
        return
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
