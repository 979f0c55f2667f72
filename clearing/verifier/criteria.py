"""The criteria: that stability.csv tells the truth, and that the enforced ones hold."""

import numpy as np

from .measures import Measures, damping
from .run import SYSTEM, StoredRun
from .violations import LAST_DECIMAL, MW, Comparisons, Faults

RELATIVE = 1e-5
"""Allowed on an index, and the share by which a secure index may miss its limit."""

LAST_HZ = 1e-4

FLOORS = ("gscr", "fault_current", "inertia_floor", "min_machines", "response_floor")
"""The criteria whose limit is a least value. The others' is a greatest."""

FITTED = ("equilibrium", "gscr", "voltage", "fault_current", "voltage_dip", "frequency")

FIXED_LIMITS = {"equilibrium": 1.0, "voltage": 0.25, "frequency": 1.0}


class Limits:
    """The scenario's criteria, indexed [criterion], and their limits [interval, criterion]."""

    def __init__(self, run: StoredRun) -> None:
        criteria = run.settings.stability.criteria
        self.enforced = np.array([table.enforce for table in criteria.values()], dtype=bool)
        written = run.settings.stability.limits | FIXED_LIMITS
        self.value = np.zeros((run.scenario.intervals, len(criteria)))
        for k, name in enumerate(criteria):
            self.value[:, k] = run.scenario.series(written[name])[: len(self.value)]
        # Only a plug-in knows which way its limit runs. The stored margins must agree with one.
        stored, custom = run.stability, [name in run.custom_criteria for name in criteria]
        as_stored = np.nansum(np.sign(stored.margin * (stored.value - self.value)), axis=0) >= 0
        self.sign = np.where(np.where(custom, as_stored, [n in FLOORS for n in criteria]), 1, -1)
        margins = np.array([getattr(table, "safety_margin", 0.0) for table in criteria.values()])
        self.value *= (1 + margins) ** self.sign

    def margin(self, values: np.ndarray) -> np.ndarray:
        return self.sign * (values - self.value) / np.where(self.value, np.abs(self.value), 1)


def check_criteria(run: StoredRun) -> Faults:
    on, accepted = run.schedule.committed, run.schedule.stability_accepted
    running = Measures(run, on).values(range(len(on)))
    differs = (on != accepted)[:, run.fleet.provider].any(axis=1)
    counted = np.where(
        differs[:, None], Measures(run, accepted).values(np.flatnonzero(differs)), running
    )
    yield from _check_reported(run, running)
    yield from _check_frequency(run)
    yield from _check_enforced(run, counted)


def _check_reported(run: StoredRun, values: np.ndarray) -> Faults:
    stored, limits = run.stability, Limits(run)
    check = Comparisons("index", run.criteria, LAST_DECIMAL)
    yield from check.equal("limit", stored.limit, limits.value, "the scenario")
    yield from check.equal("enforced", stored.enforced, limits.enforced * 1.0, "the scenario")

    message = "has {} {{}}, but the schedule gives {{}}"
    wrong = _differ(stored.value, values, LAST_DECIMAL)
    yield from check.where(wrong, message.format("value"), stored.value, values)
    margin = limits.margin(values)
    wrong = _differ(stored.margin, margin, RELATIVE + LAST_DECIMAL)
    yield from check.where(wrong, message.format("margin"), stored.margin, margin)

    # A margin within rounding of the threshold may be called either way.
    secure = np.where(np.abs(margin + RELATIVE) > LAST_DECIMAL, margin > -RELATIVE, np.nan)
    yield from check.equal("secure", stored.secure, secure, "its margin")


def _check_frequency(run: StoredRun) -> Faults:
    if not (limits := run.settings.stability.frequency):
        return
    rocof, _, nadir = Measures(run, run.schedule.committed).frequency(limits)
    for name, found in (
        ("rocof_hz_per_s", rocof * limits.rocof_hz_per_s),
        ("nadir_hz", nadir * limits.nadir_hz / (1 + limits.nadir_margin)),
    ):
        # Far past any limit, a trace of response that rounding hides moves the figure freely.
        both = vars(run.intervals)[name], found[:, None]
        stated, due = np.minimum(both, limits.nominal_hz)
        wrong = _differ(stated, due, LAST_HZ)
        message = f"has {name} {{}}, but the schedule gives {{}}"
        yield from Comparisons("index", SYSTEM).where(wrong, message, *both)


def _check_enforced(run: StoredRun, values: np.ndarray) -> Faults:
    stability, limits, shortfall = run.settings.stability, Limits(run), run.intervals.shortfall
    excused = (shortfall == 1) & stability.allow_shortfall
    # A fit makes no promise about the exact index. What it lets through is a finding of the run,
    # and `_check_reported` makes sure that stability.csv owns up to it.
    fitted = np.isin(run.criteria, FITTED) & (stability.method == "fitted")
    yield from Comparisons("security", run.criteria).where(
        limits.enforced & ~fitted & ~excused & (limits.margin(values) < -RELATIVE),
        "is {} with the accepted units, beyond its limit of {}",
        values,
        limits.value,
    )
    yield from Comparisons("security", SYSTEM).where(
        (shortfall == 1) & ~excused, "is marked as a shortfall, which the scenario does not allow"
    )
    if stability.frequency and stability.frequency.enforce:
        yield from Comparisons("security", ["frequency"], MW).at_least(
            np.where(excused, np.nan, damping(run, stability.frequency)[:, None]),
            0.0,
            "has a damping of {} MW/Hz, below {}",
        )


def _differ(stored: np.ndarray, found: np.ndarray, absolute: float) -> np.ndarray:
    known = ~np.isnan(stored) & ~np.isnan(found)
    return known & ~np.isclose(stored, found, rtol=RELATIVE, atol=absolute)
