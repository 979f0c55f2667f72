"""The Mesa model, with what the page needs beyond its tables."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...clearing.bids import Bid
from ...clearing.scheduling.outcome import Outcome
from ...market import StabilityMarket
from ...market.explaining.replay import carries_over
from ...market.pricing import BUILT_IN
from ...market.settlement.horizon import later_settlement
from ...scenarios.assembly.forecasts import as_forecast
from .choices import Choices
from .day import Day

WITHOUT_MEMORY = "truthful", "fixed"


class WatchedMarket(StabilityMarket):
    """It keeps each interval's outcome, from which an explanation needs no replay."""

    def __init__(self, choices: Choices, *, compare: bool = True) -> None:
        super().__init__(choices.scenario(), compare=compare)
        self.choices = choices
        self.outcomes: dict[int, Outcome] = {}
        self._strength: list[tuple[int, int, float]] = []

    def day(self) -> Day:
        strength = pd.DataFrame(self._strength, columns=["interval", "bus", "ratio"])
        tables = self.ledger.tables(self.inputs) | {"strength": strength}
        floors = frozenset(c.name for c in self.operator.measured(0) if c.is_floor)
        return Day(self.choices, self.inputs, tables, floors)

    def skip_to(self, interval: int) -> bool:
        """Do so only if the intervals before it can have no bearing on it, and say whether."""
        scenario = self.inputs
        is_simple = (
            all(unit.strategy in WITHOUT_MEMORY for unit in scenario.units)
            and scenario.settings.market.pricing in BUILT_IN
            and not later_settlement(scenario, self.bidders)
            and as_forecast(scenario) is scenario
        )
        if not is_simple or carries_over(self.operator.system, self.state, 0, self.collect_bids()):
            return False
        self.state = replace(self.state, now=interval)
        self.baseline.state = self.baseline.state and self.state
        return True

    def clear(self, bids: Sequence[tuple[Bid, ...]]) -> Outcome:
        outcome = self.outcomes[self.state.now] = super().clear(bids)
        if self.inputs.settings.stability.network_criteria:
            ratios = zip(self.inputs.network.position, strength(outcome), strict=True)
            self._strength += [(self.state.now, bus, ratio) for bus, ratio in ratios]
        return outcome


def strength(outcome: Outcome) -> np.ndarray:
    """Each bus's short-circuit ratio `1 / (Z P)`, which counts every GFL's output that it feels."""
    grid, system = outcome.interval.grid, outcome.interval.system
    p = outcome.point.p[grid.following].clip(min=0)
    if p.sum() < 1e-7:
        return np.full(len(system.laplacian), np.inf)
    z = grid.impedance(outcome.on * np.isin(np.arange(len(outcome.on)), system.providers))
    return np.zeros(len(system.laplacian)) if z is None else 1 / (z @ p).clip(min=1e-9)
