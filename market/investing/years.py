"""A fleet's year under a pricing rule: one run of the scenario, scaled to 8,760 hours."""

import math
from collections.abc import Generator, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import pandas as pd

from ...reports.results import NOISE_MW
from ...scenarios import Scenario
from ..experiments.jobs import Status
from ..experiments.points import Point, PointResult
from ..measures.units import HOURS_A_YEAR
from ..policy.appraising import truthful, under
from .fleets import Choices, Fleet

Found = TypeVar("Found")


class Ask(NamedTuple):
    """A run that is wanted."""

    fleet: Fleet
    rule: str
    is_truthful: bool = False


Asking = Generator[Sequence[Ask], Sequence["Year"], Found]
"""It yields the runs that it needs next, and is sent their years."""


@dataclass(frozen=True)
class Year:
    """Every sum is for a year, and leaves out fixed costs and the tender's contracts."""

    point: int | None
    failure: str = ""
    """Why there are no figures: there is no schedule, or the run went wrong."""
    is_known: bool = True
    """False if it went wrong, so that nothing follows from it."""
    figures: Mapping[str, float] = field(default_factory=dict)
    units: pd.DataFrame = field(default_factory=pd.DataFrame)
    """By name: its `profit`, its `cost`, its profit from `spot` stability prices, its `use`."""

    @classmethod
    def of(cls, ended: PointResult, scenario: Scenario) -> "Year":
        if not ended.done:
            is_known = ended.outcome.status == Status.INFEASIBLE
            return cls(ended.number, ended.ending["reason"], is_known)
        summary, step_hours = ended.store.summary(ended.fingerprint), scenario.hours
        scale = HOURS_A_YEAR / (scenario.intervals * step_hours)
        account, intervals = ended.table("settlement").set_index("unit"), ended.table("intervals")
        measures, hours = summary["measures"], step_hours * intervals.weight
        shed = intervals.shed_mw.where(intervals.shed_mw > NOISE_MW, 0.0)
        sums = {
            "running_cost": account.true_cost.sum(),
            "shedding_cost": scenario.settings.demand.shedding_cost * (shed @ hours),
            "doubt": summary["total_cost"] - summary["lower_bound"],
            "energy_payment": summary["energy_payment"],
            "scarcity_payment": intervals.energy_payment @ (intervals.weight * (shed > 0)),
            "stability_payment": summary["stability_payment"] - summary["stability_charge"],
            "capped_payment": measures["capped_payment"],
            "make_whole_payment": summary["make_whole_payment"],
            "network_surplus": summary["network_surplus"],
            "co2_t": math.nan if measures["co2_t"] is None else measures["co2_t"],
            "insecure_hours": measures["insecure_hours"],
            "shortfall_hours": intervals.shortfall @ hours,
            "shed_mwh": shed @ hours,
            "shed_anyway_mwh": intervals.shed_without_stability_mw.fillna(0) @ hours,
            "curtailed_mwh": intervals.curtailed_mw @ hours,
        }
        schedule = ended.table("schedule").merge(intervals[["interval", "weight"]])
        is_used = (schedule.p_mw.abs() > NOISE_MW) | (schedule.stability_accepted > 0)
        spot = account.stability_revenue - account.side_payment - account.contract_revenue
        is_made_whole = summary["market"]["make_whole"]  # That would stand in for some of it.
        units = {
            "profit": account.profit,
            "cost": account.true_cost,
            "spot": spot.clip(upper=account.profit.clip(lower=0)) if is_made_whole else spot,
            "use": (step_hours * schedule.weight * is_used).groupby(schedule.unit).sum(),
        }
        figures = {name: scale * float(value) for name, value in sums.items()}
        return cls(ended.number, figures=figures, units=scale * pd.DataFrame(units))

    @property
    def operating_cost(self) -> float:
        return self.figures["running_cost"] + self.figures["shedding_cost"]


class Unknown(Exception):
    """A run went wrong, so the design that needs it has no answer."""


def years_of(*asks: Ask) -> Asking[Sequence[Year]]:
    years = yield asks
    for year in years:
        if not year.is_known:
            raise Unknown(f"point {year.point}: {year.failure}")
    return years


class Years:
    """Serves any number of searches side by side, so that they share their runs and the workers."""

    def __init__(self, choices: Choices) -> None:
        self._choices = choices
        self.known: dict[Ask, Year] = {}

    def serve(
        self, searches: Mapping[str, Asking[Found]]
    ) -> Generator[Sequence[Point], Sequence[PointResult], dict[str, Found | Unknown]]:
        """What each search returns, or else the run that stopped it."""
        ended: dict[str, Found | Unknown] = {}
        waiting: dict[str, list[Ask] | None] = dict.fromkeys(searches)
        while waiting:
            for name, asks in list(waiting.items()):
                try:
                    waiting[name] = self._advance(searches[name], asks)
                except (StopIteration, Unknown) as end:
                    ended[name] = end if isinstance(end, Unknown) else end.value
                    del waiting[name]
            wanted = (ask for asks in waiting.values() for ask in asks or ())
            if new := [ask for ask in dict.fromkeys(wanted) if ask not in self.known]:
                for ask, each in zip(new, (yield list(map(self._point, new))), strict=True):
                    self.known[ask] = Year.of(each, self._choices.scenario)
        return {name: ended[name] for name in searches}

    def _advance(self, search: Asking[Any], asks: list[Ask] | None) -> list[Ask]:
        """Take a search as far as the known years do."""
        asks = self._plain(next(search)) if asks is None else asks
        while all(ask in self.known for ask in asks):
            asks = self._plain(search.send([self.known[ask] for ask in asks]))
        return asks

    def _plain(self, asks: Iterable[Ask]) -> list[Ask]:
        plain = [ask._replace(is_truthful=ask.is_truthful and self._is_strategic) for ask in asks]
        for ask in plain:
            if not any(ask.fleet.counts):
                self.known[ask] = Year(None, "no unit is left")
        return plain

    @cached_property
    def _is_strategic(self) -> bool:
        scenario = self._choices.scenario
        proposed = (c.unit_keys.get("strategy", "truthful") for c in scenario.settings.candidate)
        is_mitigated = scenario.settings.market.mitigation != "none"
        return is_mitigated or bool(truthful(scenario)) or any(n != "truthful" for n in proposed)

    def _point(self, ask: Ask) -> Point:
        choices, scenario = self._choices, self._choices.scenario
        changes = choices.changes(ask.fleet) | under(ask.rule, scenario)
        if ask.is_truthful:
            changes |= truthful(scenario.replace(changes)) | {"market.mitigation": None}
        rows = zip(choices.plants, ask.fleet.counts, choices.today.counts, strict=True)
        moves = [f"{now - was:+} {plant.name}" for plant, now, was in rows if now != was]
        contracts = [f"{name} contracted" for _, name in choices.built(ask.fleet.contracted)]
        label = ", ".join([ask.rule, *["truthful"] * ask.is_truthful, *moves, *contracts])
        return Point(label, scenario, changes)
