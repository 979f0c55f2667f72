"""The run as stacked columns: each unit's output, and below it each provider's price."""

import math
from typing import Any

import numpy as np
import pandas as pd

from ...reports.words import number
from .colours import colours
from .day import Day

LEFT, RIGHT = 62, 755
OUTPUT, PRICES = (22, 185), (222, 278)
"""The top and bottom of each chart."""
CURTAILED, SHED = "url(#sm-curtailed)", "#c43c00"


def dispatch(day: Day, interval: int) -> dict[str, Any]:
    scenario, intervals = day.scenario, day.tables["intervals"]
    names, fills = [unit.name for unit in scenario.units], colours(scenario)
    demand = scenario.load_mw[: scenario.intervals].sum(axis=1)
    output = _by_unit(day.tables["schedule"], "p_mw", names)
    output = np.column_stack([output, intervals.shed_mw, intervals.curtailed_mw])
    paid = _by_unit(day.tables["stability_prices"], "price", names)
    mw, money = Scale(output, *OUTPUT, least=demand.max()), Scale(paid, *PRICES)

    width = (RIGHT - LEFT) / scenario.intervals
    edges = (LEFT + width * np.arange(scenario.intervals + 1)).round(2).tolist()
    stability = day.tables["stability"]
    insecure = set(stability.interval[stability.secure == 0])
    every = math.ceil(scenario.intervals / (8 if len(day.clock(0)) < 6 else 4))
    columns = [
        {
            "x": edges[t],
            "clock": day.clock(t),
            "labelled": t % every == 0,
            "insecure": t in insecure,
        }
        for t in range(scenario.intervals)
    ]
    steps = (f"{edges[t]},{mw(d)} {edges[t + 1]},{mw(d)}" for t, d in enumerate(demand))
    return {
        "width": round(width, 2),
        "shown": interval,
        "columns": columns,
        "areas": [
            *mw.stacked(output, [*fills, SHED, CURTAILED], edges),
            *money.stacked(paid, fills, edges),
        ],
        "demand": " ".join(steps),
        "ticks": [*mw.ticks(4), *money.ticks(2)],
        "currency": scenario.settings.currency,
        "shed": bool((intervals.shed_mw >= 0.005).any()),
        "insecure": bool(insecure),
    }


def _by_unit(table: pd.DataFrame, column: str, names: list[str]) -> np.ndarray:
    wide = table.pivot(index="interval", columns="unit", values=column)
    return wide.reindex(columns=names).fillna(0.0).to_numpy(dtype=float)


class Scale:
    """From the values of a stack, which may have either sign, to heights in the frame."""

    def __init__(self, values: np.ndarray, top: float, bottom: float, least: float = 1.0) -> None:
        self.high = max(least, 1.0, values.clip(min=0).sum(axis=1).max(initial=0))
        self.low = values.clip(max=0).sum(axis=1).min(initial=0)
        self._top, self._bottom = top, bottom

    def __call__(self, value: float) -> float:
        share = (value - self.low) / (self.high - self.low)
        return round(float(self._bottom - share * (self._bottom - self._top)), 1)

    def ticks(self, most: int) -> list[dict[str, Any]]:
        rough = (self.high - self.low) / (most + 0.5)
        size = 10 ** math.floor(math.log10(rough))
        step = next(size * k for k in (1, 2, 2.5, 5, 10) if size * k >= rough)
        values = step * np.arange(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        return [{"y": self(value), "text": number(float(value))} for value in values]

    def stacked(self, values: np.ndarray, fills: list[str], edges: list[float]) -> list[dict]:
        """A path for each series. What is negative hangs below the axis."""
        up, down = values.clip(min=0).cumsum(axis=1), values.clip(max=0).cumsum(axis=1)
        ends = np.where(values < 0, down, up)
        gap = 0.06 * (edges[1] - edges[0])

        def block(t: np.intp, k: int) -> str:
            start, end = self(ends[t, k] - values[t, k]), self(ends[t, k])
            return f"M{edges[t] + gap:.1f} {start}V{end}H{edges[t + 1] - gap:.1f}V{start}Z"

        return [
            {"fill": fill, "path": "".join(block(t, k) for t in np.flatnonzero(series.round(3)))}
            for k, (fill, series) in enumerate(zip(fills, values.T, strict=True))
        ]
