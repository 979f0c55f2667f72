"""Result tables as arrays. Whatever cannot be read becomes a fault and a NaN."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .violations import Violation, figure

HUGE = 1e30
"""A figure beyond this counts as infinite, so that no product of figures overflows."""


class StoredTable:
    """A table that should have one row for each subject, in each interval if `intervals` is given.

    `subjects` maps the values of the `keys` columns to a name for faults. Columns are read as
    arrays indexed [interval, subject], or [subject], and their faults are added to `damage`.
    """

    def __init__(
        self,
        name: str,
        frame: pd.DataFrame | None,
        keys: Sequence[str],
        subjects: Mapping[tuple[Any, ...], str],
        intervals: int | None,
        damage: list[Violation],
    ) -> None:
        self._file = f"{name}.csv"
        self._damage = damage
        self._subjects = list(subjects.values())
        self._shape = (len(subjects),) if intervals is None else (intervals, len(subjects))
        self._frame = frame
        self._columns = [] if frame is None else list(frame.columns)
        self._all_cells = np.empty((0, 0)) if frame is None else frame.to_numpy(dtype=object)
        self._rows = np.full(self._shape, -1)
        if frame is None:
            self._fault("is missing")
            return
        found = [self._has(key) for key in self._with_interval(keys)]
        if all(found):
            self._find_rows(frame, keys, list(subjects))

    def numbers(self, column: str, *, blank: bool = False, infinite: bool = False) -> np.ndarray:
        """A column of finite numbers, unless it may also be `blank` or `infinite`."""
        cells, present = self._cells(column)
        values = as_numbers(cells)
        sound = np.isfinite(values) | (infinite & np.isinf(values))
        if blank:
            sound |= pd.isna(cells)
        self._refuse(column, cells, present & ~sound, "a number" if infinite else "a finite number")
        return np.where(sound, values, np.nan)

    def newer(self, column: str, default: float | np.ndarray, **allowed: bool) -> np.ndarray:
        """A column of numbers that an earlier version did not write."""
        if column in self._columns:
            return self.numbers(column, **allowed)
        return np.full(self._shape, default, dtype=float)

    def flags(self, column: str) -> np.ndarray:
        cells, present = self._cells(column)
        values = as_numbers(cells)
        sound = (values == 0) | (values == 1)
        self._refuse(column, cells, present & ~sound, "0 or 1")
        return np.where(sound, values, np.nan)

    def parsed(self, column: str, parse: Callable[[Any], Any], expected: str) -> np.ndarray:
        """A column of objects, with None where `parse` raises a ValueError or a TypeError."""
        cells, present = self._cells(column)
        values = np.full(self._shape, None)
        sound = present.copy()
        for index in zip(*np.nonzero(present), strict=True):
            try:
                values[index] = parse(cells[index])
            except (ValueError, TypeError, OverflowError):
                sound[index] = False
        self._refuse(column, cells, present & ~sound, expected)
        return values

    def blanks(self, column: str) -> np.ndarray:
        """True where a cell is blank, as opposed to missing or damaged."""
        if self._columns.count(column) != 1:
            return np.zeros(self._shape, dtype=bool)
        cells, present = self._cells(column)
        return present & pd.isna(cells)

    def _find_rows(
        self, frame: pd.DataFrame, keys: Sequence[str], subjects: list[tuple[Any, ...]]
    ) -> None:
        places = np.zeros((len(frame), len(self._shape)), dtype=int)
        if keys:
            places[:, -1] = _locate(frame, keys, subjects)
        if len(self._shape) == 2:
            places[:, 0] = _locate(frame, ["interval"], [(t,) for t in range(self._shape[0])])
        known = (places >= 0).all(axis=1)
        if not known.all():
            for row in frame.loc[~known, self._with_interval(keys)].to_dict("records"):
                label = ", ".join(f"{key} {figure(value)}" for key, value in row.items())
                self._fault(f"has an unexpected row for {label}")

        counts = np.zeros(self._shape, dtype=int)
        np.add.at(counts, tuple(places[known].T), 1)
        self._rows[tuple(places[known].T)] = np.flatnonzero(known)
        self._rows[counts > 1] = -1
        for index in np.argwhere(counts != 1):
            count = counts[tuple(index)]
            self._fault(f"has {f'{count} rows' if count else 'no row'} in {self._file}", index)

    def _with_interval(self, keys: Sequence[str]) -> list[str]:
        return ["interval", *keys] if len(self._shape) == 2 else list(keys)

    def _has(self, column: str) -> bool:
        if self._frame is None:
            return False
        count = self._columns.count(column)
        if count != 1:
            self._fault(f"has {f'{count} columns' if count else 'no column'} named {column}")
        return count == 1

    def _cells(self, column: str) -> tuple[np.ndarray, np.ndarray]:
        """A column's cells in place, and where there is one."""
        present = (self._rows >= 0) & self._has(column)
        if self._frame is None or not present.any():
            return np.full(self._shape, np.nan), present
        cells = self._all_cells[self._rows, self._columns.index(column)]
        return np.where(present, cells, np.nan), present

    def _refuse(self, column: str, cells: np.ndarray, wrong: np.ndarray, expected: str) -> None:
        for index in np.argwhere(wrong):
            cell = cells[tuple(index)]
            found = "a blank" if pd.isna(cell) is True else repr(cell)
            self._fault(f"has {found} for {column} in {self._file}, not {expected}", index)

    def _fault(self, message: str, index: np.ndarray | None = None) -> None:
        interval = int(index[0]) if index is not None and len(index) == 2 else None
        subject = self._file if index is None else self._subjects[index[-1]]
        self._damage.append(Violation("table", interval, subject, message))


def as_numbers(cells: np.ndarray) -> np.ndarray:
    """Cells as floats, with NaN for whatever is not a number."""
    try:
        values = cells.astype(float)
    except (ValueError, TypeError, OverflowError):
        values = np.array([_as_number(cell) for cell in cells.flat]).reshape(cells.shape)
    return np.where(np.abs(values) > HUGE, np.copysign(np.inf, values), values)


def _as_number(cell: Any) -> float:
    try:
        return float(cell)
    except (ValueError, TypeError, OverflowError):
        return np.nan


def _locate(frame: pd.DataFrame, keys: Sequence[str], wanted: list[tuple[Any, ...]]) -> list[int]:
    """Each row's place in `wanted`, or -1. Numbers are matched as numbers, even if held as text."""
    columns = [
        list(map(str, frame[key].tolist()))
        if key in ("unit", "criterion", "kind", "boundary", "outage")
        else as_numbers(frame[key].to_numpy()).tolist()
        for key in keys
    ]
    place = {key: i for i, key in enumerate(wanted)}
    return [place.get(key, -1) for key in zip(*columns, strict=True)]
