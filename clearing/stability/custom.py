"""A user's own criterion: a limit on any weighted sum of the schedule."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Self

import pandas as pd
import pyomo.core as pyo
from pyomo.core.expr import identify_variables, polynomial_degree
from pyomo.core.expr.relational_expr import RelationalExpression

from ...scenarios.errors import ScenarioError
from ...scenarios.schema.criteria import CustomSettings, Stability
from ...scenarios.user_code import as_user_error, unknown
from ..formulation.algebra import Expression
from .frequency import Frequency
from .grid import Grid, OperatingPoint
from .linear import LinearCriterion
from .shift_factors import dc_flow_mw


@dataclass(frozen=True)
class Schedule:
    """One interval as a custom criterion sees it. Each table goes by the units' names.

    What the schedule decides is given as the optimiser's variables, and later as their values.
    """

    counted: dict[str, Any]
    """1 for each machine and grid-forming inverter that counts toward stability, or else 0."""
    p_mw: dict[str, Any]
    available_mw: dict[str, float]
    demand_mw: float
    interval: int = 0
    time: pd.Timestamp | None = None
    """When the interval starts."""
    inertia_mws: dict[str, Any] = field(default_factory=dict)
    """A counted machine's kinetic energy, or an inverter's synthetic inertia."""
    response_mw: dict[str, Any] = field(default_factory=dict)
    """The frequency response that each unit holds."""
    flow_mw: Callable[[int, int], Any] | None = None
    """The DC power flow from one bus to another, over all the branches that join them."""


Index = Callable[[Schedule], Any]

CUSTOM: dict[str, tuple[Index, bool]] = {}
"""Each registered index, and whether its limit is a floor."""


def register_criterion(name: str, *, at_most: bool = False) -> Callable[[Index], Index]:
    """Make a function the index of `[[stability.custom]]` tables with this name.

    Parameters
    ----------
    name
        One word that no built-in criterion has.
    at_most
        Whether the table's `limit` is a ceiling. By default it is a floor.

    Returns
    -------
    Callable
        A decorator, for a function that takes a `Schedule` and is linear in what that decides.

    Examples
    --------
    >>> @register_criterion("spare_response")
    ... def spare_response(schedule):
    ...     return sum(schedule.response_mw.values()) - 0.1 * schedule.demand_mw
    """
    if not isinstance(name, str) or not name.isidentifier() or name in Stability.model_fields:
        raise ValueError(f"a criterion needs a name of one word that is not taken, not {name!r}")

    def register(index: Index) -> Index:
        CUSTOM[name] = index, not at_most
        return index

    return register


@dataclass(frozen=True, kw_only=True)
class Custom(LinearCriterion):
    is_impartial = False

    title: str
    index: Index
    at_least: bool
    frequency: Frequency | None = None
    """It says what response and synthetic inertia are, whether or not it is enforced."""

    @classmethod
    def configured(cls, settings: CustomSettings) -> Self:
        if settings.name not in CUSTOM:
            cause = unknown("criterion", settings.name, CUSTOM)
            raise ScenarioError(f"stability.custom.{settings.name}: {cause}")
        index, at_least = CUSTOM[settings.name]
        return cls(
            limit=settings.limit,
            enforce=settings.enforce,
            title=settings.name,
            index=index,
            at_least=at_least,
        )

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.title

    @property
    def is_floor(self) -> bool:  # type: ignore[override]
        return self.at_least

    def constrain(self, block: pyo.Block, m: pyo.ConcreteModel, grid: Grid) -> None:
        super().constrain(block, m, grid)
        used = {each.parent_component().local_name for each in identify_variables(block.limit.body)}
        if self.frequency and used & {"response", "synthetic_inertia"}:
            self.frequency.open_services(m, grid)
        elif "response" in used:
            raise ScenarioError(
                f"the criterion {self.name} reads response_mw, so the scenario needs a "
                "[stability.frequency] table to say what response is. It may have enforce = false"
            )

    def total(self, grid: Grid, schedule: OperatingPoint | pyo.ConcreteModel) -> Expression:
        system, base = grid.system, grid.system.network.base_mva
        names = [unit.name for unit in system.units]
        heard = [float(u not in grid.ignored) for u in range(len(names))]
        responders = [*system.machines, *system.stores]
        inertia = {g: float(grid.inertia[g]) * schedule.counted[g] for g in system.machines}
        inertia |= {c: system.nominal_hz * schedule.synthetic_inertia[c] for c in system.converters}
        seen = Schedule(
            counted={names[u]: heard[u] * schedule.counted[u] for u in system.providers},
            p_mw={name: base * schedule.p[u] for u, name in enumerate(names)},
            available_mw=dict(zip(names, (base * grid.available).tolist(), strict=True)),
            demand_mw=float(base * grid.demand),
            interval=grid.interval,
            time=system.times[grid.interval],
            inertia_mws={names[u]: heard[u] * base * each for u, each in inertia.items()},
            response_mw={names[u]: heard[u] * base * schedule.response[u] for u in responders},
            flow_mw=partial(dc_flow_mw, grid, schedule),
        )
        with as_user_error(f"the criterion {self.name}"):
            total = self.index(seen)
            if total is None or isinstance(total, RelationalExpression):
                raise ScenarioError("it must return a sum, which the table's limit then bounds")
            if polynomial_degree(total := total + 0.0) not in (0, 1):
                raise ScenarioError("it must be linear in what the schedule decides")
        return total
