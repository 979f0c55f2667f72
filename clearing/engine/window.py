"""The least-cost schedule of a look-ahead window.

A solver that branches over a whole day multiplies the choices of nearly independent hours. So where
few machines are linked, the master here picks only those, and each interval is searched apart.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..solvers.program import Rows
from ..state import State
from ..timings import Stage, linked_machines, tie_ramps, tie_window
from .problem import Problem
from .search import Answer, Search
from .stack import Stack
from .terms import Terms
from .ties import first_among_equals

FEW_LINKED = 4
SPLIT_ROUNDS = 40


def stage_of(problem: Problem) -> Stage:
    return problem.interval, problem.model


def search_window(intervals: Sequence[Search], state: State, gap: float) -> tuple[Stack, Answer]:
    """Schedule a window, given the search of each of its intervals."""
    problems = [search.stack.problems[0] for search in intervals]
    stack = Stack(problems, tie_window([stage_of(problem) for problem in problems], state))
    search, answer = _cheapest(stack, intervals, state, gap)

    # A machine with no cost of idling can often start or stop at several times for the same cost.
    bids, free = problems[0].interval.bids, _free_linked(stack, state)
    if len(free) <= FEW_LINKED and any(bids[g].energy.no_load_price == 0 for g in free):
        last_first = stack.columns.of(p.model.on[g] for g in reversed(free) for p in problems)
        answer = first_among_equals(search, Terms(), answer, last_first)
    return stack, answer


def _cheapest(
    stack: Stack, intervals: Sequence[Search], state: State, gap: float
) -> tuple[Search, Answer]:
    together = Search(stack, intervals[0].solver, gap)
    if stack.problems[0].whole or all(problem.is_linear for problem in stack.problems):
        return together, together.best(Terms())

    floors = [search.best(Terms()).bound for search in intervals]
    if math.isinf(max(floors)):
        return together, Answer()
    apart = SplitSearch(stack, intervals, floors, state, gap)
    few = len(_free_linked(stack, state)) <= FEW_LINKED
    answer = apart.below(math.inf, Terms(), rounds=SPLIT_ROUNDS if few else 1)
    if answer.bound >= apart.within_gap(answer.cost):
        return apart, answer

    together.cuts = apart.cuts
    if answer.values is not None:
        together.consider(answer.values)
    return together, together.best(Terms())


def _free_linked(stack: Stack, state: State) -> list[int]:
    intervals = [problem.interval for problem in stack.problems]
    machines = intervals[0].system.machines
    return [g for g in linked_machines(intervals, state) if not machines[g].must_run]


class SplitSearch(Search):
    """Picks the linked machines. The other binaries are relaxed, and cuts supply their cost."""

    def __init__(
        self,
        stack: Stack,
        intervals: Sequence[Search],
        floors: Sequence[float],
        state: State,
        gap: float,
    ) -> None:
        super().__init__(stack, intervals[0].solver, gap)
        self.floors, self.state = floors, state
        self.linked = linked_machines([problem.interval for problem in stack.problems], state)
        self.decisions = np.zeros(len(stack.columns), dtype=bool)
        self.decisions[self._linked_columns(range(len(intervals)))] = True

        self.runs = {range(k, k + 1): search for k, search in enumerate(intervals)}
        """The window, cut into runs of intervals between which no ramp has been broken."""
        if stack.problems[0].interval.system.has_ramps:
            self._merge([range(1)])
        for run in self.runs:
            self.cuts.append(Rows.at_least(self._cost_of(run), floors[run.start]))

    def _cost(self, proposal: np.ndarray) -> Answer:
        while True:
            answers = {run: self._search_run(run, proposal) for run in self.runs}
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
        """Search some intervals with the linked machines as proposed, and tell the master."""
        columns, first = self._linked_columns(run), self._span(run).start
        answer = self.runs[run].best(Terms().fixing({j - first: proposal[j] for j in columns}))
        distance, constant = self.distance(proposal, columns)
        floor = sum(self.floors[k] for k in run)
        if answer.values is None:
            self.cuts.append(self.excluding(proposal, columns))
        elif (rise := answer.bound - floor) > 0:
            # The run costs its bound at this pick, and its floor at any other.
            self.cuts.append(
                Rows.at_least(self._cost_of(run) + rise * distance, answer.bound - rise * constant)
            )
        return answer

    def _merge_where_ramps_break(self, values: np.ndarray) -> bool:
        groups = [[next(iter(self.runs))]]
        for run in list(self.runs)[1:]:
            pair = range(run.start - 1, run.start + 1)
            if self._ramps_hold(pair, values[self._span(pair)]):
                groups.append([])
            groups[-1].append(run)
        for group in groups:
            if len(group) > 1:
                self._merge(group)
        return len(groups) < sum(map(len, groups))

    def _ramps_hold(self, pair: range, values: np.ndarray) -> bool:
        problems = [self.stack.problems[k] for k in pair]
        if not problems[0].interval.system.has_ramps:
            return True
        ramps = Stack(problems, tie_ramps([stage_of(problem) for problem in problems])).ties
        return bool((ramps.violations(values) <= 1e-6).all())

    def _merge(self, group: list[range]) -> None:
        run = range(group[0].start, group[-1].stop)
        problems = [self.stack.problems[k] for k in run]
        before = self.state if run.start == 0 else None
        ties = tie_ramps([stage_of(problem) for problem in problems], before)
        gap = self.runs[group[0]].gap
        others = {other: search for other, search in self.runs.items() if other not in group}
        runs = others | {run: Search(Stack(problems, ties), self.solver, gap)}
        self.runs = dict(sorted(runs.items(), key=lambda item: item[0].start))

    def _start_costs(self, values: np.ndarray) -> float:
        total = 0.0
        for g in self.linked:
            history = self.state.histories[g]
            for problem, part in self.stack.parts(values):
                on, interval = bool(part[problem.columns[problem.model.on[g]]]), problem.interval
                if on and not history.on:
                    total += interval.bids[g].energy.startup(
                        history.duration * interval.system.hours
                    )
                history = history.after(on, 0.0, 0.0)
        return total

    def _span(self, run: range) -> slice:
        return slice(self.stack.spans[run[0]].start, self.stack.spans[run[-1]].stop)

    def _cost_of(self, run: range) -> np.ndarray:
        weights = np.zeros(len(self.stack.columns))
        weights[self._span(run)] = self.stack.cost[self._span(run)]
        return weights

    def _linked_columns(self, run: range) -> np.ndarray:
        problems = self.stack.problems
        return self.stack.columns.of(problems[k].model.on[g] for k in run for g in self.linked)
