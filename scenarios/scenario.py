"""A scenario: everything that a run needs, read, checked and frozen."""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .assembly.demand import bus_loads
from .assembly.horizon import Horizon
from .assembly.outages import in_service
from .assembly.resolving import Inputs, resolve, resolve_generators, resolve_inverters
from .checks.notes import notes
from .checks.series import profile_uses
from .io.files import write_new
from .io.saving import format_scenario
from .schema.criteria import Stability
from .schema.fields import FOR_FINGERPRINT
from .schema.network import Network
from .schema.settings import UNIT_TABLES, Settings
from .schema.units import Generator, Interconnector, Inverter, Unit


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """Made by `load`. It holds all that it read, so it can be pickled and changed anywhere.

    Two scenarios are equal when they describe the same run, wherever their files were.
    """

    settings: Settings
    """The scenario file as written, with its base, its tables' units and any changes."""
    network: Network
    _horizon: Horizon
    _inputs: Inputs
    _table_notes: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def source(self) -> str:
        """Where it was loaded from, for messages."""
        return self._inputs.origin.label

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Warnings that a user should see."""
        found = notes(self.settings, self.network, self._horizon)
        return tuple(dict.fromkeys((*self._table_notes, *found)))

    @cached_property
    def generators(self) -> tuple[Generator, ...]:
        """The generators, the condensers and the pumped storage, each with its bus.

        Response is held to what a `droop` allows.
        """
        return resolve_generators(self.settings)

    @cached_property
    def inverters(self) -> tuple[Inverter, ...]:
        """The inverters, batteries and interconnectors, each with its bus. Wind is scaled."""
        return resolve_inverters(self.settings)

    @cached_property
    def units(self) -> tuple[Generator | Inverter, ...]:
        return (*self.generators, *self.inverters)

    @property
    def wind_capacity_mw(self) -> float:
        """The capacity of all the wind farms."""
        return round(math.fsum(unit.capacity_mw for unit in self.inverters if unit.is_wind), 9)

    @property
    def intervals(self) -> int:
        """How many intervals are simulated."""
        return self._horizon.intervals

    @property
    def times(self) -> pd.DatetimeIndex:
        """The start of each simulated interval, and of the later ones that the look-ahead sees."""
        return self._horizon.times

    @property
    def hours(self) -> float:
        """The length of an interval."""
        return self.settings.time.interval_minutes / 60

    @property
    def window(self) -> int:
        """The intervals in a look-ahead window, the current one included."""
        return self.settings.time.window

    def series(self, value: float | str) -> np.ndarray:
        """A number or the name of a profile, as a read-only array over `times`.

        Parameters
        ----------
        value
            What a key such as `availability` holds.
        """
        return self._horizon.series(value)

    def stability_at(self, interval: int) -> Stability:
        """The criteria's tables, with a number for each limit that is a profile.

        Parameters
        ----------
        interval
            Counted from 0.
        """
        limits = {name: float(each[interval]) for name, each in self._varying_limits.items()}
        return self.settings.stability.with_limits(limits) if limits else self.settings.stability

    @cached_property
    def _varying_limits(self) -> dict[str, np.ndarray]:
        limits = self.settings.stability.limits.items()
        return {name: self.series(limit) for name, limit in limits if isinstance(limit, str)}

    def in_service(self, unit: Unit) -> np.ndarray:
        """Whether a unit is free of a forced outage, over `times`.

        Parameters
        ----------
        unit
            One of `units`.
        """
        return in_service(unit, self._horizon, self.settings.seed)

    def available_mw(self, unit: Unit) -> np.ndarray:
        """What a unit has to offer, over `times`. For a fixed flow, that is its size either way.

        Parameters
        ----------
        unit
            One of `units`.
        """
        flow = getattr(unit, "flow_mw", None)
        size = unit.capacity_mw if flow is None else abs(self.series(flow))
        return size * self._share_up(unit)

    def least_mw(self, unit: Inverter) -> np.ndarray:
        """What must be taken from an inverter, over `times`. An export is negative.

        Parameters
        ----------
        unit
            One of `inverters`.
        """
        if not isinstance(unit, Interconnector):
            return unit.capacity_mw * self.series(unit.min_output) * self.in_service(unit)
        export = unit.capacity_mw if unit.export_mw is None else unit.export_mw
        return self.series(-export if unit.flow_mw is None else unit.flow_mw) * self._share_up(unit)

    def _share_up(self, unit: Unit) -> np.ndarray:
        return self.series(unit.availability) * self.in_service(unit)

    def input_price(self, unit: Unit) -> np.ndarray:
        """What a unit pays for each MWh, over `times`: for fuel and carbon, or to another market.

        Parameters
        ----------
        unit
            One of `units`.
        """
        if not (isinstance(unit, Generator) and unit.fuel and unit.efficiency):
            return self.series(getattr(unit, "price", None) or 0.0)
        (fuel,) = (fuel for fuel in self.settings.fuel if fuel.name == unit.fuel)
        carbon = fuel.co2_t_per_mwh * self.series(self.settings.carbon_price)
        return (self.series(fuel.price) + carbon) / unit.efficiency

    @cached_property
    def co2_t_per_mwh(self) -> np.ndarray:
        """For each of `units`, what a MWh of its output emits."""
        fuels = {fuel.name: fuel.co2_t_per_mwh for fuel in self.settings.fuel}
        burning = [fuels[u.fuel] / (u.efficiency or 1) if u.fuel else 0 for u in self.generators]
        return np.append(burning, np.zeros(len(self.inverters)))

    @cached_property
    def load_mw(self) -> np.ndarray:
        """Active load, with a row for each of `times` and a column for each bus."""
        return bus_loads("load_mw", self.settings, self.network, self._horizon)

    @cached_property
    def load_mvar(self) -> np.ndarray:
        """Reactive load, with a row for each of `times` and a column for each bus."""
        return bus_loads("load_mvar", self.settings, self.network, self._horizon)

    def replace(self, changes: Mapping[str, Any]) -> "Scenario":
        """A new scenario with some keys changed, checked afresh.

        Parameters
        ----------
        changes
            Values by dotted key, where None removes a key. A profile may be a Series, and a table a
            DataFrame.

        Examples
        --------
        >>> from stabmarket import load
        >>> load("three_bus").replace({"branch.1-2.rating_mva": 150}).network.branches[0].rating_mva
        150.0
        """
        return Scenario(*resolve(self._inputs.after(changes)))

    def save(self, folder: str | Path) -> None:
        """Write files that `load` reads back to an equal scenario.

        Parameters
        ----------
        folder
            Nothing in it is overwritten.
        """
        files = format_scenario(self.settings, self.network, self._horizon, self.notes)
        write_new(Path(folder), files)

    def fingerprint(self) -> str:
        """A hash of everything that can affect a result, the same on any machine."""
        return self._fingerprint

    @cached_property
    def _fingerprint(self) -> str:
        resolved = {"network", "profiles", "wind", "dc_line", *UNIT_TABLES}
        skipped: dict[str, Any] = dict.fromkeys([*resolved, "candidate", "investment"], True)
        skipped["time"] = {"start", "intervals", "zone"}
        network = self.network
        tables = (*network.buses, *network.branches, *network.dc_lines, *self.units)
        profiles = {str(use.value) for use in profile_uses(self.settings)}
        content = [
            self.settings.model_dump(exclude=skipped, context=FOR_FINGERPRINT),
            [network.model, network.base_mva],
            [table.model_dump(context=FOR_FINGERPRINT) for table in tables],
            [self.times[0].isoformat(), self._horizon.zone, self.intervals, len(self.times)],
            {name: self.series(name).tolist() for name in profiles},
        ]
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self.fingerprint() == other.fingerprint()

    def __hash__(self) -> int:
        return hash(self.fingerprint())

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle without the cached arrays, which are large and would come back writeable."""
        return Scenario, tuple(getattr(self, field.name) for field in fields(self))

    def __repr__(self) -> str:
        size = f"buses={len(self.network.buses)} units={len(self.units)}"
        return f"<Scenario {self.name!r} {size} intervals={self.intervals}>"


def require_scenario(given: object) -> None:
    if not isinstance(given, Scenario):
        raise TypeError(f"expected a Scenario, not {given!r}: open it with stabmarket.load")
