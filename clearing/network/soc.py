"""The second-order cone relaxation of the AC power flow.

With `w = |V|^2` at each bus and `c + js = V_i conj(V_j)` for each pair of joined buses, flows are
linear. The relaxation is `c^2 + s^2 <= w_i w_j`, where the AC equations have equality.
"""

import cmath
import math

import pyomo.environ as pyo

from ...scenarios.network import Branch, Network
from ..algebra import Expression, norm, squares_at_most
from . import buses
from .buses import End
from .form import Flows


def constrain(block: pyo.Block, network: Network, p: list[Expression], q: list[Expression]) -> None:
    pairs = sorted({_pair(network, branch) for branch in network.branches})
    buses.declare_voltages(block, network)
    # These bounds are never reached. They let a cut absorb the rounding error of its duals.
    reach = 2 * max(bus.max_voltage_pu for bus in network.buses) ** 2
    block.c = pyo.Var(pairs, bounds=(-reach, reach))
    block.s = pyo.Var(pairs, bounds=(-reach, reach))
    block.physics = pyo.ConstraintList()
    for i, j in pairs:
        block.physics.add(squares_at_most([block.c[i, j], block.s[i, j]], block.w[i], block.w[j]))

    ends = []
    for branch in network.branches:
        _limit_angle(block, network, branch)
        _cut_off_tip(block, network, branch)
        for end in _ends(block, network, branch):
            ends.append(end)
            if branch.rating_mva:
                block.physics.add(norm(end.p, end.q) <= branch.rating_mva / network.base_mva)

    buses.balance(block, network, p, q, ends)


def read(block: pyo.Block, network: Network) -> Flows:
    w, c, s = block.w, block.c, block.s
    gaps = [1 - pyo.value((c[i, j] ** 2 + s[i, j] ** 2) / (w[i] * w[j])) for i, j in c]
    ends = (_ends(block, network, branch) for branch in network.branches)
    return buses.solved(block, ends, gap=max([0.0, *gaps]))


def _pair(network: Network, branch: Branch) -> tuple[int, int]:
    i, j = sorted((network.position[branch.from_bus], network.position[branch.to_bus]))
    return i, j


def _product(block: pyo.Block, network: Network, branch: Branch) -> tuple[Expression, Expression]:
    """The real and imaginary parts of `V_from conj(V_to)`."""
    pair = _pair(network, branch)
    forward = pair[0] == network.position[branch.from_bus]
    return block.c[pair], block.s[pair] if forward else -block.s[pair]


def _ends(block: pyo.Block, network: Network, branch: Branch) -> list[End]:
    """The branch's from end and to end."""
    series = 1 / complex(branch.r_pu, branch.x_pu)
    own = series + 0.5j * branch.b_pu
    ratio = cmath.rect(branch.tap, math.radians(branch.shift_deg))
    c, s = _product(block, network, branch)

    def end(bus: int, own: complex, mutual: complex, s: Expression) -> End:
        b = network.position[bus]
        p = own.real * block.w[b] + mutual.real * c + mutual.imag * s
        q = -own.imag * block.w[b] - mutual.imag * c + mutual.real * s
        return End(b, p, q)

    return [
        end(branch.from_bus, own / branch.tap**2, -series / ratio.conjugate(), s),
        end(branch.to_bus, own, -series / ratio, -s),
    ]


def _limit_angle(block: pyo.Block, network: Network, branch: Branch) -> None:
    """Limits within a quarter turn of zero make a convex wedge in `(c, s)`."""
    c, s = _product(block, network, branch)
    for sign, limit in (1, branch.max_angle_deg), (-1, branch.min_angle_deg):
        if limit is not None and abs(limit) < 90:
            block.physics.add(sign * (s - math.tan(math.radians(limit)) * c) <= 0)


def _cut_off_tip(block: pyo.Block, network: Network, branch: Branch) -> None:
    """With both angle limits, `(c, s)` cannot lie near the tip of its wedge.

    Along the wedge's middle it reaches at least `|V_i| |V_j| cos(half the wedge)`. Two planes in
    `w` lie under that product of voltages, which gives the lifted cuts that PowerModels has.
    """
    low, high = branch.min_angle_deg, branch.max_angle_deg
    if low is None or high is None or max(-low, high) >= 90:
        return
    middle, half = math.radians(high + low) / 2, math.radians(high - low) / 2
    c, s = _product(block, network, branch)
    along = math.cos(middle) * c + math.sin(middle) * s
    corners, chords = [], []
    for b in _pair(network, branch):
        least, most = network.buses[b].min_voltage_pu, network.buses[b].max_voltage_pu
        corners.append((least, most))
        chords.append((block.w[b] + least * most) / (least + most))  # At most |V|.
    for v_i, v_j in zip(*corners, strict=True):
        product = v_j * chords[0] + v_i * chords[1] - v_i * v_j
        block.physics.add(along >= math.cos(half) * product)
