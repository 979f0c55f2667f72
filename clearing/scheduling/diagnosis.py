"""Why a window has no secure schedule, and how near one can get."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from ..data.interval import Interval
from ..data.state import State
from ..data.tree import Tree
from ..errors import NoSecureSchedule, NumericalError, SolverError
from ..formulation.storage import most_stored
from ..stability import Criterion, OperatingPoint, Reading
from .conflicts import limits_in_the_way

AnySchedule = Callable[[Tree, State | None], list[OperatingPoint] | None]
"""Each node of some schedule, however dear. With no state, timings do not bind."""
Foreseeable = Callable[[Tree], bool]
"""Whether an earlier plan that looked further ahead could have got through a tree."""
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
    held_by: Callable[[], str] | None
    """Names the timings that are to blame, if the interval alone could be secured."""

    def __str__(self) -> str:
        causes = "; ".join(
            f"{reading.criterion.name} must be at "
            f"{'least' if reading.criterion.is_floor else 'most'} {reading.criterion.limit:g}, "
            f"and the best attainable is {reading.value:.4g} ({reading.where})"
            for reading in self.missed
        )
        timings = ", given the units' timings and ramps" if self.held_by else ""
        more = _outages(self.interval) + (self.held_by() if self.held_by else "")
        return f"No secure schedule for {self.interval}{timings}: {causes}.{more}"


def diagnose(
    tree: Tree, state: State, any_schedule: AnySchedule, foreseeable: Foreseeable
) -> Shortfall:
    """Find the interval at fault, then add its criteria one by one, easing those that fail."""
    part, interval = _first_failure(tree, state, any_schedule)
    tree, opening = (part, state) if part else (Tree(interval), None)
    place = [node is interval for node in tree.nodes].index(True)

    def under(criteria: Sequence[Criterion]) -> Tree:
        return tree.changed(lambda n: replace(n, criteria=tuple(criteria)) if n is interval else n)

    def attempt(criteria: Sequence[Criterion]) -> OperatingPoint | None:
        points = any_schedule(under(criteria), opening)
        return points[place] if points else None

    point = attempt([])
    if point is None:
        obstacles = _obstacles(under([]), opening, any_schedule, foreseeable)
        raise NoSecureSchedule(_why_unbalanced(interval, obstacles))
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
        raise NumericalError(f"the solvers disagree on whether {interval} has a schedule")
    held_by = partial(_obstacles, tree, state, any_schedule, foreseeable) if part else None
    return Shortfall(interval, tuple(missed), tuple(kept), held_by)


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

    def tried(factor: float) -> OperatingPoint | None:
        try:
            return attempt([*others, criterion.eased(factor)])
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
    return [criterion.eased(enough * (1 + PRECISION))], best


def _why_unbalanced(interval: Interval, obstacles: str) -> str:
    system, demand = interval.system, interval.load_mw.sum()
    least = sum(map(interval.must_take_mw, system.converters)) + sum(
        m.min_mw for g, m in system.machines.items() if m.must_run and not interval.is_out(g)
    )
    if least > demand and not system.stores:
        cause = f"the output that must be taken, {least:g} MW, is above demand, {demand:g} MW"
    else:
        network = " and the network's" * (system.network.model != "copper" and not obstacles)
        cause = f"the units' limits{network} cannot all be met, even by shedding demand"
        cause += ", both before and after each listed outage" * bool(system.outages)
    more = _outages(interval) + obstacles
    return f"No schedule for {interval}, even with no stability criterion: {cause}.{more}"


def _obstacles(
    tree: Tree, state: State | None, any_schedule: AnySchedule, foreseeable: Foreseeable
) -> str:
    """Sentences that name the limits in the way of a tree's last interval, and what may help."""
    system = tree.root.system
    limits = limits_in_the_way(tree, lambda lifted: bool(any_schedule(lifted, state)))
    if not limits:
        return ""
    names = " and ".join(dict.fromkeys(limit.describe(system) for limit in limits))
    said = f" There would be one without {names}."
    if state is None:
        return said
    window, in_time = tree.window, False
    for b in (limit.unit for limit in limits if limit.key == "final_charge"):
        assert b is not None
        most, asked = most_stored(window, b, state), system.stores[b].final_mwh
        if most < asked:
            said += (
                f" {system.units[b].name} can reach {most:,.1f} MWh by the end of the look-ahead, "
                f"and {asked:,g} MWh is asked."
            )
            rate = (most - state.stored_mwh[b]) / len(window)
            in_time = most + rate * (len(system.times) - 1 - window[-1].index) >= asked
    return said + " A longer time.lookahead_hours may help." * (in_time or foreseeable(tree))


def _outages(interval: Interval) -> str:
    system = interval.system
    out = [g for g in system.machines if interval.is_out(g)]
    out += [b for b in system.stores if not interval.bids[b].available_mw and b not in out]
    return f" Unavailable then: {', '.join(system.units[u].name for u in out)}." * bool(out)
