"""Bands, sensitivities and rankings, from the figures of each sample."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..results import ALIKE, Summary
from ..trends import Trend

COLUMNS = {
    "bands": "at measure line samples least low median high most",
    "sensitivity": "at measure line input swing explained",
    "rankings": "at measure ranking samples",
}
QUANTILES = {"least": 0, "low": 0.1, "median": 0.5, "high": 0.9, "most": 1}
LEVEL, THEN, NOBODY = " = ", " < ", "none"

Row = dict[str, Any]


class Sample(NamedTuple):
    values: Mapping[str, str]
    """Of every varied key, drawn or not."""
    trends: Sequence[Trend]


def crossed(values: Mapping[str, str], summary: Summary) -> dict[str, str]:
    """The setting of the keys that were crossed, and not drawn."""
    return {key: value for key, value in values.items() if key not in summary["sampled"]}


def place_of(sample: Sample, summary: Summary) -> str:
    return ", ".join(f"{key} = {value}" for key, value in crossed(sample.values, summary).items())


def statistics(samples: Sequence[Sample], summary: Summary) -> dict[str, pd.DataFrame]:
    groups: dict[tuple[str, str], list[tuple[Sample, Trend]]] = {}
    for sample in samples:
        for trend in sample.trends:
            groups.setdefault((place_of(sample, summary), trend.name), []).append((sample, trend))
    rows: dict[str, list[Row]] = {name: [] for name in COLUMNS}
    for (at, measure), found in groups.items():
        front = {"at": at, "measure": measure}
        inputs = pd.DataFrame(sample.values for sample, _ in found)
        figures = pd.DataFrame([trend.values for _, trend in found], inputs.index).astype(float)
        for line, values in figures.replace([np.inf, -np.inf], np.nan).items():
            if len(known := values.dropna()):
                own = front | {"line": str(line)}
                band = {name: known.quantile(share) for name, share in QUANTILES.items()}
                rows["bands"].append(own | {"samples": len(known)} | band)
                rows["sensitivity"] += [own | s for s in _swings(known, inputs, summary["sampled"])]
        orders = pd.Series([_ranking(t.merit) for _, t in found if t.merit is not None], dtype=str)
        counts = orders.value_counts(sort=False).sort_values(ascending=False, kind="stable")
        rows["rankings"] += [front | {"ranking": r, "samples": n} for r, n in counts.items()]
    return {name: pd.DataFrame(rows[name], columns=COLUMNS[name].split()).round(6) for name in rows}


def _swings(values: pd.Series, inputs: pd.DataFrame, sampled: Summary) -> Iterator[Row]:
    """How far each input moves a figure over its draws, in a least-squares fit to them all.

    A range enters as a straight line, and each of some choices with a level of its own.
    """
    terms = {
        key: inputs[[key]].map(lambda text: float(text.removeprefix("*")))
        if about["is_range"]
        else pd.get_dummies(inputs[key][values.index], drop_first=True, dtype=float)
        for key, about in sampled.items()
    }
    x = pd.concat(terms, axis=1).loc[values.index]
    x, y = (x - x.mean()) / (x.max() - x.min()).replace(0, 1), values - values.mean()
    is_level = np.ptp(values) <= ALIKE * values.abs().max()
    if is_level or x.empty or len(x) < x.shape[1] + 3 or np.linalg.matrix_rank(x) < x.shape[1]:
        return
    parts = x * np.linalg.lstsq(x, y, rcond=None)[0]
    explained = 1 - (y - parts.sum(axis=1)).var() / y.var()
    for key in parts.columns.unique(0):
        yield {"input": key, "swing": np.ptp(parts[key].sum(axis=1)), "explained": explained}


def _ranking(merit: pd.Series) -> str:
    """Such as `A < B = C`, best first. Those that are out of the running are left out."""
    merit, places = merit[np.isfinite(merit.astype(float))], list[list[Any]]()
    for line, value in merit.sort_values(kind="stable").items():
        if places and value - merit[places[-1][0]] <= ALIKE * abs(value):
            places[-1].append(line)
        else:
            places.append([line])
    level = (LEVEL.join(str(line) for line in merit.index if line in each) for each in places)
    return THEN.join(level) or NOBODY
