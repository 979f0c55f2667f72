"""The second-order cone relaxation of the AC power flow.

With `w = |V|^2` at each bus and `c + js = V_i conj(V_j)` for each pair of joined buses, flows are
linear. The relaxation is `c^2 + s^2 <= w_i w_j`, where the AC equations have equality. It is
Jabr's, as Chu and Teng state it in (6) and (7).

A short branch magnifies any error in those by its admittance. So they are written in the power that
flows through a pair's shortest branch and the power that it loses, as in the branch flow model of
Farivar and Low, which PowerModels calls `SOCBFPowerModel`.
"""

import cmath
import math
from dataclasses import replace
from typing import NamedTuple

import pyomo.core as pyo

from ...scenarios.schema.network import Branch, Network
from ..formulation.algebra import Expression, norm, require, squares_at_most
from . import buses
from .buses import End
from .form import Entering, Flows, Solved, angle_limits

GAIN = 30.0
"""A cone is ill-conditioned where its loss is tiny beside its voltage, so that is scaled up."""


class Voltages(NamedTuple):
    """A branch's squared voltages, and the real and imaginary parts of `V_from conj(V_to)`."""

    w_from: Expression
    w_to: Expression
    c: Expression
    s: Expression


def constrain(
    block: pyo.Block, network: Network, p: list[Expression], q: list[Expression]
) -> Entering:
    shortest = shortest_branches(network)
    buses.declare_voltages(block, network)
    # These bounds are never reached. They let a cut absorb the rounding error of its duals.
    reach = {
        pair: 4 * max(bus.max_voltage_pu for bus in network.buses) ** 2 / abs(impedance_of(branch))
        for pair, branch in shortest.items()
    }
    block.series_p, block.series_q, block.loss = (
        pyo.Var(list(shortest), bounds=lambda _, *pair: (-reach[pair], reach[pair]))
        for _ in range(3)
    )
    for pair, branch in shortest.items():
        own, z = _voltages(block, network, branch, branch), abs(impedance_of(branch))
        gain = min(max(1.0, 1 / z), GAIN)
        flow = [(gain * z) ** 0.5 * part[pair] for part in (block.series_p, block.series_q)]
        loss = gain * block.loss[pair]
        require(block, "cone", pair, squares_at_most(flow, loss, own.w_from / branch.tap**2))
        require(block, "voltage_drop", pair, block.w[network.position[branch.to_bus]] == own.w_to)

    ends = []
    for k, branch in enumerate(network.branches):
        at = _voltages(block, network, branch, shortest[_pair(network, branch)])
        _limit_angle(block, k, branch, at)
        _lifted_cuts(block, k, network, branch, at)
        for side, end in zip(("from", "to"), _ends(network, branch, at), strict=True):
            ends.append(end)
            if rating := branch.rating_mva / network.base_mva:
                scale = max(1.0, rating / 10)  # A huge rating would set the solver's tolerances.
                require(
                    block, "rating", (k, side), norm(end.p / scale, end.q / scale) <= rating / scale
                )

    buses.balance(block, network, p, q, ends)
    return [(start.p, end.p) for start, end in zip(ends[::2], ends[1::2], strict=True)]


def read(block: Solved, network: Network) -> Flows:
    shortest, ends, gaps, false_losses = shortest_branches(network), [], [0.0], 0.0
    for branch in network.branches:
        at = _voltages(block, network, branch, shortest[_pair(network, branch)])
        ends.append(_ends(network, branch, at))
        gaps.append(1 - (at.c**2 + at.s**2) / (at.w_from * at.w_to))
        false_losses += _false_loss(branch, at, ends[-1])
    return replace(buses.solved(block, ends), relaxation_gap=max(gaps), false_losses=false_losses)


def _false_loss(branch: Branch, at: Voltages, ends: list[End]) -> float:
    """The current is taken where it is least, so that the burnt power does not count as flow."""
    squared_currents = (
        (end.p**2 + (end.q + branch.b_pu / 2 * w) ** 2) / w
        for end, w in zip(ends, (at.w_from / branch.tap**2, at.w_to), strict=True)
    )
    return max(0.0, sum(end.p for end in ends) - branch.r_pu * min(squared_currents))


def _pair(network: Network, branch: Branch) -> tuple[int, int]:
    i, j = sorted((network.position[branch.from_bus], network.position[branch.to_bus]))
    return i, j


def shortest_branches(network: Network) -> dict[tuple[int, int], Branch]:
    """For each pair of joined buses, the branch of least impedance."""
    longest_first = sorted(network.branches, key=lambda branch: -abs(impedance_of(branch)))
    return dict(sorted({_pair(network, branch): branch for branch in longest_first}.items()))


def impedance_of(branch: Branch) -> complex:
    return complex(branch.r_pu, branch.x_pu)


def ratio_of(branch: Branch) -> complex:
    return cmath.rect(branch.tap, math.radians(branch.shift_deg))


def _voltages(block: pyo.Block, network: Network, branch: Branch, shortest: Branch) -> Voltages:
    """`loss` is the shortest branch's `|z| |I|^2`, and its series flow is taken behind its tap."""
    pair, z, ratio = _pair(network, branch), impedance_of(shortest), ratio_of(shortest)
    p = block.series_p[pair]
    q = block.series_q[pair]
    w = block.w[network.position[shortest.from_bus]]
    behind, drop, turn = w / shortest.tap**2, z.real * p + z.imag * q, z.imag * p - z.real * q
    far = behind - 2 * drop + abs(z) * block.loss[pair]
    c = ratio.real * (behind - drop) - ratio.imag * turn
    s = ratio.imag * (behind - drop) + ratio.real * turn
    forward = branch.from_bus == shortest.from_bus
    return Voltages(w, far, c, s) if forward else Voltages(far, w, c, -s)


def _ends(network: Network, branch: Branch, at: Voltages) -> list[End]:
    """The branch's from end and to end, by (3.1) and (3.2) of the MATPOWER User's Manual."""
    series, ratio = 1 / impedance_of(branch), ratio_of(branch)
    own = series + 0.5j * branch.b_pu

    def end(bus: int, own: complex, mutual: complex, w: Expression, s: Expression) -> End:
        p = own.real * w + mutual.real * at.c + mutual.imag * s
        q = -own.imag * w - mutual.imag * at.c + mutual.real * s
        return End(network.position[bus], p, q)

    return [
        end(branch.from_bus, own / branch.tap**2, -series / ratio.conjugate(), at.w_from, at.s),
        end(branch.to_bus, own, -series / ratio, at.w_to, -at.s),
    ]


def _limit_angle(block: pyo.Block, k: int, branch: Branch, at: Voltages) -> None:
    """Limits within a quarter turn of zero make a convex wedge in `(c, s)`."""
    for name, sign, limit in angle_limits(branch):
        if abs(limit) < 90:
            require(block, name, k, sign * (at.s - math.tan(math.radians(limit)) * at.c) <= 0)


def _lifted_cuts(block: pyo.Block, k: int, network: Network, branch: Branch, at: Voltages) -> None:
    """With both angle limits, `(c, s)` cannot lie near the tip of its wedge.

    Along the wedge's middle it reaches at least `|V_i| |V_j| cos(half the wedge)`. Two planes in
    `w` lie under that product of voltages, which gives the lifted nonlinear cuts of PowerModels'
    `cut_complex_product_and_angle_difference`.
    """
    low, high = branch.min_angle_deg, branch.max_angle_deg
    if low is None or high is None or max(-low, high) >= 90:
        return
    middle, half = math.radians(high + low) / 2, math.radians(high - low) / 2
    along = math.cos(middle) * at.c + math.sin(middle) * at.s
    corners, chords = [], []
    for b in _pair(network, branch):
        least, most = network.buses[b].min_voltage_pu, network.buses[b].max_voltage_pu
        corners.append((least, most))
        chords.append((block.w[b] + least * most) / (least + most))  # At most |V|.
    for corner, (v_i, v_j) in enumerate(zip(*corners, strict=True)):
        product = v_j * chords[0] + v_i * chords[1] - v_i * v_j
        require(block, "lifted_cut", (k, corner), along >= math.cos(half) * product)
