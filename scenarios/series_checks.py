"""Checks the values that may be numbers or profiles, over the whole horizon."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .errors import Problem, figure
from .horizon import Horizon
from .profiles import clock
from .settings import Settings
from .tables import number


class Use(NamedTuple):
    """A key that takes a number or a profile, which must lie between 0 and `most`."""

    key: str
    value: float | str
    most: float = math.inf


def uses(settings: Settings) -> Iterator[Use]:
    if settings.demand.mw is not None:
        yield Use("demand.mw", settings.demand.mw)
    for area, value in settings.demand.area_mw.items():
        yield Use(f"demand.area_mw.{area}", value)
    yield Use("reserve.mw", settings.reserve.mw)
    for unit in settings.units:
        yield Use(f"{unit.key}.availability", unit.availability, most=1)
    for inverter in settings.inverter:
        yield Use(f"{inverter.key}.min_output", inverter.min_output, most=1)


def series_problems(settings: Settings, horizon: Horizon) -> Iterator[Problem]:
    faulty = set()
    for key, value, most in uses(settings):
        if (value, most) not in faulty and (cause := _fault(value, most, horizon)):
            yield key, cause
            faulty.add((value, most))
    for unit in settings.inverter:
        if not faulty & {(unit.min_output, 1), (unit.availability, 1)}:
            least, available = horizon.series(unit.min_output), horizon.series(unit.availability)
            for i in np.flatnonzero(least > available)[:1]:
                cause = f"{figure(least[i])} is above availability ({figure(available[i])})"
                yield f"{unit.key}.min_output", f"{cause} at {clock(horizon.times[i])}"


def _fault(value: float | str, most: float, horizon: Horizon) -> str | None:
    if not isinstance(value, str):
        return _out_of_range(value, most)
    profiles = horizon.profiles
    if profiles is None or value not in profiles.columns:
        if number(value) is not None:
            return f'"{value}" is text. Write the number without quotes.'
        return horizon.no_such_profile(value)

    series = horizon.series(value)
    bad = np.flatnonzero(~((series >= 0) & (series <= most)))
    if not bad.size:
        return None
    index, found = horizon.first + int(bad[0]), series[bad[0]]
    cell = profiles.cell(value, index)
    if bad.size > 1:
        cell += f", the first of {bad.size} bad cells,"
    if not np.isnan(found):
        return f"{cell} {_out_of_range(found, most)}"
    text = profiles.unreadable.get((value, index))
    return f'{cell} must be a number, not "{text}"' if text else f"{cell} is blank"


def _out_of_range(value: float, most: float) -> str | None:
    if 0 <= value <= most:
        return None
    if most == math.inf:
        return f"must be at least 0, not {figure(value)}"
    cause = f"must be a share from 0 to 1, not {figure(value)}"
    return f"{cause}. If it is a percentage, divide it by 100." if 1 < value <= 100 else cause
