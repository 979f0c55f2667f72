"""What the market accepts from a unit. Any other bid is refused, and none is ever clipped."""

from collections.abc import Iterator
from dataclasses import replace
from numbers import Real
from typing import Any

from ..clearing.bids import Bid, EnergyBid, StabilityBid, Step
from ..clearing.errors import BidError
from ..scenarios import Scenario
from ..scenarios.schema.units import Battery, Generator, Inverter

LARGEST = 1e9
"""Beside a larger price, the solvers could no longer tell the other bids apart."""

_MACHINES_ONLY = (
    "steps",
    "quadratic_price",
    "no_load_price",
    "startup_price",
    "startup_steps",
    "condensing_price",
)


class BidRules:
    def __init__(self, unit: Generator | Inverter, scenario: Scenario) -> None:
        self._unit = unit
        caps = scenario.settings.market.bid_caps
        self._caps = {name: cap for name, cap in caps if cap is not None}
        self._least_mw = (
            scenario.least_mw(unit)
            if isinstance(unit, Inverter)
            else scenario.series(unit.min_mw * unit.must_run)
        )

    def checked(self, bid: object, truthful: Bid, interval: int) -> Bid:
        """The same bid in plain floats, or a `BidError` that names its first bad field."""
        if bid is truthful:
            plain, problems = truthful, [*self._above_caps(truthful)]
        else:
            plain = _plain(bid)
            problems = [
                *self._power(plain.available_mw, truthful.available_mw, interval),
                *self._energy(plain.energy, truthful.energy),
                *self._stability(plain.stability, truthful.stability),
                *self._above_caps(plain),
            ]
        if problems:
            raise BidError(problems[0])
        return plain

    def _power(self, offered: float, available: float, interval: int) -> Iterator[str]:
        if offered > available:
            yield f"available_mw is {offered:.15g}, but the unit has {available:.15g} MW"
        if offered < (least := min(self._least_mw[interval], available)):
            yield f"available_mw is {offered:.15g}, but the unit must produce {least:.15g} MW"

    def _energy(self, bid: EnergyBid, truthful: EnergyBid) -> Iterator[str]:
        if isinstance(self._unit, Inverter):
            for name in _MACHINES_ONLY:
                if getattr(bid, name) != getattr(truthful, name):
                    yield f"energy.{name} is set, but an inverter bids energy.price alone"
        elif truthful.condensing_price is None and bid.condensing_price is not None:
            yield "energy.condensing_price is set, but the unit has no condensing_cost"
        elif truthful.condensing_price is not None and bid.condensing_price is None:
            yield "energy.condensing_price is missing, but the unit has a condensing_cost"

    def _stability(self, bid: StabilityBid, truthful: StabilityBid) -> Iterator[str]:
        unit = self._unit
        changed = [name for name, value in vars(bid).items() if value != getattr(truthful, name)]
        for name in changed:
            if unit.contract_fee is not None:
                yield f"stability.{name} is set, but a unit with a contract offers stability free"
            elif isinstance(unit, Generator | Battery):
                continue
            elif unit.control == "gfl" and not (name == "price" and truthful.price):
                yield f"stability.{name} is set, but a grid-following inverter sells no stability"
            elif name == "response_price":
                yield "stability.response_price is set, but this inverter gives no response"

    def _above_caps(self, bid: Bid) -> Iterator[str]:
        for name, cap in self._caps.items():
            for field, price in _capped_prices(bid)[name].items():
                if price > cap:
                    yield f"{field} asks {price:.15g}, above market.bid_caps.{name} ({cap:.15g})"


def _capped_prices(bid: Bid) -> dict[str, dict[str, float]]:
    """For each cap, the most that each field under it can ask."""
    energy = bid.energy
    return {
        "energy_price": {
            "energy.price": energy.price,
            "energy.steps": max((step.price for step in energy.steps), default=0.0),
            "energy.quadratic_price": energy.marginal(bid.available_mw),
        },
        "no_load_price": {
            "energy.no_load_price": energy.no_load_price,
            "energy.condensing_price": energy.condensing_price or 0.0,
        },
        "startup_price": {
            "energy.startup_price": energy.startup_price,
            "energy.startup_steps": max((s.price for s in energy.startup_steps), default=0.0),
        },
        "stability_price": {"stability.price": bid.stability.price},
        "response_price": {"stability.response_price": bid.stability.response_price},
    }


def _plain(bid: object) -> Bid:
    if not isinstance(bid, Bid):
        raise BidError(f"a strategy must return a Bid, not {_shown(bid)}")
    parts: dict[str, Any] = {}
    for name, kind in ("energy", EnergyBid), ("stability", StabilityBid):
        if not isinstance(part := getattr(bid, name), kind):
            raise BidError(f"{name} must be of the class {kind.__name__}, not {_shown(part)}")
        values = {key: _value(f"{name}.{key}", value) for key, value in vars(part).items()}
        parts[name] = replace(part, **values)
    return Bid(_number("available_mw", bid.available_mw), **parts)


def _value(field: str, value: Any) -> Any:
    if field.endswith("steps"):
        return tuple(Step(*(_number(field, number) for number in step)) for step in value)
    if field.endswith("offered"):
        if value not in (True, False):
            raise BidError(f"{field} must be True or False, not {_shown(value)}")
        return bool(value)
    return None if value is None else _number(field, value)


def _number(field: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise BidError(f"{field} must be a number, not {_shown(value)}")
    if abs(number := float(value)) > LARGEST:
        raise BidError(f"{field} must be no larger than {LARGEST:,.0f}, not {number:g}")
    return number


def _shown(value: object) -> str:
    return repr(value)[:60]
