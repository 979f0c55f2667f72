"""The least-cost schedule of a look-ahead window.

A solver that branches over a whole day multiplies the choices of nearly independent hours. So the
intervals are searched apart where they can be, and together only where they must be.
"""

from collections.abc import Sequence

import numpy as np

from ..solvers.program import Cones, Program
from ..state import State
from ..timings import linked_machines, tie_window
from .modes import Modes
from .search import Answer, Search
from .stack import Stack
from .terms import Terms
from .ties import first_among_equals

FEW_MACHINES = 12
"""Up to this many can be chosen by their modes."""
FEW_TO_ORDER = 5


def search_window(intervals: Sequence[Search], state: State, gap: float) -> tuple[Stack, Answer]:
    """Schedule a window, given the search of each of its intervals."""
    problems = [search.stack.problems[0] for search in intervals]
    stack = Stack(problems, tie_window([problem.stage for problem in problems], state))
    machines, bids = problems[0].interval.system.machines, problems[0].interval.bids
    free = [g for g, machine in machines.items() if not machine.must_run]
    linked = [g for g in linked_machines([p.interval for p in problems], state) if g in free]

    def best_of(search: Search) -> Answer:
        answer = search.best(Terms())
        # A machine with no cost of idling can often start at several times for the same cost.
        if len(linked) <= FEW_TO_ORDER and any(bids[g].energy.no_load_price == 0 for g in linked):
            last_first = stack.columns.of(p.model.on[g] for g in linked[::-1] for p in problems)
            return first_among_equals(search, Terms(), answer, last_first)
        return answer

    if problems[0].whole or all(problem.is_linear for problem in problems):
        return stack, best_of(Search(stack, intervals[0].solver, gap))
    if any(search.best(Terms()).values is None for search in intervals):
        return stack, Answer()

    unramped = Answer()
    if len(linked) <= FEW_MACHINES:
        unramped = best_of(Apart(stack, intervals, linked, state, gap))
        if unramped.values is None or (stack.ties.violations(unramped.values) <= 1e-6).all():
            return stack, unramped
    together = Together(stack, intervals, free if len(free) <= FEW_MACHINES else [], gap)
    if unramped.values is not None:
        together.consider(unramped.values)
    return stack, best_of(together)


class Apart(Search):
    """Picks the linked machines alone, and leaves the rest of each interval to its own search.

    Its dispatches ignore the ramps, so its answer is the window's only if it happens to keep them.
    """

    def __init__(
        self,
        stack: Stack,
        intervals: Sequence[Search],
        linked: Sequence[int],
        state: State,
        gap: float,
    ) -> None:
        super().__init__(stack, intervals[0].solver, gap)
        self._modes, self._state = Modes(stack, intervals, linked), state
        self.decisions = np.isin(np.arange(len(stack.columns)), self._modes.columns)

    def _master(self, terms: Terms, cutoff: float) -> Program:
        cost, lower, upper = terms.applied_to(self.stack)
        timings = Program(
            cost, lower, upper, self.decisions, self.stack.ties, Cones.none(len(cost))
        )
        return self._modes.added_to(timings, cutoff, relaxed=False)

    def _learn_from(self, proposal: np.ndarray) -> None:
        """This master proposes no dispatch, so there is none to cut off."""

    def _cost(self, proposal: np.ndarray) -> Answer:
        answers, values = self._modes.search(proposal), proposal.copy()
        for answer, span in zip(answers, self.stack.spans, strict=True):
            if answer.values is None:
                return Answer()
            values[span] = answer.values
        starts = self._start_costs(values)
        cost, bound = starts + np.sum([(answer.cost, answer.bound) for answer in answers], axis=0)
        return Answer(values, cost, bound)

    def _start_costs(self, values: np.ndarray) -> float:
        total, parts = 0.0, self.stack.parts(values)
        for g, history in self._state.histories.items():
            for problem, part in parts:
                on, interval = bool(part[problem.columns[problem.model.on[g]]]), problem.interval
                if on and not history.on:
                    hours_off = history.duration * interval.system.hours
                    total += interval.bids[g].energy.startup(hours_off)
                history = history.after(on, 0.0, 0.0)
        return total


class Together(Search):
    """One master for every binary of the window, strengthened by the modes of some machines."""

    def __init__(
        self, stack: Stack, intervals: Sequence[Search], machines: Sequence[int], gap: float
    ) -> None:
        super().__init__(stack, intervals[0].solver, gap)
        self._modes = Modes(stack, intervals, machines)

    def _master(self, terms: Terms, cutoff: float) -> Program:
        return self._modes.added_to(super()._master(terms, cutoff), cutoff, relaxed=True)

    def _cost(self, proposal: np.ndarray) -> Answer:
        possible = all(answer.values is not None for answer in self._modes.search(proposal))
        return super()._cost(proposal) if possible else Answer()
