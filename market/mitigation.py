"""Market power mitigation: an owner whose whole portfolio is pivotal is held to reference bids.

The test is made on a second run, in which every unit makes its reference bid. So no bid can get
round it, as one could that asked just enough to bring the unit's price under the cap.
"""

from collections.abc import Sequence
from functools import cached_property

from ..agents import UnitAgent
from ..clearing.bids import Bid
from ..clearing.data.state import State
from ..clearing.errors import NoSecureSchedule
from ..clearing.operator import Operator, Route
from ..clearing.scheduling.outcome import Outcome
from ..scenarios import Scenario

Bids = tuple[Bid, ...]


class Mitigation:
    def __init__(
        self, scenario: Scenario, agents: Sequence[UnitAgent], *, solver: str, route: Route
    ) -> None:
        self._scenario, self._agents, self._solver, self._route = scenario, agents, solver, route
        self._portfolios: dict[str, list[int]] = {}
        for u, unit in enumerate(scenario.units):
            if scenario.settings.market.mitigation == "pivotal":
                self._portfolios.setdefault(unit.owner or unit.name, []).append(u)
        self._state, self._outcomes = State.initial(scenario), dict[int, Outcome]()
        self.replaced: set[int] = set()
        """The units whose bids for the present interval were replaced."""

    def applied(self, window: Sequence[Bids], now: int) -> list[Bids]:
        """Every bid of a pivotal owner is replaced, and so is any withholding."""
        self._outcomes = {t: outcome for t, outcome in self._outcomes.items() if t >= now}
        held = [list(bids) for bids in window]
        for t, bids in enumerate(held, now):
            for units in self._portfolios.values():
                own = {u: self._agents[u].reference_bid(t, now) for u in units}
                if any(bids[u] != bid for u, bid in own.items()) and self._is_pivotal(units, t):
                    bids[:] = (own.get(u, bid) for u, bid in enumerate(bids))
        self.replaced = {u for u, bid in enumerate(window[0]) if bid != held[0][u]}
        return list(map(tuple, held))

    def _is_pivotal(self, units: list[int], t: int) -> bool:
        """Without them more demand is shed, or security costs more than the cap."""
        outcome = self._outcome(t)
        interval, cap = outcome.interval, self._scenario.settings.market.price_cap
        providers = [u for u in units if u in interval.system.providers]
        is_counted = interval.criteria and outcome.point.counted[providers].any()
        if is_counted and outcome.counterfactuals.uncounted(providers, cap) is None:
            return True
        extra = outcome.counterfactuals.absent(*units)
        return extra is None or extra.shedding > 0

    def _outcome(self, t: int) -> Outcome:
        while (now := self._state.now) <= t:
            window = self._operator.system.window_from(now)
            bids = [tuple(agent.reference_bid(k, now) for agent in self._agents) for k in window]
            try:
                self._outcomes[now] = self._operator.clear(bids, self._state)
            except NoSecureSchedule as error:
                raise NoSecureSchedule(f"At the reference bids of mitigation: {error}") from None
            self._state = self._outcomes[now].next_state
        return self._outcomes[t]

    @cached_property
    def _operator(self) -> Operator:
        """Stability is priced on the cone relaxation, so the test needs no AC dispatch."""
        relaxed = {"network.model": "soc"} if self._scenario.network.model == "ac" else {}
        lenient = self._scenario.replace({"stability.allow_shortfall": True, **relaxed})
        return Operator.of(lenient, solver=self._solver, route=self._route)
