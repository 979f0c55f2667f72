"""A pglib-uc instance as a scenario: the benchmark's own problem, scheduled in one window.

Two things differ from the benchmark's model:

- It has no shedding. Here shedding costs 1,000,000 per MWh, so check that `shed_mw` is 0.
- It rules out a unit's warmer starts in the early periods by how long the unit was off before the
  first. So it can charge a second start as colder than it is. Here each start is priced by its true
  time off.
"""

import math
from collections.abc import Iterator
from datetime import datetime
from itertools import pairwise
from pathlib import Path

from ..errors import figure, listed
from .costs import misfit, misfit_notes, startup_cost, stepped_cost
from .draft import Draft, Keys
from .json_entry import JsonEntry

_CREDIT = (
    "The data are adapted from pglib-uc, of the IEEE PES Power Grid Library, under CC BY 4.0 "
    "(https://creativecommons.org/licenses/by/4.0/)."
)
_SHEDDING_COST = 1_000_000.0
_SOURCES = {"wind": "wind", "rtpv": "rooftop solar", "pv": "solar", "hydro": "hydro", "csp": "csp"}

_TOP = {"time_periods", "demand", "reserves", "thermal_generators", "renewable_generators"}
_AS_GIVEN = {
    "capacity_mw": "power_output_maximum",
    "min_mw": "power_output_minimum",
    "min_up_hours": "time_up_minimum",
    "min_down_hours": "time_down_minimum",
    "ramp_mw_per_hour": "ramp_up_limit",
    "ramp_down_mw_per_hour": "ramp_down_limit",
    "startup_mw": "ramp_startup_limit",
    "shutdown_mw": "ramp_shutdown_limit",
}
_STATE = {"must_run", "unit_on_t0", "time_up_t0", "time_down_t0", "power_output_t0"}
_OF_UNITS = {*_AS_GIVEN.values(), *_STATE, "name", "startup", "piecewise_production"}


def draft_pglib_uc(text: str, path: Path) -> Draft:
    data = JsonEntry.parse(text, str(path))
    if "thermal_generators" not in data.members():
        raise data.refusal("there are no thermal_generators in it, so it is no pglib-uc instance")
    if not (periods := data["time_periods"].number()).is_integer():
        raise data["time_periods"].refusal("must be a whole number")
    hours = int(periods)
    time = {"intervals": hours, "lookahead_hours": hours, "replan_hours": hours}
    draft = Draft(f"pglib-uc {path.stem}", {"time": time}, start=_start(path))
    draft.credits.append(_CREDIT)
    draft.tables["demand"] = {
        "mw": draft.profile("demand", data["demand"].series(hours)),
        "shedding_cost": _SHEDDING_COST,
    }
    if "reserves" in data.value:
        draft.tables["reserve"] = {"mw": draft.profile("reserve", data["reserves"].series(hours))}
    draft.tables["solver"] = {"gap": 0.01}

    thermal = data["thermal_generators"].members()
    renewable = data["renewable_generators"].members()
    misfits = {}
    for name, unit in thermal.items():
        curve = _curve(unit)
        cost = stepped_cost(curve)
        misfits[name] = misfit(cost, curve)
        limits = {ours: unit[theirs].number() for ours, theirs in _AS_GIVEN.items()}
        draft.generators.append({"name": name} | limits | cost | _starts(unit) | _state(unit))
    draft.inverters = [_renewable(draft, name, unit, hours) for name, unit in renewable.items()]

    unread = data.members().keys() - _TOP
    for unit in *thermal.values(), *renewable.values():
        unread |= unit.members().keys() - _OF_UNITS
    draft.notes += [*_notes(draft, sorted(unread)), *misfit_notes(misfits)]
    return draft


def _start(path: Path) -> datetime:
    """Most instances are named after their first day."""
    try:
        day = datetime.strptime(path.stem[:10], "%Y-%m-%d")
    except ValueError:
        day = datetime.min
    return day if 1900 <= day.year <= 2200 else datetime(2000, 1, 1)


def _curve(unit: JsonEntry) -> dict[float, float]:
    points = unit["piecewise_production"]
    levels = [point["mw"].number() for point in points.items()]
    for end, key in (0, "power_output_minimum"), (-1, "power_output_maximum"):
        if not math.isclose(levels[end], limit := unit[key].number(), abs_tol=1e-6):
            raise points.refusal(f"ends at {figure(levels[end])} MW, but {key} is {figure(limit)}")
        levels[end] = limit
    if any(a >= b for a, b in pairwise(levels)):
        raise points.refusal("the outputs must rise")
    costs = [point["cost"].number(signed=True) for point in points.items()]
    return dict(zip(levels, costs, strict=True))


def _starts(unit: JsonEntry) -> Keys:
    kinds = [(kind["lag"].number(), kind["cost"].number()) for kind in unit["startup"].items()]
    if len(kinds) > 1 and kinds[0][0] > max(1, unit["time_down_minimum"].number()):
        raise unit["startup"].refusal("the first lag must be at most time_down_minimum")
    return startup_cost(kinds)


def _state(unit: JsonEntry) -> Keys:
    on = unit["unit_on_t0"].flag()
    return {
        "must_run": unit["must_run"].flag(),
        "initially_on": on,
        "initial_hours": unit["time_up_t0" if on else "time_down_t0"].number(),
        "initial_mw": unit["power_output_t0"].number() if on else None,
    }


def _renewable(draft: Draft, name: str, unit: JsonEntry, hours: int) -> Keys:
    least, most = (unit[f"power_output_{end}"].series(hours) for end in ("minimum", "maximum"))
    for period, (low, high) in enumerate(zip(least, most, strict=True), start=1):
        if low > high:
            raise unit.refusal(f"its minimum is above its maximum in period {period}")
    capacity = max(most)
    source = next((label for word, label in _SOURCES.items() if word in name.lower()), "renewable")
    keys: Keys = {"name": name, "control": "gfl", "source": source, "capacity_mw": capacity}
    if capacity:
        keys["availability"] = draft.profile(f"{name} available", [mw / capacity for mw in most])
        if least == most:
            keys["min_output"] = keys["availability"]
        elif any(least):
            keys["min_output"] = draft.profile(f"{name} least", [mw / capacity for mw in least])
    return keys


def _notes(draft: Draft, unread: list[str]) -> Iterator[str]:
    yield (
        f"Assumed: hourly periods from {draft.start:%Y-%m-%d}, costs in USD, and no network. "
        "They are scheduled in one window to a gap of 1%, as in the benchmark's own script."
    )
    yield (
        f"Approximated: the benchmark cannot shed load. Here that costs {_SHEDDING_COST:,.0f} per "
        "MWh, and a result answers the benchmark only if its shed_mw is 0."
    )
    if any(unit["startup_steps"] and not unit["initially_on"] for unit in draft.generators):
        yield (
            "Approximated: a start is priced by the true time off. The benchmark can charge a "
            "colder start when a unit that began off starts for a second time early on."
        )
    if draft.inverters:
        yield (
            "Assumed: each renewable unit, hydro included, is a grid-following inverter. Its "
            "capacity is its greatest output in the file, and its source is told from its name."
        )
    if unread:
        yield f"Left out: these keys, which the benchmark does not define: {listed(unread)}."
