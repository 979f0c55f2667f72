"""The `[stability]` tables: which criteria are in use, and their limits."""

from typing import Annotated, Literal

from pydantic import Field

from .fields import Name, NonNegative, Positive, Table

NETWORK_CRITERIA = ("equilibrium", "gscr", "voltage", "fault_current", "voltage_dip")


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


class InertiaFloorSettings(CriterionSettings):
    limit_mws: Positive


class MinMachinesSettings(CriterionSettings):
    limit: Annotated[int, Field(gt=0)]


class CustomSettings(CriterionSettings):
    """A criterion from a plug-in."""

    name: Name
    limit: Positive


class FitSettings(Table):
    """How each criterion is replaced by `c X + d - |A X + b|`."""

    rows: Literal[0, 2, 3] = 3
    """Of `A`. With none, the fit is linear."""
    cautious: bool = True
    """Reject every insecure sample. Otherwise the fit is plain least squares."""
    samples: Annotated[int, Field(ge=100, le=1_000_000)] = 10_000
    seed: Annotated[int, Field(ge=0)] = 0
    """The samples' own, so that runs which differ in the bidders' seed share their fits."""


class Stability(Table):
    unhashed_defaults = ("fit", "inertia_floor", "min_machines", "custom")

    method: Literal["exact", "fitted"] = "exact"
    allow_shortfall: bool = False
    fit: FitSettings = FitSettings()

    equilibrium: CriterionSettings | None = None
    gscr: GscrSettings | None = None
    voltage: CriterionSettings | None = None
    fault_current: FaultCurrentSettings | None = None
    voltage_dip: VoltageDipSettings | None = None
    frequency: FrequencySettings | None = None
    inertia_floor: InertiaFloorSettings | None = None
    min_machines: MinMachinesSettings | None = None
    custom: tuple[CustomSettings, ...] = ()

    @property
    def is_enforced(self) -> bool:
        """Whether any criterion is enforced, and not only measured."""
        return any(table.enforce for table in self.criteria.values())

    @property
    def criteria(self) -> dict[str, CriterionSettings]:
        """The criteria in use, by name."""
        built_in = {name: table for name, table in self if isinstance(table, CriterionSettings)}
        return built_in | {table.name: table for table in self.custom}

    @property
    def network_criteria(self) -> list[str]:
        """The names of those in use that depend on the grid's reactances."""
        return [name for name in self.criteria if name in NETWORK_CRITERIA]
