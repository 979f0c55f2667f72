"""The DC power flow: lossless, with flow = (angle difference - shift) / (x tap).

It is (3.23) in section 3.7 of the MATPOWER User's Manual.
"""

import math

import numpy as np
import pyomo.core as pyo

from ...scenarios.schema.network import Network
from ..formulation.algebra import Expression, require
from .form import Entering, Flows, Solved, angle_limits


def constrain(
    block: pyo.Block, network: Network, p: list[Expression], q: list[Expression]
) -> Entering:
    block.angle = pyo.Var(range(len(network.buses)))
    block.angle[0].bounds = 0, 0
    block.flow = pyo.Var(range(len(network.branches)))

    outflow: list[Expression] = [bus.shunt_mw / network.base_mva for bus in network.buses]
    for k, branch in enumerate(network.branches):
        i, j = network.position[branch.from_bus], network.position[branch.to_bus]
        flow, across = block.flow[k], block.angle[i] - block.angle[j]
        shift = math.radians(branch.shift_deg)
        require(block, "dc_flow", k, flow == (across - shift) / (branch.x_pu * branch.tap))
        if rating := branch.rating_mva / network.base_mva:
            flow.bounds = -rating, rating
        for name, sign, limit in angle_limits(branch):
            require(block, name, k, sign * across <= sign * math.radians(limit))
        outflow[i] += flow
        outflow[j] -= flow

    block.balance = pyo.Constraint(range(len(p)), rule=lambda _, b: p[b] - outflow[b] == 0)
    return [(flow, -flow) for flow in block.flow.values()]


def transfer_factors(network: Network) -> np.ndarray:
    """Each branch's flow for a unit of power that enters at each bus, and leaves at the first."""
    incidence = np.zeros((len(network.branches), len(network.buses)))
    for row, branch in zip(incidence, network.branches, strict=True):
        row[[network.position[branch.from_bus], network.position[branch.to_bus]]] = 1, -1
    weighted = incidence[:, 1:] / np.array([[b.x_pu * b.tap] for b in network.branches])
    factors = np.linalg.solve(incidence[:, 1:].T @ weighted, weighted.T).T
    return np.pad(factors, ((0, 0), (1, 0)))


def read(block: Solved, network: Network) -> Flows:
    flow = np.array(list(block.flow.values()))
    return Flows(np.ones(len(network.buses)), flow, -flow)
