"""Representative days: real days, weighted so that together they keep the run's duration curves.

Most of a year's revenue can come in a few scarce hours, and most of its cost of stability in the
windiest. Clustering days by their shape misses both, so those tails are fitted as closely as the
middle. A stored run lists its own days, so it does not depend on this choice.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment, nnls
from scipy.spatial.distance import cdist

from ...scenarios import Scenario

SCARCITY = np.append(np.arange(0.03, 0.9, 0.03), 1 - np.geomspace(0.002, 0.1, 40))
SURPLUS, BODY = (0.9, 0.95, 0.98), (0.2, 0.4, 0.6, 0.8)
"""The quantiles at which the curves are fitted."""


def representatives(scenario: Scenario, count: int) -> np.ndarray:
    """For each day of the run, the number of the day that stands for it."""
    demand, wind, machines = _days(scenario)
    days, net = np.arange(len(demand)), demand - wind
    if count >= len(days):
        return days
    if given := scenario.settings.time.chosen_days:
        chosen, weights = np.transpose([(each.day, each.weight) for each in given])
    else:
        curves = (net - machines, SCARCITY), (-net, SURPLUS), (wind, BODY), (demand, BODY)
        shares = np.vstack([_shares_above(*curve) for curve in curves])
        chosen, weights = _improved(shares, *_greedy(shares, count))
    others, places = np.delete(days, chosen), np.repeat(chosen, weights - 1)
    shapes = np.hstack([net - machines, wind])
    days[others] = places[linear_sum_assignment(cdist(shapes[others], shapes[places]))[1]]
    return days


def _days(scenario: Scenario) -> np.ndarray:
    """Demand less fixed imports, and what inverters and machines have, by day and interval."""
    plants = [unit for unit in scenario.inverters if unit.is_plant]
    available = (
        sum(map(scenario.available_mw, units), scenario.series(0))
        for units in (plants, scenario.generators)
    )
    fixed = (link for link in scenario.settings.interconnector if link.flow_mw is not None)
    demand = scenario.load_mw.sum(axis=1) - sum(map(scenario.least_mw, fixed))
    series = np.array([demand, *available])[:, : scenario.intervals]
    return series.reshape(3, -1, scenario.settings.time.whole_intervals(24))


def _shares_above(mw: np.ndarray, quantiles: np.ndarray | tuple[float, ...]) -> np.ndarray:
    """Each day's share of the run's time, and of its energy, above its least and each quantile."""
    above = (mw - np.quantile(mw, [0, *quantiles])[:, None, None]).round(6).clip(min=0)
    amounts = np.vstack([(above > 0).sum(axis=2), above.sum(axis=2)])
    totals = amounts.sum(axis=1, keepdims=True)
    return amounts / np.where(totals > 0, totals, 1)


def _greedy(shares: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Add the day that best fits what is missed, by non-negative least squares. Then round."""
    days = shares.shape[1]
    shares = np.vstack([shares, np.full(days, 10 / days)])  # The weights must add up, above all.

    def fit(chosen: list[int]) -> tuple[np.ndarray, float]:
        """Its weights are beyond the 1 that each day has for itself."""
        return nnls(shares[:, chosen], np.delete(shares, chosen, axis=1).sum(axis=1), maxiter=10**5)

    chosen: list[int] = []
    for _ in range(count):
        others = (day for day in range(days) if day not in chosen)
        chosen.append(min(others, key=lambda day: round(fit([*chosen, day])[1], 9)))
    running = (fit(chosen)[0] + 1e-9).cumsum()
    whole = (running * (days - count) / running[-1]).round().astype(int)
    return np.array(chosen), 1 + np.diff(whole, prepend=0)


def _improved(
    shares: np.ndarray, chosen: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Exchange a chosen day for another, or move one day's weight, for as long as either helps."""
    while True:
        own = shares[:, chosen].T
        missed = shares.sum(axis=1) - weights @ own
        exchanges = np.array(
            [
                cdist([missed + w * day], w * shares.T)[0]
                for w, day in zip(weights, own, strict=True)
            ]
        ).round(9)
        moves = cdist(missed + own, own).round(9)
        exchanges[:, chosen] = moves[weights == 1] = np.inf
        if min(exchanges.min(), moves.min()) >= np.linalg.norm(missed) - 1e-8:
            return chosen, weights
        if exchanges.min() < moves.min():
            place, day = divmod(exchanges.argmin(), exchanges.shape[1])
            chosen[place] = day
        else:
            weights[list(divmod(moves.argmin(), len(chosen)))] += -1, 1
