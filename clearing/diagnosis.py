"""Why a window has no secure schedule, and how near one can get."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from .errors import NoSecureSchedule, SolverError
from .interval import Interval
from .stability import Criterion, OperatingPoint, Reading
from .state import State
from .tree import Tree

AnySchedule = Callable[[Tree, State | None], list[OperatingPoint] | None]
"""Each node of some schedule, however dear. With no state, timings do not bind."""
Attempt = Callable[[Sequence[Criterion]], OperatingPoint | None]

FURTHEST = 1e4
"""A limit is eased by at most this factor before the criterion counts as out of reach."""
PRECISION = 1e-5


@dataclass(frozen=True)
class Shortfall:
    """The first interval that cannot be secured."""

    interval: Interval
    missed: tuple[Reading, ...]
    """The best that can be done for each criterion that cannot be met."""
    attainable: tuple[Criterion, ...]
    """The interval's criteria, with those limits eased just enough."""
    held_by_timings: bool

    def __str__(self) -> str:
        causes = "; ".join(
            f"{reading.criterion.name} must be at "
            f"{'least' if reading.criterion.is_floor else 'most'} {reading.criterion.limit:g}, "
            f"and the best attainable is {reading.value:.4g} ({reading.where})"
            for reading in self.missed
        )
        timings = ", given the units' timings and ramps" if self.held_by_timings else ""
        return f"No secure schedule for {self.interval}{timings}: {causes}."


def diagnose(tree: Tree, state: State, any_schedule: AnySchedule) -> Shortfall:
    """Find the interval at fault, then add its criteria one by one, easing those that fail."""
    part, interval = _first_failure(tree, state, any_schedule)
    held_by_timings, place = part is not None, 0
    if part:
        place = [node is interval for node in part.nodes].index(True)

    def attempt(criteria: Sequence[Criterion]) -> OperatingPoint | None:
        changed = replace(interval, criteria=tuple(criteria))
        if part is None:
            points = any_schedule(Tree(changed), None)
        else:
            points = any_schedule(part.changed(lambda n: changed if n is interval else n), state)
        return points[place] if points else None

    point = attempt([])
    if point is None:
        raise NoSecureSchedule(_why_unbalanced(interval, held_by_timings))
    kept: list[Criterion] = []
    missed = []
    for criterion in interval.criteria:
        if secured := attempt([*kept, criterion]):
            kept, point = [*kept, criterion], secured
            continue
        eased, point = _ease(criterion, kept, attempt, point)
        missed.append(criterion.read(interval.grid, point))
        kept += eased
    if not missed:
        raise SolverError(f"the solvers disagree on {interval}")
    return Shortfall(interval, tuple(missed), tuple(kept), held_by_timings)


def _first_failure(
    tree: Tree, state: State, any_schedule: AnySchedule
) -> tuple[Tree | None, Interval]:
    """A node that fails alone; or else one that fails with the part of the tree up to it."""
    in_time = sorted(range(len(tree.nodes)), key=lambda n: tree.nodes[n].index)
    for n in in_time:
        if not any_schedule(Tree(tree.nodes[n]), None):
            return None, tree.nodes[n]

    def fails(k: int) -> bool:
        return not any_schedule(tree.only(in_time[: k + 1]), state)

    k = bisect_left(range(len(in_time) - 1), True, key=fails)
    return tree.only(in_time[: k + 1]), tree.nodes[in_time[k]]


def _ease(
    criterion: Criterion, others: list[Criterion], attempt: Attempt, point: OperatingPoint
) -> tuple[list[Criterion], OperatingPoint]:
    """Bisect for the tightest limit that can be met. No limit at all if it is out of reach."""

    def eased_by(factor: float) -> Criterion:
        return replace(
            criterion, limit=criterion.limit * factor ** (-1 if criterion.is_floor else 1)
        )

    def tried(factor: float) -> OperatingPoint | None:
        try:
            return attempt([*others, eased_by(factor)])
        except SolverError:  # At the very edge of what is attainable, a cone has no interior.
            return None

    too_tight, enough = 1.0, FURTHEST
    best = tried(enough)
    if best is None:
        return [], point
    while enough / too_tight > 1 + PRECISION:
        middle = math.sqrt(too_tight * enough)
        if found := tried(middle):
            enough, best = middle, found
        else:
            too_tight = middle
    return [eased_by(enough * (1 + PRECISION))], best


def _why_unbalanced(interval: Interval, held_by_timings: bool) -> str:
    system = interval.system
    demand = interval.load_mw.sum()
    must_run = {g: machine for g, machine in system.machines.items() if machine.must_run}
    least = sum(m.min_mw for m in must_run.values())
    least += sum(map(interval.must_take_mw, system.converters))
    short = [m.name for g, m in must_run.items() if interval.bids[g].available_mw < m.min_mw]
    if short:
        cause = f"{short[0]} must run, and has less than its minimum output available"
    elif held_by_timings:
        stores = ", the charge that batteries must keep" if system.stores else ""
        cause = (
            f"minimum up and down times, start-up times{stores} or ramps keep the units from "
            f"following demand to {demand:g} MW. A longer time.lookahead_hours may help"
        )
    elif least > demand:
        cause = f"the output that must be taken, {least:g} MW, is above demand, {demand:g} MW"
    else:
        limits = ["the units' limits"]
        limits += ["the reserve"] if interval.reserve_mw else []
        limits += ["the network's limits"] if system.network.model != "copper" else []
        cause = f"{' and '.join(limits)} cannot all be met, even by shedding demand"
    return f"No schedule for {interval}, even with no stability criterion: {cause}."
