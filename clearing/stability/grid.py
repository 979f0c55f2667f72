"""The grid as the stability criteria see it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ..data.system import Contingency, System


@dataclass(frozen=True)
class OperatingPoint:
    """What each unit is doing, per unit on the network's base."""

    counted: np.ndarray
    """1 for each provider that counts toward stability."""
    p: np.ndarray
    q: np.ndarray
    response: np.ndarray
    synthetic_inertia: np.ndarray
    shed: np.ndarray | None = None
    """At each bus. None where no demand is shed."""
    link: np.ndarray | None = None
    """The flow on each DC line. None where they carry nothing."""

    def without(self, unit: int) -> Self:
        """The same dispatch, with this provider's services ignored."""
        others = np.arange(len(self.counted)) != unit
        return replace(
            self,
            counted=self.counted * others,
            response=self.response * others,
            synthetic_inertia=self.synthetic_inertia * others,
        )


@dataclass(frozen=True, eq=False)
class Grid:
    """One interval's network and units, per unit. Each array has an entry for every unit."""

    system: System
    demand: float
    reactive: bool
    """Whether the network form has reactive power."""
    bus: np.ndarray
    is_machine: np.ndarray
    following: np.ndarray
    """The numbers of the grid-following units."""
    available: np.ndarray
    susceptance: np.ndarray
    """What a counted provider adds between its bus and ground. 0 for a GFL."""
    reactive_limit: np.ndarray
    fault_slope: np.ndarray
    """A converter's fault current for each p.u. of dip, up to `fault_limit`."""
    fault_limit: np.ndarray
    inertia: np.ndarray
    """The most that a unit can give, in p.u. seconds."""
    response: np.ndarray
    ignored: tuple[int, ...] = ()
    """The providers that `without` has silenced."""
    interval: int = 0
    """The interval's number in the run."""
    load: np.ndarray | None = None
    """The demand at each bus, where the grid is that of a real interval."""
    outage: Contingency | None = None
    """What it has lost."""

    @classmethod
    def of(cls, system: System, available_mw: np.ndarray, demand_mw: float) -> Self:
        """The grid when each unit has so many MW available."""
        base, reactive = system.network.base_mva, system.network.has_reactive_power
        available = available_mw / base
        susceptance, reactive_limit, fault_slope, fault_limit = np.zeros((4, len(available)))
        size = available.copy()
        for g, machine in system.machines.items():
            size[g] = machine.rating_mva / base
            susceptance[g] = machine.rating_mva / base / machine.reactance_pu
        for c, converter in system.converters.items():
            susceptance[c] = converter.forming * available[c] / converter.reactance_pu
            reactive_limit[c] = reactive * available[c] * converter.reactive_fraction
            fault_slope[c] = available[c] * converter.fault_gain
            fault_limit[c] = available[c] * converter.fault_limit_pu
        numbers = np.arange(len(available))
        return cls(
            system=system,
            demand=demand_mw / base,
            reactive=reactive,
            bus=np.array([unit.bus for unit in system.units]),
            is_machine=numbers < len(system.machines),
            following=np.array(system.following, dtype=int),
            available=available,
            susceptance=susceptance,
            reactive_limit=reactive_limit,
            fault_slope=fault_slope,
            fault_limit=fault_limit,
            inertia=size * [unit.inertia_s for unit in system.units],
            response=np.array([unit.response_mw for unit in system.units]) / base,
        )

    def without(self, provider: int) -> Self:
        """The grid in which a provider gives no service, even when it is counted."""
        others = np.arange(len(self.bus)) != provider
        feeding = others | (provider in self.following)  # A GFL's fault current is a duty.
        return replace(
            self,
            susceptance=self.susceptance * others,
            fault_slope=self.fault_slope * feeding,
            fault_limit=self.fault_limit * feeding,
            ignored=(*self.ignored, provider),
            inertia=self.inertia * others,
            response=self.response * others,
        )

    @cached_property
    def after_outages(self) -> list[Self]:
        """The grid that each listed outage leaves."""
        return [self._after(outage) for outage in self.system.outages]

    def _after(self, outage: Contingency) -> Self:
        if outage.unit is None:
            return replace(self, outage=outage)
        following = self.following[self.following != outage.unit]
        return replace(self, outage=outage, following=following).without(outage.unit)

    @property
    def laplacian(self) -> np.ndarray:
        """Of the `1/x` of the branches that it has."""
        lost = self.outage.branch if self.outage else None
        return self.system.laplacian if lost is None else self.system.laplacian_without[lost]

    @property
    def demand_inertia(self) -> float:
        """What comes with demand, in p.u. seconds."""
        return self.system.demand_inertia_s * max(0.0, float(self.demand))

    @property
    def sources(self) -> np.ndarray:
        """The providers that can hold a voltage."""
        return np.flatnonzero(self.susceptance)

    def position(self, bus: int) -> int:
        """A bus's place in the arrays, from its number."""
        return self.system.network.position[bus]

    def at_buses(self, values: np.ndarray) -> np.ndarray:
        """Sum the units' values at each bus, along the last axis."""
        return values @ self._incidence

    def admittance(self, counted: np.ndarray) -> np.ndarray:
        """`B(y)`: the branches, and the counted providers."""
        grounded = np.bincount(self.bus, counted * self.susceptance, len(self.system.laplacian))
        return self.laplacian + np.diag(grounded)

    def impedance(self, counted: np.ndarray) -> np.ndarray | None:
        """The columns of `Z` at the GFLs, with a row for every bus. None with no source."""
        if not (counted * self.susceptance).any():
            return None
        key = counted.astype(float).tobytes()
        if key not in self._last_impedance:  # Each criterion asks in turn.
            self._last_impedance.clear()
            injections = self._incidence[self.following].T
            self._last_impedance[key] = np.linalg.solve(self.admittance(counted), injections)
        return self._last_impedance[key]

    @cached_property
    def _incidence(self) -> np.ndarray:
        return 1.0 * (self.bus[:, None] == np.arange(len(self.system.laplacian)))

    @cached_property
    def _last_impedance(self) -> dict[bytes, np.ndarray]:
        return {}
