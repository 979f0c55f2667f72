"""Warnings about an `[uncertainty]` table that is valid, but may not be what was meant."""

from collections.abc import Iterator

from ..assembly.horizon import Horizon
from ..schema.settings import Settings, Time
from ..schema.units import Generator

LARGE_ERRORS = {"wind_error": 0.5, "demand_error": 0.2}
FAR_OFF = 3
"""A forecast whose mean is this many times its outturn's, or as far below, is questioned."""


def uncertainty_notes(settings: Settings, horizon: Horizon) -> Iterator[str]:
    yield from _without_effect(settings)
    for key, large in LARGE_ERRORS.items():
        if (share := getattr(settings.uncertainty, key)) >= large:
            yield f"uncertainty.{key} = {share:g} is {share:.0%}. It is a share, not a percentage."
    for name, forecast in settings.uncertainty.forecasts.items():
        actual, expected = (horizon.series(each).mean() for each in (name, forecast))
        if max(actual, expected) > FAR_OFF * min(actual, expected):
            yield (
                f"The profile {name} averages {actual:.4g}, and its forecast {forecast} "
                f"{expected:.4g}. Check that they are in the same units."
            )


def _without_effect(settings: Settings) -> Iterator[str]:
    given, time = settings.uncertainty, settings.time
    has_errors, branches = given.wind_error or given.demand_error, given.quantiles != (0.5,)
    if branches and not has_errors:
        yield "uncertainty.quantiles has no effect without a wind_error or a demand_error."
    elif has_errors and not branches:
        yield (
            "The forecast errors have no effect, since the only branch is the median. "
            "Set uncertainty.quantiles, as in [0.1, 0.5, 0.9]."
        )
    if given.wind_error and not any(unit.is_wind for unit in settings.inverter):
        yield 'uncertainty.wind_error has no effect, since no inverter has the source "wind".'
    if not (given.forecasts or (has_errors and branches)):
        return
    stores = settings.battery or settings.pumped_storage
    planned = stores or any(is_planned(unit, time) for unit in settings.machines)
    if time.window == 1 or not planned:
        yield (
            "[uncertainty] has no effect, since nothing is decided ahead. That takes a look-ahead, "
            "and a generator with a start-up cost or time, a minimum up or down time, or a ramp."
        )
    elif time.replan_hours:
        yield "Under [uncertainty], a changed outlook brings a new plan, whatever replan_hours."


def is_planned(unit: Generator, time: Time) -> bool:
    """Whether what a generator does in one interval bears on the next."""
    ramps = unit.ramp_mw_per_hour, unit.ramp_down_mw_per_hour, unit.startup_mw, unit.shutdown_mw
    return (
        bool(unit.startup_cost or unit.startup_steps or unit.startup_hours)
        or time.whole_intervals(max(unit.min_up_hours, unit.min_down_hours)) > 1
        or any(limit is not None for limit in ramps)
    )
