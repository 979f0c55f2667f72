"""Owners retire and build plant, one move a round, until none wants to.

The rounds are no calendar. They search for a fleet in which no owner gains by one more retirement
or entry, each judged by running the market with that move made.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import mesa

from .fleets import Choices, Fleet, Plant
from .years import Ask, Asking, Year, years_of

ROUNDING = 1e-5
"""A gain below this share of an owner's costs is the rounding of prices."""


@dataclass(frozen=True)
class Move:
    plant: int
    by: int
    gain: float
    """A year, to the owner."""


class Investor(mesa.Agent):
    """The owner of a portfolio. A candidate with no owner has a new firm for each copy."""

    model: "InvestmentGame"

    def __init__(self, model: "InvestmentGame", name: str, plants: list[int]) -> None:
        super().__init__(model)
        self.name, self.plants = name, plants
        first = model.choices.plants[plants[0]]
        self._is_many = first.is_new and first.owner is None

    def must_try(self, plant: int, by: int) -> bool:
        """Whether a move's worth takes a run. To close all that one has is worth nothing."""
        return by > 0 or bool(self._held(self.model.after(plant, by)) and not self._is_many)

    def gain(self, plant: int, by: int, now: Year, then: Year | None) -> float:
        """`then` is the year with the move made, if it must be tried."""
        fleet, moved = self.model.fleet, self.model.after(plant, by)
        before = 0.0 if self._is_many and by > 0 else self._profit(fleet, now)
        gain = (self._profit(moved, then) if then else 0.0) - before
        year, held = (then, self._held(moved)) if then and by > 0 else (now, self._held(fleet))
        size = sum(plant.fixed_cost + abs(year.units.cost[name]) for plant, name in held)
        return gain if abs(gain) > max(0.01, ROUNDING * size) else 0.0

    def _held(self, fleet: Fleet) -> list[tuple[Plant, str]]:
        plants = self.model.choices.plants
        return [
            (plants[p], name)
            for p in self.plants
            for name in plants[p].units[self._is_many * fleet.contracted[p] : fleet.counts[p]]
        ]

    def _profit(self, fleet: Fleet, year: Year) -> float:
        """Of its portfolio. Among firms that are alike, each fears the lot of the worst off."""
        each = [
            year.units.profit[name] * (plant.host is None) - plant.fixed_cost
            for plant, name in self._held(fleet)
        ]
        return min(each) if self._is_many else sum(each)


class InvestmentGame(mesa.Model):
    """One step is one round, in which the move that gains most is made.

    Retirements go first. Then come candidates, and last the return of a unit that has retired.
    """

    def __init__(self, choices: Choices, rule: str) -> None:
        super().__init__(rng=choices.scenario.settings.seed)
        self.choices, self.rule, self.fleet = choices, rule, choices.today
        self.history: list[tuple[Move | None, Fleet, Year]] = []
        """Each fleet so far, with the move that led to it. A tender's award is no move."""
        self.cycle = 0
        """How many rounds the last play went round, if it did."""
        self.shortfalls: dict[int, float] = {}
        """What each plant was last found to need a year, were it paid no spot stability price."""
        self._move: Move | None = None
        portfolios: dict[str, list[int]] = {}
        for p, plant in enumerate(choices.plants):
            own = plant.name if plant.host is None else choices.plants[plant.host].name
            portfolios.setdefault(plant.owner or own, []).append(p)
        investors = [Investor(self, name, plants) for name, plants in portfolios.items()]
        self._owner = {p: investor for investor in investors for p in investor.plants}

    def after(self, plant: int, by: int) -> Fleet:
        return self.choices.whole(self.fleet.moved(plant, by))

    def step(self) -> None:
        assert self._move
        self.fleet = self.after(self._move.plant, self._move.by)

    def play(self) -> Asking[Year]:
        """Step until nobody moves, there is no schedule, or a fleet comes round again.

        A cycle is left at its least secure fleet, and of those at the dearest.
        """
        seen: dict[Fleet, Year] = {}
        self._move, self.cycle = None, 0
        while True:
            (year,) = yield from years_of(Ask(self.fleet, self.rule))
            self.history.append((self._move, self.fleet, year))
            if self.fleet in seen:
                cycle = list(seen)[list(seen).index(self.fleet) :]
                self.cycle = len(cycle)
                self.fleet = max(cycle, key=lambda fleet: self._badness(fleet, seen[fleet]))
                return seen[self.fleet]
            seen[self.fleet] = year
            self._move = None if year.failure else (yield from self._best_move(year))
            if self._move is None:
                return year
            self.step()

    def _badness(self, fleet: Fleet, year: Year) -> tuple[float, float]:
        return year.figures["insecure_hours"], year.operating_cost + self.choices.fixed_cost(fleet)

    def _best_move(self, now: Year) -> Asking[Move | None]:
        plants, entries = self.choices.plants, list(self._entries())
        if leaving := (yield from self._best_of(list(self._exits()), -1, now)):
            retrofits = [p for p in entries if plants[p].host == leaving.plant]
            rescue = yield from self._best_of(retrofits, 1, now)
            return rescue if rescue and rescue.gain > leaving.gain else leaving
        new = yield from self._best_of([p for p in entries if plants[p].is_new], 1, now)
        if new or self.choices.scenario.settings.investment.retirement_is_final:
            return new
        return (yield from self._best_of([p for p in entries if not plants[p].is_new], 1, now))

    def _exits(self) -> Iterator[int]:
        """A contract binds its unit, and a retrofit's contract binds the host."""
        plants, fleet = self.choices.plants, self.fleet
        bound = {plant.host for plant, _ in self.choices.built(fleet.contracted)}
        for p, plant in enumerate(plants):
            if fleet.counts[p] > fleet.contracted[p] and not plant.stays and p not in bound:
                yield p

    def _entries(self) -> Iterator[int]:
        for p, plant in enumerate(self.choices.plants):
            if self.fleet.counts[p] < len(plant.units) and self.after(p, 1) != self.fleet:
                yield p

    def _best_of(self, plants: list[int], by: int, now: Year) -> Asking[Move | None]:
        """Of equal gains, the first listed."""
        tried = [p for p in plants if self._owner[p].must_try(p, by)]
        asks = (Ask(self.after(p, by), self.rule) for p in tried)
        years, best = dict(zip(tried, (yield from years_of(*asks)), strict=True)), None
        for p in plants:
            if (then := years.get(p)) and then.failure:
                continue
            gain, count = self._owner[p].gain(p, by, now, then), self.fleet.counts[p]
            name = self.choices.plants[p].units[count - (by < 0)]
            self.shortfalls[p] = (then if then and by > 0 else now).units.spot[name] - by * gain
            if round(gain, 2) > round(best.gain if best else 0, 2):
                best = Move(p, by, gain)
        return best
