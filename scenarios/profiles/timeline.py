"""Lays a file's rows on evenly spaced slots, and finds its gaps and repeats."""

from collections import Counter
from collections.abc import Iterator, Sized
from dataclasses import dataclass
from datetime import datetime, timezone
from itertools import pairwise

import numpy as np

from .. import limits
from ..errors import ScenarioError, figure, refuse
from ..sources import ProfileFile
from ..tables import Sheet, place
from ..zones import MICROSECOND, MINUTE, clock, instant, time_at
from .instants import Placed


@dataclass(frozen=True, eq=False)
class Timeline:
    """Slots of `step` microseconds from the instant `start`."""

    start: int
    step: int
    rows: np.ndarray
    """The file's row for each slot, or 0 for a gap."""
    offsets: np.ndarray | None
    """Each slot's UTC offset in microseconds, if the times have any."""

    @property
    def end(self) -> int:
        return self.start + self.step * len(self.rows)

    def slots(self, start: int, end: int) -> slice:
        """The slots that overlap a stretch of time."""
        return slice((start - self.start) // self.step, -((self.start - end) // self.step))

    def local(self, moment: int) -> datetime:
        """An instant as the file would tell it."""
        if self.offsets is None:
            return time_at(moment, None)
        slot = min(max((moment - self.start) // self.step, 0), len(self.rows) - 1)
        return time_at(moment, timezone(int(self.offsets[slot]) * MICROSECOND))

    def clock(self, slot: int) -> str:
        return clock(self.local(self.start + int(slot) * self.step))


def lay_out(
    placed: Placed, sheet: Sheet, column: str, given: ProfileFile, lone_step: int
) -> tuple[Timeline, dict[int, int]]:
    """The timeline, and the slot of each row that is kept. A lone row lasts `lone_step`."""
    instants = {row: instant(time) for row, time in placed.times.items()}
    first_rows = {moment: row for row, moment in reversed(instants.items())}
    moments = sorted(first_rows)
    spacings = Counter(after - before for before, after in pairwise(moments))
    step = placed.step or min(spacings, key=lambda s: (-spacings[s], s), default=lone_step)
    refuse(
        f"{place(sheet.label, row, column)}: {cause}"
        for row, cause in _problems(placed.times, instants, first_rows, step, given, sheet.key)
    )
    length = (moments[-1] - moments[0]) // step + 1
    if length > limits.ROWS or length * len(sheet.columns) > limits.CELLS:
        most = f"{limits.ROWS:,} rows or {limits.CELLS:,} cells"
        raise ScenarioError(f"{sheet.label}: filling its gaps would pass the limit of {most}")

    kept = (
        {moment: row for row, moment in instants.items()} if given.repeats == "last" else first_rows
    )
    rows = np.zeros(length, dtype=int)
    rows[[(moment - moments[0]) // step for moment in kept]] = list(kept.values())
    slots = {
        row: (moment - moments[0]) // step
        for row, moment in instants.items()
        if given.repeats == "mean" or kept[moment] == row
    }
    start = moments[0] - step if given.stamps == "end" else moments[0]
    if start < instant(datetime(999, 1, 1)) or start + length * step > instant(
        datetime(9999, 6, 1)
    ):
        raise ScenarioError(f"{sheet.label}: its rows reach outside the years 1000 to 9998")
    return Timeline(start, step, rows, _offsets(placed.times, rows)), slots


def _offsets(times: dict[int, datetime], rows: np.ndarray) -> np.ndarray | None:
    """A gap takes the offset of the row before it."""
    offsets = [times[row].utcoffset() for row in rows[rows > 0].tolist()]
    known = [offset // MICROSECOND for offset in offsets if offset is not None]
    return np.array(known)[np.cumsum(rows > 0) - 1] if known else None


def _problems(
    times: dict[int, datetime],
    instants: dict[int, int],
    first_rows: dict[int, int],
    step: int,
    given: ProfileFile,
    key: str,
) -> Iterator[tuple[int, str]]:
    hint = ""
    if next(iter(times.values())).tzinfo is None:
        hint = f" If the clocks changed then, set {key}.zone or give every time its UTC offset."
    repeats = [row for row, moment in instants.items() if first_rows[moment] != row]
    if repeats and given.repeats == "refuse":
        row = repeats[0]
        cause = f"{clock(times[row])} is repeated from row {first_rows[instants[row]]}"
        advice = f'To merge repeats, set {key}.repeats to "first", "last" or "mean".'
        if all(time.time() == datetime.min.time() for time in times.values()):
            hint = f" If a column numbers each day's rows, name it in {key}.period_column."
        yield row, f"{cause}{_first_of(repeats, 'repeats')}.{hint} {advice}"

    pairs = list(pairwise(first_rows[moment] for moment in sorted(first_rows)))
    if odd := [(a, b) for a, b in pairs if (instants[b] - instants[a]) % step]:
        before, row = odd[0]
        found, usual = figure((instants[row] - instants[before]) / MINUTE), figure(step / MINUTE)
        cause = f"{clock(times[row])} is {found} minutes after row {before}"
        yield row, f"{cause}, but most rows are {usual} minutes apart"
    elif given.gaps == "refuse" and (
        gaps := [p for p in pairs if instants[p[1]] - instants[p[0]] > step]
    ):
        before, row = gaps[0]
        missing = clock(time_at(instants[before] + step, times[before].tzinfo))
        jump = f"from {clock(times[before])} to {clock(times[row])}"
        cause = f"{missing} is missing: the rows jump {jump}"
        advice = f'To fill gaps, set {key}.gaps to "hold" or "interpolate".'
        yield row, f"{cause}{_first_of(gaps, 'gaps')}.{hint} {advice}"


def _first_of(found: Sized, things: str) -> str:
    return f", the first of {len(found)} {things}" if len(found) > 1 else ""
