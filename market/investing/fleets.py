"""The plant that may come or go, and the scenario that each choice of it makes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ...scenarios import Scenario
from ...scenarios.blocks import sampled_days
from ...scenarios.checks.candidates import as_a_unit
from ...scenarios.checks.series import outturn_uses
from ...scenarios.schema.investment import Candidate
from ...scenarios.schema.units import Generator, Interconnector, Inverter, Unit
from ..blocks.representative import representatives


@dataclass(frozen=True)
class Plant:
    """A unit that stands at the start, or a candidate. A fleet has some number of it."""

    name: str
    table: str
    units: tuple[str, ...]
    """The name of each copy in a run. A retrofit has that of its host."""
    fixed_cost: float
    """A year, for each copy."""
    technology: str
    owner: str | None
    """With none, each copy is its own."""
    is_provider: bool
    is_harmless: bool
    """The operator can do without it, so one more never makes a run dearer or less secure."""
    keys: Mapping[str, Any] | None = None
    """What a candidate sets. A unit that stands at the start has none."""
    host: int | None = None
    """The place of the plant that it retrofits."""
    stays: bool = False

    @property
    def is_new(self) -> bool:
        return self.keys is not None


@dataclass(frozen=True)
class Fleet:
    """How many there are of each plant, and how many of those have a contract."""

    counts: tuple[int, ...]
    contracted: tuple[int, ...]

    def moved(self, plant: int, by: int) -> Self:
        counts = [count + by * (p == plant) for p, count in enumerate(self.counts)]
        return replace(self, counts=tuple(counts))


@dataclass(frozen=True)
class Choices:
    """All the plant of a scenario, by place: its units, and then its candidates."""

    scenario: Scenario
    plants: list[Plant] = field(default_factory=list)

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        choices = cls(scenario, [_standing(unit, scenario) for unit in scenario.units])
        choices.plants.extend(_proposed(c, scenario) for c in scenario.settings.candidate)
        return choices

    @property
    def today(self) -> Fleet:
        return self.without_contracts([int(not plant.is_new) for plant in self.plants])

    def without_contracts(self, counts: Sequence[int]) -> Fleet:
        return self.whole(Fleet(tuple(counts), (0,) * len(counts)))

    def whole(self, fleet: Fleet) -> Fleet:
        """A retrofit goes with its host."""
        pairs = zip(self.plants, fleet.counts, strict=True)
        counts = (n if plant.host is None else n * fleet.counts[plant.host] for plant, n in pairs)
        return replace(fleet, counts=tuple(counts))

    def built(self, counts: Sequence[int]) -> Iterator[tuple[Plant, str]]:
        """Each copy, and its name in a run."""
        for plant, count in zip(self.plants, counts, strict=True):
            yield from ((plant, name) for name in plant.units[:count])

    def fixed_cost(self, fleet: Fleet) -> float:
        return sum(plant.fixed_cost for plant, _ in self.built(fleet.counts))

    def changes(self, fleet: Fleet) -> dict[str, Any]:
        """Those that make the scenario this fleet's. Its contracts' fees are settled apart."""
        changes, gone = dict(self._common), []
        for plant, name in self.built(fleet.counts):
            if plant.host is not None:
                changes |= {f"{plant.table}.{name}.{k}": v for k, v in (plant.keys or {}).items()}
            elif plant.is_new:
                changes[f"{plant.table}.{name}"] = plant.keys
        for plant, count in zip(self.plants, fleet.counts, strict=True):
            if not (count or plant.is_new):
                changes[f"{plant.table}.{plant.name}"] = None
                gone.append(plant.name)
        for plant, name in self.built(fleet.contracted):
            changes[f"{plant.table}.{name}.contract_fee"] = 0
        return changes | self._forgetting(gone) | self._forecasts(fleet)

    @cached_property
    def _common(self) -> dict[str, Any]:
        """No run reads a fixed cost, so fleets that differ in nothing else share their runs."""
        scenario = self.scenario
        changes: dict[str, Any] = {"candidate": None, "investment": None}
        changes["stability.allow_shortfall"] = True
        for unit in scenario.units:
            if unit.fixed_cost_per_year:
                changes[f"{unit.table}.*.fixed_cost_per_year"] = None
        if days := sampled_days(scenario):  # Otherwise each fleet would choose its own.
            chosen = np.transpose(np.unique(representatives(scenario, days), return_counts=True))
            changes["time.chosen_days"] = [{"day": d, "weight": w} for d, w in chosen.tolist()]
        return changes

    def _forgetting(self, gone: list[str]) -> dict[str, Any]:
        """A unit that has retired can no longer trip."""
        settings, changes = self.scenario.settings, dict[str, Any]()
        if any(outage.unit in gone for outage in settings.outage):
            left = (outage for outage in settings.outage if outage.unit not in gone)
            changes["outage"] = [outage.model_dump(exclude_unset=True) for outage in left]
        frequency = settings.stability.frequency
        if frequency and set(listed := frequency.loss_units or ()).intersection(gone):
            if losses := [name for name in listed if name not in gone]:
                changes["stability.frequency.loss_units"] = losses
            else:
                changes["stability.frequency"] = None
                if settings.stability.response_floor:
                    changes["stability.response_floor"] = None
        return changes

    def _forecasts(self, fleet: Fleet) -> dict[str, Any]:
        """A profile that only absent plant follows is no longer forecast."""
        settings = self.scenario.settings
        absent = {
            f"{'candidate' if plant.is_new else plant.table}.{plant.name}"
            for plant, count in zip(self.plants, fleet.counts, strict=True)
            if not count
        }
        used = {u.value for u in outturn_uses(settings) if u.key.rpartition(".")[0] not in absent}
        kept = {name: of for name, of in settings.uncertainty.forecasts.items() if name in used}
        return {} if kept == settings.uncertainty.forecasts else {"uncertainty.forecasts": kept}


def _standing(unit: Generator | Inverter, scenario: Scenario) -> Plant:
    named = {unit.name, unit.group}.intersection(scenario.settings.investment.stays)
    is_given = isinstance(unit, Interconnector) or (isinstance(unit, Inverter) and unit.is_wind)
    return Plant(
        unit.name,
        unit.table,
        (unit.name,),
        unit.fixed_cost_per_year,
        unit.group,
        unit.owner,
        unit.is_provider,
        _is_harmless(unit),
        stays=bool(named) or is_given,
    )


def _proposed(candidate: Candidate, scenario: Scenario) -> Plant:
    name, keys, cost = candidate.name, candidate.unit_keys, candidate.fixed_cost_per_year
    host = next((unit for unit in scenario.units if unit.name == candidate.retrofits), None)
    schema, whole = as_a_unit(candidate, host)
    unit = schema.model_validate(whole)
    if host is None:
        about = unit.group, unit.owner, unit.is_provider, _is_harmless(unit)
        return Plant(name, unit.table, tuple(candidate.copies), cost, *about, keys)
    place = scenario.units.index(host)
    is_clutch = {*keys} == {"condensing_cost"} and getattr(host, "condensing_cost", 0) is None
    about = "retrofit", host.owner, unit.is_provider, is_clutch
    return Plant(name, host.table, (host.name,) * candidate.count, cost, *about, keys, place)


def _is_harmless(unit: Unit) -> bool:
    """Whether it may stand idle from the first interval on."""
    duties = "must_run", "min_output", "final_charge", "initial_mw"
    is_held = (
        getattr(unit, "initially_on", False) and getattr(unit, "initial_hours", None) is not None
    )
    return not (is_held or any(getattr(unit, duty, None) for duty in duties))
