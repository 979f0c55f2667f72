"""The full AC power flow, as the equations that make the cone relaxation exact.

A commitment is chosen on `soc`. Its dispatch then gains a complex voltage `V` at each bus, and a
current `I` through the shortest branch of each pair. Every variable of `soc` is a product of
those. This is the current-voltage form in rectangular coordinates, which PowerModels calls
`IVRPowerModel`. No admittance appears in it, so a short branch does no harm.
"""

import pyomo.core as pyo

from ...scenarios.schema.network import Network
from ..formulation.algebra import require
from .soc import impedance_of, ratio_of, shortest_branches

REPLACED = "cone", "voltage_drop"
"""The constraints of `soc` that these equations imply."""


def equate(block: pyo.Block, relaxed: pyo.Block, network: Network) -> None:
    """Tie the variables of a `soc` block to voltages `e + jf` and currents `a + jb`."""
    shortest, buses = shortest_branches(network), range(len(network.buses))
    block.e, block.f = pyo.Var(buses, initialize=1), pyo.Var(buses, initialize=0)
    block.a, block.b = (pyo.Var(list(shortest), initialize=0) for _ in range(2))
    block.e[0].setlb(0)
    block.f[0].bounds = 0, 0
    for k in buses:
        require(block, "squared_voltage", k, relaxed.w[k] == block.e[k] ** 2 + block.f[k] ** 2)
    for pair, branch in shortest.items():
        i, j = network.position[branch.from_bus], network.position[branch.to_bus]
        z, turn, a, b = impedance_of(branch), 1 / ratio_of(branch), block.a[pair], block.b[pair]
        e = turn.real * block.e[i] - turn.imag * block.f[i]  # Behind the tap.
        f = turn.imag * block.e[i] + turn.real * block.f[i]
        require(block, "ohm", (*pair, "real"), e - block.e[j] == z.real * a - z.imag * b)
        require(block, "ohm", (*pair, "imaginary"), f - block.f[j] == z.imag * a + z.real * b)
        require(block, "active_power", pair, relaxed.series_p[pair] == e * a + f * b)
        require(block, "reactive_power", pair, relaxed.series_q[pair] == f * a - e * b)
        require(block, "loss", pair, relaxed.loss[pair] == abs(z) * (a**2 + b**2))
