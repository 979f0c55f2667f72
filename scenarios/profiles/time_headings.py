"""What a heading says of its times: that they are times, start or end a period, or keep a zone."""

import re

from ..tables import folded

_FORMS = ("{}", "{}utc", "{}gmt", "utc{}", "local{}")
_OFFSET = re.compile(r"(?i)(?:utc|gmt) ?([+-])(1[0-4]|0?\d)(?::?([0-5]\d))?(?!\d)")
_EUROPE = {"c": "Europe/Brussels", "e": "Europe/Athens", "w": "Europe/Lisbon"}
_SPANS = "|hour|hr|interval|period|time|date|datetime|timestamp|utc|gmt|local"
_START = re.compile(f"({_SPANS})(start(s|ing)?|begin(n|s|ning)?|anfang|from|von)({_SPANS})+")
_END = re.compile(f"({_SPANS})(end(e|s|ed|ing)?|bis|fin)({_SPANS})+|to|until|he")


def _forms(names: str, *more: str) -> tuple[str, ...]:
    return tuple(form.format(name) for name in names.split() for form in (*_FORMS, *more))


TIMES = _forms("time datetime timestamp starttime")
DATES = ("date", "settlementdate")
PERIODS = ("period", "settlementperiod")
REPEAT_FLAGS = ("dstflag", "repeatedhourflag")
PUBLISHED = (
    *_forms("time datetime mtu", "{}cet", "{}cet/cest", "{}eet/eest", "{}wet/west"),
    *_forms("date start startdate intervalstart periodstart hourbeginning timeofday"),
    *_forms("end enddate endtime intervalend periodend hourend"),
    *_forms("hourending intervalending periodending timeending"),
    *("operday", "deliverydate", "intervaldatetime", "gdatetime", "he", "from", "to"),
    *("datum", "datumvon", "datumbis", "uhrzeit", "anfang", "ende", "von", "bis"),
)
"""Operators' headings. They count only over cells that look like times."""


def says_start(heading: str) -> bool:
    return any(map(_START.fullmatch, _words(heading)))


def says_end(heading: str) -> bool:
    return any(map(_END.fullmatch, _words(heading))) and not says_start(heading)


def counts_hours(heading: str) -> bool:
    """Whether 7 under it is a time on the clock, as under `Hour Ending`."""
    is_hour = re.search("hour|hr|^he$", folded(heading))
    return bool(is_hour) and (says_start(heading) or says_end(heading))


def zone_in(heading: str, of_ranges: bool = False) -> str | None:
    """CET alone may be a fixed offset. Over ranges it is ENTSO-E's, and has summer time."""
    if offset := _OFFSET.search(heading):
        return f"{offset[1]}{offset[2]:0>2}:{offset[3] or '00'}"
    if re.search("utc|gmt|^gdatetime$", folded(heading)):
        return "UTC"
    found = re.search(r"([cew])et/?\1est", folded(heading))
    found = found or (re.search(r"\(([cew])et\)", heading.casefold()) if of_ranges else None)
    return _EUROPE[found[1]] if found else None


def _words(heading: str) -> list[str]:
    return [word.casefold() for word in re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])", heading[:200])]
