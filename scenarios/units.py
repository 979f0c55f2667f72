"""Generators, condensers, inverters, batteries and DC lines. Costs are the owner's true costs."""

from typing import Annotated, Literal

from pydantic import Field

from .fields import Hours, Name, NonNegative, Options, Positive, Profiled, Table

Share = Annotated[float, Field(ge=0, le=1)]


class CostStep(Table):
    """The marginal cost of output above a level."""

    above_mw: NonNegative
    marginal_cost: float


class StartupStep(Table):
    """The cost of a start after at least this long off."""

    off_hours: Positive
    startup_cost: NonNegative


class Unit(Table):
    """What generators and inverters have in common."""

    unhashed_defaults = ("owner", "fixed_cost_per_year", "contract_fee")

    name: Name
    owner: Name | None = None
    """Units with one owner are a portfolio. Left out, the unit is its own."""
    bus: int | None = None
    capacity_mw: NonNegative
    availability: Profiled = 1.0
    """The share of capacity that can run."""
    inertia_s: NonNegative = 0.0
    reactance_pu: Positive | None = None
    """On the unit's own rating, not the network's base."""
    stability_cost: NonNegative = 0.0
    fixed_cost_per_year: NonNegative = 0.0
    """Capital and upkeep. No bid holds it, and only the measures of cost recovery read it."""
    contract_fee: NonNegative | None = None
    """Per hour available. The unit then offers stability free, and has no stability price."""
    strategy: Name = "truthful"
    strategy_options: Options = Field(default_factory=dict)

    @property
    def key(self) -> str:
        """The dotted key of its table, such as `generator.SG1`."""
        return f"{type(self).__name__.lower()}.{self.name}"


class Generator(Unit):
    """A synchronous generator."""

    unhashed_defaults = (*Unit.unhashed_defaults, "condensing_cost", "response_s")

    marginal_cost: float
    cost_steps: tuple[CostStep, ...] = ()
    quadratic_cost: NonNegative = 0.0
    """Per hour and MW²."""
    no_load_cost: float = 0.0
    startup_cost: NonNegative = 0.0
    startup_steps: tuple[StartupStep, ...] = ()
    response_cost: NonNegative = 0.0
    condensing_cost: NonNegative | None = None
    """Per hour at 0 MW, in place of `no_load_cost`. Left out, it cannot run below `min_mw`."""

    rating_mva: Positive | None = None
    """Left out, `capacity_mw`."""
    min_mw: float = 0.0
    min_mvar: float = 0.0
    max_mvar: float = 0.0
    response_mw: NonNegative = 0.0
    response_s: Positive | None = None
    """How long its response takes to arrive in full. Left out, the criterion's `delivery_s`."""

    startup_hours: Hours = 0.0
    min_up_hours: Hours = 0.0
    min_down_hours: Hours = 0.0
    ramp_mw_per_hour: NonNegative | None = None
    """Limits the change in output above minimum. It holds both ways unless the next is given."""
    ramp_down_mw_per_hour: NonNegative | None = None
    startup_mw: NonNegative | None = None
    """The most output in the first interval of a run."""
    shutdown_mw: NonNegative | None = None
    """The most output in the last interval of a run."""

    must_run: bool = False
    initially_on: bool = False
    initial_hours: NonNegative | None = None
    """How long the initial state has lasted. Left out, it is long-standing."""
    initial_mw: float | None = None
    """Output before the first interval. Left out, that interval is free of the ramp."""


class Condenser(Generator):
    """A synchronous machine with no turbine. `no_load_cost` pays for the power that it draws."""

    capacity_mw: NonNegative = 0.0
    marginal_cost: float = 0.0
    rating_mva: Positive


class Inverter(Unit):
    """A grid-forming or grid-following inverter and the plant behind it."""

    control: Literal["gfm", "gfl"]
    source: Name
    min_output: Profiled = 0.0
    """The share of capacity that must be taken."""
    marginal_cost: float = 0.0
    reactive_fraction: NonNegative = 0.0
    gamma: NonNegative = 0.0
    """Damping lost by giving synthetic inertia, in MW/Hz per (MWs/Hz)²."""
    fault_gain: NonNegative = 2.0
    fault_limit_pu: NonNegative = 1.2

    @property
    def is_wind(self) -> bool:
        return self.source.casefold() == "wind"


class Battery(Inverter):
    """A store behind a grid-forming inverter. `marginal_cost` is per MWh discharged."""

    control: Literal["gfm"] = "gfm"
    source: Literal["battery"] = "battery"
    energy_mwh: Positive
    efficiency: Annotated[float, Field(gt=0, le=1)] = 0.85
    """Of a round trip. Charging and discharging each keep its square root."""
    initial_charge: Share = 0.5
    final_charge: Share | None = None
    """The least that each look-ahead window must leave. Left out, `initial_charge`."""
    response_mw: NonNegative = 0.0
    response_s: Positive | None = None
    response_cost: NonNegative = 0.0
    sustain_minutes: NonNegative = 15.0
    """For how long the store must be able to keep its response up."""


class DcLine(Table):
    """A lossless link whose flow the operator chooses. It carries no reactive power."""

    from_bus: int
    to_bus: int
    min_mw: float
    max_mw: float
