"""What a new condenser or battery is worth at each bus, and what each rule would pay it."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from ...scenarios import Scenario
from ..sweeps.sweeping import Progress
from .appraising import (
    Options,
    Tables,
    appraise,
    check_scenario,
    chosen_rules,
    command,
    table,
    under,
)
from .bench import Bench
from .entrants import Entrant, candidate_buses
from .figures import Figures
from .stored import Appraisal, ValuationStore

_OWN = (
    "energy_revenue stability_revenue capped_revenue make_whole_payment true_cost fixed_cost "
    "profit loss loss_with_fixed"
)
_SYSTEM = "consumer_bill capped_payment pivotal_hours insecure_hours shed_mwh burnt_mwh"
_INCUMBENTS = "stability_revenue capped_revenue profit pivotal_hours"


def entry(
    scenario: Scenario,
    *,
    condenser: float | None = None,
    battery: float | None = None,
    buses: Iterable[int] | None = None,
    rules: Iterable[str] | None = None,
    data: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    workers: int | None = None,
    solver: str = "highs",
    timeout: float | None = None,
    progress: Progress | None = None,
    report: bool = True,
) -> Appraisal:
    """Try a `condenser` of so many MVA, or a `battery` of so many MW, at each of some buses.

    `data` replaces any of the entrant's assumed keys, such as `inertia_s`. There is a run for each
    rule at each bus, and one without the entrant. The other options are those of `sweep`.
    """
    check_scenario(scenario)
    entrant = Entrant.of(scenario, condenser, battery, data or {})
    places = candidate_buses(scenario, buses)
    check_scenario(scenario.replace(entrant.at(places[0], scenario)))
    work = partial(_work, entrant, places, chosen_rules(scenario, rules))
    options = Options(out, workers, solver, timeout, progress, report)
    return appraise(scenario, ValuationStore, work, options)


def _work(
    entrant: Entrant, buses: list[int], rules: list[str], bench: Bench
) -> tuple[Tables, dict[str, Any]]:
    scenario, make_whole = bench.scenario, bench.scenario.settings.market.make_whole
    without = {rule: bench.add(f"{rule}, no entrant", under(rule, scenario)) for rule in rules}
    built = {
        (bus, rule): bench.add(
            f"{rule}, bus {bus}", under(rule, scenario) | entrant.at(bus, scenario)
        )
        for bus in buses
        for rule in rules
    }
    bench.solve()

    baseline = {rule: Figures(t.result, make_whole) for rule, t in without.items() if t.done}
    candidates, incumbents = [], []
    for (bus, rule), trial in built.items():
        front, cells = {"bus": bus, "rule": rule}, {}
        if trial.done:
            before, after = baseline.get(rule), Figures(trial.result, make_whole)
            cells = _value(before, after) | _account(after, entrant.name) | _changes(before, after)
            incumbents += [front | row for row in _incumbents(before, after, entrant.name)]
        candidates.append(front | trial.fate | cells)
    tables = {
        "candidates": table(candidates, "bus rule"),
        "incumbents": table(incumbents, "bus rule unit"),
    }
    options = [*entrant.options(), "--buses", ",".join(map(str, buses))]
    return tables, {
        "entrant": {"kind": entrant.kind, "name": entrant.name, "data": entrant.data},
        "assumed": [key for key in list(entrant.data)[1:] if key not in entrant.given],
        "strategic": [unit.name for unit in scenario.units if unit.strategy != "truthful"],
        "command": command("entry", rules, options, bench.solver),
    }


def _value(before: Figures | None, after: Figures) -> dict[str, Any]:
    """The fall in true system cost. Either run's optimum may lie lower by as much as its gap."""
    if before is None:
        return dict.fromkeys(["value", "lower", "upper"]) | {"gap": after.system["gap"]}
    old, new = before.system, after.system
    value = old["true_system_cost"] - new["true_system_cost"]
    return {
        "value": round(value, 4),
        "lower": round(value - old["gap"] * abs(old["total_cost"]), 4),
        "upper": round(value + new["gap"] * abs(new["total_cost"]), 4),
        "gap": max(old["gap"], new["gap"]),
    }


def _account(after: Figures, name: str) -> dict[str, Any]:
    """The entrant's money, and the energy that the run drew from its first charge."""
    scenario, schedule = after.result.scenario, after.result.schedule
    cells = after.units.loc[name, _OWN.split()].to_dict()
    for battery in scenario.settings.battery:
        if battery.name == name:
            left = schedule.stored_mwh[schedule.unit == name].iloc[-1]
            cells["drawn_mwh"] = round(battery.initial_charge * battery.energy_mwh - left, 3) + 0.0
    return cells


def _changes(before: Figures | None, after: Figures) -> dict[str, Any]:
    return {
        f"{name}_{when}": figures.system[name] if figures else None
        for name in _SYSTEM.split()
        for when, figures in (("before", before), ("after", after))
    }


def _incumbents(before: Figures | None, after: Figures, name: str) -> Iterator[dict[str, Any]]:
    new = after.units.drop(name)
    old = before.units if before else pd.DataFrame(index=new.index, columns=new.columns)
    for unit in new.index:
        yield {"unit": unit} | {
            f"{column}_{when}": units.at[unit, column]
            for column in _INCUMBENTS.split()
            for when, units in (("before", old), ("after", new))
        }
