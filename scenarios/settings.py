"""A scenario file of format 1, as written."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import Field

from .criteria import Stability
from .fields import NonNegative, Positive, Profiled, Table
from .units import DcLine, Generator, Inverter


class Time(Table):
    start: datetime | None = None
    intervals: Annotated[int, Field(gt=0)] | None = None
    interval_minutes: Annotated[int, Field(gt=0)] = 60
    lookahead_hours: NonNegative = 24.0
    replan_hours: NonNegative = 0.0


class NetworkSettings(Table):
    buses: str | None = None
    branches: str | None = None
    model: Literal["copper", "dc", "soc"] = "soc"
    base_mva: Positive = 100.0


class ProfileSettings(Table):
    file: str


class Demand(Table):
    mw: Profiled | None = None
    area_mw: dict[str, Profiled] = {}
    shedding_cost: Positive = 30_000.0


class Reserve(Table):
    mw: Profiled = 0.0


class Wind(Table):
    capacity_mw: NonNegative | None = None


class Market(Table):
    pricing: Literal["marginal_unit"] = "marginal_unit"
    price_scope: Literal["interval"] = "interval"
    price_cap: NonNegative = 100_000.0
    make_whole: bool = False


class SolverSettings(Table):
    gap: Annotated[float, Field(ge=0, lt=1)] = 1e-6


class Settings(Table):
    format: Literal[1]
    name: str
    currency: str = "GBP"
    seed: Annotated[int, Field(ge=0)] = 0

    time: Time = Time()
    network: NetworkSettings = NetworkSettings()
    profiles: ProfileSettings | None = None
    demand: Demand = Demand()
    reserve: Reserve = Reserve()
    wind: Wind = Wind()
    market: Market = Market()
    solver: SolverSettings = SolverSettings()
    stability: Stability = Stability()

    generator: tuple[Generator, ...] = ()
    inverter: tuple[Inverter, ...] = ()
    dc_line: tuple[DcLine, ...] = ()
