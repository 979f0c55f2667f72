"""Who recovers their costs along a sweep, and which of the other keys make no difference."""

from collections.abc import Callable, Iterator

import numpy as np

from ..labels import key_name
from ..words import agreeing, capitalised, listed
from .thresholds import changes, described, verdicts
from .view import SweepView

MOST_NAMED = 5
MOST_STORIES = 10

_TOTALS = "total_cost", "cost_of_stability", "consumer_bill"
_ACCOUNTS = "energy_revenue", "stability_revenue", "make_whole", "true_cost", "fixed_cost"


def stories(sweep: SweepView, otherwise: Callable[[SweepView], str]) -> Iterator[str]:
    """A sentence for each group of units that fare alike, or `otherwise` if they are too many."""
    found = verdicts(sweep)
    idle = _idle_keys(sweep, lambda a, b: found.get(a) == found.get(b))
    yield from _no_difference(sweep, idle)

    cases: dict[tuple[str, tuple], list[int]] = {}
    for case, by_unit in found.items():
        for unit, story in by_unit.items():
            cases.setdefault((unit, tuple(story.items())), []).append(case)
    groups: dict[tuple[tuple, tuple], list[str]] = {}
    for (unit, course), alike in sorted(cases.items(), key=lambda c: not changes(dict(c[0][1]))):
        groups.setdefault((course, tuple(alike)), []).append(unit)
    distinct = {sweep.case_without(case, idle) for case in range(len(sweep.cases))}
    if len(groups) > MOST_STORIES or len(distinct) > MOST_NAMED:
        yield otherwise(sweep)
        return

    unmoved = []
    for (course, where), units in groups.items():
        told = f"{listed(units, MOST_NAMED)} {described(dict(course), sweep.levels, len(units))}."
        if len(where) == len(sweep.cases):
            unmoved += units
            yield told
        else:
            yield f"{capitalised(sweep.with_cases(where, idle))}, {told}"
    if unmoved and len(distinct) > 1:
        keys = [key for key in _varied(sweep) if key not in idle]
        recover = agreeing(len(unmoved), "recovers its", "recover their")
        yield _varying(keys, f"whether {listed(unmoved, MOST_NAMED)} {recover} costs")


def _no_difference(sweep: SweepView, idle: list[str]) -> Iterator[str]:
    if not idle:
        return
    sums = [sweep.totals[column] for column in _TOTALS]
    sums += [sweep.account(unit, column) for unit in sweep.units.index for column in _ACCOUNTS]
    money = np.hstack([sweep.by_case(values) for values in sums])
    unpaid = _idle_keys(
        sweep, lambda a, b: np.allclose(money[a], money[b], rtol=1e-6, atol=0.01, equal_nan=True)
    )
    if keys := [key for key in idle if key in unpaid]:
        yield _varying(keys, "any cost or payment")
    if keys := [key for key in idle if key not in unpaid]:
        yield _varying(keys, "which units recover their costs")


def _varying(keys: list[str], what: str) -> str:
    return f"Varying {listed(map(key_name, keys))} makes no difference to {what}."


def _varied(sweep: SweepView) -> list[str]:
    """The other keys that take several values among the finished points."""
    return [key for key in sweep.other_keys if sweep.done[key].nunique() > 1]


def _idle_keys(sweep: SweepView, alike: Callable[[int, int], bool]) -> list[str]:
    """The keys for which any cases that differ in that key alone are alike."""

    def is_idle(key: str) -> bool:
        first: dict[tuple[str, ...], int] = {}
        return all(
            alike(first.setdefault(sweep.case_without(case, [key]), case), case)
            for case in range(len(sweep.cases))
        )

    return list(filter(is_idle, _varied(sweep)))
