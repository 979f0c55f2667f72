"""The stretch of time that a run covers, and the profiles over it."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime, tzinfo

import numpy as np
import pandas as pd

from .. import limits
from ..errors import ScenarioError
from ..io.document import Origin
from ..profiles import Profile, Profiles
from ..schema.settings import Time
from ..zones import MICROSECOND, MINUTE, clock, instant, instants_showing, time_at, zone_named

DEFAULT_START = datetime(2000, 1, 1)


@dataclass(frozen=True, eq=False)
class Horizon:
    """The simulated intervals, then any further ones that the look-ahead can reach."""

    intervals: int
    times: pd.DatetimeIndex
    start: int
    """The first instant. Like `step`, it is in microseconds."""
    step: int
    zone: str | None
    profiles: Profiles | None = None
    stand_ins: Mapping[str, str] = field(default_factory=dict)
    """Profiles to read in place of others."""

    @property
    def end(self) -> int:
        return self.start + self.step * len(self.times)

    def series(self, value: float | str) -> np.ndarray:
        if not isinstance(value, str):
            return read_only(np.full(len(self.times), float(value)))
        return read_only(self.profile(value).means(self.start, self.step, len(self.times)))

    def profile(self, name: str) -> Profile:
        if self.profiles is None:
            cause = "would be a profile column, but the scenario has no profiles.file"
            raise ScenarioError(f'"{name}" {cause}')
        return self.profiles.find(self.stand_ins.get(name, name))

    def slots(self, profile: Profile) -> slice:
        """The part of a profile that the run reads."""
        return profile.table.timeline.slots(self.start, self.end)


def read_only(array: np.ndarray) -> np.ndarray:
    array.flags.writeable = False
    return array


def find_horizon(time: Time, profiles: Profiles | None, origin: Origin) -> Horizon:
    """With no zone, every time is told in the first one's UTC offset."""
    step = time.interval_minutes * MINUTE
    name = time.zone or (profiles.tables[0].zone if profiles else None)
    zone = zone_named(name) if name else None
    try:
        if profiles is None:
            start = _one_instant(time.start or DEFAULT_START, zone)
            zone = zone or (time.start or DEFAULT_START).tzinfo
        else:
            start = (
                _start_within(profiles, time.start, zone, step) if time.start else profiles.span[0]
            )
            zone = zone or profiles.tables[0].timeline.local(start).tzinfo
        first = time_at(start, zone)
    except OverflowError:
        raise ScenarioError(
            origin.describe("time.start", "is outside the years 1 to 9999")
        ) from None
    except ScenarioError as error:
        raise ScenarioError(origin.describe("time.start", str(error))) from None

    intervals = length = time.intervals or 1
    if profiles is not None:
        covered = (profiles.span[1] - start) // step
        intervals = time.intervals or covered or 1
        if intervals > covered:
            has = f"{covered} intervals of {time.interval_minutes} minutes from {clock(first)}"
            origin.refuse(
                [("time.intervals", f"{intervals} is more than {profiles.label} has: {has}")]
            )
        length = min(covered, intervals + time.window - 1)
    if time.representative_days and (left := intervals % time.whole_intervals(24)):
        cause = f"needs whole days, and the run's {intervals} intervals leave {left} over"
        origin.refuse([("time.representative_days", f"{cause}. Set time.intervals")])
    origin.refuse(("time.chosen_days", cause) for cause in _wrong_days(time, intervals))
    if length > limits.INTERVALS:
        origin.refuse([("time.intervals", limits.too_many(length, limits.INTERVALS, "intervals"))])
    if start + length * step > instant(datetime(9999, 12, 30)):
        origin.refuse([("time.intervals", f"{intervals} would run past the year 9999")])

    times = pd.date_range(time_at(start, None), periods=length, freq=step * MICROSECOND, unit="us")
    times = times.tz_localize("UTC").tz_convert(zone) if zone else times
    return Horizon(intervals, times, start, step, name, profiles)


def _wrong_days(time: Time, intervals: int) -> Iterator[str]:
    chosen, days = [each.day for each in time.chosen_days], intervals // time.whole_intervals(24)
    if not chosen:
        return
    if time.representative_days != len(chosen):
        yield f"lists {len(chosen)}, so it needs time.representative_days = {len(chosen)}"
    if len(set(chosen)) < len(chosen) or max(chosen) >= days:
        yield f"must list different days, from 0 to {days - 1}"
    if (total := sum(each.weight for each in time.chosen_days)) != days:
        yield f"has weights that add up to {total}, and the run has {days} days"


def _one_instant(time: datetime, zone: tzinfo | None) -> int:
    if time.tzinfo or zone is None:
        return instant(time)
    if not (found := instants_showing(time, zone)):
        raise ScenarioError(f"{clock(time)} is skipped by the clocks of {zone}")
    return _only(found, time, str(zone))


def _only(found: list[int], time: datetime, where: str) -> int:
    if len(found) > 1:
        cause = f"comes twice in {where}, as the clocks go back. Add its UTC offset."
        raise ScenarioError(f"{clock(time)} {cause}")
    return found[0]


def _start_within(profiles: Profiles, time: datetime, zone: tzinfo | None, step: int) -> int:
    """A start with a UTC offset is matched by instant, and one without by the clock."""
    timeline, (first, end) = profiles.tables[0].timeline, profiles.span
    if time.tzinfo and timeline.offsets is None:
        cause = f"has a UTC offset, but the times in {profiles.label} have none"
        raise ScenarioError(f"{clock(time)} {cause}")
    if time.tzinfo or zone or timeline.offsets is None:
        found = [_one_instant(time, zone)]
    else:
        tries = (instant(time) - int(offset) for offset in np.unique(timeline.offsets))
        found = [each for each in tries if timeline.local(each).replace(tzinfo=None) == time]
    pitch = math.gcd(step, timeline.step)
    found = [each for each in found if first <= each < end and (each - timeline.start) % pitch == 0]
    if not found:
        span = f"{clock(timeline.local(first))} until {clock(timeline.local(end))}"
        cause = f"is not one of the times in {profiles.label}, which run from {span}"
        raise ScenarioError(f"{clock(time)} {cause}")
    return _only(found, time, profiles.label)
