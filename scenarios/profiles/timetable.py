"""One profiles file, read: a timeline, and a column of numbers on it for each heading."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..errors import ScenarioError, suggest
from ..io.files import File
from ..schema.sources import ProfileFile
from ..tables import NumberReader, Sheet, find_heading, folded, read_table
from ..zones import instant
from .instants import Placed, place_rows, some_rows
from .time_columns import expected_headings, find_time_columns
from .timeline import Timeline, lay_out

NO_VALUE = {"", "-", "na", "n/a", "#n/a", "n/e", "nan", "null"}
"""What a gap is written as. Other text may be a mistyped number, and is never filled over."""


@dataclass(frozen=True, eq=False)
class ProfileColumn:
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
    columns: dict[str, ProfileColumn]
    notes: tuple[str, ...]
    units: dict[str, str]
    """The units that its settings give, by heading."""
    asides: str
    """Text that may name a unit: the lines that were skipped, and any column of units."""


def read_timetable(
    file: File, given: ProfileFile, key: str, zone: str | None, lone_step: int, *known: str
) -> Timetable:
    """Any `known` headings help to find the header."""
    sheet = read_table(file, given, key, [*expected_headings(given), *known])
    if not sheet.rows:
        raise ScenarioError(f"{sheet.label}: there are no rows in it")
    timing = find_time_columns(sheet, given)
    placed = place_rows(sheet, timing, given, zone)
    timeline, slots = lay_out(placed, sheet, timing, given, lone_step)

    names = [name for name in sheet.columns if name not in timing.names]
    numbers = NumberReader(sheet, names)
    cells = [(index, slot) for index, row in enumerate(sheet.rows) for slot in slots.get(row, ())]
    places = np.array(cells).T
    columns = {name: _column(sheet, name, numbers, places, timeline, given.gaps) for name in names}
    notes = (*placed.notes, *_notes(sheet, placed, timeline, given))
    told = (*sheet.notes, *(f"{file.name}: {note}." for note in notes))
    units = dict(_units(sheet, names, given))
    about = (sheet.label, file.name, key, given.gaps, placed.zone)
    return Timetable(*about, timeline, columns, told, units, "\n".join(_asides(sheet, placed)))


def _asides(sheet: Sheet, placed: Placed) -> Iterator[str]:
    yield sheet.asides
    dropped = [index for index, row in enumerate(sheet.rows) if row not in placed.times]
    for name, cells in sheet.columns.items():
        is_of_units = folded(name).endswith(("unit", "units", "einheit"))
        yield from set(cells) if is_of_units else {cells[index] for index in dropped}


def _units(sheet: Sheet, names: list[str], given: ProfileFile) -> Iterator[tuple[str, str]]:
    for name, unit in given.column_units.items():
        if len(found := find_heading(name, names)) != 1:
            cause = f"there is no column {name}. {suggest(name, names)}"
            raise ScenarioError(f"{sheet.label}: {sheet.key}.column_units: {cause}")
        yield found[0], unit


def _column(
    sheet: Sheet,
    name: str,
    numbers: NumberReader,
    places: np.ndarray,
    timeline: Timeline,
    gaps: str,
) -> ProfileColumn:
    """`places` has the indices of the rows that are kept, and below each a slot that it fills."""
    cells, length, (indices, slots) = sheet.columns[name], len(timeline.rows), places
    values, filled = np.full(length, np.nan), np.zeros(length, dtype=bool)
    try:
        found = np.array(numbers.column(name), dtype=float)[indices]
    except ScenarioError as error:
        return ProfileColumn(values, filled, refusal=str(error))
    unread = np.isnan(found)
    counts = np.bincount(slots[~unread], minlength=length)
    totals = np.bincount(slots[~unread], found[~unread], minlength=length)
    np.divide(totals, counts, out=values, where=counts > 0)

    text = {slot: str(cells[i]) for i, slot in places.T[unread].tolist() if cells[i]}
    if gaps != "refuse" and counts.any():
        values = _fill(values, gaps)
        filled = (counts == 0) & ~np.isnan(values)
    values[[slot for slot, cell in text.items() if cell.casefold() not in NO_VALUE]] = np.nan
    return ProfileColumn(values, filled, text, any(cell.endswith("%") for cell in cells))


def _fill(values: np.ndarray, method: str) -> np.ndarray:
    """Nothing is filled before the first number, or interpolated after the last."""
    known, slots = np.flatnonzero(~np.isnan(values)), np.arange(len(values))
    if method == "interpolate":
        return np.interp(slots, known, values[known], left=np.nan, right=np.nan)
    return values[np.maximum.accumulate(np.where(np.isnan(values), 0, slots))]


def _notes(sheet: Sheet, placed: Placed, timeline: Timeline, given: ProfileFile) -> Iterator[str]:
    if len(set(placed.lengths.values())) > 1:
        yield "the rows differ in length, and each holds until its own end"
    if repeats := sorted(placed.times.keys() - set(timeline.rows.tolist())):
        verb = "averaged in" if given.repeats == "mean" else "dropped"
        yield f"{sheet.key}.repeats {verb} {some_rows(repeats)} whose time is repeated"
    firsts = list(dict.fromkeys(map(instant, placed.times.values())))
    if firsts != sorted(firsts):
        yield "the rows were put in order of time"
