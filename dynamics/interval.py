"""A cleared interval, as the time-domain models and the criteria each see it."""

from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter

import numpy as np
import pandas as pd

from ..clearing.data.system import System
from ..clearing.stability import CRITERIA, Grid, OperatingPoint, Reading
from ..clearing.stability.faults import solve_faults
from ..clearing.stability.frequency import Aftermath, Frequency
from ..market import Result, ResultError
from ..market.ac.snapshot import Snapshot, stored_rows
from ..scenarios.errors import listed
from ..scenarios.schema.criteria import FrequencySettings, Stability

FREQUENCY_LIMITS = {
    "rocof": "rocof_hz_per_s",
    "nadir": "nadir_hz",
    "steady_state": "steady_state_hz",
}


@dataclass(frozen=True, eq=False)
class StoredInterval:
    result: Result
    number: int
    without: str | None = None
    """A provider that keeps its output and gives nothing else, as in its marginal-unit price."""
    tripping: str | None = None
    """A unit that is about to trip, so that its dynamics play no part either."""

    def __post_init__(self) -> None:
        units = self.units
        providers = units.index[units.is_provider & (units.committed == 1)]
        if self.without is not None and self.without not in providers:
            raise ResultError(
                f"{self.without!r} is not a provider that runs in interval {self.number}. "
                f"Those that do: {listed(list(providers)) or 'none'}"
            )

    @cached_property
    def snapshot(self) -> Snapshot:
        return Snapshot.of(self.result.scenario, self.result.tables, self.number)

    @cached_property
    def stability(self) -> Stability:
        return self.result.scenario.stability_at(self.number)

    @cached_property
    def frequency(self) -> FrequencySettings:
        """The scenario's table, or the defaults with no loss."""
        return self.stability.frequency or FrequencySettings.model_construct(loss_mw=0.0)

    @cached_property
    def units(self) -> pd.DataFrame:
        """The snapshot's units with their services. `size_mva` is 0 for one that is off."""
        units, declared = self.snapshot.units, self.result.scenario.units
        tables, numbers = self.result.tables, "response_mw inertia_mws"
        services = stored_rows(tables, "schedule", self.number, "unit", list(units.index), numbers)
        keys = (
            "reactance_pu",
            "fault_gain",
            "fault_limit_pu",
            "gamma",
            "response_s",
            "response_delay_s",
            "droop",
        )
        data = {key: [getattr(unit, key, None) for unit in declared] for key in keys}
        defaults = {"gamma": 0.0, "response_delay_s": 0.0, "response_s": self.frequency.delivery_s}
        return (
            units.join(services[numbers.split()])
            .join(pd.DataFrame(data, units.index, dtype=float).fillna(defaults))
            .assign(
                is_provider=[unit.is_provider for unit in declared],
                size_mva=units.committed * units.rating_mva.where(units.kind == "sg", units.max_mw),
            )
        )

    @cached_property
    def active(self) -> pd.DataFrame:
        """The units that have dynamics."""
        return self.units[(self.units.size_mva > 0) & ~self.units.index.isin(self.inert)]

    @property
    def inert(self) -> set[str]:
        """The units that are mere negative loads."""
        return {name for name in (self.without, self.tripping) if name is not None}

    @property
    def demand_mw(self) -> float:
        return float(self.result.scenario.load_mw[self.number].sum())

    @property
    def demand_inertia_mws(self) -> float:
        return self.result.scenario.settings.demand.inertia_s * max(0.0, self.demand_mw)

    @property
    def lost_damping(self) -> pd.Series:
        """What each turbine's synthetic inertia costs, in MW/Hz."""
        return self.active.gamma * (self.active.inertia_mws / self.frequency.nominal_hz) ** 2

    def reading(self, name: str) -> Reading:
        """A criterion that the scenario uses, as the market calculates it on the intact grid.

        Its limit is the one that is written, with no margin.
        """
        settings = self.stability.criteria[name]
        return CRITERIA[name].configured(settings).read(self._grid, self._point)

    @cached_property
    def losses(self) -> list[Aftermath]:
        """Each that the frequency criterion guards against."""
        return list(Frequency.configured(self.frequency).aftermaths(self._grid, self._point))

    @cached_property
    def worst_losses(self) -> dict[str, Aftermath]:
        """For the rate of fall, the nadir and the settled fall, the loss that is worst by it."""
        each = self.losses
        return {
            check: max(each, key=attrgetter(check, "loss")) for check in FREQUENCY_LIMITS if each
        }

    def calculated_frequency(self) -> dict[str, float]:
        return {check: getattr(after, check) for check, after in self.worst_losses.items()}

    def calculated_faults(
        self, buses: list[int], *, inverters: bool = True
    ) -> tuple[np.ndarray, np.ndarray]:
        """The current of a fault at each of these buses, and its row of dips at every bus."""
        grid = self._grid if inverters else replace(self._grid, fault_slope=0 * self._grid.bus)
        return solve_faults(grid, self._point.counted, np.array([*map(grid.position, buses)]))

    @cached_property
    def _grid(self) -> Grid:
        system = System.of(self.result.scenario)
        return Grid.of(system, self.units.max_mw.to_numpy(), self.demand_mw)

    @cached_property
    def _point(self) -> OperatingPoint:
        units, base = self.units, self.snapshot.network.base_mva
        synthetic = units.inertia_mws * (units.kind != "sg") / self.frequency.nominal_hz
        point = OperatingPoint(
            counted=(units.committed * units.is_provider).to_numpy(),
            p=units.p_mw.to_numpy() / base,
            q=units.q_mvar.to_numpy() / base,
            response=units.response_mw.to_numpy() / base,
            synthetic_inertia=synthetic.to_numpy() / base,
        )
        return point if self.without is None else point.without(units.index.get_loc(self.without))
