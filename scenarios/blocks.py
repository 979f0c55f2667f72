"""A long run as blocks, each of which is a short scenario of its own."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from .assembly.outages import BLOCK_SEEDS
from .errors import ScenarioError
from .scenario import Scenario
from .schema.units import Generator, Storage


class Opening(NamedTuple):
    """How a machine or a store stands when a block begins. What does not apply is None."""

    unit: str
    committed: int | None = None
    hours: float | None = None
    """For how long it has been on, or off, unless that is long enough not to matter."""
    p_mw: float | None = None
    stored_mwh: float | None = None


def is_in_blocks(scenario: Scenario) -> bool:
    time = scenario.settings.time
    return bool(time.block_days or time.representative_days)


def sampled_days(scenario: Scenario) -> int | None:
    """How many days stand for the run, unless all of them are cleared."""
    time = scenario.settings.time
    days = time.representative_days
    return days if days and days * time.whole_intervals(24) < scenario.intervals else None


def refuse_representative_days(scenario: Scenario, who: str) -> None:
    if scenario.settings.time.representative_days:
        raise ScenarioError(
            f"{scenario.source}: time.representative_days: {who} clears every interval. Leave it "
            "out, and choose the days by time.start and time.intervals"
        )


def block_of(scenario: Scenario, span: range, openings: Iterable[Opening] = ()) -> Scenario:
    """Some intervals as a scenario. Its look-ahead goes on past them, and it has its own draws."""
    changes: dict[str, Any] = {
        "time.start": scenario.times[span.start].isoformat(),
        "time.intervals": len(span),
        "time.block_days": None,
        "time.representative_days": None,
        "time.chosen_days": None,
        "seed": scenario.settings.seed + span.start * BLOCK_SEEDS,
    }
    units = {unit.name: unit for unit in scenario.units}
    for opening in openings:
        unit, keys = units[opening.unit], dict[str, Any]()
        if isinstance(unit, Generator):
            keys |= {"initially_on": bool(opening.committed), "initial_hours": opening.hours}
        if isinstance(unit, Storage):
            final = unit.initial_charge if unit.final_charge is None else unit.final_charge
            keys["initial_charge"] = (opening.stored_mwh or 0) / unit.energy_mwh
            keys["final_charge"] = final
        elif unit.capacity_mw:
            keys["initial_mw"] = opening.p_mw
        changes |= {f"{unit.key}.{key}": value for key, value in keys.items()}
    return scenario.replace(changes)
