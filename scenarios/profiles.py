"""The profiles file: evenly spaced times, and a column of numbers for each profile."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from .errors import ScenarioError, figure, listed, refuse
from .files import File
from .tables import Sheet, number, place, read_table


@dataclass(frozen=True, eq=False)
class Profiles:
    """Every row of the file. A cell with no number is NaN, and matters only if a run needs it."""

    label: str
    rows: tuple[int, ...]
    times: tuple[datetime, ...]
    columns: dict[str, np.ndarray]
    unreadable: dict[tuple[str, int], str]
    """The text of the cells that are neither numbers nor blank, by column and index."""

    def cell(self, column: str, index: int) -> str:
        """A cell, as messages name it."""
        return f"{place(self.label, self.rows[index], column)} ({clock(self.times[index])})"


def read_profiles(file: File, step: timedelta) -> Profiles:
    sheet = read_table(file)
    if not sheet.rows:
        raise ScenarioError(f"{file.label}: there are no rows in it")
    if "time" not in sheet.columns:
        raise ScenarioError(
            f"{file.label}: the column time is required but missing. "
            f"The columns are {listed(sheet.columns)}."
        )
    times = _read_times(sheet)
    refuse(
        f"{place(file.label, sheet.rows[index], 'time')}: {cause}"
        for index, cause in _spacing_problems(times, step)
    )
    cells = {name: column for name, column in sheet.columns.items() if name != "time"}
    columns = {name: np.array([number(c) for c in cells[name]], dtype=float) for name in cells}
    unreadable = {
        (name, index): cells[name][index]
        for name, column in columns.items()
        for index in np.flatnonzero(np.isnan(column)).tolist()
        if cells[name][index]
    }
    return Profiles(file.label, sheet.rows, times, columns, unreadable)


def clock(time: datetime) -> str:
    """A time in ISO 8601, as short as it can be."""
    return time.isoformat(" ", "auto" if time.second or time.microsecond else "minutes")


def _read_times(sheet: Sheet) -> tuple[datetime, ...]:
    times: list[datetime] = []
    for row, cell in zip(sheet.rows, sheet.columns["time"], strict=True):
        where = place(sheet.label, row, "time")
        try:
            times.append(datetime.fromisoformat(cell))
        except ValueError:
            cause = f'"{cell}" is not an ISO time such as 2026-01-05 13:00' if cell else "is blank"
            raise ScenarioError(f"{where}: {cause}") from None
        if (times[-1].tzinfo is None) != (times[0].tzinfo is None):
            raise ScenarioError(
                f"{where}: of {cell} and the first time, {clock(times[0])}, only one has a UTC "
                "offset. Give one on every row or on none."
            )
    return tuple(times)


def _spacing_problems(times: tuple[datetime, ...], step: timedelta) -> Iterator[tuple[int, str]]:
    steps = [after - before for before, after in pairwise(times)]
    hint = ""
    if times[0].tzinfo is None:
        hint = " If the clocks changed then, give every time its UTC offset, as in 02:00+01:00."
    if len(set(steps)) == 1 and timedelta(0) < steps[0] != step:
        yield 1, _wrong_step(times[1], steps[0], step)
        return
    seen = {times[0]}
    for index, (before, time) in enumerate(pairwise(times), start=1):
        if time in seen:
            yield index, f"{clock(time)} is repeated.{hint}"
        elif time < before:
            yield index, f"{clock(time)} is out of order: it follows {clock(before)}"
        elif (time - before) % step:
            yield index, _wrong_step(time, time - before, step)
        elif time - before > step:
            gap = f"the rows jump from {clock(before)} to {clock(time)}"
            yield index, f"{clock(before + step)} is missing: {gap}.{hint}"
        seen.add(time)


def _wrong_step(time: datetime, found: timedelta, step: timedelta) -> str:
    minute = timedelta(minutes=1)
    return (
        f"{clock(time)} is {figure(found / minute)} minutes after the row before, "
        f"but time.interval_minutes is {step // minute}"
    )
