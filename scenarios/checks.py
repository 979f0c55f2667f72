"""Checks that a scenario's tables agree with one another and with its network."""

from collections.abc import Iterator

from .errors import Problem, figure
from .network import Network
from .settings import Settings


def setting_problems(settings: Settings) -> Iterator[Problem]:
    time = settings.time
    if time.replan_hours > time.lookahead_hours:
        replan, lookahead = figure(time.replan_hours), figure(time.lookahead_hours)
        yield "time.replan_hours", f"{replan} is above lookahead_hours ({lookahead})"
    for number, line in enumerate(settings.dc_line, start=1):
        if line.from_bus == line.to_bus:
            yield f"dc_line.{number}.to_bus", f"the line joins bus {line.to_bus} to itself"
        if line.min_mw > line.max_mw:
            low, high = figure(line.min_mw), figure(line.max_mw)
            yield f"dc_line.{number}.min_mw", f"{low} is above max_mw ({high})"
    for key, buses in _criterion_buses(settings):
        if not buses:
            yield key, "must list at least one bus"


def bus_problems(settings: Settings, network: Network) -> Iterator[Problem]:
    has_network = settings.network.is_given
    where = "in the network" if has_network else "in a scenario with no network, only bus 1"
    mentions = [(key, bus) for key, buses in _criterion_buses(settings) for bus in buses]
    for number, line in enumerate(settings.dc_line, start=1):
        mentions.append((f"dc_line.{number}.from_bus", line.from_bus))
        mentions.append((f"dc_line.{number}.to_bus", line.to_bus))
    for unit in settings.units if has_network else ():
        if unit.bus is None:
            yield f"{unit.key}.bus", "is required when the scenario has a network"
        else:
            mentions.append((f"{unit.key}.bus", unit.bus))
    for key, bus in mentions:
        if bus not in network.position:
            yield key, f"there is no bus {bus} {where}"


def _criterion_buses(settings: Settings) -> Iterator[tuple[str, tuple[int, ...]]]:
    stability = settings.stability
    if stability.fault_current and stability.fault_current.buses is not None:
        yield "stability.fault_current.buses", stability.fault_current.buses
    if stability.voltage_dip:
        yield "stability.voltage_dip.faults", stability.voltage_dip.faults
        yield "stability.voltage_dip.buses", stability.voltage_dip.buses
