"""What every network form provides."""

from dataclasses import dataclass
from types import SimpleNamespace
from typing import Protocol

import numpy as np
import pyomo.core as pyo

from ...scenarios.schema.network import Branch, Network
from ..formulation.algebra import Expression

Solved = SimpleNamespace
"""It stands in for a form's block, with a dict of numbers in place of each variable."""

Entering = list[tuple[Expression, Expression]]
"""The active power that enters each branch at its `from_bus`, and at its `to_bus`."""


@dataclass(frozen=True)
class Flows:
    """A solved network, per unit."""

    voltage: np.ndarray
    from_end: np.ndarray
    """The complex power that enters each branch at its `from_bus`."""
    to_end: np.ndarray
    relaxation_gap: float = 0.0
    false_losses: float = 0.0
    """What a relaxation loses beyond the `r |I|^2` of its flows."""


def angle_limits(branch: Branch) -> list[tuple[str, int, float]]:
    """For each limit that a branch has: its constraint's name, its sign and its degrees."""
    both = ("max_angle", 1, branch.max_angle_deg), ("min_angle", -1, branch.min_angle_deg)
    return [(name, sign, limit) for name, sign, limit in both if limit is not None]


class Form(Protocol):
    def constrain(
        self, block: pyo.Block, network: Network, p: list[Expression], q: list[Expression]
    ) -> Entering:
        """Tie the buses' injections together.

        `block.balance` holds the active balances, whose duals are the energy prices:
        one for each bus or one for all, written as `injection - outflow == 0`.
        """

    def read(self, block: Solved, network: Network) -> Flows:
        """The flows that the variables' values make."""
