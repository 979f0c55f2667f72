"""The settings that a large fleet needs. They are only advised, and never applied unasked."""

from collections.abc import Iterator

from ..assembly.horizon import Horizon
from ..schema.settings import Settings

LARGE_FLEET = 30
"""Machines that are free to stop. With many more, the exact search takes minutes for a day."""
LONG_RUN_DAYS, SAMPLED_FROM_DAYS = 14, 90


def advice(settings: Settings, horizon: Horizon) -> Iterator[str]:
    time, market = settings.time, settings.market
    free = sum(not unit.must_run for unit in settings.machines)
    if free <= LARGE_FLEET or horizon.intervals == 1:
        return
    if settings.network.is_given and settings.network.model in ("soc", "ac"):
        yield _on_soc(settings, free)
    changes = {}
    if settings.solver.commitment == "exact":
        changes["solver.commitment"] = "rounded"
    if time.replan_hours < min(time.lookahead_hours, 24) / 2 and len(horizon.times) > time.window:
        changes["time.replan_hours"] = f"{min(time.lookahead_hours, 24):g}"
    if market.pricing == "marginal_unit" and settings.stability.is_enforced:
        changes |= {"market.price_scope": "day"} if market.price_scope == "interval" else {}
        changes |= {"market.price_basis": "relaxed"} if market.price_basis == "whole" else {}
    days, is_slow = horizon.intervals * time.interval_minutes / 1440, bool(changes)
    if days > LONG_RUN_DAYS and not (time.block_days or time.representative_days):
        changes["time.block_days"] = "7"
    options = " ".join(f"--set {key}={value}" for key, value in changes.items())
    if is_slow:
        yield (
            f"With {free} machines that are free to stop, these settings may take minutes for each "
            f"day, or find no answer. Nothing has been changed. For such a fleet, use {options}"
        )
    elif changes:
        yield f"These {days:,.0f} days run on one core. To use them all, add {options}"
    if "time.block_days" in changes and days >= SAMPLED_FROM_DAYS:
        yield "For a quick estimate, time.representative_days=24 clears only that many days."


def _on_soc(settings: Settings, free: int) -> str:
    """Even to prove that there is no schedule takes minutes, so its likeliest cause is named."""
    ranges = [unit.min_mvar or unit.max_mvar for unit in settings.machines]
    ranges += [unit.reactive_fraction for unit in settings.converters]
    lack = " It also needs reactive power, and no unit has a max_mvar or a reactive_fraction."
    return (
        f"With {free} machines that are free to stop, the {settings.network.model} network may "
        f"take many minutes for each day.{'' if any(ranges) else lack} For such a fleet, use --set "
        "network.model=dc"
    )
