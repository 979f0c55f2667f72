"""One study's part of the stored tables, and what every study says about its points."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from .. import words
from ..drawing.axes import TimeAxis
from ..drawing.sheet import Chart
from ..page import Table
from ..results import NOISE_MW, Results

_WIDE_GAP = 1e-4

Blocks = Iterable[Chart | Table | None]


@dataclass(frozen=True)
class StudyView(Results):
    name: str

    @property
    def facts(self) -> Mapping[str, Any]:
        return dict(self.summary["studies"][self.name])

    @cached_property
    def points(self) -> pd.DataFrame:
        points = self.tables["points"]
        return points[points.study == self.name]

    @property
    def clock(self) -> TimeAxis:
        hours, start = self.summary["interval_minutes"] / 60, pd.Timestamp(self.summary["start"])
        return TimeAxis(self.summary["intervals"], hours, start)

    @property
    def per_hour(self) -> str:
        return f"{self.currency} per hour"

    @cached_property
    def noise(self) -> float:
        """The most that the solver's gaps can put into a difference of two hourly costs."""
        return 0.01 + 2 * float((self.points.cost_per_hour.abs() * self.points.gap).fillna(0).max())

    def hourly(self, value: float) -> str:
        """Money, or `nothing` where the gaps could account for it."""
        return "nothing" if abs(value) <= self.noise else f"{self.money(value)} an hour"

    def during(self, n: int) -> str:
        return words.some_of(int(n), self.summary["intervals"], "interval")


@dataclass(frozen=True)
class Topic:
    """How a study is told. Both functions may count on at least one point being done."""

    title: str
    method: str
    findings: Callable[[StudyView], Iterable[str]]
    """The first is the study's headline."""
    blocks: Callable[[StudyView], Blocks]


def done(table: pd.DataFrame) -> pd.DataFrame:
    return table[table.status == "done"]


def gap_name(status: str) -> str:
    return "no secure schedule" if status == "infeasible" else "no result"


def megawatts(value: float) -> str:
    return f"{words.number(value)} MW"


def warnings(study: StudyView) -> Iterator[str]:
    points = study.points
    burnt = points.get("burnt_mwh", 0 * points.shed_mwh) > 0
    for flagged, what in (
        (burnt, "burnt power as false losses in the cone relaxation, which no real network could"),
        (points.status == "infeasible", "had no secure schedule"),
        (points.status == "faulty", "failed verification, and gave no figures"),
        (~points.status.isin(["done", "infeasible", "faulty"]), "did not finish"),
        (points.shed_mwh > NOISE_MW, "shed load, whose cost is counted"),
        (points.insecure_intervals > 0, "broke an enforced criterion in some interval"),
    ):
        if flagged.any():
            some = words.capitalised(words.some_of(flagged.sum(), len(points), "point"))
            which = words.listed((f"“{label}”" for label in points.label[flagged]), 3)
            yield f"{words.WARNING}{some} {what}: {which}."
    if (gap := points.gap.max()) > _WIDE_GAP:
        yield (
            f"{words.WARNING}A schedule may cost up to {gap:.2%} more than the least possible, so "
            f"a difference of less than {study.money(study.noise)} an hour is told as nothing."
        )


def unfinished(study: StudyView) -> Table | None:
    points = study.points[study.points.status != "done"]
    rows = points[["label", "status", "reason"]].to_numpy().tolist()
    header = ["Point", "Status", "Reason"]
    return Table("Points with no result", header, rows, text_columns=3) if rows else None
