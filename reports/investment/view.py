"""The tables of `invest`, as a report reads them."""

from functools import cached_property

import pandas as pd

from ..results import Results
from ..run.rules import rule
from ..words import printable

PLANNER = "Planner"
_NAMES = {
    "energy_only": "Energy only",
    "spot": "Spot market",
    "tender": "Tender",
    "tender_and_spot": "Tender with spot",
    "planner": PLANNER,
}


def design_name(key: str) -> str:
    design, _, own = key.partition(" (")
    return printable(_NAMES[design] + (f" ({rule(own[:-1]).name})" if own else ""))


class InvestmentView(Results):
    def _named(self, table: str) -> pd.DataFrame:
        rows = self.tables[table]
        return rows.assign(design=rows.design.map(design_name))

    @cached_property
    def designs(self) -> pd.DataFrame:
        return self._named("designs").set_index("design")

    @cached_property
    def done(self) -> pd.DataFrame:
        """The designs that have figures."""
        return self.designs[self.designs.true_cost.notna()]

    @property
    def markets(self) -> pd.DataFrame:
        return self.done.drop(PLANNER, errors="ignore")

    @property
    def sound(self) -> pd.DataFrame:
        """The markets that can be ranked by cost: an insecure hour or a cycle has no price."""
        markets = self.markets
        least = self.done.insecure_hours.get(PLANNER, 0)
        return markets[(markets.insecure_hours <= least) & (markets.outcome != "cycle")]

    @cached_property
    def fleet(self) -> pd.DataFrame:
        fleet = self._named("fleet")
        return fleet.assign(change=fleet.count_after - fleet.count_before)

    @cached_property
    def rounds(self) -> pd.DataFrame:
        return self._named("rounds")

    @cached_property
    def offers(self) -> pd.DataFrame:
        return self._named("offers")

    @property
    def yearly(self) -> str:
        return f"{self.currency} a year"
