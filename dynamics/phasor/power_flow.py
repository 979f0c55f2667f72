"""The AC state that a simulation starts from. No schedule is one, so it is solved for.

The set points are those of the AC check, in `docs/security.md`.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...market.ac.snapshot import Snapshot
from ...scenarios.schema.network import Branch, Network
from ..interval import StoredInterval
from .backend import new_system
from .parameters import NORMAL_CURRENT_PU


class NotInitialised(Exception):
    """The model has no steady state to start from, so it says nothing of stability."""


@dataclass(frozen=True, eq=False)
class Start:
    """Complex and per unit on the network's base."""

    voltage: pd.Series
    """By bus."""
    output: pd.Series
    """By unit."""
    load: pd.Series
    """By bus, with what DC lines take."""


def solve(interval: StoredInterval) -> Start:
    """A bus lets go of its voltage only if holding it would overload an inverter."""
    snapshot, units = interval.snapshot, interval.units[interval.units.size_mva > 0]
    if snapshot.sources.empty:
        raise NotInitialised("no SG or GFM is running, so nothing forms a voltage")
    base, held = snapshot.network.base_mva, set(snapshot.held)
    most = (units.size_mva * units.fault_limit_pu.clip(lower=NORMAL_CURRENT_PU) / base).dropna()
    output, load = (units.p_mw + 1j * units.q_mvar) / base, snapshot.drawn_mva / base
    while True:
        voltage, extra = _newton(snapshot, held, load.sub(_by_bus(output, units), fill_value=0))
        shared = output + _shares(units, extra)
        current = abs(shared / voltage[units.bus].to_numpy())[most.index]
        overloaded = most.index[current > most]
        if overloaded.empty:
            return Start(voltage, shared, load)
        freed = held.intersection(units.bus[overloaded]) - {snapshot.slack}
        if not freed:
            name = overloaded[0]
            raise NotInitialised(
                f"the power flow asks {current[name] * base / units.size_mva[name]:.2f} p.u. of "
                f"current of {name}, which is beyond its limit"
            )
        held -= freed
        at_limit = np.clip(np.imag(shared), units.min_mvar / base, units.max_mvar / base)
        output = output.mask(units.bus.isin(freed), np.real(output) + 1j * at_limit)


def grid_rows(network: Network, voltage: pd.Series) -> dict[str, list[dict[str, Any]]]:
    """Buses by their place, and branches. Devices take ANDES's default base voltage throughout."""
    base, place = network.base_mva, network.position
    buses = [{"idx": place[bus], "v0": abs(v), "a0": np.angle(v)} for bus, v in voltage.items()]
    shunts = [
        {"bus": place[bus.bus], "Sn": base, "g": bus.shunt_mw / base, "b": bus.shunt_mvar / base}
        for bus in network.buses
        if bus.shunt_mw or bus.shunt_mvar
    ]
    lines = [_line(n, branch, network) for n, branch in enumerate(network.branches, start=1)]
    if not lines:  # ANDES drops a bus that no line reaches.
        buses.append(buses[0] | {"idx": 1})
        lines.append({"bus1": 0, "bus2": 1, "x": 1.0})
    return {"Bus": buses, "Line": lines, "Shunt": shunts}


def _line(number: int, branch: Branch, network: Network) -> dict[str, Any]:
    return {
        "idx": number,
        "bus1": network.position[branch.from_bus],
        "bus2": network.position[branch.to_bus],
        "Sn": network.base_mva,
        "r": branch.r_pu,
        "x": branch.x_pu,
        "b": branch.b_pu,
        "tap": branch.tap,
        "phi": np.radians(branch.shift_deg),
    }


def _by_bus(values: pd.Series, units: pd.DataFrame) -> pd.Series:
    return values.groupby(units.bus).sum()


def _newton(snapshot: Snapshot, held: set[int], drawn: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The voltages, and the power that each bus must give beyond its schedule."""
    network, size = snapshot.network, snapshot.buses.voltage_pu
    place, slack, others = network.position, snapshot.slack, sorted(held - {snapshot.slack})
    rows = grid_rows(network, size) | {
        "PQ": [
            {"bus": place[bus], "p0": s.real, "q0": s.imag, "vmin": 1e-3, "vmax": 1e3}
            for bus, s in drawn.items()
        ],
        "PV": [{"bus": place[bus], "v0": size[bus]} for bus in others],
        "Slack": [{"bus": place[slack], "v0": size[slack]}],
    }
    system = new_system(rows, network.base_mva)
    system.PFlow.config.tol = 1e-8
    if not system.PFlow.run() or system.Bus.v.v.min() < 0.01:
        raise NotInitialised("the AC power flow of the schedule does not converge")
    voltage = (system.Bus.v.v * np.exp(1j * system.Bus.a.v))[: len(size)]
    extra = pd.Series(0j, size.index)
    extra[others] = 1j * system.PV.q.v
    extra[slack] = system.Slack.p.v[0] + 1j * system.Slack.q.v[0]
    return pd.Series(voltage, size.index), extra


def _shares(units: pd.DataFrame, extra: pd.Series) -> pd.Series:
    """A bus's providers share its extra MW by capacity, and its units its Mvar by their ranges."""
    size = units.size_mva * (units.kind != "gfl")

    def share(weight: pd.Series) -> pd.Series:
        weight = weight + 1e-9 * size  # For a bus where no unit has any.
        return (weight / weight.groupby(units.bus).transform("sum")).fillna(0.0)

    at_unit = extra[units.bus].to_numpy()
    active = share(units.max_mw * (units.kind != "gfl")) * at_unit.real
    return active + 1j * share(units.max_mvar - units.min_mvar) * at_unit.imag
