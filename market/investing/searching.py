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

from .fleets import Choices, Fleet
from .years import Ask, Asking, Year, years_of

ANY_RULE = "redispatch"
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
    tried: dict[Fleet, tuple[Score, Year]] = {}

    def score(year: Year, counts: Sequence[int]) -> Score:
        if year.failure:
            return (math.inf,)
        *first, cost = judge(year)
        return *first, cost + float(np.dot(prices, counts))

    def trying(counts: Sequence[int]) -> Asking[tuple[Score, Year]]:
        if (fleet := choices.without_contracts(counts)) not in tried:
            (year,) = yield from years_of(physical(fleet))
            tried[fleet] = score(year, fleet.counts), year
        return tried[fleet]

    order = count()
    ranges = [((yield from trying(most))[0], next(order), tuple(least), tuple(most))]
    while ranges:
        own, _, low, high = ranges[0]
        year = (yield from trying(high))[1]
        free = [p for p in range(len(plants)) if low[p] < high[p]]
        unsure = [p for p in free if not plants[p].is_harmless]
        if not free or (not unsure and score(year, low) >= min(s for s, _ in tried.values())):
            heapq.heappop(ranges)
            continue
        if len(tried) >= budget:
            break
        heapq.heappop(ranges)
        use = year.units.get("use", {})
        p = min(
            unsure or free, key=lambda p: (use.get(plants[p].units[high[p] - 1], 0), -prices[p])
        )
        fewer, kept = (*high[:p], high[p] - 1, *high[p + 1 :]), (*low[:p], high[p], *low[p + 1 :])
        heapq.heappush(ranges, ((yield from trying(fewer))[0], -next(order), low, fewer))
        heapq.heappush(ranges, (own, -next(order), kept, high))
    best = min(tried, key=lambda fleet: tried[fleet][0])
    return Cheapest(best, tried[best][1], not ranges, len(tried))
