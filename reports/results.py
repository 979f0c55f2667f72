"""What a run's results and a sweep's have in common."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from .words import amount

Tables = Mapping[str, pd.DataFrame]
Summary = Mapping[str, Any]

NOISE_MW = 1e-3
"""Power below this is the solver's tolerance."""

MATERIAL_SHARE = 0.01
"""The network's surplus is worth a sentence from this share of consumers' bill."""

LOOSE = 0.05
"""Bounds that are further apart than this share of a figure are worth a warning."""

RELAXATION = (
    "The network is a relaxation of AC power flow (soc), so costs are optimistic and the flows "
    "need not be physical."
)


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
        return amount(value, self.currency)


def denoised(intervals: pd.DataFrame) -> pd.DataFrame:
    power = intervals[["shed_mw", "curtailed_mw"]]
    return intervals.assign(**power.where(power >= NOISE_MW, 0.0))


def why_unknown(intervals: pd.DataFrame) -> str:
    """Why these intervals have no cost of stability."""
    if "time_limited" in intervals and intervals.time_limited.any():
        return "a time limit left the gaps too wide to tell"
    return "the comparison without the criteria found no schedule"


def is_loose(lower: Any, value: Any, upper: Any) -> Any:
    """For numbers or columns. Bounds that differ by small change are never loose."""
    return (upper - lower > LOOSE * abs(value)) & (upper - lower > 100)


def sheds_apart(intervals: pd.DataFrame) -> pd.Series:
    """The intervals in which the comparison without stability shed what the run did not."""
    theirs = intervals.get("shed_without_stability_mw", intervals.shed_mw)
    return theirs.astype(float) > intervals.shed_mw + NOISE_MW
