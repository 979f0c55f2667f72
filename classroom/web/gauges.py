"""A dial for each criterion."""

import math
import re
from typing import Any

import pandas as pd

from ...reports.criteria import criterion, measure, readings
from ...reports.words import capitalised
from .day import Day

FULL_SCALE = 1.5
"""The share of its limit at which a needle stops. The dial is red from 1."""


def states(day: Day, interval: int) -> pd.DataFrame:
    tables = day.at("stability", interval), day.at("stability_prices", interval)
    return readings(*tables, day.scenario.settings.solver.commitment)


def gauges(day: Day, interval: int) -> list[dict[str, Any]]:
    return [_gauge(day, row) for row in states(day, interval).itertuples()]


def _gauge(day: Day, row: Any) -> dict[str, Any]:
    words, used, floor = criterion(row.criterion), 1 - row.margin, row.criterion in day.floors
    label, scale = measure(row.criterion, day.scenario.network.base_mva)
    unit = "".join(re.findall(r"\((%|\S+(?=\)))", label))
    unit = unit if unit in ("", "%") else f" {unit}"
    if floor and row.limit > 0:
        used = row.limit / row.value if row.value > 0 else math.inf
    return {
        "name": capitalised(words.name),
        "meaning": f"{words.meaning} {label}, worst at: {row.where}".strip(),
        "value": _short(scale * row.value) + unit,
        "limit": f"{'min' if floor else 'max'} {_short(scale * row.limit)}",
        "degrees": round(180 * min(max(used / FULL_SCALE, 0), 1), 1),
        "state": "fails" if not row.secure else "at its limit" if row.binds else "met",
        "enforced": bool(row.enforced),
    }


def _short(value: float) -> str:
    if math.isinf(value):
        return "\N{INFINITY}"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{round(value, 4) + 0.0:.3g}"
