"""The `[stability]` tables: which criteria are in use, and their limits."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field

from .fields import (
    BusRef,
    Limit,
    Margin,
    Name,
    NonNegative,
    Positive,
    SignedLimit,
    Table,
    WholeLimit,
)

NETWORK_CRITERIA = ("equilibrium", "gscr", "voltage", "fault_current", "voltage_dip")


class CriterionSettings(Table):
    """A criterion is in use when its table is there, even an empty one such as
    `[stability.voltage]`. [The model](formulation.md#stability-criteria) has the equations."""

    limit_key: ClassVar[str] = ""
    """The key that says how much is asked, if it has one."""

    enforce: bool = True
    """With `false`, the criterion is only measured."""


class IndexSettings(CriterionSettings):
    """The six criteria on the physics of the grid may keep a margin."""

    unhashed_defaults: ClassVar[tuple[str, ...]] = ("safety_margin",)

    safety_margin: Margin = 0.0
    """The schedule keeps inside the limit by this share: a floor is multiplied by one plus it, and
    a ceiling divided. The time-domain checks still judge by the limit as written.
    [`calibrate`](security.md#calibrate-the-margins) finds such margins."""


class VoltageSettings(IndexSettings):
    """The voltage at each grid-following inverter is short of collapse."""

    unhashed_defaults = (*IndexSettings.unhashed_defaults, "counts_gfm_power")

    counts_gfm_power: bool = False
    """The active power of grid-forming inverters loads the grid too, as that of grid-following
    ones does."""


class GscrSettings(IndexSettings):
    """The grid is strong enough for the grid-following inverters."""

    limit_key = "limit"
    unhashed_defaults = (*IndexSettings.unhashed_defaults, "curtailed_share")

    limit: Limit
    """The least generalised short-circuit ratio."""
    curtailed_share: Annotated[float, Field(ge=0, le=1)] = 0.0
    """The share of a grid-following inverter's unused power that counts as output, since its
    converters stay connected. With 1, the ratio is taken on all that is available."""


class FaultCurrentSettings(IndexSettings):
    """A short circuit draws enough current for protection to see it."""

    limit_key = "limit_pu"

    limit_pu: Limit
    """The least fault current, on `network.base_mva`."""
    buses: tuple[BusRef, ...] | None = None
    """Where it is watched. Left out, at every bus."""


class VoltageDipSettings(IndexSettings):
    """A fault in one place does not pull the voltage too far down in another."""

    limit_key = "limit_pu"

    limit_pu: Limit
    """The deepest voltage dip."""
    faults: tuple[BusRef, ...]
    """The buses that are faulted, one at a time."""
    buses: tuple[BusRef, ...]
    """Where the dip is watched."""


class FrequencySettings(IndexSettings):
    """Inertia and response contain a sudden loss of infeed."""

    limit_key = "loss_mw"
    unhashed_defaults = (*IndexSettings.unhashed_defaults, "loss_units", "nadir_margin")

    nominal_hz: Positive = 50.0
    """The system's frequency."""
    loss_mw: Limit
    """The infeed that is lost. With `"largest"` it
    [follows the dispatch](security.md#the-largest-loss): any one unit may trip, and takes its
    inertia and response with it."""
    loss_units: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    """Under `"largest"`, the units that may trip. Left out, all of them."""
    delivery_s: Positive = 10.0
    """The time for response to arrive in full, from a unit with no `response_s`."""
    damping_per_hz: NonNegative = 0.0
    """The share of demand that falls away for each Hz."""
    nadir_hz: Positive = 0.8
    """The deepest fall."""
    steady_state_hz: Positive = 0.5
    """The fall once frequency has settled."""
    rocof_hz_per_s: Positive = 0.5
    """The fastest fall."""
    nadir_margin: Margin = 0.0
    """As `safety_margin`, but for the nadir alone."""

    @property
    def follows_dispatch(self) -> bool:
        return isinstance(self.loss_mw, str) and self.loss_mw.casefold() == "largest"


class InertiaFloorSettings(CriterionSettings):
    """A rule of thumb from [today's practice](pricing.md#todays-practice)."""

    limit_key = "limit_mws"

    limit_mws: Limit
    """The least inertia of the machines and of demand. Synthetic inertia does not count."""


class MinMachinesSettings(CriterionSettings):
    """Another rule of thumb from [today's practice](pricing.md#todays-practice)."""

    limit_key = "limit"

    limit: WholeLimit
    """The least number of generators. One at 0 MW counts, and a condenser does not."""


class ResponseFloorSettings(CriterionSettings):
    """The response that is held beside such a rule of thumb. It needs a `[stability.frequency]`
    table, which may have `enforce = false`."""

    limit_key = "limit_mw"

    limit_mw: Limit
    """The least frequency response, of any speed."""


class SnspSettings(CriterionSettings):
    """A cap on the [system non-synchronous penetration](formulation.md#stability-criteria), as in
    Ireland."""

    limit_key = "limit"

    limit: Limit
    """The greatest share of supply, from 0 to 1, that inverters and net imports may give."""


class CustomSettings(CriterionSettings):
    """A criterion from [a plug-in](extending.md)."""

    limit_key = "limit"

    name: Name
    """The name under which it is registered: one word of letters, digits and underscores."""
    limit: SignedLimit
    """The least that its index may be, or the most if it is registered with `at_most`. It may be 0
    or less."""


class FitSettings(Table):
    """How each criterion is [replaced by a cone](paper.md#fitted-criteria), `c X + d - |A X + b|`.
    It is read by `stabmarket fit`, and by a run whose `method` is `"fitted"`."""

    rows: Literal[0, 2, 3] = 3
    """The rows of `A` in each cone, which the paper calls `j`. With 0 the fit is linear."""
    cautious: bool = True
    """Reject every insecure sample, as the paper does. `false` is plain least squares."""
    samples: Annotated[int, Field(ge=100, le=1_000_000)] = 10_000
    """Points drawn for each criterion. Repeats are dropped."""
    seed: Annotated[int, Field(ge=0)] = 0
    """Of those samples. The scenario's own `seed` does not affect them, so runs that differ in it
    share their fits."""


class Stability(Table):
    """The network criteria are `equilibrium`, `gscr`, `voltage`, `fault_current` and `voltage_dip`.
    When any is in use, every machine and grid-forming inverter needs `reactance_pu`, and every
    branch's `x_pu` must be positive."""

    unhashed_defaults: ClassVar[tuple[str, ...]] = (
        "fit",
        "inertia_floor",
        "min_machines",
        "response_floor",
        "snsp",
        "custom",
    )
    unhashed_defaults += ("voltage_margin_pu",)

    method: Literal["exact", "fitted"] = "exact"
    """`"exact"` enforces the criteria themselves. `"fitted"` enforces [cones fitted to
    them](paper.md#fitted-criteria), as the paper does."""
    allow_shortfall: bool = False
    """Carry on through an interval that has no secure schedule, and mark it."""
    voltage_margin_pu: Annotated[float, Field(ge=0, le=0.5)] = 0.0
    """Each bus is scheduled at least this far above its `min_voltage_pu`, up to its
    `max_voltage_pu`. That leaves inverters some current to spare. It needs a network model with
    voltages, and counts in the cost of stability."""
    fit: FitSettings = FitSettings()

    equilibrium: IndexSettings | None = None
    """Each grid-following inverter's phase-locked loop has an equilibrium."""
    gscr: GscrSettings | None = None
    voltage: VoltageSettings | None = None
    fault_current: FaultCurrentSettings | None = None
    voltage_dip: VoltageDipSettings | None = None
    frequency: FrequencySettings | None = None
    inertia_floor: InertiaFloorSettings | None = None
    min_machines: MinMachinesSettings | None = None
    response_floor: ResponseFloorSettings | None = None
    snsp: SnspSettings | None = None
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
    def limits(self) -> dict[str, float | str]:
        """Each criterion's limit as it is written, by the criterion's name."""
        return {
            name: getattr(table, table.limit_key)
            for name, table in self.criteria.items()
            if table.limit_key and not getattr(table, "follows_dispatch", False)
        }

    def key_of(self, name: str) -> str:
        """The dotted key of a criterion's table."""
        return (
            f"stability.{name}" if name in type(self).model_fields else f"stability.custom.{name}"
        )

    def with_limits(self, limits: Mapping[str, float]) -> Self:
        """The same, with these in place of some criteria's limits."""
        tables = {
            name: table.model_copy(update={table.limit_key: limits[name]})
            for name, table in self.criteria.items()
            if name in limits
        }
        custom = tuple(tables.pop(table.name, table) for table in self.custom)
        return self.model_copy(update={**tables, "custom": custom})

    @property
    def network_criteria(self) -> list[str]:
        """The names of those in use that depend on the grid's reactances."""
        return [name for name in self.criteria if name in NETWORK_CRITERIA]
