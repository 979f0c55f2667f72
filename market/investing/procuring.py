"""The two central buyers of plant: a long-term tender, and the planner who is the yardstick."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from .fleets import Choices, Fleet
from .owners import InvestmentGame
from .searching import Cheapest, Score, cheapest, physical
from .years import Asking, Year, years_of

A_PENNY = 0.01
"""The search counts no offer as cheaper, so that it takes none that it does not need."""


@dataclass
class Tender:
    """Buys the cheapest set of offers that makes the owners' fleet secure, and pays each as bid.

    The owners then move again, and if they do, it is held again.
    """

    game: InvestmentGame
    offers: list[tuple[int, int, float, int]] = field(default_factory=list)
    """The number of the tender, the plant, what each copy asked, and how many were accepted."""
    is_proven: bool = True

    def play(self) -> Asking[Year]:
        game, settings = self.game, self.game.choices.scenario.settings.investment
        year = yield from game.play()
        for number in count(1):
            (own,) = yield from years_of(physical(game.fleet))
            allowed_mwh = own.figures.get("shed_anyway_mwh", 0.0)
            is_secure = not own.failure and not any(_insecurity(own, allowed_mwh))
            if is_secure and not settings.tender_counts_running_cost:
                break
            if not (yield from self._award(number, allowed_mwh)):
                break
            awarded, year = game.fleet, (yield from game.play())
            if game.fleet == awarded:
                break
        return year

    def _award(self, number: int, allowed_mwh: float) -> Asking[bool]:
        game, choices, fleet = self.game, self.game.choices, self.game.fleet
        settings, asked = choices.scenario.settings.investment, {}
        for p, plant in enumerate(choices.plants):
            if plant.is_provider and fleet.counts[p] < len(plant.units):
                need = max(0.0, game.shortfalls.get(p, plant.fixed_cost))
                asked[p] = settings.offers.get(
                    plant.name, round(need * (1 + settings.offer_markup), 2)
                )

        def judge(year: Year) -> Score:
            running = year.operating_cost * settings.tender_counts_running_cost
            return *_insecurity(year, allowed_mwh), running

        most = [
            len(choices.plants[p].units) if p in asked else n for p, n in enumerate(fleet.counts)
        ]
        prices = [max(A_PENNY, asked[p]) if p in asked else 0.0 for p in range(len(most))]
        found = yield from cheapest(choices, fleet.counts, most, prices, judge)
        awards = np.subtract(found.fleet.counts, fleet.counts) * (not found.year.failure)
        self.is_proven &= found.is_proven
        self.offers += [(number, p, price, int(awards[p])) for p, price in asked.items()]
        totals = np.add([fleet.counts, fleet.contracted], awards).tolist()
        game.fleet = Fleet(*map(tuple, totals))
        return bool(awards.any())


def _insecurity(year: Year, allowed_mwh: float) -> Score:
    """To meet the criteria by shedding demand is not to be secure."""
    beyond = max(0.0, year.figures["shed_mwh"] - allowed_mwh)
    return round(year.figures["shortfall_hours"], 6), round(beyond) * (beyond > 1e-4 * allowed_mwh)


def plan(choices: Choices) -> Asking[Cheapest]:
    """The fleet with the fewest insecure hours, and then the least true cost."""
    plants = choices.plants
    most = [len(plant.units) for plant in plants]
    is_kept = [p.stays or (p.is_harmless and not (p.fixed_cost or p.is_new)) for p in plants]
    prices = [max(A_PENNY * plant.is_new, plant.fixed_cost) for plant in plants]
    return (yield from cheapest(choices, np.multiply(most, is_kept).tolist(), most, prices, _worth))


def at_least_as_good(
    choices: Choices, found: Cheapest, rivals: Iterable[Fleet]
) -> Asking[Cheapest]:
    """A search that was cut short, or misled by a gap, still takes the best that a design found."""
    asks = [physical(fleet) for fleet in rivals]

    def score(each: Cheapest) -> Score:
        if each.year.failure:
            return (np.inf,)
        hours, cost = _worth(each.year)
        return hours, round(cost + choices.fixed_cost(each.fleet), 2)

    years = zip(asks, (yield from years_of(*asks)), strict=True)
    return min([found, *(found._replace(fleet=a.fleet, year=y) for a, y in years)], key=score)


def _worth(year: Year) -> Score:
    return round(year.figures["shortfall_hours"], 6), year.operating_cost
