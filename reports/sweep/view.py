"""A sweep's tables, arranged by the keys that it varies.

One key lies along the x axis, and its values are the *levels*. Each combination of the other
keys is a *case*. A level in a case is a *setting*, and has a point for each replication. Only
replications are ever averaged.
"""

from collections import ChainMap
from collections.abc import Collection, Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .. import words
from ..accounts import accounts, summed, technologies
from ..criteria import readings
from ..labels import key_name, stated, value_name
from ..results import Results, denoised
from .levels import WIND, Levels

_MOST_CHARACTERS = 70
_SUMMED = ["missing", "missing_on_energy", "capped_revenue", "stability_charge"]

STATUSES = {
    "done": "finished",
    "infeasible": "no secure schedule",
    "timeout": "out of time",
    "failed": "failed",
    "lost": "worker lost",
    "faulty": "rejected by the verifier",
}


class SweepView(Results):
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

    @property
    def other_names(self) -> list[str]:
        return [*map(key_name, self.other_keys)]

    @cached_property
    def lead_case(self) -> int:
        """The one that sentences follow: the first with the most finished levels."""
        return int(self.finished.sum(axis=1).argmax())

    @cached_property
    def cases(self) -> list[tuple[str, ...]]:
        return list(dict.fromkeys(self._case_of_each_point))

    @cached_property
    def _case_of_each_point(self) -> list[tuple[str, ...]]:
        values = self.tables["points"][self.other_keys].astype(object).to_numpy()
        return [tuple(map(value_name, self.other_keys, row)) for row in values]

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

    @property
    def models(self) -> list[str]:
        """The network models that the points use."""
        return list(
            dict.fromkeys(self.points.get("network.model", [self.summary["network_model"]]))
        )

    @property
    def rules(self) -> list[str]:
        """The pricing rules that the points use."""
        own = self.summary.get("pricing") or "marginal_unit"
        return list(dict.fromkeys(self.points.get("market.pricing", [own])))

    @property
    def sharing(self) -> pd.Index:
        """The points under `shapley`, which pays a pivotal unit a share, and not the cap."""
        rules = pd.Series(self.points.get("market.pricing", self.rules[0]), self.points.index)
        return rules.index[rules == "shapley"]

    @property
    def market(self) -> dict[str, Any]:
        """The market's settings, less any that the sweep varies."""
        varied = {key.split(".")[1] for key in self.summary["keys"] if key.startswith("market.")}
        settings = self.summary.get("market", {})
        return {key: value for key, value in settings.items() if key not in varied}

    @property
    def point(self) -> str:
        """What to call a point that the findings cover."""
        return "point" if len(self.done) == len(self.points) else "finished point"

    def table(self, name: str) -> pd.DataFrame:
        """A stacked table's rows for the finished points."""
        table = self.tables[name]
        return table[table.point.isin(self.done.index)]

    def weighted(self, name: str) -> pd.DataFrame:
        """The same, with each row's `weight`: how many intervals it stands for."""
        keys, intervals = ["point", "interval"], self.table("intervals")
        weights = intervals.assign(weight=intervals.get("weight", 1))[[*keys, "weight"]]
        return self.table(name).drop(columns="weight", errors="ignore").merge(weights, on=keys)

    @property
    def is_sampled(self) -> bool:
        """Whether any point was run on representative days."""
        return bool((self.weighted("intervals").weight > 1).any())

    @cached_property
    def accounts(self) -> pd.DataFrame:
        return accounts(self.table("settlement"), self.tables.get("measures"))

    @cached_property
    def units(self) -> pd.DataFrame:
        """Each unit's description, and its sums over the finished points."""
        sums = self.accounts.assign(costly=self.accounts.cost > 0).groupby("unit")[
            ["energy_mwh", "cost", "missing", "stability_revenue", "costly", "active"]
        ]
        described = self.table("units").drop_duplicates("unit").set_index("unit")
        return described.filter(["kind", "capacity_mw", "technology"]).join(sums.sum())

    @cached_property
    def by_technology(self) -> "SweepView | None":
        """For a large fleet with labels, the same sweep with each technology as one unit."""
        units = self.table("units")
        fleet = units.drop_duplicates("unit").set_index("unit")
        labels = technologies(fleet.drop(self.accounts.unit[self.accounts.is_link].unique()))
        if labels is None:
            return None

        grouped = {name: summed(self.table(name), labels) for name in ("settlement", "measures")}
        grouped["units"] = units.assign(unit=units.unit.map(labels)).dropna(subset="unit")
        return SweepView(ChainMap(grouped, self.tables), self.summary)  # type: ignore[arg-type]

    def account(self, unit: str, column: str) -> pd.Series:
        return self.accounts[self.accounts.unit == unit].set_index("point")[column]

    @cached_property
    def readings(self) -> pd.DataFrame:
        tables = self.table("stability"), self.table("stability_prices")
        is_varied = "solver.commitment" in self.summary["keys"]
        commitment = "rounded" if is_varied else self.summary.get("commitment")
        return readings(*tables, commitment, by=["point", "interval"])

    @cached_property
    def minutes(self) -> pd.Series:
        """The length of an interval at each finished point."""
        minutes = self.done.get("time.interval_minutes", self.summary["interval_minutes"])
        return pd.Series(minutes, self.done.index, dtype=float)

    @cached_property
    def totals(self) -> pd.DataFrame:
        """The finished points, with the sums that `points` lacks."""
        rows = denoised(self.weighted("intervals"))
        intervals, power = (
            rows.groupby("point"),
            rows[["demand_mw", "shed_mw", "curtailed_mw"]].mul(rows.weight, axis=0),
        )
        energy = power.groupby(rows.point).sum().mul(self.minutes / 60, axis=0)
        inverters = self.accounts[self.accounts.unit.map(self.units.kind) != "sg"]
        inverters = inverters[~inverters.unit.isin(self._batteries()) & ~inverters.is_link]
        taken = inverters.groupby("point").energy_mwh.sum().reindex(energy.index).clip(lower=0)
        available = taken + energy.curtailed_mw
        money = self.accounts.groupby("point")[_SUMMED].sum()
        if "measures" in self.tables:
            money["lost_opportunity_cost"] = (
                self.table("measures").groupby("point").lost_opportunity_cost.sum()
            )
        return self.done.assign(
            **money,
            shed_mwh=energy.shed_mw,
            served_mwh=energy.demand_mw - energy.shed_mw,
            curtailed_share=energy.curtailed_mw / available.where(available >= 0.005),
            shortfall=intervals.shortfall.sum(),
            relaxation_gap=intervals.relaxation_gap.max(),
            minutes=intervals.weight.sum() * self.minutes,
        )

    def _batteries(self) -> list[str]:
        if not (self.table("units").source == "battery").any():
            return []
        schedule = self.table("schedule")
        return list(schedule.unit[schedule.stored_mwh.notna()]) if "stored_mwh" in schedule else []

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

    def case_without(self, case: int, keys: Collection[str]) -> tuple[str, ...]:
        """A case's values, less those of some keys."""
        pairs = zip(self.other_keys, self.cases[case], strict=True)
        return tuple(value for key, value in pairs if key not in keys)

    def with_cases(self, cases: Iterable[int], without: Collection[str] = ()) -> str:
        """`with grid strength limit 2 or 3`, naming none of the keys in `without`."""
        keys = [key for key in self.other_keys if key not in without]
        values = dict.fromkeys(self.case_without(case, without) for case in cases)
        if len(keys) == 1:
            return f"with {stated(keys[0], (value for (value,) in values), 'or')}"
        return "with " + ", or ".join(words.listed(map(stated, keys, case)) for case in values)

    def at(self, settings: Iterable[int]) -> str | None:
        """Name some settings in a few words, if they are certain levels in certain cases."""
        pairs = {divmod(int(setting), len(self.levels)) for setting in settings}
        cases, levels = (sorted(set(column)) for column in zip(*pairs, strict=True))
        if len(pairs) < len(cases) * len(levels):
            return None
        if len(cases) == len(self.cases):
            where = self.levels.at(levels)
        elif len(levels) == len(self.levels):
            where = self.with_cases(cases)
        else:
            where = f"{self.levels.at(levels)} {self.with_cases(cases)}"
        return where if len(pairs) == 1 or len(where) <= _MOST_CHARACTERS else None

    def among(self, points: pd.Index | pd.Series) -> str:
        """Where something holds: the settings if it holds at all their points, or else a count."""
        chosen = self.points[self.points.index.isin(points)]
        if len(chosen) > 1 and chosen.index.equals(self.done.index):
            return f"at every {self.point}"
        whole = self.points.setting.isin(chosen.setting).sum() == len(chosen)
        share = f"at {words.some_of(len(chosen), len(self.points), 'point')}"
        return (whole and self.at(chosen.setting)) or share
