"""Bidding strategies. Each is one file, and one line of `STRATEGIES`."""

from pydantic import ValidationError

from ...scenarios import ScenarioError
from ...scenarios.units import Generator, Inverter
from .markup import Markup
from .noisy import Noisy
from .strategy import Strategy
from .truthful import Truthful

STRATEGIES: dict[str, type[Strategy]] = {
    "truthful": Truthful,
    "markup": Markup,
    "noisy": Noisy,
}


def strategy_for(unit: Generator | Inverter, source: str) -> Strategy:
    """The strategy that a unit names, with its options."""
    key = f"{source}: {type(unit).__name__.lower()}.{unit.name}.strategy"
    if unit.strategy not in STRATEGIES:
        raise ScenarioError(
            f"{key}: there is no strategy {unit.strategy!r}. Choose from {', '.join(STRATEGIES)}"
        )
    kind = STRATEGIES[unit.strategy]
    try:
        return kind(**unit.strategy_options)
    except ValidationError as error:
        problem = error.errors()[0]
        takes = f"{unit.strategy} takes {', '.join(kind.model_fields) or 'no options'}"
        cause = (
            f"unknown option; {takes}" if problem["type"] == "extra_forbidden" else problem["msg"]
        )
        raise ScenarioError(f"{key}_options.{problem['loc'][0]}: {cause}") from None
