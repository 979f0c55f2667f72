"""What a unit offers the operator for one interval."""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from numbers import Real
from typing import NamedTuple

from ..scenarios.schema.units import Battery, Generator, Inverter
from .errors import BidError

IDLE_MW = 0.5
"""Below this, a generator that can condense is doing so. Its minimum is at least 1 MW."""


class Step(NamedTuple):
    """A price that holds from a threshold upward."""

    threshold: float
    price: float


@dataclass(frozen=True)
class EnergyBid:
    """The price of running. An inverter bids `price` alone."""

    price: float
    """Per MWh, from 0 MW."""
    steps: tuple[Step, ...] = ()
    """Dearer prices for output above thresholds in MW."""
    quadratic_price: float = 0.0
    no_load_price: float = 0.0
    startup_price: float = 0.0
    startup_steps: tuple[Step, ...] = ()
    """Dearer starts after at least so many hours off."""
    condensing_price: float | None = None
    """Per hour of condensing, or of pumping, in place of the no-load price."""

    def __post_init__(self) -> None:
        _require("price", self.price)
        _require("no_load_price", self.no_load_price)
        _require("quadratic_price", self.quadratic_price, at_least=0)
        _require("startup_price", self.startup_price, at_least=0)
        _require("condensing_price", self.condensing_price or 0.0, at_least=0)
        _require_rising("steps", Step(-math.inf, self.price), self.steps)
        _require_rising("startup_steps", Step(0, self.startup_price), self.startup_steps)

    @property
    def increments(self) -> list[Step]:
        """What each step adds to the price before it."""
        prices = pairwise([self.price, *(step.price for step in self.steps)])
        return [
            Step(step.threshold, dearer - cheaper)
            for step, (cheaper, dearer) in zip(self.steps, prices, strict=True)
        ]

    def hourly(self, mw: float) -> float:
        """The cost of an hour on at this output."""
        if self.condensing_price is not None and mw < IDLE_MW:
            return self.condensing_price
        stepped = sum(extra * max(0.0, mw - above) for above, extra in self.increments)
        return self.no_load_price + self.price * mw + stepped + self.quadratic_price * mw**2

    def marginal(self, mw: float) -> float:
        """The price of the last MWh at this output."""
        stepped = sum(extra for above, extra in self.increments if mw > above)
        return self.price + stepped + 2 * self.quadratic_price * mw

    def startup(self, hours_off: float) -> float:
        """The cost of a start after this long off."""
        reached = (price for hours, price in self.startup_steps if hours <= hours_off + 1e-9)
        return max(reached, default=self.startup_price)


@dataclass(frozen=True)
class StabilityBid:
    """The price of being counted in the stability criteria. A GFL makes none."""

    price: float = 0.0
    """Per hour."""
    response_price: float = 0.0
    """Per hour and MW of frequency response."""
    offered: bool = True
    """If not, the unit is never counted, at any price."""

    def __post_init__(self) -> None:
        _require("price", self.price, at_least=0)
        _require("response_price", self.response_price, at_least=0)

    @property
    def is_free(self) -> bool:
        return self.offered and self.price == 0

    def hourly(self, accepted: bool, response_mw: float) -> float:
        """The cost of an hour of the service."""
        return self.price * accepted + self.response_price * response_mw


@dataclass(frozen=True)
class Bid:
    """One unit's offer for one interval."""

    available_mw: float
    energy: EnergyBid
    stability: StabilityBid = field(default_factory=StabilityBid)

    def __post_init__(self) -> None:
        _require("available_mw", self.available_mw, at_least=0)


def _require(name: str, value: float, at_least: float = -math.inf) -> None:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise BidError(f"{name} must be a number, not {value!r}")
    if not math.isfinite(value):
        raise BidError(f"{name} must be a finite number, not {value}")
    if value < at_least:
        raise BidError(f"{name} must be at least {at_least:g}, not {value:g}")


def _require_rising(name: str, first: Step, steps: tuple[Step, ...]) -> None:
    for (threshold, price), (next_threshold, next_price) in pairwise([first, *steps]):
        _require(name, next_threshold)
        _require(name, next_price)
        if next_threshold <= threshold or next_price < price:
            raise BidError(f"{name} must have rising thresholds and prices that never fall")


def true_costs(
    unit: Generator | Inverter, input_price: float = 0.0
) -> tuple[EnergyBid, StabilityBid]:
    """The bids of a unit that asks just what it costs, given its `Scenario.input_price`."""
    price = unit.marginal_cost + input_price
    if isinstance(unit, Inverter):
        response_cost = unit.response_cost if isinstance(unit, Battery) else 0.0
        return EnergyBid(price), StabilityBid(unit.stability_cost, response_cost)
    energy = EnergyBid(
        price=price,
        steps=tuple(Step(s.above_mw, s.marginal_cost + input_price) for s in unit.cost_steps),
        quadratic_price=unit.quadratic_cost,
        no_load_price=unit.no_load_cost,
        startup_price=unit.startup_cost,
        startup_steps=tuple(Step(step.off_hours, step.startup_cost) for step in unit.startup_steps),
        condensing_price=unit.condensing_cost,
    )
    return energy, StabilityBid(unit.stability_cost, unit.response_cost)
