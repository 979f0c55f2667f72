"""The clearing of one interval, and the overrides under which it is cleared again for prices."""

import math
from collections.abc import Collection
from itertools import takewhile

import numpy as np

from ..bids import IDLE_MW
from ..data.interval import Interval
from ..data.state import State
from ..engine.matrices.multi_period import MultiPeriodProblem
from ..engine.matrices.overrides import Overrides
from ..engine.rounding.relaxation import Relaxation, margin_for
from ..engine.search.outer_approximation import OuterApproximation, Solution
from ..engine.search.tie_breaking import break_ties
from ..errors import NumericalError
from ..formulation.intertemporal import couple_interval, time_coupled_machines
from .plan import Plan


class Auction:
    """One interval, with its time-coupled machines and batteries as the plan settled them.

    `uncoupled` units are free of their ramps and stores. The others' may give by `give_mw`.
    """

    def __init__(
        self,
        search: OuterApproximation,
        state: State,
        plan: Plan | None,
        uncoupled: Collection[int] = (),
        give_mw: float = 0.0,
    ) -> None:
        (self.problem,) = search.periods.problems
        self.state, self.plan = state, plan
        self.plan_duals = plan.duals if plan else {}
        self.search, self._give_mw = search, give_mw
        self.fits_plan = True
        """Whether the plan's own commitment is feasible here, which its rounding can prevent."""
        interval = self.problem.interval
        coupled = time_coupled_machines(plan.tree.nodes, state) if plan else []
        machines = interval.system.machines
        self._coupled = [g for g in coupled if not (machines[g].must_run or interval.is_out(g))]
        self._as_planned = Overrides()
        if plan:
            after = {n: s.forgetting(uncoupled) for n, s in plan.next_outputs(state).items()}
            coupling = couple_interval(self.problem.stage, state.forgetting(uncoupled), after)
            if coupling.nconstraints():
                periods = MultiPeriodProblem(
                    [self.problem], coupling, give=give_mw / interval.system.network.base_mva
                )
                self.search = OuterApproximation(periods, search.solver, search.gap)
            self._as_planned = Overrides().fixing(self._settled_by(plan, leads_on=bool(after)))
            self.fits_plan = self._consider_plan(plan).values is not None

    def restated(self, interval: Interval, uncoupled: Collection[int] = ()) -> "Auction":
        """The same auction with other bids or criteria."""
        periods = MultiPeriodProblem([self.problem.restated(interval)])
        search = OuterApproximation(periods, self.search.solver, self.search.gap)
        return Auction(search, self.state, self.plan, uncoupled, self._give_mw)

    def clear(self) -> Solution:
        """The cheapest secure schedule. Of several, the one that uses the earliest-listed units."""
        m, overrides = self.problem.model, self._as_planned
        last_first = self.problem.columns.of([*m.counted.values(), *m.on.values()])[::-1]
        with self.search.solver.clock.started():
            return break_ties(self.search, overrides, self.search.best(overrides), last_first)

    def without(self, provider: int, ceiling: float) -> Solution:
        """The cheapest secure schedule in which a provider may run and is not counted."""
        return self.below(ceiling, self.overrides(uncounted=[provider]))

    def below(self, ceiling: float, overrides: Overrides) -> Solution:
        with self.search.solver.clock.started():
            return self.search.below(ceiling, overrides)

    def relaxed(self) -> Relaxation:
        """Solved with any machine that its timings leave free running in part."""
        periods = self.search.periods
        overrides = self.overrides(reopened=list(self.problem.model.on))
        for margin in margin_for(periods), 0.0:
            relaxation = Relaxation(periods, self.search.solver.clock, margin)
            relaxation.cost = overrides.applied_to(periods)[0]
            for column, bounds in overrides.bounds.items():
                relaxation.lower[column], relaxation.upper[column] = bounds
            if relaxation.settle():
                return relaxation
        raise NumericalError("the relaxation did not settle")

    def overrides(
        self, uncounted: Collection[int] = (), reopened: Collection[int] = ()
    ) -> Overrides:
        """A machine that is planned off may be called on, at a surcharge.

        One that is planned on stays on, unless it is `reopened`. It then carries its start, if any.
        """
        bounds, surcharges = dict(self._as_planned.bounds), {}
        for provider in uncounted:
            bounds |= self.problem.not_counting(provider)
        for g in self._coupled:
            if bounds[self._on(g)] == (0, 0) and math.isfinite(extra := self._cost_to_call_on(g)):
                bounds[self._on(g)], surcharges[self._on(g)] = (0, 1), extra
        interval = self.problem.interval
        for g in reopened:
            if not (self.plan and self.plan.on[0, g]):
                continue
            history = self.state.histories[g]
            if not history.on:
                hours_off = history.duration * interval.system.hours
                surcharges[self._on(g)] = interval.bids[g].energy.startup(hours_off)
            if g in self._coupled and not history.held_for(interval.system.machines[g]):
                bounds[self._on(g)] = 0, 1
        return Overrides(bounds, surcharges)

    def _settled_by(self, plan: Plan, leads_on: bool) -> dict[int, float]:
        settled = {self._on(g): plan.on[0, g] for g in self._coupled}
        for b, charging in self.problem.model.charging.items() if leads_on else ():
            settled[self.problem.columns[charging]] = plan.p_mw[0, b] < 0
        return settled

    def _cost_to_call_on(self, g: int) -> float:
        """What a machine that is planned off costs beyond this interval. inf if it cannot run."""
        assert self.plan is not None
        interval, history = self.problem.interval, self.state.histories[g]
        system, now = interval.system, interval.index
        machine, bid = system.machines[g], interval.bids[g].energy
        if history.on:
            # Staying on shortens the rest before its next start.
            rests = [min(starts) - now - 1 for starts in self.plan.starts(g, True) if starts]
            return math.inf if any(0 < rest < machine.min_down for rest in rests) else 0.0
        later = range(1, min(machine.min_up, len(system.times) - now))
        rest_of_run = list(takewhile(lambda ahead: not self._foreseen(ahead).is_out(g), later))
        no_room = any(self._room_mw(ahead, g) < machine.min_mw for ahead in rest_of_run)
        if machine.notice or history.held_for(machine) or no_room:
            return math.inf
        running = len(rest_of_run) * system.hours * bid.hourly(machine.min_mw)
        return bid.startup(history.duration * system.hours) + running

    def _room_mw(self, ahead: int, g: int) -> float:
        """What a machine could generate in a later interval, beside those that must run then."""
        assert self.plan is not None
        system, foreseen = self.problem.interval.system, self._foreseen(ahead)
        t = self.state.now + ahead
        bound_to_run = sum(
            machine.min_mw
            for h, machine in system.machines.items()
            if machine.must_run or (self.plan.on[0, h] and self._held_on(h) > ahead)
            if not foreseen.is_out(h)
        )
        must_take = sum(series[t] for series in system.forecast.must_take_mw.values())
        room = system.forecast.load_mw[t].sum() - bound_to_run - must_take
        return min(foreseen.bids[g].available_mw, room)

    def _foreseen(self, ahead: int) -> Interval:
        """A later interval, or the window's last if it lies beyond that."""
        assert self.plan is not None
        return self.plan.tree.nodes[min(ahead, self.plan.tree.depth - 1)]

    def _held_on(self, g: int) -> int:
        machine, history = self.problem.interval.system.machines[g], self.state.histories[g]
        return history.held_for(machine) if history.on else machine.min_up

    def _consider_plan(self, plan: Plan) -> Solution:
        """Start from the plan's own commitment, so that clearing can only improve on it."""
        m, columns = self.problem.model, self.problem.columns
        values = np.zeros(len(columns))
        values[columns.of(m.on.values())] = plan.on[0, list(m.on)]
        values[columns.of(m.counted.values())] = plan.counted[0, list(m.counted)]
        idle = plan.on[0] & (plan.p_mw[0] < IDLE_MW)
        values[columns.of(m.condensing.values())] = idle[list(m.condensing)]
        values[columns.of(m.charging.values())] = plan.p_mw[0, list(m.charging)] < 0
        values[self.problem.outputs] = plan.p_mw[0] / self.problem.interval.system.network.base_mva
        return self.search.consider(values)

    def _on(self, g: int) -> int:
        return self.problem.columns[self.problem.model.on[g]]
