"""The least-cost schedule of a look-ahead window.

A solver that branches over a whole day multiplies the choices of nearly independent hours. So where
few machines are linked, each interval is searched apart. Where many are, one master takes them all.
"""

import math
from collections.abc import Sequence

from ..solvers.program import Rows
from ..state import State
from ..timings import linked_machines, tie_window
from .search import Answer, Search
from .split import SplitSearch
from .stack import Stack
from .terms import Terms
from .ties import first_among_equals

FEW_LINKED = 5
SPLIT_ROUNDS = 60


def search_window(intervals: Sequence[Search], state: State, gap: float) -> tuple[Stack, Answer]:
    """Schedule a window, given the search of each of its intervals."""
    problems = [search.stack.problems[0] for search in intervals]
    first = problems[0].interval
    linked = linked_machines([problem.interval for problem in problems], state)
    free = [g for g in linked if not first.system.machines[g].must_run]
    few = len(free) <= FEW_LINKED
    ties = tie_window([problem.stage for problem in problems], state)

    search: Search
    if problems[0].whole or all(problem.is_linear for problem in problems):
        search = Search(Stack(problems, ties), intervals[0].solver, gap)
        answer = search.best(Terms())
    elif few:
        search = SplitSearch(intervals, ties, free, state, gap)
        answer = search.below(math.inf, Terms(), rounds=SPLIT_ROUNDS)
        if answer.bound < search.within_gap(answer.cost):
            search, answer = _together(intervals, search.stack, gap, start=answer)
    else:
        search, answer = _together(intervals, Stack(problems, ties), gap, start=Answer())

    # A machine with no cost of idling can often start or stop at several times for the same cost.
    if few and any(first.bids[g].energy.no_load_price == 0 for g in free):
        last_first = search.stack.columns.of(p.model.on[g] for g in free[::-1] for p in problems)
        answer = first_among_equals(search, Terms(), answer, last_first)
    return search.stack, answer


def _together(
    intervals: Sequence[Search], stack: Stack, gap: float, start: Answer
) -> tuple[Search, Answer]:
    """One master for the window. Each interval is first searched alone, for its cuts."""
    search = Search(stack, intervals[0].solver, gap)
    for alone, span in zip(intervals, stack.spans, strict=True):
        floor = alone.best(Terms()).bound
        if math.isinf(floor):
            return search, Answer()
        search.cuts.append(
            Rows.at_least(alone.stack.cost, floor).placed(span.start, len(stack.cost))
        )
    if start.values is not None:
        search.consider(start.values)
    return search, search.best(Terms())
