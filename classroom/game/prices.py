"""The prices that a unit bids, and the costs behind them."""

from typing import Any, NamedTuple

from ...scenarios.schema.units import Generator, Inverter

Unit = Generator | Inverter
Bids = dict[str, dict[str, float]]
"""By unit, then by price."""


class Price(NamedTuple):
    cost: str
    """The unit's key for the cost that this price is meant to cover."""
    name: str
    per: str


PRICES = {
    "energy_price": Price("marginal_cost", "Energy", "MWh"),
    "no_load_price": Price("no_load_cost", "No-load", "hour on"),
    "startup_price": Price("startup_cost", "Start-up", "start"),
    "stability_price": Price("stability_cost", "Stability", "hour counted"),
    "response_price": Price("response_cost", "Response", "MW and hour"),
}
"""By the options of the strategy `fixed`, which are the keys of `market.bid_caps` too."""


def costs(unit: Unit) -> dict[str, float]:
    """The cost behind each price that a unit bids.

    It bids for energy and stability if it can sell them, and for the rest if it has such a cost.
    A cost that rises with output is given as its average at full output.
    """
    found = {price: getattr(unit, about.cost, 0.0) for price, about in PRICES.items()}
    bids = {price: bool(cost) for price, cost in found.items()}
    bids["energy_price"] = unit.capacity_mw > 0
    bids["stability_price"] = unit.is_provider
    if unit.contract_fee is not None:
        bids["stability_price"] = bids["response_price"] = False
    if isinstance(unit, Generator):
        bids["startup_price"] |= bool(unit.startup_steps)
        found["energy_price"] += _rise(unit)
    return {price: cost for price, cost in found.items() if bids[price]}


def scaled(unit: Unit, price: str, factor: float) -> dict[str, Any]:
    """The unit's keys, changed so as to multiply the whole of one cost."""
    key = PRICES[price].cost
    changes: dict[str, Any] = {key: round(factor * getattr(unit, key), 2)}
    if isinstance(unit, Generator):
        if price == "energy_price":
            changes["quadratic_cost"] = factor * unit.quadratic_cost
        if steps := {"energy_price": "cost_steps", "startup_price": "startup_steps"}.get(price):
            changes[steps] = [
                step.model_dump() | {key: round(factor * getattr(step, key), 2)}
                for step in getattr(unit, steps)
            ]
    return changes


def _rise(unit: Generator) -> float:
    """What steps and a quadratic term add to the average cost of a MWh at full output."""
    rise, below = unit.quadratic_cost * unit.capacity_mw, unit.marginal_cost
    for step in unit.cost_steps:
        if step.above_mw < unit.capacity_mw:
            rise += (step.marginal_cost - below) * (1 - step.above_mw / unit.capacity_mw)
        below = step.marginal_cost
    return rise
