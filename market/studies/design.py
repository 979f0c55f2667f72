"""What a study asks for, and the changes to a scenario that several studies make."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ...scenarios import Scenario
from ..experiments.points import Point, PointResult

Tables = dict[str, pd.DataFrame]

UNPRICED = {"market.pricing": "none"}
PRICED = {"market.pricing": "marginal_unit"}
NO_SYNTHETIC_INERTIA = {"inverter.*.inertia_s": 0}

NO_WIND = "The scenario has no wind to vary, so it is studied as it stands."


class LeftOut(Exception):
    """The scenario lacks something that a study needs. The message tells the reader what."""


@dataclass(frozen=True)
class Design:
    points: Sequence[Point]
    tables: Callable[[Sequence[PointResult]], Tables]
    """Makes the study's tables, by name, once its points have ended."""
    notes: Sequence[str] = ()
    """Sentences on what is assumed, and on any part that is left out."""
    facts: Mapping[str, Any] = field(default_factory=dict)
    """What the report needs to know beside the tables."""


def criteria_in_use(scenario: Scenario) -> list[str]:
    if names := list(scenario.settings.stability.criteria):
        return names
    raise LeftOut("The scenario uses no stability criterion.")


def require_enforcement(scenario: Scenario) -> None:
    if not scenario.settings.stability.is_enforced:
        raise LeftOut("The scenario enforces no stability criterion.")


def enforcing(scenario: Scenario, names: Collection[str]) -> dict[str, bool]:
    """The changes after which these criteria are enforced, and the others only measured."""
    stability = scenario.settings.stability
    return {
        f"{stability.key_of(name)}.enforce": name in names
        for name, table in stability.criteria.items()
        if table.enforce != (name in names)
    }


def has_synthetic_inertia(scenario: Scenario) -> bool:
    return any(unit.inertia_s and unit.capacity_mw for unit in scenario.inverters)


def winds(scenario: Scenario, tenths: range) -> dict[float, dict[str, float]]:
    """Wind capacities at these tenths of the scenario's own, each with the change that sets it."""
    own = scenario.wind_capacity_mw
    levels = [own if tenth == 10 else float(f"{own * tenth / 10:.9g}") for tenth in tenths]
    return {mw: {} if mw == own else {"wind.capacity_mw": mw} for mw in levels}


def wind_notes(scenario: Scenario) -> list[str]:
    return [] if scenario.wind_capacity_mw else [NO_WIND]


def at_wind(mw: float) -> str:
    return f"{mw:,.9g} MW of wind"


def net_demand_mw(scenario: Scenario) -> np.ndarray:
    """Demand less all that the inverters could give, in each simulated interval."""
    available = map(scenario.available_mw, scenario.inverters)
    return (scenario.load_mw.sum(axis=1) - sum(available))[: scenario.intervals].round(6)
