"""Checks that the units' keys agree with one another."""

from collections import Counter
from collections.abc import Iterator

from ..errors import Problem, figure, listed, suggest
from ..schema.settings import Settings
from ..schema.units import Battery, Condenser, Generator, Interconnector, Inverter, PumpedStorage

_RAMPS = "ramp_mw_per_hour ramp_down_mw_per_hour ramps_at_ends startup_mw shutdown_mw initial_mw"
_NOT_FOR = {
    Condenser: "capacity_mw availability forced_outage_rate repair_hours marginal_cost fuel "
    "efficiency cost_steps quadratic_cost response_cost condensing_cost min_mw response_mw "
    f"response_s response_delay_s droop {_RAMPS}",
    PumpedStorage: "fuel cost_steps quadratic_cost condensing_cost startup_cost startup_steps "
    f"startup_hours min_up_hours min_down_hours must_run {_RAMPS}",
    Battery: "min_output gamma",
    Interconnector: "control source min_output marginal_cost inertia_s gamma reactance_pu "
    "stability_cost contract_fee fixed_cost_per_year",
}
_KEYS_WITHOUT_MEANING = {kind: keys.split() for kind, keys in _NOT_FOR.items()}


def unit_problems(settings: Settings) -> Iterator[Problem]:
    if not settings.units:
        yield "generator", "there are no units. Add a [[generator]] or an [[inverter]]."
    counts = Counter(unit.name for unit in settings.units)
    criteria = listed(settings.stability.network_criteria)
    for unit in settings.units:
        if counts[unit.name] > 1:
            yield f"{unit.key}.name", f"{counts[unit.name]} units are called {unit.name}"
        forms_grid = not isinstance(unit, Inverter) or unit.control == "gfm"
        if criteria and forms_grid and unit.reactance_pu is None:
            yield f"{unit.key}.reactance_pu", f"is missing, and is needed for {criteria}"
        if unit.contract_fee is not None and not unit.is_provider:
            yield f"{unit.key}.contract_fee", "is not for a GFL, whose support is a duty"
        for key in _KEYS_WITHOUT_MEANING.get(type(unit), ()):
            if getattr(unit, key) != type(unit).model_fields[key].default:
                yield f"{unit.key}.{key}", f"has no meaning for {_a(unit.table)}"
    for generator in settings.machines:
        for check in (_limits, _initial_state, _cost_steps, _startup_steps):
            yield from ((f"{generator.key}.{key}", cause) for key, cause in check(generator))
    yield from _fuels(settings)
    yield from _links(settings)
    yield from _wind(settings)
    yield from _loss_units(settings)


def _a(table: str) -> str:
    return {"pumped_storage": "pumped storage", "interconnector": "an interconnector"}.get(
        table, f"a {table}"
    )


def _fuels(settings: Settings) -> Iterator[Problem]:
    fuels = [fuel.name for fuel in settings.fuel]
    for unit in settings.generator:
        if unit.fuel and unit.fuel not in fuels:
            hint = suggest(unit.fuel, fuels) if fuels else "Add a [[fuel]] table."
            yield f"{unit.key}.fuel", f"there is no fuel {unit.fuel}. {hint}"
        if unit.fuel and not unit.efficiency:
            yield f"{unit.key}.efficiency", "is required with a fuel"
        if unit.efficiency and not unit.fuel:
            yield f"{unit.key}.efficiency", "needs a fuel"


def _loss_units(settings: Settings) -> Iterator[Problem]:
    frequency, key = settings.stability.frequency, "stability.frequency.loss_units"
    if settings.stability.response_floor and not frequency:
        cause = "needs a [stability.frequency] table, which may have enforce = false"
        yield "stability.response_floor", cause
    if not (frequency and frequency.loss_units):
        return
    if not frequency.follows_dispatch:
        yield key, 'needs loss_mw = "largest"'
    names = [unit.name for unit in settings.units]
    for name in frequency.loss_units:
        if name not in names:
            yield key, f"there is no unit {name}. {suggest(name, names)}"


def _links(settings: Settings) -> Iterator[Problem]:
    for link in settings.interconnector:
        if link.flow_mw is None and link.price is None:
            yield link.key, "needs a flow_mw, or a capacity_mw and a price"
        elif link.flow_mw is None and not link.capacity_mw:
            yield f"{link.key}.capacity_mw", "must be above 0, unless there is a flow_mw"
        elif link.flow_mw is not None and link.export_mw is not None:
            yield f"{link.key}.export_mw", "cannot be used together with flow_mw. Keep one of them."
        elif (link.export_mw or 0) > link.capacity_mw:
            cause = f"{figure(link.export_mw or 0)} is above capacity_mw, the converter's rating"
            yield f"{link.key}.export_mw", f"{cause} ({figure(link.capacity_mw)})"


def _limits(unit: Generator) -> Iterator[Problem]:
    yield from _at_most(unit, "min_mw", "capacity_mw")
    if isinstance(unit, PumpedStorage):
        yield from _at_most(unit, "min_pump_mw", "capacity_mw")
    yield from _at_most(unit, "min_mvar", "max_mvar")
    yield from _at_least(unit, "startup_mw", "min_mw")
    yield from _at_least(unit, "shutdown_mw", "min_mw")
    if unit.min_mw < 0 and not unit.must_run:
        yield "min_mw", "may be negative only with must_run = true"
    if unit.condensing_cost is not None and unit.min_mw < 1:
        yield "condensing_cost", "needs a min_mw of 1 or more. With 0, it can run at 0 MW already"


def _initial_state(unit: Generator) -> Iterator[Problem]:
    if unit.initially_on:
        yield from _at_least(unit, "initial_mw", "min_mw")
        yield from _at_most(unit, "initial_mw", "capacity_mw")
        return
    if unit.initial_mw is not None:
        yield "initial_mw", "needs initially_on = true"
    if unit.must_run:
        for key, cause in _at_least(unit, "initial_hours", "min_down_hours"):
            yield key, f"{cause}, so this must-run unit could not start in the first interval"


def _cost_steps(unit: Generator) -> Iterator[Problem]:
    level, cost = None, unit.marginal_cost
    for number, step in enumerate(unit.cost_steps, start=1):
        key, above = f"cost_steps.{number}", figure(step.above_mw)
        if level is not None and step.above_mw <= level:
            yield f"{key}.above_mw", f"levels must rise, but {above} follows {figure(level)}"
        if step.above_mw >= unit.capacity_mw:
            capacity = figure(unit.capacity_mw)
            yield f"{key}.above_mw", f"must be below capacity_mw ({capacity}), not {above}"
        if step.marginal_cost < cost:
            yield f"{key}.marginal_cost", _falls(step.marginal_cost, cost)
        level, cost = step.above_mw, step.marginal_cost


def _startup_steps(unit: Generator) -> Iterator[Problem]:
    hours, cost = 0.0, unit.startup_cost
    for number, step in enumerate(unit.startup_steps, start=1):
        key, off = f"startup_steps.{number}", figure(step.off_hours)
        if step.off_hours <= hours:
            yield f"{key}.off_hours", f"hours must rise, but {off} follows {figure(hours)}"
        if step.startup_cost < cost:
            yield f"{key}.startup_cost", _falls(step.startup_cost, cost)
        hours, cost = step.off_hours, step.startup_cost


def _wind(settings: Settings) -> Iterator[Problem]:
    farms = [unit for unit in settings.inverter if unit.is_wind]
    if not settings.wind.capacity_mw:
        return
    if not farms:
        yield "wind.capacity_mw", 'there is no inverter with source = "wind" to scale'
    elif not any(farm.capacity_mw for farm in farms):
        yield "wind.capacity_mw", "cannot be shared out: every wind inverter's capacity_mw is 0"


def _at_most(unit: Generator, key: str, limit: str) -> Iterator[Problem]:
    value, bound = getattr(unit, key), getattr(unit, limit)
    if value is not None and value > bound:
        yield key, f"{figure(value)} is above {limit} ({figure(bound)})"


def _at_least(unit: Generator, key: str, limit: str) -> Iterator[Problem]:
    value, bound = getattr(unit, key), getattr(unit, limit)
    if value is not None and value < bound:
        yield key, f"{figure(value)} is below {limit} ({figure(bound)})"


def _falls(cost: float, before: float) -> str:
    return f"costs must not fall, but {figure(cost)} follows {figure(before)}"
