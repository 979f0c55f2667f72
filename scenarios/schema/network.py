"""Buses, branches, boundaries and outages."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema

from .fields import BusRef, Label, Margin, Name, NonNegative, Positive, Profiled, Table
from .units import DcLine


def _pair(ends: Any) -> Any:
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise ValueError("must be a pair of buses, such as [1, 2]")
    return tuple(ends)


BusPair = Annotated[
    tuple[BusRef, BusRef], BeforeValidator(_pair), WithJsonSchema({"type": "pairs"})
]


EVERY = "*"


def _branch(given: Any) -> Any:
    if isinstance(given, str) and (ends := re.fullmatch(r"(\d+)-(\d+)", given)):
        return tuple(map(int, ends.groups()))
    if given == EVERY or type(given) is int:
        return given
    if isinstance(given, list | tuple) and [type(bus) in (int, str) for bus in given] == [True] * 2:
        return tuple(given)
    raise ValueError('must be a branch\'s number, a pair of buses such as [1, 2], or "*"')


BranchRef = Annotated[Any, BeforeValidator(_branch), WithJsonSchema({"type": "branch"})]


class Bus(Table):
    """The columns of the table that `network.buses` names."""

    unhashed_defaults = ("name", "latitude", "longitude")

    bus: int
    """Its number, used once."""
    load_mw: float
    """Its active load."""
    load_mvar: float
    """Its reactive load."""
    shunt_mw: float = 0.0
    """Power drawn at 1 p.u. of voltage."""
    shunt_mvar: float = 0.0
    """Reactive power injected at 1 p.u. of voltage. A capacitor is positive."""
    min_voltage_pu: Positive = 0.9
    """Its lowest voltage."""
    max_voltage_pu: Positive = 1.1
    """Its highest voltage."""
    area: Label = ""
    """A label for `demand.area_mw`."""
    name: Label = ""
    """It may stand for the number wherever a key or a column asks for a bus."""
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    """In degrees north. Reports draw a map if every bus has this and a `longitude`."""
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None
    """In degrees east."""


class Branch(Table):
    """The columns of the table that `network.branches` names. The branches must join all the buses
    into one grid, without the help of DC lines."""

    from_bus: BusRef
    """One end."""
    to_bus: BusRef
    """The other end, which is a different bus."""
    r_pu: float
    """Series resistance."""
    x_pu: float
    """Series reactance. It is never 0."""
    b_pu: float = 0.0
    """Total charging susceptance."""
    rating_mva: NonNegative = 0.0
    """Its limit. 0 means none."""
    tap: Annotated[NonNegative, AfterValidator(lambda tap: tap or 1.0)] = 1.0
    """The turns ratio at `from_bus`. 0 means 1, as in MATPOWER."""
    shift_deg: float = 0.0
    """The phase shift."""
    min_angle_deg: float | None = None
    """The least angle at `from_bus` less that at `to_bus`. 0 is a limit like any other."""
    max_angle_deg: float | None = None
    """The greatest such angle."""


class Boundary(Table):
    """A [limit on the total flow](scenarios.md#fuel-interconnectors-and-boundaries) across some
    branches and DC lines."""

    name: Name
    """What the results call it."""
    branches: Annotated[tuple[BusPair, ...], Field(min_length=1)]
    """Pairs of buses, each with the near side first, as in `[[1, 2], [1, 3]]`. A pair takes in
    every branch and DC line that joins its buses."""
    limit_mw: Profiled
    """The most that may cross, either way."""


class Outage(Table):
    """A branch or unit whose [loss every schedule must withstand](security.md#outages)."""

    name: Name | None = None
    """What the results call it. Left out, the branch's or the unit's."""
    branch: BranchRef | None = None
    """Its place in the table of branches, from 1, or its buses, as in `[2, 25]`. `"*"` is each
    branch whose loss leaves the grid in one piece."""
    unit: Name | None = None
    """A unit's name, in place of a branch. `"*"` is each unit."""
    rating_factor: Annotated[float, Field(gt=0, le=10)] = 1.0
    """The branches' short-term ratings after this outage, as a multiple of `rating_mva`."""
    safety_margin: Margin = 0.0
    """The schedule keeps inside those ratings by this share, which leaves room for reactive power.
    The AC check still judges by the ratings."""


@dataclass(frozen=True)
class Network:
    """A connected grid. With no network in the scenario, it is the one bus 1 on `copper`."""

    model: str
    base_mva: float
    buses: tuple[Bus, ...]
    branches: tuple[Branch, ...]
    dc_lines: tuple[DcLine, ...] = ()
    boundaries: tuple[Boundary, ...] = ()
    """Those that hold, which on `copper` is none."""
    outages: tuple[Outage, ...] = ()
    """Each with a name, and with one unit or the number of one branch."""

    @cached_property
    def position(self) -> dict[int, int]:
        """Each bus number's place in `buses`."""
        return {bus.bus: i for i, bus in enumerate(self.buses)}

    @property
    def places(self) -> list[dict[str, Any]]:
        """Each bus's number, name and position, if they all have one."""
        places = [
            b.model_dump(include={"bus", "name", "latitude", "longitude"}) for b in self.buses
        ]
        return [] if any(None in place.values() for place in places) else places

    @property
    def lines(self) -> tuple[Branch | DcLine, ...]:
        return (*self.branches, *self.dc_lines)

    def label(self, bus: int) -> str:
        """Such as `bus 7`, or `bus 7 (Torness)`."""
        name = self.buses[self.position[bus]].name
        return f"bus {bus} ({name})" if name else f"bus {bus}"

    def crossings(self, boundary: Boundary) -> list[tuple[int, int]]:
        """The place among `lines` of each that it cuts, with that line's near end.

        That is 0 for the line's `from_bus`, and 1 for its `to_bus`.
        """
        return [
            (k, end)
            for k, line in enumerate(self.lines)
            for end, pair in enumerate([(line.from_bus, line.to_bus), (line.to_bus, line.from_bus)])
            if pair in boundary.branches
        ]

    @property
    def has_reactive_power(self) -> bool:
        """Whether the model has voltages and reactive power."""
        return self.model in ("linear_ac", "soc", "ac")
