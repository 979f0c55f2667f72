"""What a heading says of its times: that they are times, start or end a period, or keep a zone."""

import re

from ..tables import folded

_FORMS = ("{}", "{}utc", "{}gmt", "utc{}", "local{}")
_ZONES = {
    "utc|gmt|^gdatetime$": "UTC",
    "cet/?cest": "Europe/Brussels",
    "eet/?eest": "Europe/Athens",
    "wet/?west": "Europe/Lisbon",
}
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


def zone_in(heading: str) -> str | None:
    return next((zone for mark, zone in _ZONES.items() if re.search(mark, folded(heading))), None)


def _words(heading: str) -> list[str]:
    return [word.casefold() for word in re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])", heading[:200])]
