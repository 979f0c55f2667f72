"""A run's tables, with what the findings and the figures both work out from them."""

from functools import cached_property

import pandas as pd

from .. import words
from ..accounts import accounts
from ..criteria import readings
from ..results import Results, Summary, denoised


class Run(Results):
    @property
    def hours(self) -> float:
        """The length of an interval."""
        return self.summary["interval_minutes"] / 60

    @property
    def duration(self) -> str:
        return words.duration(len(self.intervals) * self.summary["interval_minutes"])

    @cached_property
    def intervals(self) -> pd.DataFrame:
        return denoised(self.tables["intervals"]).set_index("interval").sort_index()

    @cached_property
    def units(self) -> pd.DataFrame:
        """Each unit's description and account."""
        account = accounts(self.tables["settlement"]).set_index("unit")
        return self.tables["units"].set_index("unit").join(account)

    @cached_property
    def readings(self) -> pd.DataFrame:
        return readings(self.tables["stability"], self.tables["stability_prices"])

    @property
    def is_relaxed(self) -> bool:
        return self.summary["network_model"] == "soc"

    @property
    def is_uncertain(self) -> bool:
        """Whether the operator planned on anything but what then happened."""
        table = self.summary.get("uncertainty", {})
        has_errors = table.get("wind_error") or table.get("demand_error")
        return bool(table.get("forecasts") or (has_errors and list(table["quantiles"]) != [0.5]))

    @property
    def fit(self) -> Summary | None:
        """The settings of the fits, if any criterion was enforced through one."""
        return self.summary.get("fit") if self.readings.enforced.any() else None

    def energy(self, column: str) -> float:
        """The MWh in a column of the intervals."""
        return float(self.intervals[column].sum() * self.hours)

    @property
    def served_mwh(self) -> float:
        return self.energy("demand_mw") - self.energy("shed_mw")

    def during(self, n: int) -> str:
        """A count of intervals, out of the run's."""
        return words.some_of(int(n), len(self.intervals), "interval")
