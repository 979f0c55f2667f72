"""Warnings about a scenario that is valid, but may not do what its author meant."""

import math
from collections.abc import Iterator

from ..assembly.horizon import Horizon
from ..errors import figure, listed
from ..schema.network import Network
from ..schema.settings import Settings, Time
from ..tables import folded
from .advice import advice
from .profile_notes import profile_notes
from .uncertainty_notes import uncertainty_notes

_TIMINGS = ("startup_hours", "min_up_hours", "min_down_hours")


def notes(settings: Settings, network: Network, horizon: Horizon) -> tuple[str, ...]:
    return (
        *advice(settings, horizon),
        *_rounded_hours(settings),
        *(_slow_starters(settings) if horizon.intervals > 1 else ()),
        *_keys_without_effect(settings),
        *uncertainty_notes(settings, horizon),
        *_areas_left_out(settings, network),
        *_voltage_dip(settings),
        *_emission_factors(settings),
        *_wind_left_out(settings),
        *profile_notes(settings, horizon),
    )


def _rounded_hours(settings: Settings) -> Iterator[str]:
    time = settings.time
    whole = f"rounded up to whole intervals of {time.interval_minutes} minutes"
    for key in ("lookahead_hours", "replan_hours"):
        if change := _rounding(getattr(time, key), time):
            yield f"time.{key} is {whole} ({change})."
    for key in _TIMINGS:
        changes = {unit.name: _rounding(getattr(unit, key), time) for unit in settings.machines}
        if rounded := [f"{name} ({change})" for name, change in changes.items() if change]:
            yield f"{key} is {whole} for {listed(rounded)}."


def _rounding(hours: float, time: Time) -> str | None:
    rounded = time.whole_intervals(hours) * time.interval_minutes / 60
    return None if math.isclose(hours, rounded, abs_tol=1e-9) else f"{hours:g} h to {rounded:g} h"


def _slow_starters(settings: Settings) -> Iterator[str]:
    time = settings.time
    slow = [
        unit.name
        for unit in settings.machines
        if not unit.must_run and time.whole_intervals(unit.startup_hours) >= time.window
    ]
    if slow:
        yield (
            f"{listed(slow)} can never be started after the first schedule, since startup_hours "
            f"is not shorter than the look-ahead of {figure(time.lookahead_hours)} h."
        )


def _emission_factors(settings: Settings) -> Iterator[str]:
    if dirty := [fuel.name for fuel in settings.fuel if fuel.co2_t_per_mwh > 2]:
        yield f"co2_t_per_mwh is above 2 for {listed(dirty)}. It is in tonnes: coal has about 0.3."


def _keys_without_effect(settings: Settings) -> Iterator[str]:
    network = settings.network
    if not network.is_given and "model" in network.model_fields_set and network.model != "copper":
        yield f"network.model = {network.model} has no effect, since there is no network.buses."
    if settings.boundary and network.model == "copper":
        yield "The boundaries have no effect, since network.model = copper has no flows."
    has_voltages = network.is_given and network.model not in ("copper", "dc")
    if settings.stability.voltage_margin_pu and not has_voltages:
        yield "stability.voltage_margin_pu has no effect, since the network has no voltages."
    if network.model == "copper" and any(outage.branch for outage in settings.outage):
        yield "No flow is limited after an outage, since network.model = copper has no flows."
    if settings.carbon_price and not any(fuel.co2_t_per_mwh for fuel in settings.fuel):
        yield "carbon_price has no effect, since no [[fuel]] has a co2_t_per_mwh."
    followers = [u.name for u in settings.inverter if u.control == "gfl" and u.stability_cost]
    if followers:
        yield (
            f"stability_cost has no effect for {listed(followers)}, since a grid-following "
            "inverter makes no stability bid."
        )
    unrated = [u.name for u in settings.generator if not u.capacity_mw and u.rating_mva is None]
    if unrated and settings.stability.criteria:
        yield (
            f"With capacity_mw = 0 and no rating_mva, {listed(unrated)} can give no inertia or "
            "grid strength."
        )


def _wind_left_out(settings: Settings) -> Iterator[str]:
    near = [u.name for u in settings.inverter if "wind" in folded(u.source) and not u.is_wind]
    if near and settings.wind.capacity_mw is not None:
        yield f'wind.capacity_mw does not scale {listed(near)}, whose source is not just "wind".'
    fixed = [u.name for u in settings.inverter if u.is_wind and u.fixed_cost_per_year]
    if fixed and settings.wind.capacity_mw is not None and not settings.wind.scale_fixed_cost:
        yield (
            f"wind.capacity_mw does not scale the fixed_cost_per_year of {listed(fixed)}, unless "
            "wind.scale_fixed_cost = true."
        )


def _areas_left_out(settings: Settings, network: Network) -> Iterator[str]:
    given = settings.demand.area_mw
    fixed = [bus.bus for bus in network.buses if bus.load_mw and bus.area not in given]
    if given and fixed:
        yield f"These buses are in no area of demand.area_mw and keep their load: {listed(fixed)}."


def _voltage_dip(settings: Settings) -> Iterator[str]:
    dip = settings.stability.voltage_dip
    if dip and not isinstance(dip.limit_pu, str) and dip.limit_pu >= 1:
        yield (
            f"stability.voltage_dip.limit_pu = {figure(dip.limit_pu)} can never bind, since no dip "
            "is deeper than 1 p.u. If it is a percentage, divide it by 100."
        )
    elif dip and (both := sorted(set(dip.faults) & set(dip.buses))):
        yield (
            "stability.voltage_dip can never be met at a bus that is both faulted and watched, "
            f"where the dip is 1 p.u.: {listed(both)}."
        )
