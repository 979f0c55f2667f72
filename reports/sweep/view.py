"""A sweep's tables, arranged by the keys that it varies.

One key lies along the x axis, and its values are the *levels*. Each combination of the other
keys is a *case*. A level in a case is a *setting*, and has a point for each replication. Only
replications are ever averaged.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .. import words
from ..accounts import accounts
from ..criteria import readings
from ..run.view import Summary, Tables, denoised
from .levels import WIND, Levels, spelt

STATUSES = {
    "done": "finished",
    "infeasible": "no secure schedule",
    "timeout": "out of time",
    "failed": "failed",
    "lost": "worker lost",
    "faulty": "rejected by the verifier",
}


@dataclass(frozen=True)
class Sweep:
    tables: Tables
    summary: Summary

    @property
    def currency(self) -> str:
        return str(self.summary["currency"])

    def money(self, value: float) -> str:
        return words.amount(value, self.currency)

    @cached_property
    def levels(self) -> Levels:
        points, keys = self.tables["points"], self.summary["keys"]
        if not keys:
            return Levels("scenario", (self.summary["name"],), ordered=False)
        varied = [key for key in keys if points[key].nunique() > 1] or keys
        return Levels.of(points[WIND if WIND in varied else varied[0]])

    @property
    def other_keys(self) -> list[str]:
        return [key for key in self.summary["keys"] if key != self.levels.key]

    @cached_property
    def cases(self) -> list[tuple[str, ...]]:
        return list(dict.fromkeys(self._case_of_each_point))

    @cached_property
    def _case_of_each_point(self) -> list[tuple[str, ...]]:
        values = self.tables["points"][self.other_keys].astype(object).to_numpy()
        return [tuple(map(spelt, row)) for row in values]

    @property
    def settings(self) -> range:
        return range(len(self.cases) * len(self.levels))

    @cached_property
    def points(self) -> pd.DataFrame:
        points = self.tables["points"].set_index("point")
        cases = {case: place for place, case in enumerate(self.cases)}
        levels = {value: place for place, value in enumerate(self.levels.values)}
        level = points[self.levels.key].map(levels) if self.summary["keys"] else 0
        points = points.assign(level=level, case=[cases[c] for c in self._case_of_each_point])
        return points.assign(setting=points.case * len(levels) + points.level)

    @cached_property
    def done(self) -> pd.DataFrame:
        return self.points[self.points.status == "done"]

    @cached_property
    def replicated(self) -> bool:
        return bool(self.points.setting.duplicated().any())

    def table(self, name: str) -> pd.DataFrame:
        """A stacked table's rows for the finished points."""
        table = self.tables[name]
        return table[table.point.isin(self.done.index)]

    @cached_property
    def accounts(self) -> pd.DataFrame:
        return accounts(self.table("settlement"))

    @cached_property
    def units(self) -> pd.DataFrame:
        """Each unit's kind, and its sums over the finished points."""
        sums = self.accounts.assign(costly=self.accounts.true_cost > 0).groupby("unit")[
            ["energy_mwh", "true_cost", "missing", "stability_revenue", "costly", "active"]
        ]
        return (
            self.table("units").drop_duplicates("unit").set_index("unit")[["kind"]].join(sums.sum())
        )

    def account(self, unit: str, column: str) -> pd.Series:
        return self.accounts[self.accounts.unit == unit].set_index("point")[column]

    @cached_property
    def readings(self) -> pd.DataFrame:
        tables = self.table("stability"), self.table("stability_prices")
        return readings(*tables, by=["point", "interval"])

    @cached_property
    def minutes(self) -> pd.Series:
        """The length of an interval at each finished point."""
        minutes = self.done.get("time.interval_minutes", self.summary["interval_minutes"])
        return pd.Series(minutes, self.done.index, dtype=float)

    @cached_property
    def totals(self) -> pd.DataFrame:
        """The finished points, with the sums that `points` lacks."""
        intervals = denoised(self.table("intervals")).groupby("point")
        energy = intervals[["shed_mw", "curtailed_mw"]].sum().mul(self.minutes / 60, axis=0)
        inverters = self.accounts[self.accounts.unit.map(self.units.kind) != "sg"]
        taken = inverters.groupby("point").energy_mwh.sum().reindex(energy.index).clip(lower=0)
        available = taken + energy.curtailed_mw
        money = self.accounts.groupby("point")[["missing", "missing_on_energy", "capped_revenue"]]
        return self.done.join(money.sum()).assign(
            shed_mwh=energy.shed_mw,
            curtailed_share=energy.curtailed_mw / available.where(available >= 0.005),
            shortfall=intervals.shortfall.sum(),
            relaxation_gap=intervals.relaxation_gap.max(),
            minutes=intervals.size() * self.minutes,
        )

    @property
    def money_label(self) -> str:
        lengths = self.totals.minutes.unique()
        span = f"over {words.duration(lengths[0])}" if len(lengths) == 1 else "per run"
        return f"{self.currency} {span}"

    def by_setting(self, values: pd.Series, how: str = "mean") -> pd.Series:
        """Values by point, reduced over replications. A setting with none is NaN."""
        values = values.reindex(self.done.index).astype(float)
        return values.groupby(self.done.setting).agg(how).reindex(self.settings)

    def by_case(self, values: pd.Series, how: str = "mean") -> np.ndarray:
        """The same, with a row for each case and a column for each level."""
        return self.by_setting(values, how).to_numpy().reshape(len(self.cases), len(self.levels))

    @cached_property
    def finished(self) -> np.ndarray:
        """Whether each level of each case has a finished point."""
        return ~np.isnan(self.by_case(self.done.level))

    @cached_property
    def wind_shares(self) -> np.ndarray:
        return self.by_case(self.done.wind_share)

    def case_name(self, case: int) -> str:
        pairs = zip(self.other_keys, self.cases[case], strict=True)
        return words.listed(f"{key} = {value}" for key, value in pairs)

    def setting_name(self, setting: int) -> str:
        case, level = divmod(int(setting), len(self.levels))
        return self.levels.name(level) + f" with {self.case_name(case)}" * (len(self.cases) > 1)

    def among(self, points: pd.Index | pd.Series) -> str:
        """Where something holds: the levels if they say it all, or else a count of points."""
        chosen = self.done[self.done.index.isin(points)]
        if len(chosen) == len(self.done) > 1:
            return "at every finished point"
        if len(self.cases) == 1 and not self.replicated and len(chosen) <= 12:
            return self.levels.at(chosen.level)
        return "at " + words.some_of(len(chosen), len(self.done), "finished point")
