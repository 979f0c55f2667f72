"""A store's charge, in Pyomo. Power is per unit, and energy is per unit hours.

The state of charge, and the binary that keeps charging from discharging, are as in
UnitCommitment.jl's storage model. Pumping, and the power and energy that are reserved for
services, are our own.
"""

from collections.abc import Iterator, Mapping, Sequence

import pyomo.core as pyo

from ..data.interval import Interval
from ..data.state import State
from .algebra import Expression, discharge, require
from .ramps import Coupling, Stage


def limit_stores(m: pyo.ConcreteModel, interval: Interval) -> None:
    """It charges or discharges, never both, so it cannot burn energy when prices are negative.

    Its services need power to spare, and energy both when the interval opens and when it ends.
    """
    system, base = interval.system, interval.system.network.base_mva
    for b, store in system.stores.items():
        most, full = interval.grid.available[b], store.energy_mwh / base
        m.p[b].bounds, m.charge[b].bounds = (-most, most), (0, most)
        m.stored[b].bounds = 0, full
        require(m, "max_charge", b, m.charge[b] <= most * m.charging[b])
        require(m, "min_discharge", b, discharge(m, b) >= 0)
        require(m, "max_discharge", b, discharge(m, b) <= most * (1 - m.charging[b]))
        require(m, "battery_headroom", b, m.p[b] + m.headroom[b] <= most)
        require(m, "reserved_at_end", b, m.stored[b] >= m.reserved_energy[b])
        require(m, "reserved_at_start", b, stored_before((interval, m), b) >= m.reserved_energy[b])
        require(m, "max_stored_at_start", b, stored_before((interval, m), b) <= full)
        if pump := system.machines.get(b):  # Its machine runs as a motor, and not as a condenser.
            require(m, "max_pumping", b, m.charge[b] <= most * m.condensing[b])
            require(m, "min_pumping", b, m.charge[b] >= pump.min_pump_mw / base * m.condensing[b])


def stored_before(stage: Stage, b: int) -> Expression:
    """What a battery must have held when the interval opened."""
    interval, m = stage
    one_way = interval.system.stores[b].one_way
    return m.stored[b] - interval.system.hours * (one_way * m.charge[b] - discharge(m, b) / one_way)


def carried_over(
    stages: Sequence[Stage],
    before_mwh: Mapping[int, float],
    after_mwh: Mapping[int, float] | None = None,
) -> Iterator[tuple[Coupling, Expression]]:
    """Each interval opens with what the last one left, and so does any that is settled after."""
    base = stages[0][0].system.network.base_mva
    for b, mwh in before_mwh.items():
        left = mwh / base
        for k, stage in enumerate(stages):
            yield ("state_of_charge", b, k), stored_before(stage, b) - left == 0
            left = stage[1].stored[b]
        if after_mwh:
            yield ("state_of_charge", b, len(stages)), after_mwh[b] / base - left == 0


def leaves_enough(stages: Sequence[Stage], b: int, state: State) -> Expression:
    """A window does not end by running a battery down, as if that energy were free.

    If an outage has put that out of reach, it charges as far as it can.
    """
    last, m = stages[-1]
    least = last.system.stores[b].final_mwh
    if state.now or not all(interval.bids[b].available_mw for interval, _ in stages):
        least = min(least, most_stored([interval for interval, _ in stages], b, state))
    return m.stored[b] >= least / last.system.network.base_mva


def most_stored(window: Sequence[Interval], b: int, state: State) -> float:
    """The MWh that a battery would come to, if it charged at full power throughout."""
    system, mw = window[0].system, sum(interval.bids[b].available_mw for interval in window)
    return state.stored_mwh[b] + system.stores[b].one_way * system.hours * mw
