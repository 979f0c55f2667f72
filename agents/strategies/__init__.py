"""Bidding strategies. Each is one file, and one line of `STRATEGIES`."""

from pydantic import ValidationError

from ...scenarios.errors import ScenarioError, suggest
from ...scenarios.units import Generator, Inverter
from ...scenarios.validation import explain
from .fixed import Fixed
from .markup import Markup
from .noisy import Noisy
from .strategy import Strategy
from .truthful import Truthful

STRATEGIES: dict[str, type[Strategy]] = {
    "truthful": Truthful,
    "fixed": Fixed,
    "markup": Markup,
    "noisy": Noisy,
}


def strategy_for(unit: Generator | Inverter, source: str) -> Strategy:
    """The strategy that a unit names, with its options."""
    key = f"{source}: {type(unit).__name__.lower()}.{unit.name}.strategy"
    if unit.strategy not in STRATEGIES:
        raise ScenarioError(f"{key}: unknown strategy. {suggest(unit.strategy, STRATEGIES)}")
    kind = STRATEGIES[unit.strategy]
    try:
        return kind(**unit.strategy_options)
    except ValidationError as error:
        problems = (f"{key}_options.{e['loc'][0]}: {explain(e, kind)}" for e in error.errors())
        raise ScenarioError(*problems) from None
