"""The cheapest secure fleet, by branch and bound, with a run of the market for each fleet.

More plant never makes a run dearer or less secure. So no fleet within a range can beat the run
of its largest, at the price of its smallest. The range whose largest fleet is best goes first,
which takes away one unit after another for as long as that helps, and then goes back for the proof.
"""

import heapq
import math
from collections.abc import Callable, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from ..policy.appraising import TODAY
from .fleets import Choices, Fleet
from .years import Ask, Asking, Year, years_of

ANY_RULE = TODAY
"""Every rule pays for the same schedule. Under this one, the runs are shared with other designs."""

Score = tuple[float, ...]
"""Less is better. It ends with a cost, to which the fleet's price is added."""


class Cheapest(NamedTuple):
    fleet: Fleet
    year: Year
    is_proven: bool
    runs: int


def physical(fleet: Fleet) -> Ask:
    """What a fleet can do, whoever pays for it."""
    return Ask(Fleet(fleet.counts, (0,) * len(fleet.counts)), ANY_RULE, is_truthful=True)


def cheapest(
    choices: Choices,
    least: Sequence[int],
    most: Sequence[int],
    prices: Sequence[float],
    judge: Callable[[Year], Score],
) -> Asking[Cheapest]:
    """Of the fleets between two, the one that is judged best once its plant's prices are added."""
    plants, budget = choices.plants, choices.scenario.settings.investment.search_runs
    is_unsure = np.array([not plant.is_harmless for plant in plants])
    tried: dict[tuple[int, ...], tuple[Score, Year]] = {}

    def score(year: Year, counts: Sequence[int]) -> Score:
        if year.failure:
            return (math.inf,)
        *first, cost = judge(year)
        return *first, cost + float(np.dot(prices, counts))

    def is_hopeless(low: tuple[int, ...], high: tuple[int, ...]) -> bool:
        """Any fleet that was tried, and holds the whole range, bounds it."""
        best = min(each for each, _ in tried.values())
        return not np.subtract(high, low)[is_unsure].any() and any(
            (more := np.subtract(counts, high)).min() >= 0
            and not more[is_unsure].any()
            and score(year, low) >= best
            for counts, (_, year) in tried.items()
        )

    order, untried = count(), tuple[float, ...]()  # That goes before any score.
    ranges = [(untried, 0, tuple(least), tuple(most))]
    while ranges:
        waiting = rank, _, low, high = heapq.heappop(ranges)
        if tried and is_hopeless(low, high):
            continue
        if high not in tried:
            if len(tried) >= budget:
                ranges.append(waiting)
                break
            (year,) = yield from years_of(physical(fleet := choices.without_contracts(high)))
            tried[high] = score(year, fleet.counts), year
        own, year = tried[high]
        if own != rank:
            heapq.heappush(ranges, (own, -next(order), low, high))
        elif free := [p for p in range(len(plants)) if low[p] < high[p]]:
            use = [year.units.get("use", {}).get(plants[p].units[high[p] - 1], 0) for p in free]
            *_, p = min(
                (not is_unsure[p], u, -prices[p], p) for p, u in zip(free, use, strict=True)
            )
            heapq.heappush(ranges, (own, -next(order), (*low[:p], high[p], *low[p + 1 :]), high))
            heapq.heappush(ranges, (untried, 0, low, (*high[:p], high[p] - 1, *high[p + 1 :])))
    counts = min(tried, key=lambda each: tried[each][0])
    return Cheapest(choices.without_contracts(counts), tried[counts][1], not ranges, len(tried))
