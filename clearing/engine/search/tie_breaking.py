"""Which of several equally cheap schedules is chosen, whatever the solver."""

from collections.abc import Iterable
from dataclasses import replace

from ..matrices.overrides import Overrides
from .outer_approximation import OuterApproximation, Solution, precision

LOOSE_GAP, MANY_BINARIES = 1e-5, 100
"""Finding ties takes exact searches, which is what a loose gap on a large problem is to avoid."""


def break_ties(
    search: OuterApproximation, overrides: Overrides, solution: Solution, order: Iterable[int]
) -> Solution:
    """Set each binary in turn to 0, where that costs nothing more."""
    too_dear = search.gap > LOOSE_GAP and search.decisions.sum() > MANY_BINARIES
    if solution.values is None or solution.stopped or too_dear:
        return solution
    same_cost = solution.cost + precision(solution.cost)
    if search.below(same_cost, overrides, other_than=[solution.values]).values is None:
        return solution

    chosen, values = solution, solution.values
    for j in order:
        if values[j] and j not in overrides.bounds and not search.periods.columns.lower[j]:
            trial = search.below(same_cost, overrides.fixing({j: 0}), other_than=[values])
            if trial.values is not None:
                chosen, values = trial, trial.values
        overrides = overrides.fixing({j: values[j]})
    return replace(chosen, bound=solution.bound)
