"""The values of the key along a sweep's x axis, and how a sentence names them."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Self

import pandas as pd

from ..labels import key_name, key_unit, stated, value_name
from ..words import listed

WIND = "wind.capacity_mw"


@dataclass(frozen=True)
class Levels:
    """A level is a place in `values`, which rise if they are numbers."""

    key: str
    values: tuple[Any, ...]
    ordered: bool

    @classmethod
    def of(cls, column: pd.Series) -> Self:
        types = pd.api.types
        ordered = types.is_numeric_dtype(column) and not types.is_bool_dtype(column)
        values = column.drop_duplicates().tolist()
        return cls(str(column.name), tuple(sorted(values) if ordered else values), ordered)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def is_wind(self) -> bool:
        return self.key == WIND and self.ordered

    @property
    def subject(self) -> str:
        return key_name(self.key)

    @property
    def unit(self) -> str:
        if not self.is_wind:
            return key_unit(self.key) * self.ordered
        return "GW" if self.values[-1] >= 2000 else "MW"

    def bare(self, level: int) -> str:
        value = self.values[level]
        return value_name(self.key, value / 1000 if self.unit == "GW" else value)

    def name(self, level: int) -> str:
        return self._named(self.bare(level))

    def between(self, low: int, high: int) -> str:
        ends = self._named(f"{self.bare(low)} and {self.bare(high)}")
        return f"between {ends}" + " of wind" * self.is_wind

    def at(self, levels: Iterable[int]) -> str:
        """`at 1 to 3 and 5 GW`. A range never passes over a level that is not given."""
        items = []
        for _, pairs in groupby(enumerate(sorted(levels)), key=lambda pair: pair[1] - pair[0]):
            run = [self.bare(level) for _, level in pairs]
            items += [f"{run[0]} to {run[-1]}"] if self.ordered and len(run) > 2 else run
        return "at " + self._named(listed(items))

    def _named(self, values: str) -> str:
        return f"{values} {self.unit}" if self.is_wind else stated(self.key, values)
