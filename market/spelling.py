"""The names of pricing rules and strategies, in any letter case."""

from collections.abc import Collection

from ..agents.strategies import STRATEGIES
from ..scenarios import Scenario
from .pricing import RULES


def as_registered(scenario: Scenario) -> Scenario:
    """Loading cannot settle a name, since `VCG` may be a plug-in's own and not `vcg`."""
    names: dict[str, tuple[str, Collection[str]]] = {
        "market.pricing": (scenario.settings.market.pricing, RULES),
        **{f"{unit.key}.strategy": (unit.strategy, STRATEGIES) for unit in scenario.units},
    }
    changes = {}
    for key, (name, known) in names.items():
        alike = [each for each in known if each.casefold() == name.casefold()]
        if len(alike) == 1 and name not in known:
            changes[key] = alike[0]
    return scenario.replace(changes) if changes else scenario
