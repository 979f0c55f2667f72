"""What a comparison sets side by side: pricing rules, and today's practice."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ...reports.accounts import accounts
from ...reports.results import unrolled
from ...scenarios import Scenario, ScenarioError
from ...scenarios.errors import suggest
from ..results.result import Result
from .appraising import TODAY, under

_LIMIT_KEYS = {"inertia_floor": "limit_mws", "min_machines": "limit"}


@dataclass(frozen=True)
class Case:
    name: str
    rule: str
    changes: Mapping[str, Any]
    practice: str = ""
    limit: float | None = None
    refusal: str = ""
    response_mw: float | None = None
    """What is held beside a floor."""

    @classmethod
    def of_rule(cls, rule: str, scenario: Scenario) -> "Case":
        return cls(rule, rule, under(rule, scenario), TODAY * (rule == TODAY))


@dataclass(frozen=True)
class Practice:
    """The baselines that are asked for. With `every`, those not given come from a secure run."""

    every: bool = False
    inertia_floor: Sequence[float] = ()
    min_machines: Sequence[int] = ()
    contracts: Mapping[str, float] = field(default_factory=dict)

    def needs_a_run(self, scenario: Scenario) -> bool:
        is_given = self.inertia_floor and self.min_machines and self.contracts
        has_floors = bool(self.every or self.inertia_floor or self.min_machines)
        return (self.every and not is_given) or (has_floors and _needs_response(scenario))

    def check(self, scenario: Scenario) -> None:
        """Refuse what the user gave before anything is solved."""
        names = [unit.name for unit in scenario.units]
        for name in self.contracts.keys() - set(names):
            raise ScenarioError(f"there is no unit {name} to contract. {suggest(name, names)}")
        given = Practice(False, self.inertia_floor, self.min_machines, self.contracts)
        for case in given.cases(scenario, None):
            scenario.replace(case.changes)

    def cases(self, scenario: Scenario, secure: Result | None) -> Iterator[Case]:
        """`secure` is the scenario's run with no stability price, if it has one."""
        for kind in _LIMIT_KEYS:
            if limits := getattr(self, kind):
                yield from (_in_place(scenario, kind, n, secure) for n in dict.fromkeys(limits))
            elif self.every:
                yield _usual_floor(scenario, kind, secure)
        if self.contracts:
            yield _contracts(scenario, self.contracts)
        elif self.every:
            yield _contracts_at_cost(scenario, secure)

    def options(self) -> Iterator[str]:
        if self.every:
            yield "--practice"
        for kind in _LIMIT_KEYS:
            if limits := getattr(self, kind):
                yield from (f"--{kind.replace('_', '-')}", ",".join(f"{n:.15g}" for n in limits))
        for name, fee in self.contracts.items():
            yield from ("--contract", f"{name}={fee:.15g}")


def _in_place(scenario: Scenario, kind: str, limit: float | str, secure: Result | None) -> Case:
    """A floor and its response, kept by redispatch, while the criteria are only measured."""
    stability = scenario.settings.stability
    changes = under(TODAY, scenario)
    measured = (name for name in stability.criteria if name not in (kind, "response_floor"))
    changes |= {f"{stability.key_of(name)}.enforce": False for name in measured}
    changes[f"stability.{kind}"] = {_LIMIT_KEYS[kind]: limit}
    if stability.method != "exact":
        changes["stability.method"] = "exact"
    if isinstance(limit, str):  # A profile, whose mean is shown.
        limit = round(float(scenario.series(limit)[: scenario.intervals].mean()))
    case = Case(f"{kind} {limit:.15g}", TODAY, changes, kind, limit)
    if not _needs_response(scenario):
        own = stability.response_floor
        stated = own.limit_mw if own and own.enforce else 0
        return replace(
            case, response_mw=round(scenario.series(stated)[: scenario.intervals].mean())
        )
    loss = stability.limits.get("frequency", 0)
    mws = limit if kind == "inertia_floor" else None
    mw = _needed_response(secure, mws) if secure else math.ceil(scenario.series(loss).max())
    held = {"stability.response_floor.limit_mw": mw} if mw else {}
    return replace(case, changes=changes | held, response_mw=mw)


def _needs_response(scenario: Scenario) -> bool:
    """Whether a floor stands in for the frequency criterion, and no response is stated for it."""
    stability = scenario.settings.stability
    return bool(
        stability.frequency and stability.frequency.enforce and not stability.response_floor
    )


def _needed_response(secure: Result, mws: float | None) -> int:
    """The most MW that the secure schedule needed with at least so much inertia, or its median.

    Free response is held in full, needed or not. The index is the share of it that would do.
    """
    tables = unrolled(secure.tables)
    held = tables["schedule"].groupby("interval").response_mw.sum()
    share = tables["stability"].query("criterion == 'frequency'").set_index("interval").value
    inertia = tables["intervals"].set_index("interval").inertia_mws
    least = inertia.quantile(0.5, "lower") if mws is None else min(mws, inertia.max())
    return math.ceil(round((held * share.clip(upper=1))[inertia >= least].max(), 3))


def _usual_floor(scenario: Scenario, kind: str, secure: Result | None) -> Case:
    """At the scenario's own limit, or else at what the secure schedule held in half its time."""
    if own := scenario.settings.stability.criteria.get(kind):
        return _in_place(scenario, kind, getattr(own, _LIMIT_KEYS[kind]), secure)
    if secure is None:
        return Case(kind, TODAY, {}, kind, refusal="there is no secure run to set its level by")
    schedule = unrolled(secure.tables)["schedule"]
    column, machines = "inertia_mws", scenario.generators
    if kind == "min_machines":  # It counts no condenser.
        column, machines = "committed", tuple(unit for unit in machines if unit.capacity_mw)
    own_rows = schedule[schedule.unit.isin([unit.name for unit in machines])]
    held = own_rows.groupby("interval")[column].sum()
    if kind == "inertia_floor" and scenario.settings.demand.inertia_s:
        held = unrolled(secure.tables)["intervals"].inertia_mws
    if not (limit := math.floor(held.quantile(0.5, "lower")) if len(held) else 0):
        refusal = "the secure schedule mostly has none, so its level must be given"
        return Case(kind, TODAY, {}, kind, refusal=refusal)
    return _in_place(scenario, kind, limit, secure)


def _contracts(scenario: Scenario, fees: Mapping[str, float]) -> Case:
    keys = {unit.name: unit.key for unit in scenario.units}
    changes = {f"{keys[name]}.contract_fee": fee for name, fee in fees.items()}
    return Case("contracts", scenario.settings.market.pricing, changes, "contracts")


def _contracts_at_cost(scenario: Scenario, secure: Result | None) -> Case:
    """A contract for each provider that energy leaves short of its true and fixed costs."""
    refusal = "there is no secure run to set its fees by"
    if secure is not None:
        short = accounts(secure.settlement, secure.measures).set_index("unit").missing_on_energy
        bids = unrolled(secure.tables)["bids"]
        offers = bids[bids.unit.isin(secure.stability_prices.unit)]
        least = offers.unit.map({unit.name: unit.min_mw for unit in scenario.generators})
        available = (offers.available_mw >= least) | (least.isna() & (offers.available_mw > 0))
        hours = available.groupby(offers.unit, sort=False).sum() * scenario.hours
        fees = {name: math.ceil(short[name] / h) for name, h in hours.items() if h and short[name]}
        if fees:
            return _contracts(scenario, fees)
        refusal = "every provider covers its costs from energy, so the fees must be given"
    return Case("contracts", scenario.settings.market.pricing, {}, "contracts", refusal=refusal)
