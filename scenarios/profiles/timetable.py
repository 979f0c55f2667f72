"""One profiles file, read: a timeline, and a column of numbers on it for each heading."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..errors import ScenarioError, listed
from ..files import File
from ..sources import ProfileFile
from ..tables import NumberReader, Sheet, read_table
from ..zones import instant
from .instants import BRITAIN, Placed, place_rows
from .time_columns import expected_headings, find_time_columns
from .timeline import Timeline, lay_out

_NO_VALUE = {"", "-", "na", "n/a", "#n/a", "nan", "null"}
"""What a gap is written as. Other text may be a mistyped number, and is never filled over."""


@dataclass(frozen=True, eq=False)
class Column:
    """A slot with no number is NaN, and matters only if a run needs it."""

    values: np.ndarray
    filled: np.ndarray
    """Which slots `gaps` filled."""
    text: dict[int, str] = field(default_factory=dict)
    """What the slots hold that are neither numbers nor blank."""
    has_percent_signs: bool = False
    refusal: str | None = None
    """Why none of it can be read. That too matters only if a run needs it."""


@dataclass(frozen=True, eq=False)
class Timetable:
    label: str
    name: str
    key: str
    """Where its settings are, such as `profiles`."""
    gaps: str
    zone: str | None
    timeline: Timeline
    columns: dict[str, Column]
    notes: tuple[str, ...]


def read_timetable(
    file: File, given: ProfileFile, key: str, zone: str | None, lone_step: int
) -> Timetable:
    sheet = read_table(file, given, key, expected_headings(given))
    if not sheet.rows:
        raise ScenarioError(f"{sheet.label}: there are no rows in it")
    timing = find_time_columns(sheet, given)
    placed = place_rows(sheet, timing, given, zone)
    timeline, slots = lay_out(placed, sheet, timing.time, given, lone_step)

    names = [name for name in sheet.columns if name not in timing.names]
    numbers = NumberReader(sheet, names)
    places = np.array([slots.get(row, -1) for row in sheet.rows])
    columns = {name: _column(sheet, name, numbers, places, timeline, given.gaps) for name in names}
    notes = list(_notes(sheet, placed, timeline, given))
    if timing.has_settlement_periods and not given.zone and placed.zone == BRITAIN:
        notes.append(
            f"settlement periods count from midnight in {BRITAIN}, as {key}.zone is not set"
        )
    told = (*sheet.notes, *(f"{file.name}: {note}." for note in notes))
    return Timetable(sheet.label, file.name, key, given.gaps, placed.zone, timeline, columns, told)


def _column(
    sheet: Sheet, name: str, numbers: NumberReader, slots: np.ndarray, timeline: Timeline, gaps: str
) -> Column:
    """`slots` has the slot of each of the sheet's rows, or -1 for one that was dropped."""
    cells, length = sheet.columns[name], len(timeline.rows)
    values, filled = np.full(length, np.nan), np.zeros(length, dtype=bool)
    try:
        found = np.array(numbers.column(name), dtype=float)
    except ScenarioError as error:
        return Column(values, filled, refusal=str(error))
    kept, unread = slots >= 0, np.isnan(found)
    counts = np.bincount(slots[kept & ~unread], minlength=length)
    totals = np.bincount(slots[kept & ~unread], found[kept & ~unread], minlength=length)
    np.divide(totals, counts, out=values, where=counts > 0)

    text = {int(slots[i]): str(cells[i]) for i in np.flatnonzero(kept & unread) if cells[i]}
    if gaps != "refuse" and counts.any():
        values = _fill(values, gaps)
        filled = (counts == 0) & ~np.isnan(values)
    values[[slot for slot, cell in text.items() if cell.casefold() not in _NO_VALUE]] = np.nan
    return Column(values, filled, text, any(cell.endswith("%") for cell in cells))


def _fill(values: np.ndarray, method: str) -> np.ndarray:
    """Nothing is filled before the first number, or interpolated after the last."""
    known, slots = np.flatnonzero(~np.isnan(values)), np.arange(len(values))
    if method == "interpolate":
        return np.interp(slots, known, values[known], left=np.nan, right=np.nan)
    return values[np.maximum.accumulate(np.where(np.isnan(values), 0, slots))]


def _notes(sheet: Sheet, placed: Placed, timeline: Timeline, given: ProfileFile) -> Iterator[str]:
    if blank := [row for row in sheet.rows if row not in placed.times]:
        yield f"{sheet.key}.blank_times dropped {_rows(blank)} with no time"
    if repeats := sorted(placed.times.keys() - set(timeline.rows.tolist())):
        verb = "averaged in" if given.repeats == "mean" else "dropped"
        yield f"{sheet.key}.repeats {verb} {_rows(repeats)} whose time is repeated"
    firsts = list(dict.fromkeys(map(instant, placed.times.values())))
    if firsts != sorted(firsts):
        yield "the rows were put in order of time"


def _rows(rows: list[int]) -> str:
    return f"row {rows[0]}" if len(rows) == 1 else f"{len(rows)} rows ({listed(rows, most=3)})"
