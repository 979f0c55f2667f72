"""The stretch of time that a run covers, and the profiles over it."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

from .document import Origin
from .errors import ScenarioError, suggest
from .profiles import Profiles, clock
from .settings import Time

DEFAULT_START = datetime(2000, 1, 1)


@dataclass(frozen=True, eq=False)
class Horizon:
    """The simulated intervals, then any further rows that the look-ahead can reach."""

    intervals: int
    times: pd.DatetimeIndex
    profiles: Profiles | None = None
    first: int = 0
    """The index in the profiles of the first simulated interval."""

    def series(self, value: float | str) -> np.ndarray:
        if not isinstance(value, str):
            return read_only(np.full(len(self.times), float(value)))
        if self.profiles is None or value not in self.profiles.columns:
            raise ScenarioError(self.no_such_profile(value))
        return read_only(self.profiles.columns[value][self.first : self.first + len(self.times)])

    def no_such_profile(self, name: str) -> str:
        if self.profiles is None:
            return f'"{name}" would be a profile column, but the scenario has no profiles.file'
        label, columns = self.profiles.label, self.profiles.columns
        return f'there is no profile column "{name}" in {label}. {suggest(name, columns)}'


def read_only(array: np.ndarray) -> np.ndarray:
    array.flags.writeable = False
    return array


def find_horizon(time: Time, profiles: Profiles | None, origin: Origin) -> Horizon:
    if profiles is None:
        start, intervals = time.start or DEFAULT_START, time.intervals or 1
        if intervals - 1 > (datetime.max - start.replace(tzinfo=None)) // time.step:
            origin.refuse([("time.intervals", f"{intervals} would run past the year 9999")])
        return Horizon(intervals, _times(start, intervals, time))

    first = 0 if time.start is None else _first_row(time.start, profiles, origin)
    start, rows = profiles.times[first], len(profiles.times) - first
    intervals = time.intervals or rows
    if intervals > rows:
        cause = f"{intervals} is more than {profiles.label} has: {rows} rows from {clock(start)}"
        origin.refuse([("time.intervals", cause)])
    length = min(rows, intervals + time.window - 1)
    return Horizon(intervals, _times(start, length, time), profiles, first)


def _times(start: datetime, length: int, time: Time) -> pd.DatetimeIndex:
    """Evenly spaced instants, all told in the first one's UTC offset."""
    return pd.date_range(start, periods=length, freq=time.step, unit="us")


def _first_row(start: datetime, profiles: Profiles, origin: Origin) -> int:
    """A start with a UTC offset is matched by instant, and one without by the clock."""
    times = profiles.times
    comparable = times if start.tzinfo else [time.replace(tzinfo=None) for time in times]
    matches = [index for index, time in enumerate(comparable) if time == start]
    if len(matches) == 1:
        return matches[0]
    if matches:
        cause = f"comes twice in {profiles.label}, as the clocks go back. Add its UTC offset."
    elif start.tzinfo and not times[0].tzinfo:
        cause = f"has a UTC offset, but the times in {profiles.label} have none"
    else:
        span = f"{clock(times[0])} to {clock(times[-1])}"
        cause = f"is not one of the times in {profiles.label}, which run from {span}"
    raise ScenarioError(origin.describe("time.start", f"{clock(start)} {cause}"))
