"""Units with one owner act together, and what counts is their joint profit."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import mesa
import numpy as np

from ..scenarios import Scenario, ScenarioError
from ..scenarios.errors import listed
from .moves import Move, moves_among
from .statement import Statement
from .strategies.action import ActionGrid
from .strategies.adaptive import Adaptive, Bandit, Learner
from .units import GridFollowingInverter, GridFormingInverter, SynchronousGenerator, UnitAgent


class Owner:
    """Picks one move a day for those of its units whose strategy is adaptive."""

    def __init__(self, name: str, agents: Sequence[UnitAgent], scenario: Scenario) -> None:
        self.name, self.agents, self._scenario = name, agents, scenario
        self.movers = {a: a.strategy for a in agents if isinstance(a.strategy, Adaptive)}
        self.method = next(iter(self.movers.values()), None)
        """How it picks, if it does."""
        self.choice = 0
        """The number of its present move."""
        self._day_began = 0
        self._check_one_method()

    @cached_property
    def moves(self) -> list[Move]:
        return moves_among({agent: grid.actions for agent, grid in self.movers.items()})

    def choose(self, choice: int) -> None:
        self.choice = choice
        for agent in self.movers:
            agent.adopt(self.moves[choice].action_of(agent.name))

    def end_day(self, profit: float | None) -> None:
        for agent in self.agents:
            agent.end_day(profit)
        if self.bandit:
            self.choose(self.bandit.after(self.choice, profit))

    def hear(self, agent: UnitAgent, statement: Statement) -> None:
        """End a day at each midnight within a run, once the last unit has its statement."""
        now, times = statement.interval + 1, self._scenario.times
        if agent is not self.agents[-1] or not self._day_began < now < self._scenario.intervals:
            return
        if times[now].date() != times[now - 1].date():
            day, self._day_began = slice(self._day_began, now), now
            self.end_day(sum(s.profit for each in self.agents for s in each.statements[day]))

    @cached_property
    def bandit(self) -> Bandit | None:
        """Its draws are its own, so they do not depend on who else learns."""
        if not isinstance(self.method, Learner):
            return None
        rng = np.random.default_rng([self._scenario.settings.seed, *self.name.encode()])
        return Bandit(len(self.moves), self.method, rng)

    def _check_one_method(self) -> None:
        ways = {
            (
                type(strategy),
                *strategy.model_dump(exclude=set(ActionGrid.model_fields)).values(),
            ): agent
            for agent, strategy in self.movers.items()
        }
        if len(ways) > 1:
            first, other, *_ = ways.values()
            raise ScenarioError(
                f"{self._scenario.source}: {other.unit.key}.strategy: {other.name} and "
                f"{first.name} have one owner, {self.name}, so they must learn alike. "
                "Only their grids of actions may differ."
            )


def notes_on_learning(scenario: Scenario) -> Iterator[str]:
    """What a reader of a single run should know of its adaptive strategies."""
    if names := [unit.name for unit in scenario.units if unit.strategy == "learner"]:
        yield (
            "A learner bids its true costs on its first day, and learns at each midnight "
            f"({listed(names)}). `stabmarket learn` repeats the day."
        )
    if names := [unit.name for unit in scenario.units if unit.strategy == "best_response"]:
        yield (
            f"In a single run, best_response bids true costs ({listed(names)}). "
            "It needs the trial days of `stabmarket learn`."
        )


def create_agents(model: mesa.Model, scenario: Scenario) -> list[UnitAgent]:
    """An agent for each unit, in the scenario's order. A unit that names no owner is its own."""
    inverters = {"gfm": GridFormingInverter, "gfl": GridFollowingInverter}
    agents = [
        *(SynchronousGenerator(model, unit, scenario) for unit in scenario.generators),
        *(inverters[unit.control](model, unit, scenario) for unit in scenario.inverters),
    ]
    held: dict[str, list[UnitAgent]] = {}
    for agent in agents:
        held.setdefault(agent.unit.owner or agent.name, []).append(agent)
    for owner in [Owner(name, its, scenario) for name, its in held.items()]:
        for agent in owner.agents:
            agent.owner = owner
    return agents


def check_bidders(scenario: Scenario) -> None:
    """Refuse what a run would refuse before its first clearing: a strategy, or its first bid."""
    for agent in create_agents(mesa.Model(rng=scenario.settings.seed), scenario):
        agent.bid(0)
        agent.reference_bid(0, 0)
