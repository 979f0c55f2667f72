"""The units of every kind, their fuels, and DC lines. Costs are the owner's true costs."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, model_validator
from pydantic.alias_generators import to_snake

from .fields import BusRef, Delay, Hours, Name, NonNegative, Options, Positive, Profiled, Table

Share = Annotated[float, Field(ge=0, le=1)]
Efficiency = Annotated[float, Field(gt=0, le=1)]


class Fuel(Table):
    """What generators [burn](scenarios.md#fuel-interconnectors-and-boundaries). Its figures are per
    MWh of fuel, on the same heating value as their `efficiency`."""

    name: Name
    """What a generator's `fuel` calls it."""
    price: Profiled
    """Without the cost of carbon."""
    co2_t_per_mwh: NonNegative = 0.0
    """The tonnes of CO2 from burning it."""


class CostStep(Table):
    """As in `cost_steps = [{ above_mw = 60, marginal_cost = 35 }]`."""

    above_mw: NonNegative
    """A level of output. Levels rise, and stay below capacity."""
    marginal_cost: float
    """Per MWh above that level. It never falls, from the unit's own on."""


class StartupStep(Table):
    """As in `startup_steps = [{ off_hours = 8, startup_cost = 900 }]`."""

    off_hours: Positive
    """A time off. Hours rise from one step to the next."""
    startup_cost: NonNegative
    """Per start after at least that long off. It never falls, from the unit's own on."""


class Unit(Table):
    """Costs are the owner's true costs, in `currency`. A strategy turns them into bids."""

    unhashed_defaults: ClassVar[tuple[str, ...]] = (
        *("owner", "fixed_cost_per_year", "contract_fee"),
        *("technology", "forced_outage_rate", "repair_hours", "reference_bid"),
    )

    name: Name
    """Unique among the units of all kinds."""
    owner: Name | None = None
    """Units with one owner are a portfolio, whose joint profit counts when they [learn or
    deviate](strategies.md#actions). Left out, the unit is its own."""
    technology: Name | None = None
    """Any label, such as `"CCGT"`, by which results and reports group units. Left out, its `fuel`,
    its `source` or its kind."""
    bus: BusRef | None = None
    """Where it connects. Required with a network."""
    capacity_mw: NonNegative
    """Its greatest output."""
    availability: Profiled = 1.0
    """The share of capacity on offer, from 0 to 1. A generator
    [trips](formulation.md#unavailable-units) when that is 0, or less than `min_mw`."""
    forced_outage_rate: Annotated[float, Field(ge=0, le=0.9)] = 0.0
    """The share of the time for which it is [out, at random](formulation.md#unavailable-units)."""
    repair_hours: Annotated[Hours, Field(ge=1)] = 48.0
    """The mean length of such an outage."""
    inertia_s: NonNegative = 0.0
    """A machine's inertia constant on `rating_mva`, or an inverter's most synthetic inertia on its
    available MW."""
    reactance_pu: Positive | None = None
    """On a machine's `rating_mva`, or a grid-forming inverter's available MW."""
    stability_cost: NonNegative = 0.0
    """Per hour of being counted towards stability. A grid-following inverter makes no such bid."""
    fixed_cost_per_year: NonNegative = 0.0
    """Capital and upkeep. No bid holds it. Only the [measures](pricing.md#measures) of cost
    recovery, and [investment](investment.md), read it."""
    contract_fee: NonNegative | None = None
    """Paid for each hour in which the unit could run. It then offers stability free, and has no
    stability price. Not for a grid-following inverter."""
    strategy: Name = "truthful"
    """How it bids: a [built-in strategy](strategies.md#built-in-strategies), or a plug-in's."""
    strategy_options: Options = Field(default_factory=dict)
    """That strategy's options, such as `{ energy = 0.1 }`."""
    reference_bid: Options = Field(default_factory=dict)
    """What [mitigation](strategies.md#mitigation) holds it to, in the options of the `fixed`
    strategy, such as `{ stability_price = 500 }`. A price that is left out is its cost."""

    @property
    def table(self) -> str:
        """The list that it is in, such as `generator`."""
        return to_snake(type(self).__name__)

    @property
    def key(self) -> str:
        """The dotted key of its table, such as `generator.SG1`."""
        return f"{self.table}.{self.name}"

    @property
    def group(self) -> str:
        """Its technology, or what stands in for that."""
        labels = self.technology, getattr(self, "fuel", None), getattr(self, "source", None)
        return next(filter(None, labels), self.table.replace("_", " "))

    @property
    def has_input_price(self) -> bool:
        """Whether its energy costs more than its own keys say, for fuel or in another market."""
        return bool(getattr(self, "fuel", None)) or isinstance(self, Interconnector)

    @property
    def is_provider(self) -> bool:
        """Whether it sells stability. A grid-following plant's support is a duty."""
        return True


class Generator(Unit):
    """A synchronous generator."""

    unhashed_defaults = (*Unit.unhashed_defaults, "condensing_cost", "response_s")
    unhashed_defaults += ("fuel", "efficiency", "ramps_at_ends", "response_delay_s", "droop")

    marginal_cost: float
    """Per MWh, on top of any `fuel`. With a fuel it may be left out."""
    fuel: Name | None = None
    """The name of the `[[fuel]]` that it burns."""
    efficiency: Efficiency | None = None
    """Its MWh of output for each MWh of fuel. Required with a `fuel`."""
    cost_steps: tuple[CostStep, ...] = ()
    quadratic_cost: NonNegative = 0.0
    """Per hour and MW²."""
    no_load_cost: float = 0.0
    """Per hour on."""
    startup_cost: NonNegative = 0.0
    """Per start."""
    startup_steps: tuple[StartupStep, ...] = ()
    response_cost: NonNegative = 0.0
    """Per hour and MW of response."""
    condensing_cost: NonNegative | None = None
    """Per hour on at 0 MW, in place of `no_load_cost`. It then gives no response. It needs a
    `min_mw` of 1 or more. Left out, the unit cannot run below `min_mw`."""

    rating_mva: Positive | None = None
    """The base of its inertia and reactance. Left out, `capacity_mw`. With this and a capacity of
    0, it acts as a synchronous condenser."""
    min_mw: float = 0.0
    """Its least output while on. Negative only with `must_run`."""
    min_mvar: float = 0.0
    """Its least reactive power while on."""
    max_mvar: float = 0.0
    """Its most reactive power while on."""
    response_mw: NonNegative = 0.0
    """The most frequency response that it can hold."""
    response_s: Positive | None = None
    """The time for its response to arrive in full, along a straight ramp. Left out,
    `stability.frequency.delivery_s`."""
    response_delay_s: Delay = 0.0
    """The time before that ramp starts."""
    droop: Annotated[float, Field(gt=0, le=1)] | None = None
    """The share by which frequency must fall for its governor to add `capacity_mw`, such as 0.04.
    It [limits its response](formulation.md#frequency). Left out, only `response_mw` does."""

    startup_hours: Hours = 0.0
    """The notice that a start needs. The first schedule counts as made a day ahead."""
    min_up_hours: Hours = 0.0
    """The shortest run."""
    min_down_hours: Hours = 0.0
    """The shortest rest."""
    ramp_mw_per_hour: NonNegative | None = None
    """How fast its output above `min_mw` may change. So it starts to at most `min_mw` plus one
    interval's ramp. Left out, there is no limit."""
    ramp_down_mw_per_hour: NonNegative | None = None
    """The same, downwards. Left out, `ramp_mw_per_hour`."""
    ramps_at_ends: bool = True
    """With `false`, as in PyPSA, the ramps hold only between two intervals on. A start is then
    limited by `startup_mw` alone, and a stop by `shutdown_mw`."""
    startup_mw: NonNegative | None = None
    """Its most output in the first interval of a run. At least `min_mw`."""
    shutdown_mw: NonNegative | None = None
    """Its most output in the last interval of a run. At least `min_mw`."""

    must_run: bool = False
    """It is always on. Unless it is `initially_on`, it starts in interval 0 and pays for that
    start."""
    initially_on: bool = False
    """Its state before the first interval."""
    initial_hours: NonNegative | None = None
    """How long that state has lasted. Left out, it is long-standing."""
    initial_mw: float | None = None
    """Its output before the first interval. It needs `initially_on`. Left out, a unit that is
    on enters the first interval free of the ramp."""

    @model_validator(mode="before")
    @classmethod
    def _fuel_is_cost_enough(cls, keys: Any) -> Any:
        return {"marginal_cost": 0.0} | keys if isinstance(keys, dict) and "fuel" in keys else keys


class Condenser(Generator):
    """A [synchronous condenser](scenarios.md#condensers-and-storage): a machine with no turbine.
    `no_load_cost` pays for the power that it draws."""

    capacity_mw: NonNegative = 0.0
    marginal_cost: float = 0.0
    rating_mva: Positive
    """The base of its inertia and reactance."""


class Inverter(Unit):
    """A grid-forming or grid-following inverter and the plant behind it."""

    control: Literal["gfm", "gfl"]
    """`"gfm"` for grid-forming, or `"gfl"` for grid-following."""
    source: Name
    """Any label, such as `"solar"`. `"wind"`, in any letter case, is scaled by
    `wind.capacity_mw`."""
    min_output: Profiled = 0.0
    """The share of capacity that must be taken. At most `availability`."""
    marginal_cost: float = 0.0
    """Per MWh."""
    reactive_fraction: NonNegative = 0.0
    """Its most reactive power either way, as a share of its available MW."""
    gamma: NonNegative = 0.0
    """The damping lost by giving synthetic inertia, in MW/Hz per (MWs/Hz)²."""
    fault_gain: NonNegative = 2.0
    """Its fault current for each p.u. of voltage dip, in p.u. of its available MW."""
    fault_limit_pu: NonNegative = 1.2
    """The most that current can be."""

    @property
    def is_wind(self) -> bool:
        return self.source.casefold() == "wind"

    @property
    def is_provider(self) -> bool:
        return self.control == "gfm"

    @property
    def is_plant(self) -> bool:
        """Whether it only generates, so that what it does not give is curtailed."""
        return True


class Storage(Unit):
    """`capacity_mw` limits charging too, and `marginal_cost` is per MWh discharged."""

    energy_mwh: Positive
    """The most that it can store."""
    efficiency: Efficiency = 0.85
    """Of a round trip. Charging and discharging each keep its square root."""
    initial_charge: Share = 0.5
    """The share of `energy_mwh` that it holds before the first interval."""
    final_charge: Share | None = None
    """The least share that each look-ahead window must leave. Left out, `initial_charge`."""
    sustain_minutes: NonNegative = 15.0
    """For how long the store must be able to keep its response up."""


class Battery(Storage, Inverter):
    """A [store](scenarios.md#condensers-and-storage) behind an inverter."""

    unhashed_defaults = (*Unit.unhashed_defaults, "response_delay_s")

    control: Literal["gfm", "gfl"] = "gfm"
    """A grid-following battery sells response and synthetic inertia, and gives no strength."""
    source: Literal["battery"] = "battery"
    """Its label in the results."""
    response_mw: NonNegative = 0.0
    """The most frequency response that it can hold."""
    response_s: Positive | None = None
    """The time for its response to arrive in full, as for a generator."""
    response_delay_s: Delay = 0.0
    """The time before its response starts."""
    response_cost: NonNegative = 0.0
    """Per hour and MW of response."""

    @property
    def is_provider(self) -> bool:
        return True

    @property
    def is_plant(self) -> bool:
        return False


class PumpedStorage(Storage, Generator):
    """A [reversible pump-turbine](scenarios.md#condensers-and-storage) and its reservoir. Its
    machine gives inertia and strength while it pumps or generates."""

    marginal_cost: float = 0.0
    """Per MWh generated."""
    condensing_cost: NonNegative | None = 0.0
    efficiency: Efficiency = 0.75
    """Of a round trip. Pumping and generating each keep its square root."""
    min_mw: Annotated[float, Field(ge=1)]
    """Its least output while it generates."""
    min_pump_mw: Annotated[float, Field(ge=1)] | None = None
    """The least that it draws while it pumps: `capacity_mw` for a pump of fixed speed. Left out,
    `min_mw`."""


class Interconnector(Inverter):
    """A [DC link to another market](scenarios.md#fuel-interconnectors-and-boundaries), behind a
    grid-following converter. Imports count as its output. Give it a `flow_mw`, or a `capacity_mw`
    and a `price`."""

    control: Literal["gfl"] = "gfl"
    source: Literal["interconnector"] = "interconnector"
    capacity_mw: NonNegative = 0.0
    """Its greatest import."""
    export_mw: NonNegative | None = None
    """Its greatest export. Left out, `capacity_mw`."""
    price: Profiled | None = None
    """Per MWh, in the other market. Imports cost this, and exports earn it."""
    flow_mw: Profiled | None = None
    """A fixed import, in place of those limits. An export is negative."""
    fault_gain: NonNegative = 0.0
    """As for an inverter. A line-commutated converter gives no fault current."""

    @property
    def is_plant(self) -> bool:
        return False


class DcLine(Table):
    """A lossless link whose flow the operator chooses. It carries no reactive power."""

    from_bus: BusRef
    """One end."""
    to_bus: BusRef
    """The other end."""
    min_mw: float
    """Its least flow from `from_bus` to `to_bus`. A negative flow runs the other way."""
    max_mw: float
    """Its most flow in that direction."""
