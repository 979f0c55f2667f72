"""The most that a generator with ramps could earn at the published prices."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...clearing.data.declarations import Machine
from ...clearing.data.state import History
from ...clearing.solvers.program import Rows
from ...scenarios.schema.settings import Time
from .layout import Layout, between, cheapest
from .takers import Prospect

ROUNDS = 50

_VARIABLES = "on start stop generating above_min counted response energy_cost start_cost"


def best_ramping(machine: Machine, first: History, seen: Sequence[Prospect], time: Time) -> float:
    """A mixed-integer program. Tangents stand in for each bid's curve, until they are exact."""
    layout, hours = Layout(tuple(_VARIABLES.split()), len(seen)), time.interval_minutes / 60
    top, price, counted, inertia, response = np.array(
        [(p.available_mw, p.energy_price, p.counted, p.inertia, p.response) for p in seen]
    ).T
    idling = np.array([p.bid.condensing_price for p in seen], dtype=float)
    out = np.array([machine.is_out(mw) for mw in top])
    span, idle_cost = (top - machine.min_mw).clip(min=0), np.nan_to_num(idling)
    cost = layout.vector(start_cost=1) + hours * layout.vector(
        on=idle_cost,
        generating=-idle_cost - price * machine.min_mw,
        above_min=-price,
        counted=-counted - inertia * machine.inertia_s * machine.rating_mva,
        response=-response,
        energy_cost=1,
    )
    lower = layout.vector(on=machine.must_run & ~out, energy_cost=-np.inf)
    upper = layout.vector(on=~out, generating=top >= machine.min_mw - 1e-9, start=1, stop=1)
    upper += layout.vector(**dict.fromkeys(layout.variables[4:], np.inf))
    rows = layout.rows
    limits = [
        between(rows(on=1, generating=-1), 0, ~np.isnan(idling)),
        between(rows(above_min=1, response=1, generating=-span), ub=0),
        between(rows(counted=1, on=-1), ub=0),
        between(rows(response=1, counted=-machine.response_mw), ub=0),
        *_timings(layout, machine, first, out),
        *_start_costs(layout, first, seen, time),
        *_ramps(layout, machine, first, top, out),
    ]
    whole = layout.vector(on=1, generating=1, counted=1)
    outputs = [np.maximum(mw, machine.min_mw) for mw in (0 * top, top, [p.p_mw for p in seen])]
    for _ in range(ROUNDS):
        limits += [_tangents(layout, machine, seen, mw) for mw in outputs]
        if (values := cheapest(cost, limits, lower, upper, whole)) is None:
            break
        did = layout.split(values)
        outputs = [machine.min_mw + did["above_min"]]
        true = did["generating"] @ [p.bid.hourly(mw) for p, mw in zip(seen, *outputs, strict=True)]
        if true - did["energy_cost"].sum() <= 1e-4 + 1e-8 * abs(true):
            return -float(cost @ values)
    return math.nan


def _tangents(
    layout: Layout, machine: Machine, seen: Sequence[Prospect], outputs: np.ndarray
) -> Rows:
    pairs = zip(seen, outputs, strict=True)
    cost, slope = np.array([(p.bid.hourly(mw), p.bid.marginal(mw)) for p, mw in pairs]).T
    at_minimum = cost - slope * (outputs - machine.min_mw)
    return between(layout.rows(energy_cost=1, generating=-at_minimum, above_min=-slope), 0)


def _timings(layout: Layout, machine: Machine, first: History, out: np.ndarray) -> Iterator[Rows]:
    """Minimum up and down times. An outage ends a run, however short."""
    rows, t = layout.rows, np.arange(layout.intervals)
    opening = first.on * (t == 0)
    yield between(rows(on=1, start=-1, stop=1) - rows(1, on=1), opening, opening)
    since_outage = t - np.maximum.accumulate(np.where(out, t, -1))
    starts = sum(rows(k, start=k <= since_outage) for k in range(max(1, machine.min_up)))
    held = t < first.held_for(machine)
    yield between(rows(on=1) - starts, first.on * held * (since_outage > t))
    stops = rows(*range(max(1, machine.min_down)), stop=1)
    yield between(rows(on=1) + stops, ub=first.on | ~held)


def _start_costs(
    layout: Layout, first: History, seen: Sequence[Prospect], time: Time
) -> Iterator[Rows]:
    """A start costs the price of every rest that it has had."""
    hours, before = time.interval_minutes / 60, math.inf if first.on else first.duration
    steps = {step.threshold for p in seen for step in p.bid.startup_steps}
    for rest in {0, *map(time.whole_intervals, steps)}:
        price = np.array([p.bid.startup(hours * min(rest, before + t)) for t, p in enumerate(seen)])
        too_recent = layout.rows(*range(1, rest), stop=price) if rest > 1 else 0
        yield between(layout.rows(start_cost=1, start=-price) + too_recent, 0)


def _ramps(
    layout: Layout, machine: Machine, first: History, top: np.ndarray, out: np.ndarray
) -> Iterator[Rows]:
    """It may always fall by as much as its availability does, and trips from any output."""
    rows, opening = layout.rows, np.arange(layout.intervals) == 0
    before = opening * (first.above_min_mw or 0.0)
    free = np.where(opening & (first.above_min_mw is None), np.inf, 0)
    trips = free + np.where(out, np.inf, 0)
    fall = np.maximum(machine.ramp_down_mw, -np.diff(top, prepend=first.available_mw))
    change = rows(above_min=1) - rows(1, above_min=1)
    span = max(top.max() - machine.min_mw, before[0])
    lifted = 0 if machine.ramps_at_ends else max(0.0, span)
    yield between(change + rows(stop=lifted), lb=before - fall - trips)
    yield between(change - rows(start=lifted), ub=before + machine.ramp_up_mw + free)

    ends = machine.startup_mw, machine.shutdown_mw
    on_start, on_stop = (max(0.0, span + machine.min_mw - mw) for mw in ends)
    yield between(rows(above_min=1, start=on_start), ub=max(0.0, span))
    yield between(rows(1, above_min=1) + rows(stop=on_stop), ub=span - before + trips)
