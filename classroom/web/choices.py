"""What a visitor has set, and the controls that set it.

A visitor can change only the keys that a control offers, so none can name a file.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

from ...market.pricing import RULES
from ...reports.criteria import criterion
from ...reports.words import capitalised
from ...scenarios import Scenario
from ...scenarios.schema.criteria import CriterionSettings, CustomSettings
from ...scenarios.schema.units import Battery, Generator, Inverter

WIND, RULE, MAKE_WHOLE = "wind.capacity_mw", "market.pricing", "market.make_whole"
EASE = "stability.allow_shortfall"

LIMITS = {
    "limit": "",
    "limit_pu": "p.u.",
    "limit_mws": "MWs",
    "limit_mw": "MW",
    "loss_mw": "MW lost",
}
"""The key of a criterion's table that says how much is asked of it, with its measure."""

BIDS = {
    "energy_price": ("Energy", "per MWh", "marginal_cost"),
    "no_load_price": ("No-load", "per hour", "no_load_cost"),
    "startup_price": ("Start-up", "per start", "startup_cost"),
    "stability_price": ("Stability", "per hour", "stability_cost"),
    "response_price": ("Response", "per MW·h", "response_cost"),
}
"""Each option of the `fixed` strategy: its label, its measure, and the true cost it replaces."""


@dataclass(frozen=True)
class Control:
    key: str
    kind: Literal["number", "switch", "rule"]
    default: Any
    label: str = ""
    measure: str = ""

    def accepts(self, value: object) -> bool:
        """Whether it is of the right type. The scenario's own checks judge its size."""
        if self.kind == "switch":
            return isinstance(value, bool)
        if self.kind == "rule":
            return isinstance(value, str) and value in RULES
        return value is None or (type(value) in (int, float) and math.isfinite(value))  # type: ignore[arg-type]


@dataclass(frozen=True)
class Choices:
    """A scenario, and the controls that are not as it has them."""

    source: str
    base: Scenario
    values: Mapping[str, Any] = field(default_factory=dict)

    def setting(self, values: Mapping[str, Any]) -> Self:
        """None puts a number back as the scenario has it."""
        offered, kept = {c.key: c for c in controls(self.base)}, dict(self.values)
        for key, value in values.items():
            if key not in offered or not offered[key].accepts(value):
                raise ValueError(f"the page has no control that sets {key} to {value!r}")
            kept[key] = value
            if value is None or value == offered[key].default:
                del kept[key]
        return replace(self, values=kept)

    def scenario(self) -> Scenario:
        """It raises `ScenarioError` for a value that the scenario cannot take."""
        changes = dict(self.values)
        for unit in self.base.units:
            keys = {c.key.rpartition(".")[2]: c.key for c in bid_controls(unit)}
            if bids := {name: changes.pop(key) for name, key in keys.items() if key in changes}:
                own = unit.strategy_options if unit.strategy == "fixed" else {}
                changes[f"{unit.key}.strategy"] = "fixed"
                changes[f"{unit.key}.strategy_options"] = {**own, **bids}
        return self.base.replace(changes) if changes else self.base


def controls(scenario: Scenario) -> Iterator[Control]:
    yield from general_controls(scenario).values()
    for name, table in scenario.settings.stability.criteria.items():
        yield from criterion_controls(name, table)
    for unit in scenario.units:
        yield from bid_controls(unit)


def general_controls(scenario: Scenario) -> dict[str, Control]:
    market, stability = scenario.settings.market, scenario.settings.stability
    found = {
        "rule": Control(RULE, "rule", market.pricing, "Pricing rule"),
        "make_whole": Control(MAKE_WHOLE, "switch", market.make_whole, "Make-whole payments"),
        "ease": Control(EASE, "switch", stability.allow_shortfall, "Ease limits out of reach"),
    }
    if wind := sum(unit.capacity_mw for unit in scenario.inverters if unit.is_wind):
        found["wind"] = Control(WIND, "number", round(wind, 6), "Wind capacity", "MW")
    return found


def criterion_controls(name: str, table: CriterionSettings) -> Iterator[Control]:
    """Its switch, then its limit if that is one number."""
    key = f"stability.custom.{name}" if isinstance(table, CustomSettings) else f"stability.{name}"
    label = capitalised(criterion(name).name)
    yield Control(f"{key}.enforce", "switch", table.enforce, label)
    if (limit := table.limit_key) and not isinstance(default := getattr(table, limit), str):
        yield Control(f"{key}.{limit}", "number", default, f"{label} limit", LIMITS[limit])


def bid_controls(unit: Generator | Inverter) -> Iterator[Control]:
    names = list(BIDS)
    if isinstance(unit, Inverter):
        names = ["energy_price", *["stability_price"] * unit.is_provider]
        names += ["response_price"] * isinstance(unit, Battery)
    if unit.has_input_price:
        names.remove("energy_price")  # It has no one true cost to start from.
    for name in names:
        label, measure, cost = BIDS[name]
        own = unit.strategy_options.get(name) if unit.strategy == "fixed" else None
        default = getattr(unit, cost) if own is None else own
        yield Control(f"{unit.key}.strategy_options.{name}", "number", default, label, measure)
