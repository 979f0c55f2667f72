"""Finds the columns that tell the time: one, a date with a clock, or a date with a period."""

import re
from dataclasses import dataclass

from ..errors import ScenarioError, listed, suggest
from ..sources import ProfileFile
from ..tables import Sheet, find_heading, folded

_FORMS = ("{}", "{}utc", "{}gmt", "utc{}", "local{}")
_TIMES = tuple(
    form.format(name) for name in ("time", "datetime", "timestamp", "starttime") for form in _FORMS
)
_DATES = ("date", "settlementdate")
_PERIODS = ("period", "settlementperiod")
_PAST_MIDNIGHT = re.compile(r"(?<![\d:+-])(?!0?0:00)\d\d?:\d\d")


@dataclass(frozen=True)
class TimeColumns:
    time: str
    clock: str | None = None
    period: str | None = None

    @property
    def names(self) -> list[str]:
        return [name for name in (self.time, self.clock, self.period) if name]

    @property
    def has_settlement_periods(self) -> bool:
        return folded(self.period or "") == "settlementperiod"

    @property
    def says_utc(self) -> bool:
        return any(re.search("utc|gmt", folded(name)) for name in self.names)


def expected_headings(given: ProfileFile) -> list[str]:
    named = [name for name in (given.time_column, given.period_column) if name]
    return [*named, *_TIMES, *_DATES, *_PERIODS]


def find_time_columns(sheet: Sheet, given: ProfileFile) -> TimeColumns:
    def among(names: tuple[str, ...]) -> list[str]:
        return [name for name in sheet.columns if folded(name) in names]

    clocks = [name for name in among((*_TIMES, "hour")) if _first_is(r"\d\d?:\d\d.*", sheet, name)]
    if given.time_column:
        time = _named(sheet, given.time_column, "time_column")
    else:
        times = [name for name in among(_TIMES) if name not in clocks]
        found = find_heading("time", times) or times or among(_DATES)
        time = _only(sheet, found or clocks, "time", "time_column")
    if given.period_column:
        return TimeColumns(time, period=_named(sheet, given.period_column, "period_column"))
    if folded(time) == "time" or any(map(_PAST_MIDNIGHT.search, sheet.columns[time])):
        return TimeColumns(time)
    if len(clocks) == 1 and clocks != [time]:
        return TimeColumns(time, clock=clocks[0])
    if periods := among(_PERIODS):
        return TimeColumns(time, period=_only(sheet, periods, "period", "period_column"))
    return TimeColumns(time)


def _first_is(pattern: str, sheet: Sheet, name: str) -> bool:
    return bool(re.fullmatch(pattern, next(filter(None, sheet.columns[name]), "")))


def _named(sheet: Sheet, name: str, setting: str) -> str:
    if len(found := find_heading(name, sheet.columns)) != 1:
        cause = f"there is no column {name}. {suggest(name, sheet.columns)}"
        raise ScenarioError(f"{sheet.label}: {sheet.key}.{setting}: {cause}")
    return found[0]


def _only(sheet: Sheet, found: list[str], what: str, setting: str) -> str:
    if len(found) == 1:
        return found[0]
    cause = f"the {what} may be in any of {listed(found)}."
    if not found:
        cause = f"the column time is required but missing. The columns are {listed(sheet.columns)}."
    raise ScenarioError(f"{sheet.label}: {cause} Name the right one in {sheet.key}.{setting}.")
