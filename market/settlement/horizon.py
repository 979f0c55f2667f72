"""The accounts of intervals whose stability prices are known only when their day or run ends."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...agents import UnitAgent
from ...clearing.bids import Bid
from ...clearing.data.state import State
from ...clearing.operator import Operator
from ...clearing.scheduling.perfect_foresight import PerfectForesight, RelaxedForesight
from ...scenarios import Scenario
from ..pricing.cleared import Cleared
from ..pricing.convex_hull import at_the_hull
from ..pricing.horizon import over_the_window
from ..pricing.price import StabilityPrice
from .ledger import Entry
from .payments import settle
from .records import Rows, record
from .schedule import rounded

Bids = tuple[Bid, ...]


def priced_together(scenario: Scenario, interval: int) -> tuple[range, range]:
    """The intervals that are paid with this one, and the window over which they are priced.

    A day is the time between plans, or else 24 hours, and never longer than the look-ahead. Its
    window stops at the end of the run, and the first that gets there pays for all that is left.
    Convex-hull prices need no plan, so their day is always 24 hours, and is its own window.
    """
    time, end = scenario.settings.time, scenario.intervals
    if scenario.settings.market.price_scope == "horizon":
        return range(end), range(end)
    if scenario.settings.market.pricing == "convex_hull":
        first = interval - interval % time.whole_intervals(24)
        return (range(first, min(first + time.whole_intervals(24), end)),) * 2
    day = min(time.window, time.whole_intervals(time.replan_hours or 24))
    last = max(0, -((time.window - end) // day)) * day
    first = min(last, interval // day * day)
    window = range(first, min(first + time.window, end))
    return window if first == last else window[:day], window


class HorizonSettlement:
    """Keeps each interval's bids and results, to price them together."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._opening = State.initial(scenario)
        self._bids: dict[int, Bids] = {}
        self.waiting: list[Entry] = []
        self.period = "whole run" if scenario.settings.market.price_scope == "horizon" else "day"

    @staticmethod
    def applies_to(scenario: Scenario) -> bool:
        market, enforced = scenario.settings.market, scenario.settings.stability.is_enforced
        return enforced and market.pricing == "marginal_unit" and market.price_scope != "interval"

    def note_bids(self, now: int, window: Sequence[Bids]) -> None:
        """An interval keeps those that it was cleared on, and a later one the latest."""
        self._bids.update(enumerate(window, now))

    def note_clearing(self, cleared: Cleared) -> None:
        """A marginal-unit price needs only the bids."""

    @property
    def is_due(self) -> bool:
        return len(self.waiting) == len(priced_together(self._scenario, self._opening.now)[0])

    def review(self, operator: Operator) -> PerfectForesight:
        """The window of the intervals that are waiting, scheduled with hindsight."""
        _, window = priced_together(self._scenario, self._opening.now)
        relaxed = self._scenario.settings.market.price_basis == "relaxed"
        return operator.review([self._bids[t] for t in window], self._opening, relaxed=relaxed)

    def priced(self, operator: Operator) -> list[Entry]:
        """The intervals that are waiting, settled again at the prices of their window."""
        system, cap = operator.system, self._scenario.settings.market.price_cap
        window, entries = self.review(operator), self.waiting
        schedules = [entry.rows["schedule"] for entry in entries]
        accepted = np.array([[row["stability_accepted"] for row in rows] for rows in schedules])
        prices = {}
        for u in system.providers:
            if self._scenario.units[u].contract_fee is None:
                hours = counted_hours(window, u, accepted[:, u])
                prices[system.units[u].name] = over_the_window(window, u, hours, system.hours, cap)
        relaxed = window.costs.tolist() if isinstance(window, RelaxedForesight) else None
        return [
            replace(
                e,
                rows=_at(
                    e.rows,
                    {n: each[t] for n, each in prices.items()},
                    system.hours,
                    relaxed and relaxed[t],
                ),
            )
            for t, e in enumerate(entries)
        ]

    def close(self) -> None:
        """Go on to the next intervals that are priced together."""
        self._opening, self.waiting = self.waiting[-1].state, []
        self._bids = {t: bids for t, bids in self._bids.items() if t >= self._opening.now}


class HullSettlement(HorizonSettlement):
    """Energy is priced afresh too, so it keeps each interval's clearing, and settles that again."""

    def __init__(self, scenario: Scenario, agents: Sequence[UnitAgent]) -> None:
        super().__init__(scenario)
        self._agents, self._cleared = agents, list[Cleared]()

    def note_clearing(self, cleared: Cleared) -> None:
        self._cleared.append(cleared)

    def priced(self, operator: Operator) -> list[Entry]:
        cleared, self._cleared = self._cleared, []
        found, entries = operator.hull_prices([each.outcome for each in cleared]), []
        for entry, each, duals, cost in zip(self.waiting, cleared, *found, strict=True):
            prices, outcome = at_the_hull(each, duals, cost), each.outcome
            rows = settle(record(outcome, prices, self._scenario), outcome, prices, self._agents)
            entries.append(replace(entry, rows=rows | {"bids": entry.rows["bids"]}))
        return entries


def later_settlement(scenario: Scenario, agents: Sequence[UnitAgent]) -> HorizonSettlement | None:
    if scenario.settings.market.pricing == "convex_hull":
        return HullSettlement(scenario, agents)
    return HorizonSettlement(scenario) if HorizonSettlement.applies_to(scenario) else None


def counted_hours(window: PerfectForesight, provider: int, accepted: np.ndarray) -> np.ndarray:
    """The intervals among which a provider's value is shared: those in which it was accepted.

    Past those that were cleared, they are the window's own. So are they all for a provider that
    only the relaxation counts, whose value is published and not paid.
    """
    hours = 1 * window.counts(provider)
    if accepted.any() or not isinstance(window, RelaxedForesight):
        hours[: len(accepted)] = accepted
    return hours


def _at(
    rows: Rows, prices: Mapping[str, StabilityPrice], hours: float, relaxed_cost: float | None
) -> Rows:
    """An interval's rows with other stability prices, whatever they were."""
    priced = {row["unit"]: dict(row) for row in rows["stability_prices"]}
    paid = {row["unit"]: dict(row) for row in rows["payments"]}
    accepted = {row["unit"]: row["stability_accepted"] for row in rows["schedule"]}
    for name, new in prices.items():
        money = hours * new.price * accepted[name]
        rise = money - hours * priced[name]["price"] * accepted[name]
        paid[name]["stability_revenue"] = rounded(paid[name]["stability_revenue"] + rise)
        paid[name]["capped_revenue"] = rounded(money * new.pivotal)
        priced[name].update(
            price=new.price, lower=new.lower, upper=new.upper, pivotal=int(new.pivotal)
        )
    interval = dict(rows["intervals"][0])
    interval["time_limited"] |= any(price.time_limited for price in prices.values())
    if relaxed_cost is not None:
        interval["relaxed_cost"] = rounded(relaxed_cost, 4)
    return rows | {
        "intervals": [interval],
        "stability_prices": list(priced.values()),
        "payments": list(paid.values()),
    }
