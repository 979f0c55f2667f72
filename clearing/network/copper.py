"""The copper plate: one balance, and no flows. It is (2) of pglib-uc's MODEL.tex."""

import numpy as np
import pyomo.core as pyo

from ...scenarios.schema.network import Network
from ..formulation.algebra import Expression
from .form import Entering, Flows, Solved


def constrain(
    block: pyo.Block, network: Network, p: list[Expression], q: list[Expression]
) -> Entering:
    shunts = sum(bus.shunt_mw for bus in network.buses) / network.base_mva
    block.balance = pyo.Constraint([0], rule=lambda *_: sum(p) - shunts == 0)
    return []


def read(block: Solved, network: Network) -> Flows:
    return Flows(np.ones(len(network.buses)), np.zeros(0), np.zeros(0))
