"""A window's search in which the master picks only the linked machines.

An interval's *mode* says which of them run. The master holds a bound on the interval's cost in each
mode, and the interval's own search makes that exact once the mode is proposed. Intervals are merged
into longer runs only where a ramp between them is broken.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pyomo.environ as pyo

from ..ramps import tie_ramps
from ..solvers.program import Cones, Program, Rows
from ..state import State
from ..timings import linked_machines
from .search import Answer, Search
from .stack import Stack
from .terms import Terms


class SplitSearch(Search):
    def __init__(
        self,
        intervals: Sequence[Search],
        ties: pyo.ConcreteModel,
        free: Sequence[int],
        state: State,
        gap: float,
    ) -> None:
        """`ties` joins the intervals, and gains the master's variables. `free` are the linked
        machines that are not bound to run."""
        problems = [search.stack.problems[0] for search in intervals]
        self._intervals, self._state = intervals, state
        self._modes = list(product((0, 1), repeat=len(free)))
        steps, modes = range(len(problems)), range(len(self._modes))
        ties.spend = pyo.Var(steps)
        ties.mode = pyo.Var(steps, modes, bounds=(0, 1))
        for k, problem in enumerate(problems):
            ties.rows.add(sum(ties.mode[k, :]) == 1)
            for g, on in zip(free, zip(*self._modes, strict=True), strict=True):
                ties.rows.add(problem.model.on[g] == sum(on[s] * ties.mode[k, s] for s in modes))

        super().__init__(Stack(problems, ties), intervals[0].solver, gap)
        columns = self.stack.columns
        self._spend = columns.of(ties.spend.values())
        self._mode = columns.of(ties.mode.values()).reshape(len(steps), -1)
        self._on = np.array([columns.of(p.model.on[g] for g in free) for p in problems])
        self.decisions = np.isin(np.arange(len(columns)), self._on)
        self._floors = [search.best(Terms()).bound for search in intervals]
        self._runs = {range(k, k + 1): search for k, search in enumerate(intervals)}
        if problems[0].interval.system.has_ramps:
            self._merge([range(1)])  # It ramps from the state.

    def _master(self, terms: Terms) -> Program:
        _, lower, upper = terms.applied_to(self.stack)
        cost = self.stack.cost.copy()
        cost[: self.stack.spans[-1].stop], cost[self._spend] = 0, 1
        spending = np.zeros((len(self._spend), len(cost)))
        least = np.zeros(len(self._spend))
        for k, search in enumerate(self._intervals):
            bounds = np.array(
                [search.bound(self._terms(range(k, k + 1), [m])) for m in self._modes]
            )
            bounds = bounds.clip(min=self._floors[k])
            possible = np.isfinite(bounds)
            upper[self._mode[k][~possible]] = 0
            if possible.any():
                least[k] = self._floors[k]
                spending[k, self._mode[k][possible]] = least[k] - bounds[possible]
            spending[k, self._spend[k]] = 1
        rows = Rows.join([self.stack.ties, Rows.at_least(spending, least)])
        return Program(cost, lower, upper, self.decisions, rows, Cones.none(len(cost)))

    def _learn_from(self, proposal: np.ndarray) -> None:
        """This master proposes no dispatch, so there is none to cut off."""

    def _cost(self, proposal: np.ndarray) -> Answer:
        while True:
            answers = {run: self._search_run(run, proposal) for run in self._runs}
            values = proposal.copy()
            for run, answer in answers.items():
                if answer.values is None:
                    return Answer()
                values[self._span(run)] = answer.values
            if not self._merge_where_ramps_break(values):
                break
        starts = self._start_costs(values)
        return Answer(
            values,
            cost=starts + sum(answer.cost for answer in answers.values()),
            bound=starts + sum(answer.bound for answer in answers.values()),
        )

    def _search_run(self, run: range, proposal: np.ndarray) -> Answer:
        """Search some intervals in the modes proposed, and tell the master what they cost."""
        search, on = self._runs[run], self._on[run]
        answer = search.best(self._terms(run, proposal[on]))
        if search is self._intervals[run.start]:
            return answer  # The master asks these itself.
        if answer.values is None:
            self.cuts.append(self.excluding(proposal, on.ravel()))
        elif (rise := answer.bound - sum(self._floors[k] for k in run)) > 0:
            # The run costs its bound at this pick, and at least its floors at any other.
            distance, constant = self.distance(proposal, on.ravel())
            weights = rise * distance
            weights[self._spend[run]] = 1
            self.cuts.append(Rows.at_least(weights, answer.bound - rise * constant))
        return answer

    def _terms(self, run: range, modes: Sequence[Sequence[float]] | np.ndarray) -> Terms:
        columns = self._on[run].ravel() - self._span(run).start
        return Terms().fixing(dict(zip(columns.tolist(), np.ravel(modes).tolist(), strict=True)))

    def _merge_where_ramps_break(self, values: np.ndarray) -> bool:
        first, *others = self._runs
        groups = [[first]]
        for run in others:
            if self._ramps_hold(range(run.start - 1, run.start + 1), values):
                groups.append([])
            groups[-1].append(run)
        merged = [group for group in groups if len(group) > 1]
        for group in merged:
            self._merge(group)
        return bool(merged)

    def _ramps_hold(self, pair: range, values: np.ndarray) -> bool:
        if not self.stack.problems[0].interval.system.has_ramps:
            return True
        return bool((self._stack_of(pair).ties.violations(values[self._span(pair)]) <= 1e-6).all())

    def _merge(self, group: list[range]) -> None:
        run = range(group[0].start, group[-1].stop)
        stack = self._stack_of(run, before=self._state if run.start == 0 else None)
        runs = {other: search for other, search in self._runs.items() if other not in group}
        runs[run] = Search(stack, self.solver, self._intervals[0].gap)
        self._runs = dict(sorted(runs.items(), key=lambda item: item[0].start))

    def _stack_of(self, run: range, before: State | None = None) -> Stack:
        problems = [self.stack.problems[k] for k in run]
        return Stack(problems, tie_ramps([problem.stage for problem in problems], before))

    def _start_costs(self, values: np.ndarray) -> float:
        total, parts = 0.0, self.stack.parts(values)
        for g in linked_machines([problem.interval for problem, _ in parts], self._state):
            history = self._state.histories[g]
            for problem, part in parts:
                on, interval = bool(part[problem.columns[problem.model.on[g]]]), problem.interval
                if on and not history.on:
                    hours_off = history.duration * interval.system.hours
                    total += interval.bids[g].energy.startup(hours_off)
                history = history.after(on, 0.0, 0.0)
        return total

    def _span(self, run: range) -> slice:
        return slice(self.stack.spans[run[0]].start, self.stack.spans[run[-1]].stop)
