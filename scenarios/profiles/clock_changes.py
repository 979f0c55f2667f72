"""Places the times of a zone's clocks, which skip an hour in spring and repeat one in autumn."""

from collections import Counter
from collections.abc import Collection
from datetime import datetime, tzinfo
from itertools import pairwise

from ..zones import clock, instant, instants_ending, instants_showing, time_at
from .stamps import BadStamp


def in_zone(
    times: dict[int, datetime],
    zone: tzinfo,
    key: str,
    are_ends: bool,
    seconds: Collection[int],
    blank: Collection[int],
) -> dict[int, datetime]:
    """The times in the zone, less those of `blank` rows that the clocks skip.

    In the hour that comes twice, the rows in `seconds` are the later ones. With none, only the
    order of the rows tells which is which.
    """
    counts, seen = Counter(times.values()), Counter[datetime]()
    choices = _choices(times, zone, are_ends, blank)
    sure = [found[0] for found in choices.values() if len(found) == 1]
    rising = all(before <= after for before, after in pairwise(sure))
    falling = not rising and all(before >= after for before, after in pairwise(sure))
    marked = {times[row] for row in seconds if len(choices[row]) == 2}
    advice = f'If the times ignore clock changes, set {key}.zone to "UTC" or to their offset.'
    placed = {}
    for row, time in reversed(times.items()) if falling else times.items():
        found = choices[row]
        if not found and row in blank:
            continue
        if not found:
            raise BadStamp(row, f"{clock(time)} is skipped by the clocks of {zone}. {advice}")
        if len(found) == 2 and not (time in marked or (counts[time] == 2 and (rising or falling))):
            cause = f"{clock(time)} comes twice in {zone}, and the rows do not show which this is"
            raise BadStamp(row, f"{cause}. {advice} Or list the row in {key}.ignore_rows.")
        which = row in seconds if time in marked else min(seen[time], len(found) - 1)
        placed[row] = time_at(found[which], zone)
        seen[time] += 1
    if not placed:
        raise BadStamp(row, f"the clocks of {zone} skip the time of every row. {advice}")
    return {row: placed[row] for row in times if row in placed}


def _choices(
    times: dict[int, datetime], zone: tzinfo, are_ends: bool, blank: Collection[int]
) -> dict[int, list[int]]:
    """The instants that each row may mean.

    A period that ends as the clocks change is named by the new time in some files, and by the old
    in others. The custom that fits more rows is taken.
    """
    counts = Counter(times.values())
    customs = [
        {row: [instant(time)] if time.tzinfo else find(time, zone) for row, time in times.items()}
        for find in ((instants_showing, instants_ending) if are_ends else (instants_showing,))
    ]

    def misfits(choices: dict[int, list[int]]) -> int:
        return sum(
            min(counts[times[row]], 2) != len(found)
            for row, found in choices.items()
            if found or row not in blank
        )

    return min(customs, key=misfits)
