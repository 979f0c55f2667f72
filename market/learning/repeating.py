"""The same day repeated, while the bidders learn."""

from collections.abc import Iterator
from copy import deepcopy
from typing import Any

from ...agents.owners import Owner
from ...agents.strategies.action import TRUTHFUL, Action
from ...agents.strategies.adaptive import BestResponse, first_best
from ...agents.strategies.strategy import has_memory
from ...scenarios import Scenario, ScenarioError
from .days import Day, Days, Lineup, Progress
from .stored import Learning, levers_of, summary_of

Row = dict[str, Any]


def learn(
    scenario: Scenario, days: int = 200, *, solver: str = "highs", progress: Progress | None = None
) -> Learning:
    """Repeat a scenario from its initial state, and tell each owner its profit after each day.

    If no unit's strategy learns, each truthful unit becomes a `learner`. Day 0 of the tables is
    the day on which all tell the truth. `progress` is called with the days done and their total.
    """
    if isinstance(days, bool) or days != int(days) or days < 1:
        raise ScenarioError(f"days must be a whole number, 1 or more, not {days!r}")
    days, show = int(days), progress or (lambda done, total: None)
    market, notes = _with_learners(Days(scenario, solver))
    responders = [owner for owner in market.owners if isinstance(owner.method, BestResponse)]

    show(0, days)
    lineup: Lineup = {agent.name: TRUTHFUL for agent in market.agents}
    played = [(lineup, market.reference(lineup))]
    for number in range(days):
        lineup = market.lineup()
        played.append((lineup, day := market.play(lineup, draw=number)))
        if responders and number + 1 < days:
            _respond(responders[number % len(responders)], market, day, draw=number)
        for owner in market.owners:
            owner.end_day(day.profit_of(owner))
        show(number + 1, days)

    truthful = played[0][1]
    rows = {
        "days": [
            {"day": number, "status": day.status, "reason": day.reason} | day.beside(truthful)
            for number, (_, day) in enumerate(played)
        ],
        "actions": [row for n, each in enumerate(played) for row in _unit_rows(market, n, *each)],
    }
    learners = {owner.name: _described(owner) for owner in market.owners if _learns(owner)}
    chances = (owner.bandit.exploring for owner in market.owners if owner.bandit)
    summary = summary_of(market, Learning, notes) | {
        "days": days,
        "learners": learners,
        "exploring": round(max(chances, default=0.0), 6),
    }
    return Learning.of(market.scenario, rows, summary)


def _learns(owner: Owner) -> bool:
    return bool(owner.movers) or any(has_memory(agent.strategy) for agent in owner.agents)


def _with_learners(market: Days) -> tuple[Days, list[str]]:
    if any(map(_learns, market.owners)):
        return market, []
    scenario = market.scenario
    changes = {f"{u.key}.strategy": "learner" for u in scenario.units if u.strategy == "truthful"}
    if not changes:
        raise ScenarioError(
            f'{scenario.source}: no unit learns. Give one strategy = "learner" or "best_response"'
        )
    note = "No unit had a strategy that learns, so each truthful unit was made a learner."
    return Days(scenario.replace(changes), market.solver), [note]


def _respond(owner: Owner, market: Days, latest: Day, draw: int) -> None:
    """Replay the latest day with each of an owner's moves. It changes only for a gain."""
    others, profits = market.lineup(), []
    order = [owner.choice, *(n for n in range(len(owner.moves)) if n != owner.choice)]
    for number in order:
        own = {agent.name: owner.moves[number].action_of(agent.name) for agent in owner.movers}
        profit = market.play(deepcopy(others) | own, draw).profit_of(owner)
        profits.append(float("-inf") if profit is None else profit)
    owner.choose(order[first_best(profits, latest.tolerance)])


def _unit_rows(market: Days, number: int, lineup: Lineup, day: Day) -> Iterator[Row]:
    for agent in market.agents:
        action = lineup.get(agent.name)
        yield {
            "day": number,
            "unit": agent.name,
            "owner": agent.unit.owner or agent.name,
            **(levers_of(action) if isinstance(action, Action) else {"action": ""}),
            **day.accounts.get(agent.name, {}),
        }


def _described(owner: Owner) -> dict[str, Any]:
    """Which strategies an owner learns by, and what it may choose from."""
    agents = [a for a in owner.agents if a in owner.movers or has_memory(a.strategy)]
    return {
        "strategies": {agent.name: agent.unit.strategy for agent in agents},
        "actions": list(dict.fromkeys(str(move.action) for move in owner.moves)),
    }
