"""A scenario file of format 1, as written."""

import math
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from .criteria import Stability
from .fields import FileName, Hours, Label, Name, NonNegative, Positive, Profiled, Table
from .market import Market
from .sources import ProfileSettings, Zone
from .uncertainty import Uncertainty
from .units import Battery, Condenser, DcLine, Generator, Inverter

FORMAT = 1
UNIT_TABLES = ("generator", "condenser", "inverter", "battery")


def _iso_time(value: Any) -> datetime:
    """A plain datetime whose zone, if it has one, is a fixed offset as in a TOML file."""
    if isinstance(value, date | str):
        with suppress(ValueError):
            return datetime.fromisoformat(str(value))
    raise ValueError("must be an ISO time such as 2026-01-05 13:00:00")


class Time(Table):
    start: Annotated[datetime, BeforeValidator(_iso_time)] | None = None
    intervals: Annotated[int, Field(gt=0)] | None = None
    interval_minutes: Annotated[int, Field(gt=0, le=366 * 24 * 60)] = 60
    lookahead_hours: Hours = 24.0
    replan_hours: Hours = 0.0
    """How often the window is scheduled afresh. 0 means every interval."""
    zone: Zone | None = None
    """Whose clocks and calendar days the run follows."""

    @property
    def step(self) -> timedelta:
        return timedelta(minutes=self.interval_minutes)

    @property
    def window(self) -> int:
        """The intervals in a look-ahead window, the current one included."""
        return max(1, self.whole_intervals(self.lookahead_hours))

    def whole_intervals(self, hours: float) -> int:
        """The fewest intervals that last this long, forgiving the rounding of floats."""
        return math.ceil(hours * 60 / self.interval_minutes - 1e-9)


class NetworkSettings(Table):
    buses: FileName | None = None
    branches: FileName | None = None
    case: FileName | None = None
    model: Literal["copper", "dc", "linear_ac", "soc"] = "soc"
    base_mva: Positive = 100.0

    @property
    def is_given(self) -> bool:
        return self.buses is not None or self.case is not None


class Demand(Table):
    mw: Profiled | None = None
    area_mw: dict[Label, Profiled] = Field(default_factory=dict)
    shedding_cost: Positive = 30_000.0


class Reserve(Table):
    mw: Profiled = 0.0


class Wind(Table):
    capacity_mw: NonNegative | None = None


class SolverSettings(Table):
    unhashed_defaults = ("time_limit_s",)

    gap: Annotated[float, Field(ge=0, lt=1)] = 1e-6
    time_limit_s: Positive | None = None
    """For each search: a plan, a clearing or a price."""


class Settings(Table):
    unhashed_defaults = ("credits", "uncertainty")

    format: Literal[1]
    name: Name
    currency: Name = "GBP"
    seed: Annotated[int, Field(ge=0)] = 0
    credits: tuple[Name, ...] = ()
    """Sentences that credit the data's sources, for every report to show."""

    time: Time = Time()
    network: NetworkSettings = NetworkSettings()
    profiles: ProfileSettings | None = None
    demand: Demand = Demand()
    reserve: Reserve = Reserve()
    wind: Wind = Wind()
    market: Market = Market()
    uncertainty: Uncertainty = Uncertainty()
    solver: SolverSettings = SolverSettings()
    stability: Stability = Stability()

    generator: tuple[Generator, ...] = ()
    condenser: tuple[Condenser, ...] = ()
    inverter: tuple[Inverter, ...] = ()
    battery: tuple[Battery, ...] = ()
    dc_line: tuple[DcLine, ...] = ()

    @property
    def machines(self) -> tuple[Generator, ...]:
        return (*self.generator, *self.condenser)

    @property
    def units(self) -> tuple[Generator | Inverter, ...]:
        """The units as written. `Scenario.units` has them as they run."""
        return (*self.machines, *self.inverter, *self.battery)
