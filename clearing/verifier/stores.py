"""Stores: their charge adds up from their output, and backs the services that they sell."""

from itertools import pairwise

import numpy as np

from .intertemporal import previous
from .run import StoredRun
from .violations import Comparisons, Faults


def check_stores(run: StoredRun) -> Faults:
    fleet, schedule = run.fleet, run.schedule
    check, stored = Comparisons("storage", fleet.names), schedule.stored_mwh
    yield from check.where(
        ~fleet.store & ~np.isnan(stored), "has stored_mwh {}, but no store", stored
    )
    yield from check.where(fleet.store & np.isnan(stored), "is a store with no stored_mwh")

    full, one_way = fleet.get("energy_mwh", np.nan), np.sqrt(fleet.get("efficiency", np.nan))
    before = previous(stored, full * fleet["initial_charge"])
    left = before + _added(schedule.p_mw * run.hours, one_way)
    yield from check.equal("stored_mwh", stored, left, "its output")
    yield from check.at_least(stored, 0.0, "holds {} MWh, below {}")
    yield from check.at_most(stored, full, "holds {} MWh, above its energy_mwh of {}")
    if len(run.scenario.times) == len(stored):  # The last window ends with the run.
        final = full * fleet.get("final_charge", fleet["initial_charge"])
        derated = (run.offered_mw < fleet["capacity_mw"]).any(axis=0)
        flat_out = before[-1] + one_way * run.hours * run.offered_mw[-1]
        final = np.where(derated, np.minimum(final, flat_out), final)
        yield from check.at_least(stored[-1], final, "ends with {} MWh, below the {} MWh required")

    if frequency := run.settings.stability.frequency:
        per_hz = 2 * ~fleet.sg * schedule.inertia_mws / frequency.nominal_hz
        called = schedule.p_mw + schedule.response_mw + per_hz * frequency.rocof_hz_per_s
        yield from check.at_most(
            np.where(fleet.battery, called, np.nan),
            run.offered_mw,
            "could be called on for {} MW with its response and inertia, but has {} MW",
        )
        response = schedule.response_mw * fleet["sustain_minutes"] / 60
        yield from check.at_most(
            (response + per_hz * frequency.nadir_hz / 3600) / one_way,
            np.minimum(before, stored),
            "needs {} MWh for its response and inertia, but holds {} MWh",
        )


def paired_revenue(run: StoredRun, b: int) -> np.ndarray:
    """A battery's sales in each interval, less what that energy cost to buy or to replace.

    Each thin layer of the store is filled and emptied in turn, and those trades pair off in order.
    """
    sent, revenue = run.payments.traded_mwh[:, b], run.payments.energy_revenue[:, b]
    added = _added(sent, np.sqrt(run.fleet["efficiency"][b]))
    level, earned = np.append(0, added.cumsum()), np.where(sent < 0, 0.0, revenue)
    for bottom, top in pairwise(np.unique(level)):
        trades = np.flatnonzero(np.diff(level >= top))
        first, second = trades[: len(trades) // 2 * 2].reshape(-1, 2).T
        bought, sold = (first, second) if top > 0 else (second, first)
        earned[sold] += revenue[bought] * (top - bottom) / added[bought]
    return earned


def _added(sent_mwh: np.ndarray, one_way: np.ndarray) -> np.ndarray:
    """What a store gains when its battery sends this to the grid."""
    return -np.where(sent_mwh > 0, sent_mwh / one_way, sent_mwh * one_way)
