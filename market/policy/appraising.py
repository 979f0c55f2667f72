"""What a comparison and a valuation have in common."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from ...scenarios import Scenario, ScenarioError
from ...scenarios.errors import suggest
from ..experiments.result import ExperimentResult
from ..pricing import RULES

TODAY = "redispatch"
"""The rule that stands for today's practice. It is compared only on request."""


class Appraisal(ExperimentResult):
    """What `compare` or `entry` found. `docs/experiments.md` describes its tables.

    Parameters
    ----------
    folder
        Where the comparison or the valuation was stored.
    """

    _kinds = "comparison", "valuation"


def open_appraisal(folder: str | Path) -> Appraisal:
    """Open what `compare`, `entry` or their commands stored.

    Parameters
    ----------
    folder
        Their `out`.

    Examples
    --------
    >>> from stabmarket import load
    >>> from stabmarket.market.policy import compare
    >>> _ = compare(load("three_bus", {"time.intervals": 1}), ["none"], out="rules", report=False)
    >>> open_appraisal("rules").summary["kind"]
    'comparison'
    """
    return Appraisal(Path(folder))


def chosen_rules(scenario: Scenario, rules: Iterable[str] | None) -> list[str]:
    if rules is None:
        return [rule for rule in RULES if rule != TODAY or rule == scenario.settings.market.pricing]
    names = list(dict.fromkeys([rules] if isinstance(rules, str) else rules))
    if not names:
        raise ScenarioError(f"name at least one pricing rule, from {', '.join(RULES)}")
    for name in names:
        if name not in RULES:
            raise ScenarioError(f"there is no pricing rule {name}. {suggest(name, list(RULES))}")
    return names


def under(rule: str, scenario: Scenario) -> dict[str, Any]:
    """The changes that put a rule in use, and drop the settings that are another's alone."""
    changes: dict[str, Any] = {"market.pricing": rule}
    market = scenario.settings.market
    for key, usual in ("price_scope", "interval"), ("price_basis", "whole"):
        if rule != "marginal_unit" and getattr(market, key) != usual:
            changes[f"market.{key}"] = usual
    if rule != "marginal_unit" and market.split_by_criterion:
        changes["market.split_by_criterion"] = False
    return changes


def strategic(scenario: Scenario) -> list[str]:
    return [unit.name for unit in scenario.units if unit.strategy != "truthful"]


def truthful(scenario: Scenario) -> dict[str, Any]:
    """The changes under which every unit bids its costs."""
    return {
        f"{unit.key}.{key}": None
        for unit in scenario.units
        if unit.strategy != "truthful"
        for key in ("strategy", "strategy_options")
    }


def table(rows: Iterable[dict[str, Any]], keys: str) -> pd.DataFrame:
    """A table that has its key columns even when no run finished."""
    found = pd.DataFrame(rows)
    return found if len(found) else pd.DataFrame(columns=keys.split())
