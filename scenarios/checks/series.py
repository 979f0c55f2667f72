"""Checks the values that may be numbers or profiles, over the whole horizon."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..assembly.horizon import Horizon
from ..errors import Problem, ScenarioError, figure, suggest
from ..profiles import Profile
from ..schema.criteria import Stability
from ..schema.settings import Settings
from ..tables import number
from ..zones import clock

_PERCENTAGE = "If it is a percentage, give it scale = 0.01 in [[profiles.derived]]."
_ABOVE_0 = math.ulp(0.0)


class Use(NamedTuple):
    """A key that takes a number or a profile, and the range that it allows."""

    key: str
    value: float | str
    least: float = 0.0
    most: float = math.inf

    @property
    def is_share(self) -> bool:
        return self.most == 1


def uses(settings: Settings) -> Iterator[Use]:
    """Those of the outturns, of their forecasts, and of the limits, which are known ahead."""
    outturns, forecasts = list(outturn_uses(settings)), settings.uncertainty.forecasts
    yield from outturns
    for _, name, least, most in outturns:
        if isinstance(name, str) and name in forecasts:
            yield Use(f"uncertainty.forecasts.{name}", forecasts[name], least, most)
    yield from _limits(settings.stability)


def outturn_uses(settings: Settings) -> Iterator[Use]:
    if settings.demand.mw is not None:
        yield Use("demand.mw", settings.demand.mw)
    for area, value in settings.demand.area_mw.items():
        yield Use(f"demand.area_mw.{area}", value)
    yield Use("reserve.mw", settings.reserve.mw)
    for unit in settings.units:
        yield Use(f"{unit.key}.availability", unit.availability, most=1)
    for inverter in settings.inverter:
        yield Use(f"{inverter.key}.min_output", inverter.min_output, most=1)
    for candidate in settings.candidate:
        for key, value in candidate.unit_keys.items():
            if key in ("availability", "min_output") and isinstance(value, str):
                yield Use(f"candidate.{candidate.name}.{key}", value, most=1)
    for link in settings.interconnector:
        for key in "price", "flow_mw":
            if (value := getattr(link, key)) is not None:
                yield Use(f"{link.key}.{key}", value, -math.inf)
    yield Use("carbon_price", settings.carbon_price)
    for fuel in settings.fuel:
        yield Use(f"fuel.{fuel.name}.price", fuel.price, -math.inf)
    for boundary in settings.boundary:
        yield Use(f"boundary.{boundary.name}.limit_mw", boundary.limit_mw)


def _limits(stability: Stability) -> Iterator[Use]:
    """A rule of thumb may be 0 for a while. The other criteria divide by their limits."""
    ranges = {name: [0.0] for name in ("inertia_floor", "min_machines", "response_floor")}
    ranges["snsp"] = [_ABOVE_0, 1]
    ranges |= {table.name: [-math.inf] for table in stability.custom}
    for name, limit in stability.limits.items():
        key = f"{stability.key_of(name)}.{stability.criteria[name].limit_key}"
        yield Use(key, limit, *ranges.get(name, [_ABOVE_0]))


def profile_uses(settings: Settings) -> list[Use]:
    return [use for use in uses(settings) if isinstance(use.value, str)]


def series_problems(settings: Settings, horizon: Horizon) -> Iterator[Problem]:
    yield from _unused_forecasts(settings)
    faults: dict[tuple[float | str, float, float], str | None] = {}
    for use in uses(settings):
        if use[1:] not in faults:
            cause = faults[use[1:]] = _fault(use, horizon)
            if cause:
                yield use.key, cause
    for unit in settings.inverter:
        if unit.min_output and not (
            faults[unit.min_output, 0, 1] or faults[unit.availability, 0, 1]
        ):
            least, available = horizon.series(unit.min_output), horizon.series(unit.availability)
            for i in np.flatnonzero(least > available)[:1]:
                cause = f"{figure(least[i])} is above availability ({figure(available[i])})"
                yield f"{unit.key}.min_output", f"{cause} at {clock(horizon.times[i])}"


def _unused_forecasts(settings: Settings) -> Iterator[Problem]:
    in_use = dict.fromkeys(u.value for u in outturn_uses(settings) if isinstance(u.value, str))
    for name in settings.uncertainty.forecasts:
        if name not in in_use:
            cause = "must be a profile that the scenario uses, and be set to its forecast."
            hint = f" {suggest(name, in_use)}" if in_use else ""
            yield f"uncertainty.forecasts.{name}", cause + hint


def _fault(use: Use, horizon: Horizon) -> str | None:
    if not isinstance(use.value, str):
        return _out_of_range(use.value, use, "If it is a percentage, divide it by 100.")
    try:
        profile = horizon.profile(use.value)
    except ScenarioError as error:
        quoted = number(use.value) is not None
        return f'"{use.value}" is text. Write the number without quotes.' if quoted else str(error)
    return _bad_cell(use, profile, horizon.slots(profile)) or _wrong_kind(use, profile)


def _bad_cell(use: Use, profile: Profile, slots: slice) -> str | None:
    """The file's own rows are checked, since a mean could hide a bad one."""
    values = profile.values[slots]
    bad = np.flatnonzero(~((values >= use.least) & (values <= use.most)))
    if not bad.size:
        return None
    slot, found = slots.start + int(bad[0]), values[bad[0]]
    count = f", the first of {bad.size} bad cells," if bad.size > 1 else ""
    if np.isnan(found):
        heading, cause = profile.why_missing(slot)
        return f"{profile.cell(slot, heading)}{count} {cause}"
    derived = f", once derived as {profile.rule.name}," if profile.rule else ""
    is_scaled = "*" in str(use.value) and use.value not in profile.headings
    hint = f"That is once it is scaled, as {use.value}." if is_scaled else _PERCENTAGE
    cause = f"{_out_of_range(found, use, hint)}"
    return f"{profile.cell(slot)}{derived.removesuffix(count[:1])}{count} {cause}"


def _wrong_kind(use: Use, profile: Profile) -> str | None:
    """Signs, from outside the rows that the run reads too, that a column is in other units."""
    if profile.rule:
        return None
    column = f"{profile.table.label}, column {profile.headings[0]}"
    if not use.is_share and profile.table.columns[profile.headings[0]].has_percent_signs:
        return f"{column} has percentages, not MW. Give it a scale in [[profiles.derived]]."
    if use.is_share and (profile.values > 1).sum() > (profile.values > 0).sum() / 2:
        return f"{column} must be a share from 0 to 1, but is mostly above 1. {_PERCENTAGE}"
    return None


def _out_of_range(value: float, use: Use, if_percentage: str) -> str | None:
    if use.least <= value <= use.most:
        return None
    if use.least and value <= 0:
        return f"must be above 0, not {figure(value)}"
    if not use.is_share:
        return f"must be at least 0, not {figure(value)}"
    cause = f"must be a share from 0 to 1, not {figure(value)}"
    return f"{cause}. {if_percentage}" if 1 < value <= 100 else cause
