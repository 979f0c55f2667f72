"""The buses of a form with voltages: their limits, their shunts and their two balances."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pyomo.core as pyo

from ...scenarios.schema.network import Network
from ..formulation.algebra import Expression
from .form import Flows, Solved


class End(NamedTuple):
    """The power that enters a branch from the bus at this place."""

    bus: int
    p: Expression
    q: Expression


def declare_voltages(block: pyo.Block, network: Network) -> None:
    """`block.w` is the square of each bus's voltage."""
    limits = [(bus.min_voltage_pu**2, bus.max_voltage_pu**2) for bus in network.buses]
    block.w = pyo.Var(range(len(limits)), bounds=lambda _, b: limits[b])


def balance(
    block: pyo.Block,
    network: Network,
    p: list[Expression],
    q: list[Expression],
    ends: Iterable[End],
) -> None:
    """What a bus injects goes into its shunt and its branches: Chu and Teng's (7e), (7f)."""
    buses, base = network.buses, network.base_mva
    p_out = [bus.shunt_mw / base * block.w[b] for b, bus in enumerate(buses)]
    q_out = [-bus.shunt_mvar / base * block.w[b] for b, bus in enumerate(buses)]
    for end in ends:
        p_out[end.bus] += end.p
        q_out[end.bus] += end.q
    block.balance = pyo.Constraint(range(len(p)), rule=lambda _, b: p[b] - p_out[b] == 0)
    block.reactive_balance = pyo.Constraint(range(len(q)), rule=lambda _, b: q[b] - q_out[b] == 0)


def solved(block: Solved, branches: Iterable[Sequence[End]]) -> Flows:
    """The voltages, and the power at each branch's from end and to end."""
    voltage = np.sqrt(list(block.w.values()))
    power = [complex(end.p, end.q) for ends in branches for end in ends]
    from_end, to_end = np.reshape(power, (-1, 2)).T
    return Flows(voltage, from_end, to_end)
