"""The power system as the operator knows it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeVar, cast

import numpy as np
import pandas as pd

from ...scenarios import Scenario
from ...scenarios.assembly.forecasts import as_forecast
from ...scenarios.checks.sizes import check_size
from ...scenarios.schema.network import Branch, Network
from ...scenarios.schema.settings import Time
from ...scenarios.schema.uncertainty import Uncertainty
from .declarations import Converter, Machine, Store

Declared = TypeVar("Declared", Machine, Converter)


@dataclass(frozen=True, eq=False)
class Needs:
    """What a schedule must serve, hold and take. Each series has a row for every interval."""

    load_mw: np.ndarray
    load_mvar: np.ndarray
    reserve_mw: np.ndarray
    must_take_mw: dict[int, np.ndarray]
    """The least of each converter. For an interconnector it may be negative."""
    boundary_mw: np.ndarray

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        inverters = enumerate(scenario.inverters, start=len(scenario.generators))
        limits = [scenario.series(each.limit_mw) for each in scenario.network.boundaries]
        return cls(
            scenario.load_mw,
            scenario.load_mvar,
            scenario.series(scenario.settings.reserve.mw),
            {c: scenario.least_mw(unit) for c, unit in inverters},
            np.reshape(limits, (len(limits), len(scenario.times))).T,
        )


@dataclass(frozen=True)
class Contingency:
    """A listed outage, with the place of the branch or of the unit that is lost."""

    name: str
    branch: int | None
    unit: int | None
    rating_factor: float
    safety_margin: float


@dataclass(frozen=True, eq=False)
class System:
    """The grid, the declared units and the forecasts. It holds nobody's costs.

    Units are numbered by their place in `units`: machines first, then converters.
    """

    network: Network
    nominal_hz: float
    delivery_s: float
    """Of the response of a unit that declares none of its own."""
    machines: dict[int, Machine]
    converters: dict[int, Converter]

    time: Time
    times: pd.DatetimeIndex

    outturn: Needs
    forecast: Needs
    """The same object, unless the scenario names forecasts."""
    uncertainty: Uncertainty
    shedding_cost: float
    size_mva: float = math.inf
    """All the units' capacities and the peak loads, active and reactive, added up."""
    demand_inertia_s: float = 0.0

    @classmethod
    def of(cls, scenario: Scenario, *, secure: bool = True) -> Self:
        """One that is not `secure` keeps no margin on its voltages."""
        check_size(scenario)
        settings = scenario.settings
        frequency = settings.stability.frequency
        bus = [scenario.network.position[cast(int, unit.bus)] for unit in scenario.units]
        inverters = dict(enumerate(scenario.inverters, start=len(scenario.generators)))
        listed = {outage.unit for outage in scenario.network.outages}
        listed.update((frequency and frequency.loss_units) or ())

        def marked(unit: Declared) -> Declared:
            return replace(unit, listed_as=unit.name) if unit.name in listed else unit

        outturn, expected = Needs.of(scenario), as_forecast(scenario)
        return cls(
            network=_raised(scenario.network, secure * settings.stability.voltage_margin_pu),
            nominal_hz=frequency.nominal_hz if frequency else 50.0,
            delivery_s=frequency.delivery_s if frequency else 10.0,
            machines={
                g: marked(Machine.declared_by(unit, bus[g], settings.time))
                for g, unit in enumerate(scenario.generators)
            },
            converters={
                c: marked(Converter.declared_by(unit, bus[c])) for c, unit in inverters.items()
            },
            time=settings.time,
            times=scenario.times,
            outturn=outturn,
            forecast=outturn if expected is scenario else Needs.of(expected),
            uncertainty=settings.uncertainty,
            shedding_cost=settings.demand.shedding_cost,
            demand_inertia_s=settings.demand.inertia_s,
            size_mva=sum(unit.capacity_mw for unit in scenario.units)
            + sum(scenario.available_mw(link).max() for link in settings.interconnector)
            + sum(abs(unit.min_mvar) + abs(unit.max_mvar) for unit in scenario.generators)
            + np.hypot(scenario.load_mw, scenario.load_mvar).sum(axis=1).max(),
        )

    @property
    def hours(self) -> float:
        """The length of an interval."""
        return self.time.interval_minutes / 60

    @cached_property
    def units(self) -> tuple[Machine | Converter, ...]:
        return (*self.machines.values(), *self.converters.values())

    @cached_property
    def providers(self) -> list[int]:
        """The units that sell stability: machines, grid-forming converters and batteries."""
        return [*self.machines, *(c for c, u in self.converters.items() if u.forming or u.store)]

    @cached_property
    def following(self) -> list[int]:
        """The grid-following converters."""
        return [c for c, unit in self.converters.items() if not unit.forming]

    @cached_property
    def drawing(self) -> list[int]:
        """Those of them that may take power from the grid."""
        return [c for c in self.following if c in self.stores or self.converters[c].is_link]

    @cached_property
    def has_ramps(self) -> bool:
        return any(machine.has_ramps for machine in self.machines.values())

    @cached_property
    def stores(self) -> dict[int, Store]:
        return {u: unit.store for u, unit in enumerate(self.units) if unit.store}

    @property
    def couples_dispatch(self) -> bool:
        """Whether one interval's dispatch, and not just its commitment, bears on the next."""
        return self.has_ramps or bool(self.stores)

    @cached_property
    def outages(self) -> tuple[Contingency, ...]:
        places = {unit.name: u for u, unit in enumerate(self.units)}
        return tuple(
            Contingency(
                str(each.name),
                each.branch and each.branch - 1,
                places.get(each.unit or ""),
                each.rating_factor,
                each.safety_margin,
            )
            for each in self.network.outages
        )

    @cached_property
    def laplacian(self) -> np.ndarray:
        """The Laplacian of the branches' `1/x`."""
        return self._laplacian(self.network.branches)

    @cached_property
    def laplacian_without(self) -> dict[int, np.ndarray]:
        """The same after the loss of each listed branch."""
        lost = (outage.branch for outage in self.outages if outage.branch is not None)
        return {k: self.laplacian - self._laplacian([self.network.branches[k]]) for k in lost}

    def _laplacian(self, branches: Iterable[Branch]) -> np.ndarray:
        position = self.network.position
        laplacian = np.zeros((len(position), len(position)))
        for branch in branches:
            ends = [position[branch.from_bus], position[branch.to_bus]]
            laplacian[np.ix_(ends, ends)] += np.array([[1, -1], [-1, 1]]) / branch.x_pu
        return laplacian

    @cached_property
    def distance(self) -> np.ndarray:
        """The reactance between each pair of buses, by all paths."""
        inverse = np.linalg.pinv(self.laplacian, hermitian=True)
        return np.add.outer(inverse.diagonal(), inverse.diagonal()) - 2 * inverse

    def window_from(self, now: int) -> range:
        """The intervals that the operator looks at, this one included."""
        return range(now, min(now + self.time.window, len(self.times)))

    def describe(self, t: int) -> str:
        return f"interval {t} ({self.times[t]:%Y-%m-%d %H:%M})"


def _raised(network: Network, margin_pu: float) -> Network:
    """With each bus's lowest voltage raised."""
    lows = (min(bus.min_voltage_pu + margin_pu, bus.max_voltage_pu) for bus in network.buses)
    pairs = zip(network.buses, lows, strict=True)
    buses = (bus.model_copy(update={"min_voltage_pu": low}) for bus, low in pairs)
    return replace(network, buses=tuple(buses)) if margin_pu else network
