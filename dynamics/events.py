"""The disturbances, and how a user writes them."""

import math
from dataclasses import dataclass
from typing import ClassVar

import networkx as nx

from ..market import ResultError
from ..scenarios import Scenario
from ..scenarios.schema.network import Network
from .interval import StoredInterval
from .phasor.model import PhasorModel

CLEARING_MS = 100.0
LONGEST_FAULT_MS = 1000.0

Steps = tuple[tuple[float, float], ...]
"""Time steps, each with the time until which it is used, in seconds."""

_SWINGS: Steps = ((0.02, 1.0), (0.05, 5.0))
_FORMS = (
    "loss, loss:MW, loss:UNIT, fault:BUS, fault:BUS:MILLISECONDS, trip:BRANCH, trip:BUS-BUS or none"
)


@dataclass(frozen=True)
class Event:
    """Nothing happens. Each of the others starts at time 0."""

    steps: ClassVar[Steps] = ((0.05, 10.0),)

    def __str__(self) -> str:
        return "no event"

    def begin(self, model: PhasorModel) -> None:
        pass


@dataclass(frozen=True)
class Loss(Event):
    """A loss of infeed. It is no unit's, as in the criterion, so it takes no inertia with it."""

    mw: float
    steps = ((0.025, 0.5), (0.1, 10.0), (0.25, 20.0), (1.0, 120.0))

    def __str__(self) -> str:
        return f"a loss of {self.mw:g} MW"

    def begin(self, model: PhasorModel) -> None:
        model.lose(self.mw)


@dataclass(frozen=True)
class UnitTrip(Event):
    """It takes the unit's power with it, and its inertia, response and strength."""

    unit: str | None = None
    """Left out, the one whose loss the criterion finds worst."""
    steps = Loss.steps

    def __str__(self) -> str:
        return f"the trip of {self.unit}"

    def begin(self, model: PhasorModel) -> None:
        model.lose_unit()


@dataclass(frozen=True)
class Fault(Event):
    """Bolted and three-phase. It clears with no change to the grid."""

    bus: int
    ms: float = CLEARING_MS
    steps = _SWINGS

    def __str__(self) -> str:
        return f"a fault of {self.ms:g} ms at bus {self.bus}"

    def begin(self, model: PhasorModel) -> None:
        model.fault(self.bus)


@dataclass(frozen=True)
class Trip(Event):
    branch: int
    """Its place in the scenario, from 1."""
    ends: tuple[int, int]
    steps = (*_SWINGS, (0.1, 20.0))

    def __str__(self) -> str:
        return "the trip of branch {}, from bus {} to {}".format(self.branch, *self.ends)

    def begin(self, model: PhasorModel) -> None:
        model.trip(self.branch)


def credible_losses(interval: StoredInterval) -> list[Event]:
    """The criterion's loss, or each trip that it allows for, from the deepest calculated nadir."""
    losses = sorted(interval.losses, key=lambda each: (-each.nadir, -each.loss))
    names, mw = interval.units.index, interval.frequency.loss_mw
    return [Loss(mw) if each.unit is None else UnitTrip(names[each.unit]) for each in losses]


def listed_outages(interval: StoredInterval) -> list[Event]:
    """But for those of units that are off."""
    network, sizes = interval.snapshot.network, interval.units.size_mva
    return [
        UnitTrip(outage.unit) if outage.unit else _trip([int(str(outage.branch))], network)
        for outage in network.outages
        if not outage.unit or sizes[outage.unit]
    ]


def parse_event(text: str, scenario: Scenario, interval: int = 0) -> Event:
    kind, _, name = text.strip().partition(":")
    if kind.lower() == "loss" and name in (unit.name for unit in scenario.units):
        return UnitTrip(name)
    try:
        return _parse(text.strip().lower().split(":"), scenario, interval)
    except ResultError as error:
        raise ResultError(f"the event {text!r}: {error}") from None
    except ValueError:
        raise ResultError(f"{text!r} is not an event. Write {_FORMS}") from None


def _parse(words: list[str], scenario: Scenario, interval: int) -> Event:
    network, frequency = scenario.network, scenario.stability_at(interval).frequency
    match words:
        case ["none"]:
            return Event()
        case ["loss"] if frequency:
            return UnitTrip() if frequency.follows_dispatch else Loss(frequency.loss_mw)
        case ["loss"]:
            raise ResultError("the scenario has no frequency criterion. Give a size: loss:100")
        case ["loss", mw] if 0 < float(mw) < math.inf:
            return Loss(float(mw))
        case ["loss", _]:
            raise ResultError("the size must be above 0 MW")
        case ["fault" | "trip", *_] if not network.branches:
            raise ResultError("the scenario has no network, so only a loss can be simulated")
        case ["fault", bus]:
            return _fault(int(bus), CLEARING_MS, network)
        case ["fault", bus, ms]:
            return _fault(int(bus), float(ms), network)
        case ["trip", place]:
            return _trip([int(number) for number in place.split("-")], network)
    raise ValueError(words)


def _fault(bus: int, ms: float, network: Network) -> Fault:
    if bus not in network.position:
        raise ResultError(f"there is no bus {bus} in the network")
    if not 1 <= ms <= LONGEST_FAULT_MS:
        raise ResultError(f"a fault must last from 1 to {LONGEST_FAULT_MS:,.0f} milliseconds")
    return Fault(bus, ms)


def _trip(place: list[int], network: Network) -> Trip:
    ends = {n: (b.from_bus, b.to_bus) for n, b in enumerate(network.branches, start=1)}
    found = [n for n, pair in ends.items() if sorted(place) in ([n], sorted(pair))]
    if not found:
        raise ResultError(f"there is no such branch. They are numbered from 1 to {len(ends)}")
    if len(found) > 1:
        raise ResultError(f"{len(found)} branches join those buses. Name one, as trip:{found[0]}")
    (number,) = found
    rest = nx.Graph([pair for n, pair in ends.items() if n != number])
    rest.add_nodes_from(ends[number])
    if not nx.is_connected(rest):
        raise ResultError("it would split the grid, and islands are not simulated")
    return Trip(number, ends[number])
