"""Chu and Teng's rule: pay each provider what the system would lose if it were not counted."""

from ...clearing.outcome import Outcome
from ...scenarios.market import Market
from .price import StabilityPrice


def marginal_unit(outcome: Outcome, market: Market) -> dict[int, StabilityPrice]:
    return {u: _price(outcome, u, market) for u in outcome.interval.system.providers}


def _price(outcome: Outcome, provider: int, market: Market) -> StabilityPrice:
    needed_for, cap = tuple(outcome.failing_without(provider)), market.price_cap
    if market.price_scope == "horizon":  # That is priced when the run ends.
        return StabilityPrice(needed_for=needed_for)
    if not needed_for:  # A schedule that the gap hides could still need it.
        return StabilityPrice(upper=min(round(outcome.possible_saving, 2), cap))
    extra = outcome.extra_cost_without(provider, at_most=cap)
    if extra is None:
        return StabilityPrice(cap, cap, cap, pivotal=True, needed_for=needed_for)
    price, lower, upper = (min(max(0.0, round(value, 2)), cap) for value in extra[:3])
    return StabilityPrice(price, lower, upper, needed_for=needed_for, time_limited=extra.stopped)
