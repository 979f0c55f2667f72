"""A cleared interval."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ..data.interval import Interval
from ..data.state import State
from ..formulation.outages import even_pickup
from ..network import Flows
from ..prices.counterfactuals import Counterfactuals, Difference
from ..prices.shadow_prices import Duals
from ..stability import Criterion, OperatingPoint, Reading
from .ac_dispatch import OnAc
from .clearings import AsPlanned, Auctioned
from .perfect_foresight import RelaxedForesight
from .plan import RoundedPlan

Clearing = Auctioned | AsPlanned | OnAc

NO_HEADROOM = 1e-7
"""Per unit. Less is the solver's rounding, and would make an infinite index merely huge."""


@dataclass(frozen=True)
class Outcome:
    """The schedule of an interval and its energy prices. Power is per unit."""

    interval: Interval
    on: np.ndarray
    """1 for each running machine, and for every converter."""
    point: OperatingPoint
    reserve: np.ndarray
    stored: np.ndarray
    """What each store holds when the interval ends, in p.u. hours."""
    shed: np.ndarray
    links: np.ndarray
    readings: tuple[Reading, ...]
    """Every criterion in use, measured with every running unit."""
    eased: bool
    """Whether a limit was eased, since no schedule could meet it."""
    state: State
    """The state in which the interval opened."""
    gap: float
    stopped: bool
    """Whether the time limit ended the plan or the clearing short of its gap."""
    _clearing: Clearing

    @classmethod
    def of(cls, clearing: Clearing, criteria: Sequence[Criterion], *, eased: bool) -> Self:
        problem, values = clearing.problem, clearing.values
        interval, m = problem.interval, problem.model
        system, grid = interval.system, interval.grid
        running = problem.running(values)
        on = np.where(grid.is_machine, running, 1)

        point, reserve = problem.point(values), problem.per_unit(m.reserve, values)
        free = np.array([bid.stability.response_price == 0 for bid in interval.bids])
        generating = on - problem.per_unit(m.condensing, values)
        headroom = free * generating * (grid.available - point.p - reserve)
        headroom[headroom < NO_HEADROOM] = 0
        stored = problem.per_unit(m.stored, values)
        throughout = stored.copy()
        for b, mwh in clearing.state.stored_mwh.items():
            throughout[b] = min(stored[b], mwh / system.network.base_mva)
        for criterion in criteria:
            point = criterion.with_free_services(grid, point, headroom, throughout)
        return cls(
            interval=interval,
            on=on,
            point=point,
            reserve=reserve,
            stored=stored,
            shed=values[problem.columns.of(m.shed.values())],
            links=values[problem.columns.of(m.link.values())],
            readings=tuple(c.read(grid, replace(point, counted=running)) for c in criteria),
            eased=eased,
            state=clearing.state,
            gap=clearing.gap,
            stopped=clearing.stopped,
            _clearing=clearing,
        )

    @cached_property
    def flows(self) -> Flows:
        return self._clearing.problem.network.flows(self._clearing.values)

    def pickup(self, outage: int, through: Sequence[float]) -> dict[int, float]:
        """What each generator would add after the outage of a unit, given the flows before it."""
        problem, values = self._clearing.problem, self._clearing.values
        each, lost = problem.model.pickup.items(), self.interval.system.outages[outage]
        found = {g: values[problem.columns[added]] for (k, g), added in each if k == outage}
        turbines = self.on - problem.per_unit(problem.model.condensing, values)
        return even_pickup(self.interval, lost, through, self.point.p, turbines, found)

    @cached_property
    def energy_prices(self) -> np.ndarray:
        return self._clearing.energy_prices(self._dearest_running)

    def duals(self, *, relaxed: bool) -> Duals:
        """The prices of energy and of each service, with the commitment fixed or `relaxed`."""
        return self._clearing.duals(self._dearest_running, relaxed=relaxed)

    @cached_property
    def counterfactuals(self) -> Counterfactuals:
        return Counterfactuals(self._clearing.hour.auction, self._clearing.hour.solution)

    @cached_property
    def relaxed(self) -> RelaxedForesight:
        """The interval alone, in which any machine that its timings leave free may run in part."""
        return RelaxedForesight(self._clearing.hour.auction.relaxed(), self.state)

    @property
    def unproven(self) -> float:
        """Its share of its plan's gap, or with no plan its own gap, in money."""
        saving = (self._clearing.plan or self._clearing).possible_saving
        return saving + (self.cost_of_ac or 0.0)

    @property
    def cost_of_ac(self) -> float | None:
        """How much more it costs than on the cone relaxation. None unless it is an AC dispatch."""
        return self._clearing.extra_cost if isinstance(self._clearing, OnAc) else None

    @cached_property
    def as_priced(self) -> Self:
        """The schedule on which stability is priced: for an AC dispatch, the relaxation's."""
        if not isinstance(self._clearing, OnAc):
            return self
        return self._like(self._clearing.relaxed)

    @property
    def relaxed_cost(self) -> float | None:
        """Its part of the cost of the relaxation that a rounded plan came from."""
        plan = self._clearing.plan
        return plan.relaxed_cost if isinstance(plan, RoundedPlan) else None

    @property
    def _dearest_running(self) -> float:
        mw = self.point.p * self.interval.system.network.base_mva
        running = zip(self.interval.bids, mw, self.point.p > 1e-6, strict=True)
        return max((bid.energy.marginal(p) for bid, p, runs in running if runs), default=0.0)

    @property
    def next_state(self) -> State:
        system, histories = self.interval.system, {}
        base = system.network.base_mva
        for g, machine in system.machines.items():
            above_min = max(0.0, self.point.p[g] * base - machine.min_mw * self.on[g])
            held = above_min, self.reserve[g] * base, self.interval.bids[g].available_mw
            histories[g] = self.state.histories[g].after(bool(self.on[g]), *held)
        stored_mwh = {b: float(self.stored[b] * base) for b in system.stores}
        plan = self._clearing.plan
        return State(self.state.now + 1, histories, stored_mwh, plan.next_duals if plan else ())

    def inertia_mws(self, unit: int) -> float:
        """A running machine's stored energy, or a converter's synthetic equivalent."""
        system = self.interval.system
        if machine := system.machines.get(unit):
            return self.on[unit] * machine.inertia_s * machine.rating_mva
        return self.point.synthetic_inertia[unit] * system.nominal_hz * system.network.base_mva

    @property
    def possible_saving(self) -> float:
        """The most that a better clearing of this interval could save, per hour."""
        return self._clearing.possible_saving / self.interval.system.hours

    def failing_without(self, provider: int) -> list[str]:
        """The enforced criteria that this dispatch fails if a provider is not counted."""
        is_counted = self.point.counted[provider]
        return self.interval.failing_without(provider, self.as_priced.point) if is_counted else []

    def extra_cost_without(self, provider: int, at_most: float) -> Difference | None:
        """How much more an hour costs if a provider is not counted.

        None if that is over `at_most`, or if no schedule is then secure.
        """
        return self.counterfactuals.uncounted([provider], at_most)

    def without(self, provider: int, at_most: float) -> Self | None:
        """The schedule that `extra_cost_without` prices. Its readings count every running unit."""
        hour = self._clearing.hour
        ceiling = hour.solution.cost + at_most * self.interval.system.hours
        if (other := hour.auction.without(provider, ceiling)).values is None:
            return None
        return self._like(Auctioned(hour.auction, other))

    def _like(self, clearing: Clearing) -> Self:
        return self.of(clearing, [reading.criterion for reading in self.readings], eased=self.eased)
