"""The technical data that owners declare. No cost is among them."""

import math
from dataclasses import dataclass, field
from typing import Self

from ...scenarios.schema.settings import Time
from ...scenarios.schema.units import Battery, Generator, Interconnector, Inverter, Storage


@dataclass(frozen=True)
class Store:
    """A battery's cells, or the reservoir of pumped storage."""

    energy_mwh: float
    one_way: float
    """The efficiency of charging, and of discharging."""
    final_mwh: float
    sustain_hours: float

    @classmethod
    def declared_by(cls, unit: Storage) -> Self:
        return cls(
            energy_mwh=unit.energy_mwh,
            one_way=math.sqrt(unit.efficiency),
            final_mwh=unit.energy_mwh * _or(unit.final_charge, unit.initial_charge),
            sustain_hours=unit.sustain_minutes / 60,
        )


@dataclass(frozen=True)
class Machine:
    """A synchronous machine. Durations are in intervals, and ramps in MW an interval."""

    name: str = field(compare=False)
    bus: int
    """The bus's position in the network."""
    min_mw: float
    min_mvar: float
    max_mvar: float
    rating_mva: float
    reactance_pu: float
    inertia_s: float
    response_mw: float
    response_s: float | None
    response_delay_s: float
    has_turbine: bool
    can_condense: bool
    must_run: bool
    notice: int
    min_up: int
    min_down: int
    ramp_up_mw: float
    ramp_down_mw: float
    startup_mw: float
    shutdown_mw: float
    ramps_at_ends: bool = True
    store: Store | None = None
    min_pump_mw: float = 0.0
    """With a store, it pumps where another machine would condense."""
    listed_as: str = ""
    """Its name, if it is listed among the losses to withstand. It is then like no other unit."""

    @classmethod
    def declared_by(cls, unit: Generator, bus: int, time: Time) -> Self:
        hours, ramp_up = time.interval_minutes / 60, _or(unit.ramp_mw_per_hour, math.inf)
        waits = not unit.must_run  # One that must run is back as soon as an outage ends.
        return cls(
            name=unit.name,
            bus=bus,
            min_mw=unit.min_mw,
            min_mvar=unit.min_mvar,
            max_mvar=unit.max_mvar,
            rating_mva=_or(unit.rating_mva, unit.capacity_mw),
            reactance_pu=_or(unit.reactance_pu, math.inf),
            inertia_s=unit.inertia_s,
            response_mw=unit.response_mw,
            response_s=unit.response_s,
            response_delay_s=unit.response_delay_s,
            has_turbine=unit.capacity_mw > 0,
            can_condense=unit.condensing_cost is not None,
            must_run=unit.must_run,
            notice=time.whole_intervals(unit.startup_hours) * waits,
            min_up=time.whole_intervals(unit.min_up_hours),
            min_down=time.whole_intervals(unit.min_down_hours) * waits,
            ramp_up_mw=ramp_up * hours,
            ramp_down_mw=_or(unit.ramp_down_mw_per_hour, ramp_up) * hours,
            startup_mw=_or(unit.startup_mw, math.inf),
            shutdown_mw=_or(unit.shutdown_mw, math.inf),
            ramps_at_ends=unit.ramps_at_ends,
            store=Store.declared_by(unit) if isinstance(unit, Storage) else None,
            min_pump_mw=_or(getattr(unit, "min_pump_mw", 0.0), unit.min_mw),
        )

    @property
    def has_ramps(self) -> bool:
        limits = self.ramp_up_mw, self.ramp_down_mw, self.startup_mw, self.shutdown_mw
        return math.isfinite(min(limits))

    def is_out(self, available_mw: float) -> bool:
        """Whether it has too little to stay on line. It then trips, whatever its other limits."""
        too_little = available_mw < self.min_mw - 1e-9 and not self.can_condense
        return self.has_turbine and (too_little or available_mw == 0)


@dataclass(frozen=True)
class Converter:
    """A grid-forming or grid-following inverter."""

    name: str = field(compare=False)
    bus: int
    """The bus's position in the network."""
    forming: bool
    wind_mw: float
    """Its capacity, if wind drives it. Otherwise 0."""
    reactance_pu: float
    reactive_fraction: float
    inertia_s: float
    gamma: float
    fault_gain: float
    fault_limit_pu: float
    response_mw: float
    response_s: float | None
    response_delay_s: float
    store: Store | None
    is_link: bool = False
    """It is an interconnector."""
    is_fixed: bool = False
    """Its flow is given."""
    listed_as: str = ""

    @classmethod
    def declared_by(cls, unit: Inverter, bus: int) -> Self:
        battery = unit if isinstance(unit, Battery) else None
        return cls(
            name=unit.name,
            bus=bus,
            forming=unit.control == "gfm",
            wind_mw=unit.capacity_mw * unit.is_wind,
            reactance_pu=_or(unit.reactance_pu, math.inf),
            reactive_fraction=unit.reactive_fraction,
            inertia_s=unit.inertia_s,
            gamma=unit.gamma,
            fault_gain=unit.fault_gain,
            fault_limit_pu=unit.fault_limit_pu,
            response_mw=battery.response_mw if battery else 0.0,
            response_s=battery.response_s if battery else None,
            response_delay_s=battery.response_delay_s if battery else 0.0,
            store=Store.declared_by(battery) if battery else None,
            is_link=isinstance(unit, Interconnector),
            is_fixed=isinstance(unit, Interconnector) and unit.flow_mw is not None,
        )


def _or(value: float | None, default: float) -> float:
    return default if value is None else value
