"""A round's terms: what everyone knows, what only an owner knows, and the run that bids make."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

from ...scenarios import Scenario
from ...scenarios.errors import refuse
from .prices import PRICES, Bids, Unit, costs, scaled
from .record import Record
from .teams import Team

CAP_OVER_GUIDE = 3
"""A price with no cap in the scenario is capped at this many times its highest guide price."""

_STAND_INS = {"energy_price": "energy_price", "stability_price": "no_load_price"}
"""For a cost of 0, which no factor can hide: the price whose least gives a draw its size."""


@dataclass(frozen=True)
class Rules:
    record: Record
    number: int
    public: Scenario
    """Its costs are the guide prices, and no secret."""

    @classmethod
    def of(cls, record: Record, number: int, base: Scenario) -> "Rules":
        public = reduce(Scenario.replace, record.rounds[number - 1].changes, base)
        units = {unit.name for unit in public.units}
        refuse(
            f"{unit} is run by team {team.name}, so it must stay in the scenario"
            for team in record.teams
            for unit in team.units
            if unit not in units
        )
        refuse(
            f"{public.source}: {unit.key}: a game needs each unit's cost of energy to be one "
            "number, so it takes no fuel and no interconnector. Give a generator a marginal_cost"
            for unit in public.units
            if unit.has_input_price
        )
        return cls(record, number, public)

    @property
    def currency(self) -> str:
        return self.public.settings.currency

    @cached_property
    def owners(self) -> dict[str, Team]:
        return {unit: team for team in self.record.teams for unit in team.units}

    @cached_property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """The least and the most that a form may ask, for each price that some unit bids."""
        market, ranges = self.public.settings.market, {}
        for price in PRICES:
            if not (usual := self._public_costs(price)):
                continue
            cap = getattr(market.bid_caps, price)
            if cap is None and price == "stability_price":
                cap = market.price_cap
            elif cap is None:
                cap = round(CAP_OVER_GUIDE * max(map(abs, usual)), 2) or market.price_cap
            ranges[price] = (-cap if price == "energy_price" or min(usual) < 0 else 0.0, cap)
        return ranges

    @cached_property
    def guide(self) -> Bids:
        """What a unit bids when its team has no valid form. It owes nothing to private costs."""

        def within(cost: float, least: float, most: float) -> float:
            return min(max(round(cost, 2), least), most)

        return {
            unit.name: {key: within(cost, *self.ranges[key]) for key, cost in costs(unit).items()}
            for unit in self.public.units
        }

    def prices_of(self, team: Team) -> list[str]:
        return [price for price in PRICES if any(price in self.guide[u] for u in team.units)]

    @cached_property
    def private(self) -> Scenario:
        """The scenario with every unit's true costs."""
        return self.public.replace(
            {
                f"{unit.key}.{key}": value
                for unit in self.public.units
                for changes in self._true_costs(unit)
                for key, value in changes.items()
            }
        )

    def scenario(self, bids: Bids) -> Scenario:
        """The run in which the teams' units bid so, or else at their guide prices."""
        changes: dict[str, Any] = {}
        for unit in self.public.units:
            if team := self.owners.get(unit.name):
                changes[f"{unit.key}.owner"] = team.name
                changes[f"{unit.key}.strategy"] = "fixed"
                changes[f"{unit.key}.strategy_options"] = (self.guide | bids)[unit.name]
        return self.private.replace(changes)

    def _true_costs(self, unit: Unit) -> Iterator[dict[str, Any]]:
        """Only a cost that a form replaces is drawn, since any other is bid as it stands."""
        spread = self.record.spread
        for price, cost in costs(unit).items():
            draw = self.record.draw(unit.name, price)
            if cost or price not in _STAND_INS:
                yield scaled(unit, price, 1 + spread * (2 * draw - 1))
            elif unit.name in self.owners:
                sizes = [size for size in self._public_costs(_STAND_INS[price]) if size > 0]
                yield {PRICES[price].cost: round(draw * spread * min(sizes, default=0), 2)}

    def _public_costs(self, price: str) -> list[float]:
        return [found[price] for found in map(costs, self.public.units) if price in found]
