"""The `[stability]` tables: which criteria are in use, and their limits."""

from typing import Literal

from .fields import NonNegative, Positive, Table


class CriterionSettings(Table):
    enforce: bool = True


class GscrSettings(CriterionSettings):
    limit: Positive


class FaultCurrentSettings(CriterionSettings):
    limit_pu: Positive
    buses: tuple[int, ...] | None = None
    """The watched buses. Left out, all of them."""


class VoltageDipSettings(CriterionSettings):
    limit_pu: Positive
    faults: tuple[int, ...]
    buses: tuple[int, ...]


class FrequencySettings(CriterionSettings):
    nominal_hz: Positive = 50.0
    loss_mw: Positive
    delivery_s: Positive = 10.0
    damping_per_hz: NonNegative = 0.0
    nadir_hz: Positive = 0.8
    steady_state_hz: Positive = 0.5
    rocof_hz_per_s: Positive = 0.5


class Stability(Table):
    method: Literal["exact"] = "exact"
    allow_shortfall: bool = False

    equilibrium: CriterionSettings | None = None
    gscr: GscrSettings | None = None
    voltage: CriterionSettings | None = None
    fault_current: FaultCurrentSettings | None = None
    voltage_dip: VoltageDipSettings | None = None
    frequency: FrequencySettings | None = None

    @property
    def is_enforced(self) -> bool:
        """Whether any criterion is enforced, and not only measured."""
        return any(table.enforce for table in self.criteria.values())

    @property
    def criteria(self) -> dict[str, CriterionSettings]:
        """The criteria in use, by name."""
        return {name: table for name, table in self if isinstance(table, CriterionSettings)}

    @property
    def network_criteria(self) -> list[str]:
        """The names of those in use that depend on the grid's reactances."""
        return [name for name in self.criteria if name != "frequency"]
