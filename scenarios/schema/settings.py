"""A scenario file of format 1, as written."""

import math
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from .criteria import Stability
from .fields import FileName, Hours, Label, Name, NonNegative, Positive, Profiled, Table
from .investment import Candidate, Investment
from .market import Market
from .network import Boundary, Outage
from .sources import ProfileSettings, Zone
from .uncertainty import Uncertainty
from .units import (
    Battery,
    Condenser,
    DcLine,
    Fuel,
    Generator,
    Interconnector,
    Inverter,
    PumpedStorage,
)

FORMAT = 1
UNIT_TABLES = ("generator", "condenser", "pumped_storage", "inverter", "battery", "interconnector")


def _iso_time(value: Any) -> datetime:
    """A plain datetime whose zone, if it has one, is a fixed offset as in a TOML file."""
    if isinstance(value, date | str):
        with suppress(ValueError):
            return datetime.fromisoformat(str(value))
    raise ValueError("must be an ISO time such as 2026-01-05 13:00:00")


class ChosenDay(Table):
    """As in `chosen_days = [{ day = 14, weight = 300 }, { day = 200, weight = 65 }]`."""

    day: Annotated[int, Field(ge=0)]
    """Counted from 0, at the start of the run."""
    weight: Annotated[int, Field(gt=0)]
    """How many days it stands for. The weights add up to the days of the run."""


class Time(Table):
    """Start-up, minimum up and down, look-ahead and replanning times are rounded up to whole
    intervals."""

    unhashed_defaults = ("block_days", "representative_days", "chosen_days")

    start: Annotated[datetime, BeforeValidator(_iso_time)] | None = None
    """The start of the first interval, such as `2026-01-05 06:00:00`. Left out, the profiles' first
    time, or else 2000-01-01."""
    intervals: Annotated[int, Field(gt=0)] | None = None
    """How many are simulated. Left out, all that the profiles cover, or 1 with no profiles."""
    interval_minutes: Annotated[int, Field(gt=0, le=366 * 24 * 60)] = 60
    """The length of an interval."""
    lookahead_hours: Hours = 24.0
    """The window that the operator schedules, the current interval included. It reaches past the
    last simulated interval only where the profiles have more rows."""
    replan_hours: Hours = 0.0
    """How often the window is scheduled afresh. 0 is every interval. At most `lookahead_hours`.
    An exact plan, unlike a rounded one, is also made afresh when one of its intervals is left."""
    zone: Zone | None = None
    """The [zone](data.md#zones) whose clocks and calendar days the run follows, such as
    `"Europe/London"`."""
    block_days: Annotated[int, Field(gt=0)] | None = None
    """Split the run into [blocks](national.md#a-year) of this many days, which are cleared side by
    side. Each opens as a lead-in day leaves it."""
    representative_days: Annotated[int, Field(gt=0)] | None = None
    """Simulate [this many weighted days](national.md#representative-days) in place of all the days.
    The run must be a whole number of days."""
    chosen_days: tuple[ChosenDay, ...] = ()
    """Those days, if they are not to be chosen for you."""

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
    """With no `buses` or `case`, the grid is the one bus 1 on `copper`, and every unit stands there
    whatever its `bus`."""

    buses: FileName | None = None
    """The file that holds the [table of buses](#buses)."""
    branches: FileName | None = None
    """The file that holds the [table of branches](#branches)."""
    case: FileName | None = None
    """A MATPOWER file, in place of those tables. It gives the buses, branches, base and DC lines,
    but no units."""
    model: Literal["copper", "dc", "linear_ac", "soc", "ac"] = "soc"
    """`"copper"`: one balance and no flows. `"dc"`: lossless active power. `"linear_ac"`: lossless,
    with voltages and reactive power. `"soc"`: the cone relaxation of AC power flow. `"ac"`:
    the [full AC equations](security.md#dispatch-on-the-ac-equations), with the `ac` extra."""
    base_mva: Positive = 100.0
    """The base of per-unit impedances and fault currents."""

    @property
    def is_given(self) -> bool:
        return self.buses is not None or self.case is not None


class Demand(Table):
    """The load to be served."""

    unhashed_defaults = ("inertia_s",)

    mw: Profiled | None = None
    """Total demand, spread in proportion to each bus's `load_mw`. Reactive load scales by the same
    factor. Left out, the buses' load. Required with no network."""
    area_mw: dict[Label, Profiled] = Field(default_factory=dict)
    """The same for each `area` of the buses, as in `{ north = "north_load", south = 800 }`. A bus
    in no listed area keeps its load. Not with `mw`."""
    shedding_cost: Positive = 30_000.0
    """Per MWh not served."""
    inertia_s: NonNegative = 0.0
    """The MWs of inertia that come with each MW of demand, from its motors. They count in
    `frequency` and `inertia_floor`, and are not paid for."""


class Reserve(Table):
    """Spare capacity on running generators."""

    mw: Profiled = 0.0
    """The spinning reserve to hold."""


class Wind(Table):
    """The inverters whose `source` is `wind`, taken together."""

    capacity_mw: NonNegative | None = None
    """Scales them to this total, in the proportions of their own `capacity_mw`."""
    scale_fixed_cost: bool = False
    """Scales their `fixed_cost_per_year` with their capacity. Otherwise it stays as it is."""


class SolverSettings(Table):
    """When a search may stop. See [gaps and time limits](usage.md#gaps-and-time-limits)."""

    unhashed_defaults = ("time_limit_s", "commitment")

    commitment: Literal["exact", "rounded"] = "exact"
    """`"exact"` searches until the `gap` is proven. `"rounded"` rounds the relaxation to whole
    machines and reports the gap that is left, which is what [a large fleet](national.md) needs."""
    gap: Annotated[float, Field(ge=0, lt=1)] = 1e-6
    """The relative optimality gap at which it may stop. `--gap` sets it."""
    time_limit_s: Positive | None = None
    """The seconds for each search: a plan, a clearing or a price. `--time-limit` sets it."""


class Settings(Table):
    """The keys that come before any table."""

    unhashed_defaults = ("credits", "uncertainty", "carbon_price", "fuel", "boundary", "outage")

    format: Literal[1]
    """The version of the scenario format."""
    name: Name
    """The title of the results."""
    currency: Name = "GBP"
    """A label for money."""
    seed: Annotated[int, Field(ge=0)] = 0
    """Seeds every random draw that has no `seed` of its own."""
    credits: tuple[Name, ...] = ()
    """Sentences that credit the data's sources, shown in every report. A base's are inherited,
    unless this file gives its own."""
    carbon_price: Profiled = 0.0
    """Per tonne of CO2 from a `[[fuel]]`."""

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
    investment: Investment = Investment()

    fuel: tuple[Fuel, ...] = ()
    generator: tuple[Generator, ...] = ()
    condenser: tuple[Condenser, ...] = ()
    pumped_storage: tuple[PumpedStorage, ...] = ()
    inverter: tuple[Inverter, ...] = ()
    battery: tuple[Battery, ...] = ()
    interconnector: tuple[Interconnector, ...] = ()
    dc_line: tuple[DcLine, ...] = ()
    boundary: tuple[Boundary, ...] = ()
    outage: tuple[Outage, ...] = ()
    candidate: tuple[Candidate, ...] = ()

    @property
    def machines(self) -> tuple[Generator, ...]:
        return (*self.generator, *self.condenser, *self.pumped_storage)

    @property
    def converters(self) -> tuple[Inverter, ...]:
        return (*self.inverter, *self.battery, *self.interconnector)

    @property
    def units(self) -> tuple[Generator | Inverter, ...]:
        """The units as written. `Scenario.units` has them as they run."""
        return (*self.machines, *self.converters)
