"""Checks that a scenario's tables agree with one another and with its network."""

from collections import Counter
from collections.abc import Iterator

from ..errors import Problem, figure, suggest
from ..schema.criteria import Stability
from ..schema.network import Network
from ..schema.settings import Settings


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
    for kind in "fuel", "boundary":
        for name, count in Counter(table.name for table in getattr(settings, kind)).items():
            if count > 1:
                yield f"{kind}.{name}.name", f"is used {count} times"
    yield from _market(settings)
    yield from _blocks(settings)
    yield from _custom_criteria(settings.stability)


def _blocks(settings: Settings) -> Iterator[Problem]:
    for key in ("block_days", "representative_days"):
        if getattr(settings.time, key) and 24 * 60 % settings.time.interval_minutes:
            yield f"time.{key}", "needs a day to be a whole number of intervals"
        elif getattr(settings.time, key) and settings.market.price_scope == "horizon":
            yield f"time.{key}", 'cannot be priced as one run. Set market.price_scope = "day"'


def _market(settings: Settings) -> Iterator[Problem]:
    market = settings.market
    rule = market.pricing.casefold()
    for key, usual in ("price_scope", "interval"), ("price_basis", "whole"):
        free = "marginal_unit", "none", *(["convex_hull"] if key == "price_scope" else [])
        if getattr(market, key) != usual and rule not in free:
            yield f"market.{key}", f'must be "{usual}" under the rule {market.pricing}'
        if getattr(market, key) != usual and market.split_by_criterion:
            yield "market.split_by_criterion", f'needs {key} = "{usual}"'
    if market.split_by_criterion and (
        settings.stability.method == "fitted" or settings.stability.custom
    ):
        yield "market.split_by_criterion", "needs exact criteria, and none from a plug-in"
    shares = [step.above_share for step in market.tariff.scarcity]
    if shares != sorted(set(shares)):
        yield "market.tariff.scarcity", "must have shares that rise"


def _custom_criteria(stability: Stability) -> Iterator[Problem]:
    taken = {*Stability.model_fields, "inertia", "response", "strength"}
    for table in stability.custom:
        key = f"stability.custom.{table.name}.name"
        if not table.name.isidentifier():
            yield key, "must be one word of letters, digits and underscores"
        elif table.name in taken:
            yield key, f"{table.name} is taken"
        taken.add(table.name)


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
    for boundary in settings.boundary:
        key = f"boundary.{boundary.name}.branches"
        mentions += [(key, bus) for pair in boundary.branches for bus in pair]
    names = [bus.name for bus in network.buses if bus.name]
    for key, bus in mentions:
        if isinstance(bus, str):
            hint = suggest(bus, names) if names else "Write a bus's number without quotes."
            yield key, f'there is no bus named "{bus}" {where}. {hint}'
        elif bus not in network.position:
            yield key, f"there is no bus {bus} {where}"
    yield from _boundaries(settings, network)


def _boundaries(settings: Settings, network: Network) -> Iterator[Problem]:
    joined = {frozenset((line.from_bus, line.to_bus)) for line in network.lines}
    for boundary in settings.boundary:
        key, seen = f"boundary.{boundary.name}.branches", set()
        for near, far in boundary.branches:
            if (pair := frozenset((near, far))) in seen:
                yield key, f"lists buses {near} and {far} twice"
            elif pair not in joined and pair <= network.position.keys():
                yield key, f"no branch or DC line joins bus {near} to bus {far}"
            seen.add(pair)
        nears, fars = ({pair[end] for pair in boundary.branches} for end in (0, 1))
        for bus in sorted(nears & fars, key=str)[:1]:
            yield key, f"puts bus {bus} on both sides. Write every pair from the same side"


def _criterion_buses(settings: Settings) -> Iterator[tuple[str, tuple[int, ...]]]:
    stability = settings.stability
    if stability.fault_current and stability.fault_current.buses is not None:
        yield "stability.fault_current.buses", stability.fault_current.buses
    if stability.voltage_dip:
        yield "stability.voltage_dip.faults", stability.voltage_dip.faults
        yield "stability.voltage_dip.buses", stability.voltage_dip.buses
