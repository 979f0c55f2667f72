"""Reads rows that give their end as well as their start, such as 13:00 - 13:15."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta, tzinfo
from itertools import pairwise

from ..zones import MINUTE, clock, instant, instants_ending, instants_showing
from .stamps import BadStamp, date_in, has_date, order_in, read_stamps

_BETWEEN = re.compile(r" (?:-|to|bis) | ?[\u2013\u2014] ?|/(?=\d{4}-\d\d-\d\dT)")
_LABEL = re.compile(r" ?\([^()]*\)$")
_TIGHT = re.compile(r"(.*?(?<!\S)(\d\d?:\d\d))-(\d\d?:\d\d)")


def split_ranges(texts: Mapping[int, str]) -> tuple[dict[int, str], dict[int, str]]:
    """Each row's start, and the end of those that have one.

    13:00-14:00 might be a time with its UTC offset. It is a range if the second part moves on.
    """
    tight = {row: found for row, text in texts.items() if (found := _TIGHT.fullmatch(text))}
    heads, tails = ({found[part] for found in tight.values()} for part in (2, 3))
    if len(tails) > 2 or (len(heads) == len(tails) == 2 and heads & tails):
        texts = {**texts, **{row: f"{found[1]} - {found[3]}" for row, found in tight.items()}}
    parts = {row: _BETWEEN.split(text, maxsplit=1) for row, text in texts.items()}
    ends = {row: each[1] for row, each in parts.items() if each[1:] and _is_range(*each)}
    # A zone after the end alone is the whole file's, and may say (CET) in summer.
    ends |= {row: _LABEL.sub("", end) for row, end in ends.items() if ")" not in parts[row][0]}
    return {row: parts[row][0] if row in ends else text for row, text in texts.items()}, ends


def are_ranges(cells: Sequence[str]) -> bool:
    return bool(split_ranges(dict(enumerate(cells[:100])))[1])


def _is_range(start: str, end: str) -> bool:
    return (":" in start) == (":" in end)


def read_lengths(
    times: Mapping[int, datetime],
    starts: Mapping[int, str],
    ends: Mapping[int, str],
    zone: tzinfo | None,
    order: str | None,
    key: str,
) -> dict[int, int]:
    """Each row's length. `starts` are the texts of `times`, and lend their dates to bare clocks."""
    for row in times:
        if not ends.get(row):
            raise BadStamp(row, "has no end, though other rows do.")
    clocks = {row for row in times if not has_date(ends[row])}
    texts = {row: ends[row] for row in times}
    texts |= {row: f"{date_in(starts[row])} {ends[row]}" for row in clocks}
    found = read_stamps(texts, order or order_in(starts, key), key, ends=True)
    lengths = {row: _length(times[row], found[row], zone, row in clocks) for row in times}
    advice = f"If the clocks changed then, set {key}.zone to theirs."
    for row, length in lengths.items():
        if not length:
            raise BadStamp(row, f'"{ends[row]}" is not after {clock(times[row])}. {advice}')
    for pair in pairwise(lengths):
        short, long = sorted(pair, key=lengths.__getitem__)
        if lengths[long] - lengths[short] == 60 * MINUTE and lengths[long] < 23 * 60 * MINUTE:
            raise BadStamp(long, f"lasts an hour longer than row {short}. {advice}")
    return lengths


def _length(start: datetime, end: datetime, zone: tzinfo | None, is_clock: bool) -> int:
    """The real time until the clocks next show `end`, or 0 if they never do.

    `is_clock` says that the end had no date of its own, so may be on the next day.
    """
    ends = [end, end + timedelta(days=1)] if is_clock else [end]
    zone = zone or start.tzinfo
    if zone and not end.tzinfo:
        finders = (instants_showing, instants_ending)
        moments = [moment for each in ends for find in finders for moment in find(each, zone)]
    else:
        moments = list(map(instant, ends))
    first = instant(start)
    length = min((moment - first for moment in moments if moment > first), default=0)
    # An end such as 00:14 or 00:59:59 is the period's last minute or second.
    short = -length % (15 * MINUTE)
    return length + short if short <= MINUTE else length
