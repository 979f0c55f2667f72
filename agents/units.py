"""One Mesa agent for each unit. The agent knows its plant and costs; its strategy bids."""

import weakref
from collections import defaultdict
from dataclasses import replace
from functools import lru_cache, partial
from typing import ClassVar, Protocol

import mesa
import numpy as np

from ..clearing.bids import Bid, StabilityBid, true_costs
from ..clearing.errors import BidError
from ..scenarios import Scenario
from ..scenarios.assembly.forecasts import as_forecast
from ..scenarios.schema.units import Generator, Inverter
from ..scenarios.user_code import describe_user_error
from .bid_rules import BidRules
from .forecast import Forecast
from .statement import Statement
from .strategies import strategy_for, with_options
from .strategies.fixed import Fixed
from .strategies.strategy import Situation, Steady, Strategy


class Listener(Protocol):
    """An owner, as its units see it."""

    def hear(self, agent: "UnitAgent", statement: Statement) -> None: ...


class _WeakModel(weakref.ref):
    """Stands for the model while an agent is made, since Mesa 3.3 keeps that object for ever.

    It equals the model, so that agents are still numbered by model.
    """

    __hash__ = weakref.ref.__hash__

    def __eq__(self, other: object) -> bool:
        return other is self() or super().__eq__(other) is True

    def register_agent(self, agent: mesa.Agent) -> None:
        agent.model = self()
        agent.model.register_agent(agent)


class UnitAgent(mesa.Agent):
    """A unit in the market."""

    kind: ClassVar[str]

    def __init__(self, model: mesa.Model, unit: Generator | Inverter, scenario: Scenario) -> None:
        super().__init__(_WeakModel(model))
        self.unit = unit
        self.statements: list[Statement] = []
        self.totals: dict[str, float] = defaultdict(float)
        """Its `energy_revenue`, `stability_revenue` and `profit`, summed over its statements."""
        self.owner: Listener | None = None
        """Who is told of its statements, so as to learn from them at midnight."""
        self.adopt(strategy_for(unit, scenario.source))
        key = f"{scenario.source}: {unit.key}.reference_bid"
        self._reference = with_options(Fixed, unit.reference_bid, key)
        self._rules = BidRules(unit, scenario)
        self._history: tuple[Statement, ...] = ()
        self._outturn, self._expected = (
            np.column_stack([view.available_mw(unit), view.input_price(unit)])
            for view in (scenario, as_forecast(scenario))
        )
        """For each interval, its MW and the price of its inputs."""
        self._forecast = Forecast(scenario)
        self._costs = lru_cache(8)(partial(true_costs, unit))

    @property
    def name(self) -> str:
        return self.unit.name

    def truthful_bid(self, interval: int) -> Bid:
        """All that is available, at its true cost. For a later interval, that is a forecast."""
        available_mw, input_price = self._known(interval)
        return Bid(available_mw, *self._costs(input_price))

    def bid(self, interval: int) -> Bid:
        """The offer for an interval, which may be this one or a later one of the window."""
        known, bid = self._standing.get(interval, (None, None))
        if bid is None or known != self._known(interval):
            bid = self._bid_by(self.strategy, self._starting_point(interval), interval)
            if isinstance(self.strategy, Steady):
                self._standing[interval] = self._known(interval), bid
        return bid

    def reference_bid(self, interval: int, now: int) -> Bid:
        """What mitigation holds it to, as that is foreseen in interval `now`."""
        available_mw, input_price = self._known(interval, now)
        truthful = self._contracted(Bid(available_mw, *self._costs(input_price)))
        try:
            bid = self._contracted(self._reference.offer(truthful))
            return self._rules.checked(truthful if bid == truthful else bid, truthful, interval)
        except BidError as error:
            raise BidError(f"{self.name}'s reference_bid: {error}") from None

    def bids_by(self, strategy: Steady) -> tuple[Bid, ...]:
        """What another strategy would bid for every interval, as they are now foreseen."""
        intervals = range(len(self._outturn))
        return tuple(self._bid_by(strategy, self._starting_point(t), t) for t in intervals)

    def adopt(self, strategy: Strategy) -> None:
        """Bid by this strategy from now on."""
        self.strategy = strategy
        self._standing: dict[int, tuple[list[float], Bid]] = {}
        """A steady strategy's bid for each interval to come, and what was known of that."""

    def receive(self, statement: Statement) -> None:
        """Take note of an interval that has been settled."""
        self.statements.append(statement)
        for name in "energy_revenue", "stability_revenue", "profit":
            self.totals[name] += getattr(statement, name)
        self._standing.pop(statement.interval, None)
        if not isinstance(self.strategy, Steady):
            self._history = tuple(self.statements)
        if self.owner:
            self.owner.hear(self, statement)

    def take_back(self, intervals: int) -> None:
        """Forget the latest statements, which are to be sent again with other prices."""
        for _ in range(intervals):
            statement = self.statements.pop()
            for name in self.totals:
                self.totals[name] -= getattr(statement, name)

    def end_day(self, profit: float | None) -> None:
        """Tell its strategy what its owner made in the day."""
        try:
            self.strategy.end_day(profit)
        except Exception as error:
            raise BidError(
                f"{self.name}'s strategy, at a day's end: {describe_user_error(error)}"
            ) from error

    def _known(self, interval: int, now: int | None = None) -> list[float]:
        is_ahead = interval > (len(self.statements) if now is None else now)
        return (self._expected if is_ahead else self._outturn)[interval].tolist()

    def _starting_point(self, interval: int) -> Bid:
        return self._contracted(self.truthful_bid(interval))

    def _contracted(self, bid: Bid) -> Bid:
        """A bid, less any stability that a contract has paid for."""
        return bid if self.unit.contract_fee is None else replace(bid, stability=StabilityBid())

    def _bid_by(self, strategy: Strategy, truthful: Bid, interval: int) -> Bid:
        situation = Situation(interval, self.unit, self._history, self.model.rng, self._forecast)
        try:
            return self._rules.checked(strategy.bid(truthful, situation), truthful, interval)
        except Exception as error:
            raise BidError(
                f"{self.name}'s bid for interval {interval}: {describe_user_error(error)}"
            ) from error


class SynchronousGenerator(UnitAgent):
    """Sells energy, and stability while it runs."""

    kind = "sg"


class GridFormingInverter(UnitAgent):
    """Sells energy, and stability in proportion to its available power."""

    kind = "gfm"


class GridFollowingInverter(UnitAgent):
    """Sells energy. Its support is an unpaid grid-code duty, but for a battery's response."""

    kind = "gfl"
