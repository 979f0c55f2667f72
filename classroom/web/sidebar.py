"""The controls, with their values."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from ...market.pricing import RULES
from ...reports.criteria import criterion
from ...reports.run.rules import rule
from ...reports.words import capitalised
from .choices import Control, bid_controls, criterion_controls, general_controls
from .state import PageState


def sidebar(state: PageState, sources: Sequence[str]) -> dict[str, Any]:
    choices, base = state.choices, state.choices.base

    def filled(control: Control) -> dict[str, Any]:
        value = choices.values.get(control.key, control.default)
        return asdict(control) | {"value": value, "changed": control.key in choices.values}

    view: dict[str, Any] = {name: filled(c) for name, c in general_controls(base).items()}
    if wind := view.get("wind"):
        step = 10.0 ** math.floor(math.log10(wind["default"]) - 1)
        wind |= {"step": step, "most": step * math.ceil(2 * wind["default"] / step)}
    criteria = [
        {
            "meaning": criterion(name).meaning,
            **dict(
                zip(
                    ("enforce", "limit"), map(filled, criterion_controls(name, table)), strict=False
                )
            ),
        }
        for name, table in base.settings.stability.criteria.items()
    ]
    units = [
        {
            "name": unit.name,
            "strategy": unit.strategy.replace("_", " "),
            "bids": [*map(filled, bid_controls(unit))],
        }
        for unit in base.units
    ]
    return view | {
        "sources": list(sources),
        "source": choices.source,
        "changed": bool(choices.values),
        "currency": base.settings.currency,
        "rules": {key: capitalised(rule(key).name) for key in RULES},
        "rule_meaning": RULE_MEANINGS.get(view["rule"]["value"], ""),
        "criteria": criteria,
        "units": units,
    }


RULE_MEANINGS = {
    "marginal_unit": "Each provider gets what the system would lose without it.",
    "none": "Stability has no price beyond an accepted bid.",
    "pay_as_bid": "Each unit gets its bid cost, and no more.",
    "restricted": "Dual prices at the chosen commitment, and side payments.",
    "dispatchable": "Dual prices, as if machines could be partly on.",
    "convex_hull": "The prices that leave the least uplift. They are known when the day ends.",
    "vcg": "Each unit gets its bid cost, and what the system would lose without all of it.",
    "shapley": "The providers share their joint value, by average contribution.",
    "tariff": "Posted rates for each service, higher when machines are scarce.",
    "redispatch": "An energy market, then moves to a secure schedule, paid as bid.",
}
"""A rule that is not here is offered all the same."""
