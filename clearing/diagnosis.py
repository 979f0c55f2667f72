"""Why a window has no secure schedule, and how near one can get."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from .errors import NoSecureSchedule, SolverError
from .interval import Interval
from .stability import Criterion, OperatingPoint, Reading
from .state import State

AnySchedule = Callable[[Sequence[Interval], State | None], OperatingPoint | None]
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
        where = self.interval.system.describe(self.interval.index)
        return f"No secure schedule for {where}{timings}: {causes}."


def diagnose(window: Sequence[Interval], state: State, any_schedule: AnySchedule) -> Shortfall:
    """Find the interval at fault, then add its criteria one by one, easing those that fail."""
    interval, lead_up = _first_failure(window, state, any_schedule)

    def attempt(criteria: Sequence[Criterion]) -> OperatingPoint | None:
        last = replace(interval, criteria=tuple(criteria))
        return (
            any_schedule([last], None) if lead_up is None else any_schedule([*lead_up, last], state)
        )

    point = attempt([])
    if point is None:
        raise NoSecureSchedule(_why_unbalanced(interval, held_by_timings=lead_up is not None))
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
        raise SolverError(f"the solvers disagree on {interval.system.describe(interval.index)}")
    return Shortfall(interval, tuple(missed), tuple(kept), lead_up is not None)


def _first_failure(
    window: Sequence[Interval], state: State, any_schedule: AnySchedule
) -> tuple[Interval, Sequence[Interval] | None]:
    """An interval that fails alone; or else one that fails after those that lead up to it."""
    for interval in window:
        if not any_schedule([interval], None):
            return interval, None
    failing = (k for k in range(len(window)) if not any_schedule(window[: k + 1], state))
    k = next(failing, len(window) - 1)
    return window[k], window[:k]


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
    system, t = interval.system, interval.index
    demand = interval.load_mw.sum()
    must_run = {g: machine for g, machine in system.machines.items() if machine.must_run}
    least = sum(m.min_mw for m in must_run.values()) + sum(
        s[t] for s in system.must_take_mw.values()
    )
    short = [m.name for g, m in must_run.items() if interval.bids[g].available_mw < m.min_mw]
    if short:
        cause = f"{short[0]} must run, and has less than its minimum output available"
    elif held_by_timings:
        cause = (
            f"minimum up and down times, start-up times or ramps keep the units from following "
            f"demand to {demand:g} MW. A longer time.lookahead_hours may help"
        )
    elif least > demand:
        cause = f"the output that must be taken, {least:g} MW, is above demand, {demand:g} MW"
    else:
        limits = ["the units' limits"]
        limits += ["the reserve"] if system.reserve_mw[t] else []
        limits += ["the network's limits"] if system.network.model != "copper" else []
        cause = f"{' and '.join(limits)} cannot all be met, even by shedding demand"
    return f"No schedule for {system.describe(t)}, even with no stability criterion: {cause}."
