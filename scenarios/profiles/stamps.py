"""Reads dates and times as people write them. What could be read two ways is refused."""

import re
from collections.abc import Mapping
from datetime import datetime, timedelta, timezone
from typing import NamedTuple

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2}
_ZONE_HOURS |= {"wet": 0, "west": 1, "eet": 2, "eest": 3}

_DATE = r"""
    (?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\ +)?
    (?P<a>\d{1,4}|[a-z]{3,9}) (?:st|nd|rd|th)? [-/.\ ]{1,2}
    (?P<b>\d{1,2}|[a-z]{3,9}) (?:st|nd|rd|th)? [-/.,\ ]{1,2}
    (?P<c>\d{4}|\d{1,2})
"""
_CLOCK = r"""
    (?P<hour>\d{1,2}) (?::(?P<minute>\d\d) (?::(?P<second>\d\d(?:\.\d{1,9})?))?)?
    \ *(?P<half>[ap]m)?
    \ *(?:(?:utc|gmt)?(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>[0-5]\d)? | (?P<zone>[a-z]{1,4}))?
"""
_STAMP = re.compile(f"{_DATE} (?:(?:t|,?\\ +) {_CLOCK})?", re.VERBOSE | re.ASCII)
_BRACKETED = re.compile(r"\((?:([a-z]{3,4})|[a-z]{3}/[a-z]{4})\)$")
_BASIC = re.compile(r"^(\d{4})(\d\d)(\d\d)(?:[t ](\d\d)(\d\d)(\d\d)?|$)")


class BadStamp(Exception):
    """The row of a time that cannot be read, and the cause."""


class Stamp(NamedTuple):
    text: str
    parts: re.Match[str]


def has_date(text: str) -> bool:
    return bool(_STAMP.match(_plain(text)))


def date_in(text: str) -> str:
    """A time without its clock, or any other text as it is."""
    parts = _STAMP.fullmatch(plain := _plain(text))
    return plain[: parts.end("c")] if parts else text


def order_in(texts: Mapping[int, str], key: str) -> str | None:
    """The order that these dates prove, if they need one."""
    return _proven_order({row: _split(row, text, key) for row, text in texts.items()}, key)


def read_stamps(
    texts: Mapping[int, str], order: str | None, key: str, ends: bool
) -> dict[int, datetime]:
    """The time in each row. `ends` says that they end their periods, as 24:00 does."""
    stamps = {row: _split(row, text, key) for row, text in texts.items()}
    order = order or _proven_order(stamps, key)
    times = {}
    for row, stamp in stamps.items():
        if stamp.parts["hour"] == "24" and not ends:
            cause = f'ends a period. If every time does, set {key}.stamps = "end".'
            raise BadStamp(row, f'"{stamp.text}" {cause}')
        if stamp.parts["hour"] == "25":
            cause = f"name their column in {key}.period_column, and set {key}.period_minutes = 60."
            raise BadStamp(row, f'"{stamp.text}" is not a time. If the hours are counted, {cause}')
        try:
            times[row] = _with_clock(_date(stamp.parts, order), stamp.parts)
        except (ValueError, KeyError):
            manner = f" in the order {order}" if order else ""
            raise BadStamp(row, f'"{stamp.text}" is not a real date and time{manner}') from None
    return times


def _plain(text: str) -> str:
    """(CET) is an offset, but (CET/CEST) says nothing of which applies."""
    text = _BRACKETED.sub(r"\1", " ".join(text.casefold().split()))
    return _BASIC.sub(_extended, text.rstrip())


def _split(row: int, text: str, key: str) -> Stamp:
    if parts := _STAMP.fullmatch(_plain(text)):
        return Stamp(text, parts)
    if re.fullmatch(r"\d{5}([.,]\d*)?", text):
        cause = "seems to be a spreadsheet's serial number. Format the column as dates and save it."
    else:
        cause = (
            "is not a time such as 2026-01-05 13:00, 31/01/2026 13:00 or 5 Jan 2026 13:00. "
            f"If the row is no part of the table, list it in {key}.ignore_rows."
        )
    raise BadStamp(row, f'"{text[:60]}" {cause}')


def _extended(basic: re.Match[str]) -> str:
    """ISO 8601's 20260105T1300, with its separators put in."""
    date, clock = "-".join(basic.groups()[:3]), ":".join(filter(None, basic.groups()[3:]))
    return f"{date} {clock}".strip()


def _proven_order(stamps: Mapping[int, Stamp], key: str) -> str | None:
    """The order of dates such as 01/02/2024, which any day above 12 gives away."""
    advice = f'Set {key}.date_order to "dmy", "mdy" or "ymd".'
    unclear = None
    for row, (text, parts) in stamps.items():
        a, b, c = parts.group("a", "b", "c")
        if not (a + b).isdigit() or len(a) == 4:
            continue
        if len(c) < 4:
            raise BadStamp(row, f'"{text}" does not show which part is the year. {advice}')
        if max(int(a), int(b)) > 12:
            return "dmy" if int(a) > 12 else "mdy"
        if int(a) != int(b):
            unclear = unclear or BadStamp(row, f'"{text}" may be day or month first. {advice}')
    if unclear:
        raise unclear
    return None


def _date(parts: re.Match[str], order: str | None) -> datetime:
    a, b, c = parts.group("a", "b", "c")
    if a.isalpha():
        order = "mdy"
    elif len(a) == 4 or (order == "ymd" and len(c) < 4):
        order = "ymd"
    elif b.isalpha():
        order = "dmy"
    part = dict(zip(order or "dmy", (a, b, c), strict=True))
    year = int(part["y"])
    if len(part["y"]) == 2:
        year += 2000 if year < 69 else 1900
    if not 1000 <= year < 9999:
        raise ValueError
    return datetime(year, _month(part["m"]), int(part["d"]))


def _month(text: str) -> int:
    named = (number for number, name in enumerate(_MONTHS, start=1) if name.startswith(text))
    return next(named, None) or int(text)


def _with_clock(date: datetime, parts: re.Match[str]) -> datetime:
    hour, minute, second = (float(parts[name] or 0) for name in ("hour", "minute", "second"))
    if parts["half"]:
        if not 1 <= hour <= 12:
            raise ValueError
        hour = hour % 12 + (12 if parts["half"] == "pm" else 0)
    since_midnight = timedelta(hours=hour, minutes=minute, seconds=second)
    if max(minute, second) >= 60 or since_midnight > timedelta(days=1):
        raise ValueError
    return (date + since_midnight).replace(tzinfo=_offset(parts))


def _offset(parts: re.Match[str]) -> timezone | None:
    if parts["sign"]:
        size = timedelta(hours=int(parts["hours"]), minutes=int(parts["minutes"] or 0))
        return timezone(-size if parts["sign"] == "-" else size)
    return timezone(timedelta(hours=_ZONE_HOURS[parts["zone"]])) if parts["zone"] else None
