"""What ties one interval to the next: starts, minimum times and ramps.

Times are compared in hours, which is the same as rounding each requirement up to whole intervals.
An outage trips a unit whatever its limits, and one that must run is back as soon as it ends.
"""

import numpy as np

from .run import StoredRun
from .violations import Comparisons, Faults

INSTANT = 1e-9
"""Hours. Allows for interval lengths, such as 20 minutes, that floats do not hold exactly."""


def previous(values: np.ndarray, initial: np.ndarray) -> np.ndarray:
    """Each interval's values of the interval before."""
    return np.vstack([initial, values[:-1]])


def was_on(run: StoredRun) -> np.ndarray:
    """The commitment of the interval before. An inverter is always on."""
    return previous(run.schedule.committed, run.fleet.get("initially_on", 1.0))


def starts(run: StoredRun) -> np.ndarray:
    return run.schedule.committed * (1 - was_on(run)) * run.fleet.sg


def stops(run: StoredRun) -> np.ndarray:
    return (1 - run.schedule.committed) * was_on(run) * run.fleet.sg


def chosen_stops(run: StoredRun) -> np.ndarray:
    return (stops(run) == 1) & ~run.out


def chosen_starts(run: StoredRun) -> np.ndarray:
    return (starts(run) == 1) & (run.fleet["must_run"] == 0)


def hours_in_state(run: StoredRun) -> np.ndarray:
    """How long each unit has been on, or off, when each interval begins."""
    changes = starts(run) + stops(run)
    now = np.arange(len(changes))[:, None] * run.hours
    changed_at = np.select([changes == 1, changes == 0], [now, -np.inf], np.nan)
    first = -run.fleet.get("initial_hours", np.inf)
    return now - np.maximum.accumulate(previous(changed_at, first))


def check_starts(run: StoredRun) -> Faults:
    schedule = run.schedule
    check = Comparisons("timing", run.fleet.names, INSTANT)
    starting, ordered = starts(run), schedule.start_ordered
    now = np.arange(len(starting))[:, None]

    yield from check.equal("started", schedule.started, starting, "its commitment")
    yield from check.where((starting == 1) & schedule.no_order, "starts with no start_ordered")
    yield from check.where(
        (starting == 0) & ~np.isnan(ordered), "has start_ordered {}, but does not start", ordered
    )
    yield from check.where(
        (starting == 1) & ((ordered < 0) | (ordered > now) | (ordered % 1 > 0)),
        "has start_ordered {}, which is not this interval or an earlier one",
        ordered,
    )
    # The first schedule is made a day ahead, so start-up times do not bind it.
    binding = chosen_starts(run) & (ordered > 0) & (ordered <= now)
    yield from check.at_least(
        np.where(binding, (now - ordered) * run.hours, np.nan),
        run.fleet["startup_hours"],
        "starts {} h after the order, but needs {} h",
    )


def check_minimum_times(run: StoredRun) -> Faults:
    check = Comparisons("timing", run.fleet.names, INSTANT)
    lasted = hours_in_state(run)
    yield from check.at_least(
        np.where(chosen_stops(run), lasted, np.nan),
        run.fleet["min_up_hours"],
        "stops after {} h on, short of its minimum of {} h",
    )
    yield from check.at_least(
        np.where(chosen_starts(run), lasted, np.nan),
        run.fleet["min_down_hours"],
        "starts after {} h off, short of its minimum of {} h",
    )


def check_ramps(run: StoredRun) -> Faults:
    """Ramps hold output above the minimum, so a start or a stop may cross the minimum at once."""
    fleet, schedule = run.fleet, run.schedule
    check = Comparisons("ramp", fleet.names)
    initial_mw = np.where(fleet["initially_on"] == 1, fleet.get("initial_mw", np.nan), 0.0)
    above = schedule.p_mw - run.generating * fleet["min_mw"]
    rise = above - previous(above, initial_mw - fleet["initially_on"] * fleet["min_mw"])
    rise = np.where((starts(run) + stops(run)) * (1 - fleet["ramps_at_ends"]) == 1, np.nan, rise)

    up = fleet.get("ramp_mw_per_hour", np.inf)
    down = fleet.get("ramp_down_mw_per_hour", up)
    yield from check.at_most(
        rise + schedule.reserve_mw,
        up * run.hours,
        "rises by {} MW with its reserve, but can ramp up by {} MW",
    )
    derated = previous(run.offered_mw, initial_mw) - run.offered_mw
    yield from check.at_most(
        np.where(run.out, np.nan, -rise),
        np.fmax(down * run.hours, derated),
        "falls by {} MW, but can ramp down by {} MW",
    )

    held = schedule.p_mw + schedule.reserve_mw
    yield from check.at_most(
        np.where(starts(run) == 1, held, np.nan),
        fleet.get("startup_mw", np.inf),
        "starts at {} MW with its reserve, above its startup_mw of {}",
    )
    yield from check.at_most(
        np.where(chosen_stops(run), previous(held, initial_mw), np.nan),
        fleet.get("shutdown_mw", np.inf),
        "stops from {} MW with its reserve, above its shutdown_mw of {}",
    )
