"""A branch's flow as a weighted sum of the buses' injections, by the DC power flow.

The weights are the power transfer distribution factors. Whatever the injections leave over, such
as the losses of `soc`, is drawn in proportion to demand.
"""

import math
from functools import lru_cache

import numpy as np
import pyomo.core as pyo

from ...scenarios.errors import ScenarioError
from ..data.system import System
from ..formulation.algebra import Expression
from .grid import Grid, OperatingPoint


def dc_flow_mw(
    grid: Grid, schedule: OperatingPoint | pyo.ConcreteModel, from_bus: int, to_bus: int
) -> Expression:
    """The flow from one bus to another, over all the branches that join them."""
    system, network = grid.system, grid.system.network
    factors, circulating = _shift_factors(system, from_bus, to_bus)
    shares = np.array([bus.load_mw for bus in network.buses]) if grid.load is None else grid.load
    shares = shares / shares.sum() if shares.sum() else np.full(len(shares), 1 / len(shares))
    weights = (factors - factors @ shares).round(12).tolist()  # So demand itself has no weight.
    flow = circulating - sum(
        weight * bus.shunt_mw / network.base_mva
        for weight, bus in zip(weights, network.buses, strict=True)
    )
    flow += sum(weights[unit.bus] * schedule.p[u] for u, unit in enumerate(system.units))
    if schedule.shed is not None:
        flow += sum(weight * schedule.shed[b] for b, weight in enumerate(weights))
    if isinstance(schedule, pyo.ConcreteModel) and network.model != "copper":
        # By this the flow enters each bus's price. A copper plate keeps its one price.
        flow += sum(weight * schedule.balance_slack[b] for b, weight in enumerate(weights))
    for k, line in enumerate(network.dc_lines if schedule.link is not None else ()):
        ends = [weights[network.position[bus]] for bus in (line.from_bus, line.to_bus)]
        flow += (ends[1] - ends[0]) * schedule.link[k]  # type: ignore[index]
    return network.base_mva * flow


@lru_cache(maxsize=64)
def _shift_factors(system: System, from_bus: int, to_bus: int) -> tuple[np.ndarray, float]:
    """The flow for each bus's injection, and the flow that phase shifters drive with none."""
    network, size = system.network, len(system.network.buses)
    laplacian, driven, watched, shifted = np.zeros((size, size)), *np.zeros((2, size)), 0.0
    is_joined = False
    for branch in network.branches:
        ends = [network.position[branch.from_bus], network.position[branch.to_bus]]
        across, b = np.array([1.0, -1.0]), 1 / (branch.x_pu * branch.tap)
        laplacian[np.ix_(ends, ends)] += b * np.outer(across, across)
        driven[ends] += b * math.radians(branch.shift_deg) * across
        if {branch.from_bus, branch.to_bus} == {from_bus, to_bus}:
            is_joined, sign = True, 1 if branch.from_bus == from_bus else -1
            watched[ends] += sign * b * across
            shifted -= sign * b * math.radians(branch.shift_deg)
    if not is_joined:
        raise ScenarioError(f"no branch joins bus {from_bus} to bus {to_bus}")
    factors = np.append(0.0, np.linalg.solve(laplacian[1:, 1:], watched[1:]))
    return factors, float(factors @ driven + shifted)
