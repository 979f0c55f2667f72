"""The AC power flow, linearised about 1 p.u. and no flow, in squared voltages and angles.

Let `w = |V|^2`, let `d` be a branch's angle difference less its shift, and let `P + jQ` be the mean
of what enters its series impedance and what leaves it. The AC equations are then

    r P + x Q = (w_from / tap^2 - w_to) / 2
    x P - r Q = |V_from| |V_to| sin(d) / tap

This form puts `d` for `|V_from| |V_to| sin(d)`, and takes `P + jQ` to flow at both ends. So it
leaves out the series losses, active and reactive, which are of second order in the flow.
The first row is that of the branch flow model, as PowerModels has it, without the current.

A linear program could hold only a lower bound on a loss. Where energy is free or has a negative
price, it would then burn power that no branch burns. Without losses, energy is conserved exactly.
"""

import math

import pyomo.core as pyo

from ...scenarios.schema.network import Branch, Network
from ..formulation.algebra import Expression, require
from . import buses
from .buses import End
from .form import Entering, Flows, Solved, angle_limits

SIDES = 16
"""Of the polygon inside a rating's circle. It gives up at most `1 - cos(pi / SIDES)`, or 1.9%."""
SHORT_PU = 1e-4


def constrain(
    block: pyo.Block, network: Network, p: list[Expression], q: list[Expression]
) -> Entering:
    buses.declare_voltages(block, network)
    block.angle = pyo.Var(range(len(network.buses)))
    block.angle[0].bounds = 0, 0
    block.series_p = pyo.Var(range(len(network.branches)))
    block.series_q = pyo.Var(range(len(network.branches)))

    ends = _ends(block, network)
    for k, (branch, (start, end)) in enumerate(zip(network.branches, ends, strict=True)):
        r, x, active, reactive = branch.r_pu, branch.x_pu, block.series_p[k], block.series_q[k]
        drop = block.w[start.bus] / branch.tap**2 - block.w[end.bus]
        across = block.angle[start.bus] - block.angle[end.bus]
        shift = math.radians(branch.shift_deg)
        turn = (across - shift) / branch.tap
        # A solver's tolerance on a very short branch's rows would otherwise be a large loop flow.
        scale = max(1.0, SHORT_PU / math.hypot(r, x))
        require(block, "voltage_drop", k, scale * (r * active + x * reactive) == scale * drop / 2)
        require(block, "angle_drop", k, scale * (x * active - r * reactive) == scale * turn)
        _limit_angle(block, k, branch, across)
        if rating := branch.rating_mva / network.base_mva:
            _limit_power(block, (k, "from"), start, rating)
            if branch.b_pu:  # Without charging, one end carries just what the other does.
                _limit_power(block, (k, "to"), end, rating)

    buses.balance(block, network, p, q, (end for pair in ends for end in pair))
    return [(start.p, end.p) for start, end in ends]


def read(block: Solved, network: Network) -> Flows:
    return buses.solved(block, _ends(block, network))


def _ends(block: pyo.Block, network: Network) -> list[tuple[End, End]]:
    """Each branch's from end and to end. Half its charging is at each, behind any tap."""
    ends = []
    for k, branch in enumerate(network.branches):
        i, j = network.position[branch.from_bus], network.position[branch.to_bus]
        active, reactive, charging = block.series_p[k], block.series_q[k], branch.b_pu / 2
        start = End(i, active, reactive - charging / branch.tap**2 * block.w[i])
        ends.append((start, End(j, -active, -reactive - charging * block.w[j])))
    return ends


def _limit_angle(block: pyo.Block, k: int, branch: Branch, across: Expression) -> None:
    for name, sign, limit in angle_limits(branch):
        require(block, name, k, sign * across <= sign * math.radians(limit))


def _limit_power(block: pyo.Block, place: tuple[int, str], end: End, rating: float) -> None:
    """A regular polygon with corners on both axes, so that pure active power has the full rating.

    Each row is a pair of opposite sides.
    """
    reach = rating * math.cos(math.pi / SIDES)
    for side in range(SIDES // 2):
        normal = (2 * side + 1) * math.pi / SIDES
        along = math.cos(normal) * end.p + math.sin(normal) * end.q
        require(block, "rating", (*place, side), (-reach, along, reach))
