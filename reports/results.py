"""What a run's results and a sweep's have in common."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .words import WARNING, about, amount

Tables = Mapping[str, pd.DataFrame]
Summary = Mapping[str, Any]

NOISE_MW = 1e-3
"""Power below this is the solver's tolerance."""

UNPROVEN = "slightly cheaper schedules may exist, and those gaps put"
MATERIAL_SHARE = 0.01
"""The network's surplus is worth a sentence from this share of consumers' bill."""

ALIKE = 1e-5
"""Figures that differ by a smaller share are level."""

LOOSE = 0.05
"""Bounds that are further apart than this share of a figure are worth a warning."""

BURNT_SHARE = 0.001
"""False losses are worth a warning above this share of an interval's demand."""

RELAXATION = (
    "The network is a cone relaxation of AC power flow, so costs are optimistic and the flows "
    "need not be physical."
)
NETWORK_CAVEATS = {
    "soc": RELAXATION,
    "ac": "The dispatch is on the full AC equations. The commitment and the stability prices are "
    "those of their cone relaxation.",
}


@dataclass(frozen=True)
class Results:
    tables: Tables
    summary: Summary

    @property
    def currency(self) -> str:
        return str(self.summary["currency"])

    @property
    def credits(self) -> list[str]:
        return list(self.summary.get("credits", ()))

    def money(self, value: float) -> str:
        return about(value, self.currency)

    @property
    def price_cap(self) -> str:
        """It is an input, and so is not rounded."""
        return amount(self.summary["price_cap"], self.currency)


def at_setting(tables: Tables, summary: Summary, number: int) -> tuple[Tables, Summary]:
    """One setting of an experiment whose keys were varied, as if it had been run alone."""
    own, leading = summary["settings"][number], ["setting", *summary["keys"]]
    rows = {name: tables[name][tables[name].setting == number] for name in own["tables"]}
    shared = {
        k: v for k, v in summary.items() if k not in ("settings", "keys", "text_keys", "sampled")
    }
    kept = {
        name: table.drop(columns=leading).reset_index(drop=True) for name, table in rows.items()
    }
    return kept, shared | own


def unrolled(tables: Tables) -> Tables:
    """A run's tables with a row for every interval, where a few days stand for them all.

    Each day takes the rows of the one that represents it, so sums and counts need no weights.
    """
    blocks = tables.get("blocks")
    if blocks is None or (blocks.interval == blocks.represented_by).all():
        return tables
    return _Unrolled(tables)


class _Unrolled(Mapping[str, pd.DataFrame]):
    """Each table is made when it is first read."""

    def __init__(self, tables: Tables) -> None:
        self._tables, blocks = tables, tables["blocks"]
        away = (blocks.represented_by - blocks.interval).repeat(blocks.intervals).to_numpy()
        self._like = np.arange(len(away)) + away
        self._made = {"blocks": blocks.assign(represented_by=blocks.interval)}

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)

    def __contains__(self, name: object) -> bool:
        return name in self._tables

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._made:
            table = self._tables[name]
            is_timed = "interval" in table and name != "dynamics"
            self._made[name] = self._repeated(table) if is_timed else table
        return self._made[name]

    def _repeated(self, table: pd.DataFrame) -> pd.DataFrame:
        rows, none = table.groupby("interval").indices, np.zeros(0, dtype=int)
        taken = [rows.get(t, none) for t in self._like.tolist()]
        whole = table.iloc[np.concatenate(taken)].reset_index(drop=True)
        numbers = np.repeat(np.arange(len(taken)), list(map(len, taken)))
        if "weight" in whole:
            step = (table.time.iloc[-1] - table.time.iloc[0]) / max(1, np.ptp(table.interval))
            whole = whole.assign(weight=1, time=whole.time + step * (numbers - whole.interval))
        return whole.assign(interval=numbers)


def denoised(intervals: pd.DataFrame) -> pd.DataFrame:
    power = intervals[["shed_mw", "curtailed_mw"]]
    return intervals.assign(**power.where(power >= NOISE_MW, 0.0))


def burnt_mw(intervals: pd.DataFrame) -> pd.Series:
    """Each interval's false losses, or 0 where they are slight."""
    mw = intervals.get("false_losses_mw", 0.0 * intervals.demand_mw)
    return mw.where(mw > NOISE_MW + BURNT_SHARE * intervals.demand_mw.abs(), 0.0)


def burning(size: pd.Series, unit: str, where: str) -> str:
    """The warning of false losses, given their size in each interval or run that has them."""
    return (
        f"the cone relaxation burnt {'up to ' * (len(size) > 1)}{amount(size.max(), unit)} as "
        f"false losses {where}. No real network could, so the schedule, costs and prices there are "
        "not physical. It happens where output cannot be turned down, or is paid to stay up. "
        "The linearised AC network burns none, and says if no schedule exists."
    )


def shortcuts(summary: Summary) -> Iterator[str]:
    """How an experiment's runs were made quick. A sweep may have varied that."""
    varied, market = summary.get("keys", ()), summary.get("market", {})
    days = "a few" if "time.representative_days" in varied else summary.get("representative_days")
    if days:
        yield (
            f"{WARNING}each run is estimated from representative days, {days} of them, chosen for "
            "its own demand and wind. Rare events may be missed or counted too often, and no "
            "range here includes that error."
        )
    if summary.get("commitment") == "rounded" and "solver.commitment" not in varied:
        yield "The commitment was rounded, so a difference within the gap may mean nothing."
    how = {"price_scope": ("day", "by the day"), "price_basis": ("relaxed", "on the relaxation")}
    said = [w for k, (v, w) in how.items() if market.get(k) == v and f"market.{k}" not in varied]
    if said:
        yield f"Marginal-unit prices, and no others, were taken {' and '.join(said)}."


def why_unknown(intervals: pd.DataFrame) -> str:
    """Why these intervals have no cost of stability."""
    if "time_limited" in intervals and intervals.time_limited.any():
        return "a time limit left the gaps too wide to tell"
    return "the comparison without the criteria found no schedule"


def is_loose(lower: Any, value: Any, upper: Any) -> Any:
    """For numbers or columns. Bounds that differ by small change are never loose."""
    return (upper - lower > LOOSE * abs(value)) & (upper - lower > 100)


def stability_cost_bounds(intervals: pd.DataFrame, gap: float = 0.0) -> pd.DataFrame:
    """Each interval's `lower`, `value` and `upper`. Older runs have one `gap` for both sides."""
    without = intervals.cost_without_stability.astype(float)
    value = intervals.cost - without
    lower = value - intervals.gap * intervals.cost.abs()
    upper = value + intervals.get("gap_without_stability", gap) * without.abs()
    return pd.DataFrame({"lower": lower, "value": value, "upper": upper})


def sheds_apart(intervals: pd.DataFrame) -> pd.Series:
    """The intervals in which the comparison without stability shed what the run did not."""
    theirs = intervals.get("shed_without_stability_mw", intervals.shed_mw)
    return theirs.astype(float) > intervals.shed_mw + NOISE_MW
