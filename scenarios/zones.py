"""Time zones, and instants held as microseconds since 1970 in UTC."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

MICROSECOND = timedelta(microseconds=1)
MINUTE = 60_000_000
_EPOCH = datetime(1970, 1, 1)


@cache
def zone_named(name: str) -> tzinfo:
    """The zone of a name such as `Europe/London`, or of a fixed offset such as `+01:00`."""
    if re.fullmatch(r"[+-](0[0-9]|1[0-4]):[0-5][0-9]", name):
        return timezone(
            datetime.fromisoformat(f"2000-01-01T00:00{name}").utcoffset() or timedelta()
        )
    known = {zone.casefold(): zone for zone in available_timezones() - {"localtime"}}
    if name.casefold() not in known:
        raise ValueError('must be a zone such as "Europe/London", "UTC" or "+01:00"')
    return ZoneInfo(known[name.casefold()])


def instant(time: datetime) -> int:
    """A time with no zone counts as UTC."""
    return (time.replace(tzinfo=None) - _EPOCH - (time.utcoffset() or timedelta())) // MICROSECOND


def time_at(moment: int, zone: tzinfo | None) -> datetime:
    time = _EPOCH + int(moment) * MICROSECOND
    return time.replace(tzinfo=UTC).astimezone(zone) if zone else time


def instants_showing(time: datetime, zone: tzinfo) -> list[int]:
    """When the zone's clocks show this time: never as they go forward, twice as they go back."""
    early, late = (instant(time.replace(tzinfo=zone, fold=fold)) for fold in (0, 1))
    return sorted({early, late}) if early <= late else []


def instants_ending(time: datetime, zone: tzinfo) -> list[int]:
    """When the zone's clocks run up to this time, whether or not they are then changed."""
    return [moment + 1 for moment in instants_showing(time - MICROSECOND, zone)]


def clock(time: datetime) -> str:
    """A time in ISO 8601, as short as it can be."""
    return time.isoformat(" ", "auto" if time.second or time.microsecond else "minutes")
