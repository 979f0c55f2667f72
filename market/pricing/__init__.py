"""Pricing rules. Each is one file, and one line of `RULES`, to which a user's code can add."""

from collections.abc import Callable

from ...scenarios import Scenario, ScenarioError
from ...scenarios.user_code import unknown
from .cleared import Cleared
from .convex_hull import convex_hull
from .custom import OwnRule, as_rule
from .dispatchable import dispatchable
from .marginal_unit import marginal_unit
from .none import none
from .pay_as_bid import pay_as_bid
from .price import Prices
from .redispatch import redispatch
from .restricted import restricted
from .shapley import shapley
from .tariff import tariff
from .vcg import vcg

Rule = Callable[[Cleared], Prices]

RULES: dict[str, Rule] = {
    "marginal_unit": marginal_unit,
    "none": none,
    "pay_as_bid": pay_as_bid,
    "restricted": restricted,
    "dispatchable": dispatchable,
    "vcg": vcg,
    "shapley": shapley,
    "tariff": tariff,
    "redispatch": redispatch,
    "convex_hull": convex_hull,
}
BUILT_IN = tuple(RULES)


def register_pricing_rule(name: str) -> Callable[[OwnRule], OwnRule]:
    """A decorator that lets `market.pricing` name a function of a `ClearedInterval`.

    It returns a price per hour for any of the accepted providers, by name.

    Parameters
    ----------
    name
        What `market.pricing` calls it.

    Examples
    --------
    >>> @register_pricing_rule("half")
    ... def half(cleared):
    ...     return {unit: cleared.marginal_value(unit) / 2 for unit in cleared.accepted}
    """
    if not isinstance(name, str) or not name.strip():
        raise TypeError('give the rule a name, as in @register_pricing_rule("mine")')
    if name in BUILT_IN:
        raise ValueError(f"{name} is a built-in rule. Choose another name")

    def register(own: OwnRule) -> OwnRule:
        RULES[name] = as_rule(name, own)
        return own

    return register


def rule_for(scenario: Scenario) -> Rule:
    name = scenario.settings.market.pricing
    if name not in RULES:
        raise ScenarioError(f"{scenario.source}: market.pricing: {unknown('rule', name, RULES)}")
    return RULES[name]
