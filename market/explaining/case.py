"""One unit in one cleared interval: what the tables say of it, and the schedule without it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from ...clearing.prices.counterfactuals import Difference
from ...clearing.scheduling.outcome import Outcome
from ...clearing.stability import Reading
from ...reports.words import printable
from ...scenarios import Scenario
from .figures import figure


@dataclass(frozen=True)
class UnitInInterval:
    scenario: Scenario
    tables: Mapping[str, pd.DataFrame]
    cleared: Outcome
    unit: int
    first: int = 0
    """The number in the whole run of its scenario's first interval, where that is a block."""

    @property
    def outcome(self) -> Outcome:
        """The schedule that its price rests on, which under `ac` is not the one dispatched."""
        return self.cleared.as_priced

    @property
    def name(self) -> str:
        """For a sentence."""
        return printable(self.scenario.units[self.unit].name)

    @property
    def interval(self) -> int:
        return self.outcome.interval.index

    @property
    def is_provider(self) -> bool:
        return self.unit in self.outcome.interval.system.providers

    @property
    def has_contract(self) -> bool:
        return self.scenario.units[self.unit].contract_fee is not None

    @property
    def is_paid_its_value(self) -> bool:
        """Whether its stored price is its marginal-unit value in this interval."""
        market = self.scenario.settings.market
        by_the_rule = market.pricing == "marginal_unit" and market.price_scope == "interval"
        return (
            by_the_rule
            and market.price_basis == "whole"
            and self.is_provider
            and not self.has_contract
        )

    def was_on(self, machine: int) -> bool:
        """In the interval before. A replay that skips that interval does not know."""
        unit, schedule = self.scenario.generators[machine], self.tables["schedule"]
        before = schedule[(schedule.interval == self.interval - 1) & (schedule.unit == unit.name)]
        return bool(before.committed.any()) if self.interval else unit.initially_on

    def rows(self, table: str) -> pd.DataFrame:
        """A table's rows for this interval."""
        return self.tables[table][self.tables[table].interval == self.interval]

    def own_rows(self, table: str) -> list[dict[str, Any]]:
        """Those of this unit. A table that the run lacks has none."""
        if table not in self.tables:
            return []
        rows = self.rows(table)
        return rows[rows.unit == self.scenario.units[self.unit].name].to_dict("records")

    def row(self, table: str) -> dict[str, Any]:
        return next(iter(self.own_rows(table)), {})

    def money(self, value: float) -> str:
        return f"{figure(value)} {printable(self.scenario.settings.currency)}"

    @cached_property
    def readings(self) -> list[tuple[Reading, Reading]]:
        """Each enforced criterion on the cleared dispatch, with the unit counted and without."""
        interval, point = self.outcome.interval, self.outcome.point
        return [
            (c.read(interval.grid, point), c.read(interval.grid, point.without(self.unit)))
            for c in interval.criteria
        ]

    @cached_property
    def needed_for(self) -> list[str]:
        return self.cleared.failing_without(self.unit) if self.is_provider else []

    @cached_property
    def extra(self) -> Difference | None:
        """What an hour costs more without it, whatever the cap. None if nothing is then secure."""
        if not self.needed_for:
            return Difference(0.0, 0.0, self.outcome.possible_saving, stopped=False)
        return self.outcome.extra_cost_without(self.unit, at_most=math.inf)

    @property
    def value(self) -> float:
        return math.inf if self.extra is None else max(0.0, round(float(self.extra.value), 2))

    @cached_property
    def other(self) -> Outcome | None:
        """The cheapest secure schedule without it, if that is not the cleared one."""
        if not self.needed_for or self.extra is None:
            return None
        return self.outcome.without(self.unit, at_most=math.inf)
