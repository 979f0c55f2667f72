"""Pricing rules for stability. Each is one file, and one line of `RULES`."""

from collections.abc import Callable

from ...clearing.outcome import Outcome
from ...scenarios.market import Market
from .marginal_unit import marginal_unit
from .none import none
from .price import StabilityPrice

Rule = Callable[[Outcome, Market], dict[int, StabilityPrice]]
"""Gives each provider, by its number, a price for the interval."""

RULES: dict[str, Rule] = {
    "marginal_unit": marginal_unit,
    "none": none,
}
