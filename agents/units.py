"""One Mesa agent for each unit. The agent knows its plant and costs; its strategy bids."""

from typing import ClassVar

import mesa

from ..clearing.bids import Bid, EnergyBid, StabilityBid, Step
from ..clearing.errors import BidError
from ..scenarios import Scenario
from ..scenarios.forecasts import as_forecast
from ..scenarios.units import Battery, Generator, Inverter
from .statement import Statement
from .strategies import strategy_for


class UnitAgent(mesa.Agent):
    """The owner of a unit."""

    kind: ClassVar[str]

    def __init__(self, model: mesa.Model, unit: Generator | Inverter, scenario: Scenario) -> None:
        super().__init__(model)
        self.unit = unit
        self.statements: list[Statement] = []
        self._strategy = strategy_for(unit, scenario.source)
        self._available_mw = unit.capacity_mw * scenario.series(unit.availability)
        self._expected_mw = unit.capacity_mw * as_forecast(scenario).series(unit.availability)
        self._costs = _true_costs(unit)

    @property
    def name(self) -> str:
        return self.unit.name

    def truthful_bid(self, interval: int) -> Bid:
        """All that is available, at its true cost. For a later interval, that is a forecast."""
        known = self._expected_mw if interval > len(self.statements) else self._available_mw
        return Bid(float(known[interval]), *self._costs)

    def bid(self, interval: int) -> Bid:
        """The offer for an interval, which may be this one or a later one of the window."""
        try:
            return self._strategy.bid(self.truthful_bid(interval), interval, self.model.rng)
        except BidError as error:
            raise BidError(f"{self.name}'s bid for interval {interval}: {error}") from None

    def receive(self, statement: Statement) -> None:
        self.statements.append(statement)


class SynchronousGenerator(UnitAgent):
    """Sells energy, and stability while it runs."""

    kind = "sg"


class GridFormingInverter(UnitAgent):
    """Sells energy, and stability in proportion to its available power."""

    kind = "gfm"


class GridFollowingInverter(UnitAgent):
    """Sells energy. Its support is a grid-code duty, counted and unpaid."""

    kind = "gfl"


def create_agents(model: mesa.Model, scenario: Scenario) -> list[UnitAgent]:
    """An agent for each unit, in the scenario's order."""
    inverters = {"gfm": GridFormingInverter, "gfl": GridFollowingInverter}
    agents = [
        *(SynchronousGenerator(model, unit, scenario) for unit in scenario.generators),
        *(inverters[unit.control](model, unit, scenario) for unit in scenario.inverters),
    ]
    # Mesa 3.3 keeps every model alive, with all its searches, as the key of a counter.
    getattr(mesa.Agent, "_ids", {}).pop(model, None)
    return agents


def _true_costs(unit: Generator | Inverter) -> tuple[EnergyBid, StabilityBid]:
    if isinstance(unit, Inverter):
        response_cost = unit.response_cost if isinstance(unit, Battery) else 0.0
        return EnergyBid(unit.marginal_cost), StabilityBid(unit.stability_cost, response_cost)
    energy = EnergyBid(
        price=unit.marginal_cost,
        steps=tuple(Step(step.above_mw, step.marginal_cost) for step in unit.cost_steps),
        quadratic_price=unit.quadratic_cost,
        no_load_price=unit.no_load_cost,
        startup_price=unit.startup_cost,
        startup_steps=tuple(Step(step.off_hours, step.startup_cost) for step in unit.startup_steps),
        condensing_price=unit.condensing_cost,
    )
    return energy, StabilityBid(unit.stability_cost, unit.response_cost)
