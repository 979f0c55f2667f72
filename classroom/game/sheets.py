"""What a team is given to bid with: its private sheet, and its form."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ...reports.accounts import KINDS
from ...reports.criteria import criterion
from ...reports.labels import stated, value_name
from ...reports.run.rules import rule
from ...reports.words import capitalised, count, exact, listed, number, percent
from ...scenarios import Scenario
from ...scenarios.assembly.forecasts import as_forecast
from ...scenarios.schema.criteria import CriterionSettings
from ...scenarios.schema.units import Generator
from .prices import PRICES, Unit, costs
from .rules import Rules
from .spreadsheets import Tab, Value
from .teams import Team

_PAYMENTS = {
    "marginal_unit": "Energy earns the price at its bus. A unit that is counted for stability "
    "earns its stability bid, plus what the system would lose without counting it.",
    "none": "Energy earns the price at its bus. Stability earns only the accepted bid.",
    "pay_as_bid": "Each unit is paid what it bid for all that it does, and no more.",
    "restricted": "Energy and each service earn their marginal prices with the running units "
    "fixed. A side payment brings each machine to its cost as bid.",
    "dispatchable": "Energy and each service earn the marginal prices that would hold if units "
    "could be partly on. There is no side payment.",
    "convex_hull": "Energy and each service earn the prices at which units have the least cause "
    "to leave the schedule. Output that weakens stability is charged for.",
    "vcg": "Each unit is paid its cost as bid, plus what the system would lose without it.",
    "shapley": "Energy earns the price at its bus. The counted units earn their stability bids, "
    "and share what the system would lose without them all.",
    "tariff": "Energy earns the price at its bus. Stability earns set rates, whatever was bid.",
    "redispatch": "Units sell energy as if stability did not matter, and are then moved to the "
    "secure schedule at their bids.",
}

_TECHNICAL = {
    "min_mw": "Least MW",
    "inertia_s": "Inertia (s)",
    "response_mw": "Response (MW)",
    "startup_hours": "Notice (h)",
    "min_up_hours": "Least on (h)",
    "min_down_hours": "Least off (h)",
}


def form(rules: Rules, team: Team) -> list[Tab]:
    """It holds no private cost, and starts at the guide prices."""
    prices, code = rules.prices_of(team), rules.record.code(team, rules.number)
    lines = [
        f"Bids of team {team.name} for round {rules.number}",
        "Change the prices and return this file. They hold for the whole round.",
        "Keep the code as it is and show it to nobody: it proves that the form is yours.",
        *(f"{price}: {_per(rules, price)} {_range(rules, price)}" for price in prices),
    ]
    rows = [[code, unit, *map(rules.guide[unit].get, prices), None] for unit in team.units]
    return [Tab("Bids", lines, ["code", "unit", *prices, "notes"], rows, to_fill=prices)]


def sheet(rules: Rules, team: Team, before: Rules | None) -> list[Tab]:
    """Only the first tab reads the private scenario, and only for the team's own units."""
    return [_costs(rules, team), _rules(rules, before), _units(rules), _forecast(rules.public)]


def _costs(rules: Rules, team: Team) -> Tab:
    par = rules.record.rounds[rules.number - 1].par[team.name]
    has_fixed = any(unit.fixed_cost_per_year for unit in rules.public.units)
    lines = [
        f"Team {team.name}, round {rules.number}: your private costs",
        "The operator sees only bids, and picks the cheapest schedule that keeps the grid stable.",
        "Your profit is what you are paid less your true costs. Your score is profit less par.",
        *["Fixed costs are left out of both, since no bid can change them."] * has_fixed,
        f"Your par is {number(par)} {rules.currency}: your profit if every team bid guide prices.",
        "If your form is missing, late or faulty, your units bid their guide prices.",
    ]
    own = [unit for unit in rules.private.units if unit.name in team.units]
    rows = [row for unit in own for row in _cost_rows(rules, unit)]
    header = ["Unit", "Cost", "Measured in", "Your true cost", "Guide price"]
    return Tab("Your costs", lines, header, rows)


def _cost_rows(rules: Rules, unit: Unit) -> Iterator[list[Value]]:
    def row(what: str, price: str, cost: float, guide: float | None = None) -> list[Value]:
        return [unit.name, what, _per(rules, price), round(cost, 6), guide]

    for price in costs(unit):
        about = PRICES[price]
        yield row(about.name, price, getattr(unit, about.cost), rules.guide[unit.name].get(price))
    if isinstance(unit, Generator):
        for step in unit.cost_steps:
            yield row(f"Energy above {exact(step.above_mw)} MW", "energy_price", step.marginal_cost)
        if unit.condensing_cost is not None:
            yield row(
                "Running at 0 MW, which is bid at cost", "no_load_price", unit.condensing_cost
            )
        if unit.quadratic_cost:
            yield row("Energy: add, for each MW of output", "energy_price", unit.quadratic_cost)
        for start in unit.startup_steps:
            off = count(start.off_hours, "hour")
            yield row(f"Start-up after {off} off", "startup_price", start.startup_cost)


def _rules(rules: Rules, before: Rules | None) -> Tab:
    now = dict(_terms(rules))
    then = dict(_terms(before)) if before else now
    rows = [
        [name, now.get(name, "No longer applies"), "" if now.get(name) == then.get(name) else "New"]
        for name in now | then
    ]
    return Tab("Rules", [f"The rules of round {rules.number}"], ["Rule", "Setting", "Change"], rows)


def _terms(rules: Rules) -> Iterator[tuple[str, str]]:
    scenario, settings = rules.public, rules.public.settings
    market, minutes = settings.market, settings.time.interval_minutes
    length = f"{count(scenario.intervals, 'interval')} of {count(minutes, 'minute')}"
    yield "The round", f"{scenario.name}: {length} from {scenario.times[0]:%Y-%m-%d %H:%M}"
    yield (
        "Pricing",
        f"{capitalised(rule(market.pricing).name)}. {_PAYMENTS.get(market.pricing, '')}".strip(),
    )
    yield "Cap on the stability price", f"{number(market.price_cap)} {rules.currency} per hour"
    yield "Losses against bids are made whole", "Yes" if market.make_whole else "No"
    told = {"pricing", "price_cap", "make_whole", "bid_caps"}
    if others := market.model_dump(exclude_defaults=True, exclude=told):
        yield "Other market settings", _spelt(others)
    for price in rules.ranges:
        yield f"{PRICES[price].name} bids", f"{_per(rules, price)} {_range(rules, price)}"
    if wind := sum(unit.capacity_mw for unit in scenario.inverters if unit.is_wind):
        yield "Wind capacity", f"{number(wind)} MW"
    for key, table in settings.stability.criteria.items():
        use = "Enforced" if table.enforce else "Measured only"
        limits = _spelt(table.model_dump(exclude_none=True, exclude=_untold(table)))
        yield capitalised(criterion(key).name), f"{use}. {limits}".strip()


def _units(rules: Rules) -> Tab:
    lines = [
        "Every unit, with its guide prices",
        f"A true cost is within {percent(rules.record.spread)} of the guide price, unless a cap "
        "holds the guide price down.",
        "Where the guide price is 0, a team's true cost is a little more.",
    ]
    keys = [key for key in _TECHNICAL if any(getattr(u, key, 0) for u in rules.public.units)]
    header = ["Unit", "Run by", "Kind", "Bus", "Most MW", *(_TECHNICAL[key] for key in keys)]
    rows: list[list[Value]] = [
        [
            unit.name,
            f"Team {rules.owners[unit.name].name}" if unit.name in rules.owners else "Computer",
            _kind(unit),
            unit.bus,
            round(unit.capacity_mw, 1),
            *(getattr(unit, key, None) for key in keys),
            *map(rules.guide[unit.name].get, rules.ranges),
        ]
        for unit in rules.public.units
    ]
    return Tab("All units", lines, [*header, *(PRICES[key].name for key in rules.ranges)], rows)


def _kind(unit: Unit) -> str:
    if unit.table not in ("generator", "inverter"):
        return unit.table.replace("_", " ").capitalize()
    return KINDS["sg" if isinstance(unit, Generator) else unit.control]


def _forecast(scenario: Scenario) -> Tab:
    expected = as_forecast(scenario)
    plants = (unit for unit in expected.inverters if unit.is_plant)
    power = map(expected.available_mw, plants)
    demand, inverters = expected.load_mw.sum(axis=1), sum(power, np.zeros(len(expected.times)))
    rows: list[list[Value]] = [
        [t, f"{scenario.times[t]:%Y-%m-%d %H:%M}", round(demand[t]), round(inverters[t])]
        for t in range(scenario.intervals)
    ]
    header = ["Interval", "Start", "Demand (MW)", "Available from inverters (MW)"]
    return Tab("Forecast", ["The forecast"], header, rows)


def _per(rules: Rules, price: str) -> str:
    return f"{rules.currency} per {PRICES[price].per}"


def _range(rules: Rules, price: str) -> str:
    least, most = rules.ranges[price]
    return f"(from {least + 0.0:.15g} to {most:.15g})"


def _untold(table: CriterionSettings) -> set[str]:
    """Its switch, its name, and any margin or option that is not in use."""
    return {"enforce", "name", *(key for key, value in table if not value)}


def _spelt(table: Mapping[str, Any]) -> str:
    def value(key: str, item: Any) -> str:
        if isinstance(item, Mapping):
            return f"({_spelt(item)})"
        if isinstance(item, tuple):
            return listed(value(key, each) for each in item)
        return value_name(key, item).replace("_", " ")

    return capitalised("; ".join(stated(key, value(key, item)) for key, item in table.items()))
