"""One scenario run again and again under other strategies. Each such run is a *day*."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Self

import mesa
import numpy as np
import pandas as pd

from ...agents.owners import Owner
from ...agents.strategies.action import TRUTHFUL
from ...agents.strategies.adaptive import Adaptive
from ...agents.strategies.strategy import Steady, Strategy, has_memory
from ...agents.strategies.truthful import Truthful
from ...agents.units import create_agents
from ...clearing import NoSecureSchedule
from ...scenarios import Scenario
from ..measures import system_measures
from ..model import StabilityMarket

Progress = Callable[[int, int], object]

Lineup = Mapping[str, Strategy]
"""Strategies by unit. A unit that is left out makes its own afresh, as in any run."""

FIGURES = (
    "consumer_bill",
    "true_system_cost",
    "energy_price",
    "energy_payment",
    "stability_payment",
    "make_whole_payment",
    "shed_mwh",
    "shortfall_intervals",
    "gap",
    "time_limited",
    "burnt_mwh",
)
ACCOUNT = ("profit", "energy_mwh", "energy_revenue", "stability_revenue", "stability_price")


@dataclass(frozen=True)
class Day:
    """The totals of a day. One that did not clear has a reason, and no numbers."""

    status: str = "cleared"
    reason: str = ""
    figures: Mapping[str, float] = field(default_factory=dict)
    accounts: Mapping[str, Mapping[str, float]] = field(default_factory=dict)

    @classmethod
    def of(cls, scenario: Scenario, tables: Mapping[str, pd.DataFrame]) -> Self:
        accounts = tables["settlement"].set_index("unit")
        prices = tables["stability_prices"].groupby("unit").price.mean().astype(float)
        accounts = accounts.assign(stability_price=prices.round(6))[list(ACCOUNT)]
        return cls(figures=_figures(scenario, tables), accounts=accounts.to_dict("index"))

    def profit_of(self, owner: Owner) -> float | None:
        if not self.accounts:
            return None
        return round(sum(self.accounts[agent.name]["profit"] for agent in owner.agents), 6)

    def beside(self, other: Self) -> dict[str, float]:
        """The figures, and how far the bill and the true cost are above another day's."""
        changes = {"bill_change": "consumer_bill", "cost_change": "true_system_cost"}
        return dict(self.figures) | {
            change: round(self.figures.get(name, np.nan) - other.figures[name], 4) + 0.0
            for change, name in changes.items()
        }

    @property
    def tolerance(self) -> float:
        """A smaller gain could be the solvers' rounding."""
        return 0.01 + 1e-6 * abs(self.figures.get("consumer_bill", 0.0))


class Days:
    """Clears days, and never the same one twice.

    Each has a market of its own, so it comes out as `run` would have it. The comparison without
    stability, the verifier and the report are left out.
    """

    def __init__(self, scenario: Scenario, solver: str) -> None:
        if not isinstance(scenario, Scenario):
            raise TypeError(f"expected a Scenario, not {scenario!r}: open it with scenarios.load")
        self.scenario, self.solver = scenario, solver
        self.agents = create_agents(mesa.Model(rng=scenario.settings.seed), scenario)
        """They outlast the days, and hold what is learnt."""
        self.owners = list(dict.fromkeys(agent.owner for agent in self.agents if agent.owner))
        self.cleared = 0
        """How many days were not reused."""
        self._known: dict[tuple[Strategy, ...], Day] = {}

    def lineup(self) -> dict[str, Strategy]:
        """The strategies by which the agents now stand."""
        return {
            a.name: TRUTHFUL if isinstance(a.strategy, Truthful | Adaptive) else a.strategy
            for a in self.agents
            if isinstance(a.strategy, Steady) or has_memory(a.strategy)
        }

    def play(self, lineup: Lineup, draw: int = 0) -> Day:
        """A day with this number's random draws. Those of number 0 are a plain run's."""
        strategies = [lineup.get(agent.name) for agent in self.agents]
        key = tuple(strategy for strategy in strategies if isinstance(strategy, Steady))
        if len(key) < len(strategies):
            return self._clear(lineup, draw)
        if key not in self._known:
            self._known[key] = self._clear(lineup, draw)
        return self._known[key]

    def reference(self, lineup: Lineup) -> Day:
        """A day that others are measured against, which must therefore clear."""
        if (day := self.play(lineup)).reason:
            raise NoSecureSchedule(day.reason)
        return day

    def _clear(self, lineup: Lineup, draw: int) -> Day:
        market = StabilityMarket(self.scenario, solver=self.solver, compare=False)
        if draw:
            market.rng = np.random.default_rng([self.scenario.settings.seed, 0, draw])
        for agent in market.bidders:
            agent.owner = None  # Nobody learns at midnight: the whole run is the day.
            agent.adopt(lineup.get(agent.name, agent.strategy))
        self.cleared += 1
        try:
            market.run_model()
        except NoSecureSchedule as error:
            return Day("insecure", str(error))
        return Day.of(self.scenario, market.ledger.tables(self.scenario))


def _figures(scenario: Scenario, tables: Mapping[str, pd.DataFrame]) -> dict[str, float]:
    intervals, accounts = tables["intervals"], tables["settlement"]
    measures = system_measures(scenario, tables)
    served_mwh = intervals.demand_mw.sum() * scenario.hours - measures["shed_mwh"]
    money = {
        "energy_price": intervals.energy_payment.sum() / served_mwh if served_mwh > 0 else np.nan,
        "energy_payment": intervals.energy_payment.sum(),
        "stability_payment": accounts.stability_revenue.sum(),
        "make_whole_payment": accounts.make_whole.sum(),
    }
    return {
        **{name: measures[name] for name in FIGURES if name in measures},
        **{name: round(float(value), 4) + 0.0 for name, value in money.items()},
        "shortfall_intervals": int(intervals.shortfall.sum()),
        "gap": float(intervals.gap.max()),
        "time_limited": int(intervals.time_limited.sum()),
    }
