"""Limits for the stability criteria, suggested by a grid's own indices.

- `equilibrium`, `voltage`: they have no limit to set.
- `gscr`: 80% of the ratio, if there are grid-following inverters.
- `fault_current`: 80% of the least current. Past 158 buses, only those with the most load are
  watched.
- `voltage_dip`: for a fault at the largest load, a dip that leaves 80% of the least voltage at an
  inverter, or else at a generator.
- `frequency`: the loss of the largest generator, or 80% of the most that the default limits can
  withstand if that is less.

With no network, a negative reactance or more than 5,000 buses, only `frequency` is written. Network
limits are suggested for up to 3,000 buses.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..clearing.data.system import System
from ..clearing.stability import Grid, OperatingPoint
from ..clearing.stability.fault_current import FaultCurrent
from ..clearing.stability.frequency import Frequency
from ..clearing.stability.gscr import Gscr
from ..clearing.stability.voltage_dip import VoltageDip
from ..scenarios import Scenario
from ..scenarios.schema.criteria import FrequencySettings

SHARE = 0.8
"""Of what the grid attains with every unit running."""

MOST_BUSES = 3000
"""The network criteria work on dense matrices, so a larger grid gets no suggestion for them."""

Suggestion = tuple[str, dict[str, Any], str]
"""A criterion, its keys, and the reason for them."""


def suggest_limits(scenario: Scenario) -> tuple[dict[str, dict[str, Any]], list[str]]:
    """Keys for each criterion's table, and a note on each.

    The indices are read in the interval with the most grid-following power, with every unit
    running, and the limits leave a margin of a fifth. They are a start, and no standard.
    Network limits are suggested if a network criterion is in use, and likewise for frequency.
    """
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            found = list(_suggestions(scenario))
    except (ArithmeticError, np.linalg.LinAlgError):
        return {}, ["Left out: suggested limits, since the grid's values are too extreme to read."]
    notes = [f"Suggested: for {name}, {reason}." for name, _, reason in found]
    if scenario.settings.stability.network_criteria and len(scenario.network.buses) > MOST_BUSES:
        notes.append(f"Left out: network limits, which are suggested up to {MOST_BUSES:,} buses.")
    return {name: keys for name, keys, _ in found}, notes


def _suggestions(scenario: Scenario) -> Iterator[Suggestion]:
    grid, point = _strongest_state(scenario)
    stability, fits = scenario.stability_at(0), len(scenario.network.buses) <= MOST_BUSES
    if stability.network_criteria and grid.sources.size and fits:
        for suggest in _gscr, _fault_current, _voltage_dip:
            yield from suggest(grid, point)
    if stability.frequency and not stability.frequency.follows_dispatch:
        yield from _frequency(stability.frequency, grid, point)


def _strongest_state(scenario: Scenario) -> tuple[Grid, OperatingPoint]:
    system, base = System.of(scenario), scenario.network.base_mva
    offers = [scenario.available_mw(unit) for unit in scenario.units]
    available = np.array(offers)[:, : scenario.intervals]
    demand = scenario.load_mw[: scenario.intervals].sum(axis=1)
    following = np.isin(np.arange(len(offers)), system.following)
    power = np.minimum(available[following].sum(axis=0), demand)
    t = power.argmax()

    grid = Grid.of(system, available[:, t], demand[t])
    counted, response, nothing = 1.0 * ~following, np.zeros(len(offers)), np.zeros(len(offers))
    for g, machine in system.machines.items():
        counted[g] = available[g, t] >= machine.min_mw
        response[g] = counted[g] * min(machine.response_mw, available[g, t] - machine.min_mw)
    response *= _fitting(response, available[:, t].sum() - demand[t])
    p = available[:, t] * following
    p *= _fitting(p, power[t])
    return grid, OperatingPoint(counted, p / base, nothing, response / base, nothing)


def _fitting(mw: np.ndarray, room: float) -> float:
    """The factor that scales these powers down into the room that there is."""
    return float(np.clip(room / mw.sum(), 0, 1)) if mw.any() else 0.0


def _gscr(grid: Grid, point: OperatingPoint) -> Iterator[Suggestion]:
    if 0 < (ratio := Gscr(limit=1).read(grid, point).value) < np.inf:
        reason = f"{SHARE:.0%} of {ratio:.4g}, the ratio with every unit running"
        yield "gscr", {"limit": _rounded(SHARE * ratio)}, reason


def _fault_current(grid: Grid, point: OperatingPoint) -> Iterator[Suggestion]:
    """Each watched bus takes a matrix of the whole grid, so a large grid has few watched."""
    buses = _by_load(grid)
    count = max(1, 4_000_000 // len(buses) ** 2)
    watched = sorted(buses[:count]) if count < len(buses) else []
    reading = FaultCurrent(limit=1, buses=tuple(watched)).read(grid, point)
    if reading.value > 1e-6:
        keys = {"limit_pu": _rounded(SHARE * reading.value)} | (
            {"buses": watched} if watched else {}
        )
        among = f", among the {count} with the most load" if watched else ""
        reason = f"{SHARE:.0%} of {reading.value:.4g} p.u., the least with every unit running"
        yield "fault_current", keys, f"{reason} ({reading.where}{among})"


def _voltage_dip(grid: Grid, point: OperatingPoint) -> Iterator[Suggestion]:
    buses, fault = grid.system.network.buses, _by_load(grid)[0]
    inverters, units = (
        sorted({buses[place].bus for place in places} - {fault})
        for places in (grid.bus[grid.following], grid.bus)
    )
    if not (watched := inverters or units):
        return
    dip = VoltageDip(limit=1, faulted=(fault,), watched=tuple(watched)).read(grid, point).value
    if (limit := _rounded(1 - SHARE * (1 - dip))) < 1:
        reason = (
            f"a dip that leaves {SHARE:.0%} of {1 - dip:.3g} p.u., the least voltage at a watched "
            "bus during a fault at the largest load, with every unit running"
        )
        yield "voltage_dip", {"limit_pu": limit, "faults": [fault], "buses": watched}, reason


def _frequency(
    settings: FrequencySettings, grid: Grid, point: OperatingPoint
) -> Iterator[Suggestion]:
    def is_held(loss_mw: float) -> bool:
        criterion = Frequency.configured(settings.model_copy(update={"loss_mw": loss_mw}))
        return criterion.read(grid, point).value <= 1

    low, high = 0.0, settings.loss_mw / SHARE
    if is_held(high):
        return
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if is_held(middle) else (low, middle)
    if low:
        reason = (
            f"a loss of {SHARE:.0%} of the {low:.4g} MW that every unit running could withstand"
        )
        yield "frequency", {"loss_mw": _rounded(SHARE * low)}, reason


def _by_load(grid: Grid) -> list[int]:
    return [bus.bus for bus in sorted(grid.system.network.buses, key=lambda bus: -bus.load_mw)]


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
