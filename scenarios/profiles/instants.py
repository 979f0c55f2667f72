"""Places each row of a profiles file at an instant."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from itertools import pairwise

from ..errors import ScenarioError
from ..sources import ProfileFile
from ..tables import Sheet, number, place
from ..zones import MINUTE, clock, instant, instants_showing, time_at, zone_named
from .stamps import BadStamp, read_stamps
from .time_columns import TimeColumns

BRITAIN = "Europe/London"


@dataclass(frozen=True)
class Placed:
    times: dict[int, datetime]
    """By row. Either every time has a zone or an offset, or none has."""
    zone: str | None
    step: int | None
    """The length of a row in microseconds, where the rows are numbered periods."""


def place_rows(sheet: Sheet, columns: TimeColumns, given: ProfileFile, zone: str | None) -> Placed:
    """`zone` is for times whose zone neither their own settings nor their headings give."""
    if columns.says_utc:
        zone = "UTC"
    elif columns.has_settlement_periods:
        zone = BRITAIN
    zone = given.zone or zone
    clocks = zone_named(zone) if zone else None
    try:
        texts = _texts(sheet, columns, given)
        stamps = read_stamps(texts, given.date_order, sheet.key, given.stamps == "end")
        times = dict(zip(texts, stamps, strict=True))
        if columns.period:
            step = _period_minutes(sheet, columns, given) * MINUTE
            return Placed(_by_period(times, sheet, columns.period, step, clocks), zone, step)
        _check_offsets(times)
        if clocks and stamps[0].tzinfo is None:
            times = _in_zone(times, clocks, sheet.key)
        return Placed(times, zone, None)
    except BadStamp as error:
        row, cause = error.args
        raise ScenarioError(f"{place(sheet.label, row, columns.time)}: {cause}") from None


def _texts(sheet: Sheet, columns: TimeColumns, given: ProfileFile) -> dict[int, str]:
    cells = zip(*(sheet.columns[name] for name in columns.names), strict=True)
    rows = dict(zip(sheet.rows, cells, strict=True))
    blank = [row for row, parts in rows.items() if not all(parts)]
    if blank and (given.blank_times == "refuse" or len(blank) == len(rows)):
        count = f", the first of {len(blank)} rows with no time" if len(blank) > 1 else ""
        where = place(sheet.label, blank[0], columns.names[rows[blank[0]].index("")])
        advice = f'To leave out such rows, set {sheet.key}.blank_times = "drop".'
        raise ScenarioError(f"{where}: is blank{count}. {advice}")
    return {
        row: " ".join(parts) if columns.clock else parts[0]
        for row, parts in rows.items()
        if all(parts)
    }


def _period_minutes(sheet: Sheet, columns: TimeColumns, given: ProfileFile) -> int:
    if given.stamps == "end":
        raise ScenarioError(f"{sheet.label}: {sheet.key}.stamps does not apply to numbered periods")
    if given.period_minutes or columns.has_settlement_periods:
        return given.period_minutes or 30
    cause = f"{sheet.key}.period_minutes must give the length of a period"
    raise ScenarioError(f"{sheet.label}, column {columns.period}: {cause}")


def _by_period(
    dates: dict[int, datetime], sheet: Sheet, column: str, step: int, zone: tzinfo | None
) -> dict[int, datetime]:
    """Periods count real time from 1 at local midnight, so a day may have more or fewer."""
    cells = dict(zip(sheet.rows, sheet.columns[column], strict=True))
    times = {}
    for row, date in dates.items():
        if date.time() != datetime.min.time():
            raise BadStamp(row, f"{clock(date)} must be a date alone, since the rows have periods")
        start, end = (instant(date.replace(tzinfo=zone) + timedelta(days)) for days in (0, 1))
        period, most = number(cells[row]), (end - start) // step
        if period is None or not period.is_integer() or not 1 <= period <= most:
            raise ScenarioError(
                f'{place(sheet.label, row, column)}: "{cells[row]}" is not a period of '
                f"{date:%Y-%m-%d}, which has 1 to {most} in {zone or 'a day with no zone'}. "
                f"See {sheet.key}.zone and {sheet.key}.period_minutes."
            )
        times[row] = time_at(start + (int(period) - 1) * step, zone)
    return times


def _check_offsets(times: dict[int, datetime]) -> None:
    first = next(iter(times.values()))
    for row, time in times.items():
        if (time.tzinfo is None) != (first.tzinfo is None):
            cause = (
                f"of {clock(time)} and the first time, {clock(first)}, only one has a UTC offset"
            )
            raise BadStamp(row, f"{cause}. Give one on every row or on none.")


def _in_zone(times: dict[int, datetime], zone: tzinfo, key: str) -> dict[int, datetime]:
    """In the hour that comes twice, only the order of the rows tells which is which."""
    choices = {row: instants_showing(time, zone) for row, time in times.items()}
    sure = [found[0] for found in choices.values() if len(found) == 1]
    rising = all(before <= after for before, after in pairwise(sure))
    falling = not rising and all(before >= after for before, after in pairwise(sure))
    advice = f'If the times ignore clock changes, set {key}.zone to "UTC" or to their offset.'
    counts, seen = Counter(times.values()), Counter[datetime]()
    placed = {}
    for row, time in reversed(times.items()) if falling else times.items():
        found = choices[row]
        if not found:
            raise BadStamp(row, f"{clock(time)} is skipped by the clocks of {zone}. {advice}")
        if len(found) == 2 and not (counts[time] == 2 and (rising or falling)):
            cause = f"{clock(time)} comes twice in {zone}, and the rows do not show which this is"
            raise BadStamp(row, f"{cause}. {advice} Or list the row in {key}.ignore_rows.")
        placed[row] = time_at(found[min(seen[time], len(found) - 1)], zone)
        seen[time] += 1
    return {row: placed[row] for row in times}
