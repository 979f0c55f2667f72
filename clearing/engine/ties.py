"""Which of several equally cheap schedules is chosen, whatever the solver."""

from collections.abc import Iterable
from dataclasses import replace

from .search import Answer, Search, precision
from .terms import Terms

LOOSE_GAP, MANY_BINARIES = 1e-5, 100
"""Finding ties takes exact searches, which is what a loose gap on a large problem is to avoid."""


def first_among_equals(
    search: Search, terms: Terms, answer: Answer, order: Iterable[int]
) -> Answer:
    """Set each binary in turn to 0, where that costs nothing more."""
    too_dear = search.gap > LOOSE_GAP and search.decisions.sum() > MANY_BINARIES
    if answer.values is None or answer.stopped or too_dear:
        return answer
    same_cost = answer.cost + precision(answer.cost)
    if search.below(same_cost, terms, other_than=answer.values).values is None:
        return answer

    chosen, values = answer, answer.values
    for j in order:
        if values[j] and j not in terms.bounds and not search.stack.columns.lower[j]:
            trial = search.below(same_cost, terms.fixing({j: 0}), other_than=values)
            if trial.values is not None:
                chosen, values = trial, trial.values
        terms = terms.fixing({j: values[j]})
    return replace(chosen, bound=answer.bound)
