"""A run's tables, with what the findings and the figures both work out from them."""

from functools import cached_property

import pandas as pd

from .. import words
from ..accounts import accounts, summed, technologies
from ..criteria import readings
from ..results import NOISE_MW, Results, Summary, Tables, denoised, unrolled
from .rules import Rule, rule

LONG_DAYS = 14


class RunView(Results):
    """Where a few days stand for all, its tables repeat them, so that every sum is the run's."""

    def __init__(self, tables: Tables, summary: Summary) -> None:
        super().__init__(unrolled(tables), summary)
        self._blocks = tables.get("blocks")

    @property
    def hours(self) -> float:
        """The length of an interval."""
        return self.summary["interval_minutes"] / 60

    @property
    def duration(self) -> str:
        return words.duration(len(self.intervals) * self.summary["interval_minutes"])

    @property
    def days(self) -> float:
        return len(self.intervals) * self.hours / 24

    @property
    def is_long(self) -> bool:
        """Whether it is shown by months and duration curves, and not interval by interval."""
        return bool(self.days > LONG_DAYS and self.intervals.time.notna().all())

    @cached_property
    def dearest_day(self) -> "RunView":
        """The cleared day on which the criteria added most, or else on which most was spent."""
        rows, blocks = self.intervals, self._blocks
        if blocks is not None and (blocks.interval != blocks.represented_by).any():
            rows = rows[(blocks.interval == blocks.represented_by).repeat(blocks.intervals).values]
        dates = pd.to_datetime(rows.time).dt.date
        added = (rows.cost - rows.cost_without_stability.astype(float)).fillna(0)
        day = rows.index[
            dates == (added if added.any() else rows.cost).groupby(dates).sum().idxmax()
        ]
        kept = {name: self.tables[name] for name in ("units", "settlement")}
        kept |= {
            name: self.tables[name][self.tables[name].interval.isin(day)]
            for name in ("intervals", "schedule")
        }
        return RunView(kept, self.summary)

    @cached_property
    def technologies(self) -> pd.Series | None:
        """Each unit's, if the fleet is large enough to be shown by them."""
        return technologies(self.units)

    @cached_property
    def owners(self) -> pd.Series | None:
        """Each unit's, if any has several."""
        owners = self.units.get("owner", pd.Series("", self.units.index)).fillna("")
        owners = owners.where(owners != "", "No owner given")
        return owners if owners[owners != "No owner given"].duplicated().any() else None

    def accounts_by(self, labels: pd.Series) -> pd.DataFrame:
        """Those of the groups that share a label, each taken as one unit."""
        tables = (
            summed(self.tables[n], labels) for n in ("settlement", "measures") if n in self.tables
        )
        return accounts(*tables).set_index("unit")

    @cached_property
    def intervals(self) -> pd.DataFrame:
        return denoised(self.tables["intervals"]).set_index("interval").sort_index()

    @cached_property
    def units(self) -> pd.DataFrame:
        """Each unit's description and account."""
        account = accounts(self.tables["settlement"], self.tables.get("measures")).set_index("unit")
        return self.tables["units"].set_index("unit").join(account)

    @cached_property
    def readings(self) -> pd.DataFrame:
        tables = self.tables["stability"], self.tables["stability_prices"]
        return readings(*tables, self.summary.get("commitment"))

    @property
    def pricing(self) -> str:
        """Version 0.1 stored no rule, and its default was this one."""
        return self.summary.get("pricing", "marginal_unit")

    @property
    def rule(self) -> Rule:
        return rule(self.pricing)

    @cached_property
    def services(self) -> pd.DataFrame:
        """The `service_prices` table, which has no rows unless the rule publishes them.

        Those on output are left out, since they are settled as charges.
        """
        columns = ["interval", "unit", "service", "price", "measure", "payment"]
        table = self.tables.get("service_prices", pd.DataFrame(columns=columns))
        return table[table.measure != "MWh"].astype({"price": float, "payment": float})

    @cached_property
    def measures(self) -> pd.DataFrame | None:
        return self.tables["measures"].set_index("unit") if "measures" in self.tables else None

    @cached_property
    def batteries(self) -> pd.Index:
        """The units that store energy. A source that is merely called a battery is not one."""
        schedule = self.tables["schedule"]
        storing = schedule.unit[schedule.stored_mwh.notna()] if "stored_mwh" in schedule else []
        return self.units.index[self.units.index.isin(storing)]

    @property
    def plants(self) -> pd.Index:
        """The inverters that can be curtailed, which batteries and interconnectors cannot."""
        units = self.units
        return units.index[
            (units.kind != "sg") & ~units.is_link & ~units.index.isin(self.batteries)
        ]

    @cached_property
    def condensing(self) -> pd.DataFrame:
        """By interval, whether a machine runs with no output, for the machines that ever do."""
        flags = (self.by_interval("committed") > 0) & (self.by_interval("p_mw").abs() < NOISE_MW)
        flags = flags[self.units.index[self.units.kind == "sg"]]
        if "inertia_mws" in self.tables["schedule"]:  # Flexible demand is no machine.
            flags &= (self.by_interval("inertia_mws")[flags.columns] > 0) | (
                self.units.capacity_mw[flags.columns] == 0
            )
        return flags.loc[:, flags.any()]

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

    def by_interval(self, column: str, table: str = "schedule") -> pd.DataFrame:
        """A column as a row for each interval and a column for each unit."""
        if (column, table) not in self._pivots:
            wide = self.tables[table].pivot(index="interval", columns="unit", values=column)
            self._pivots[column, table] = wide.astype(float)
        return self._pivots[column, table]

    @cached_property
    def _pivots(self) -> dict[tuple[str, str], pd.DataFrame]:
        return {}

    def energy(self, column: str) -> float:
        """The MWh in a column of the intervals."""
        return float(self.intervals[column].sum() * self.hours)

    @property
    def served_mwh(self) -> float:
        return self.energy("demand_mw") - self.energy("shed_mw")

    def during(self, n: int) -> str:
        """A count of intervals, out of the run's."""
        return words.some_of(int(n), len(self.intervals), "interval")
