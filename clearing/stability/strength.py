"""What the three criteria on grid strength share: the impedance `Z` that the GFLs see.

System strength is how little the voltage moves when current is injected, so it falls as `Z` grows.
Chu and Teng describe the three in words, in section III-A of arXiv 2307.12156. The formulas here
are reconstructed.
"""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyomo.core as pyo

from ..formulation.algebra import Expression, require
from .criterion import Cone, Criterion, Margins, Reading
from .grid import Grid, OperatingPoint

NEGLIGIBLE_OUTPUT = 1e-7
A_TRACE = 1e-10
"""Of every provider, which keeps `B(y)` invertible when none is counted."""


@dataclass(frozen=True, kw_only=True)
class StrengthCriterion(Criterion):
    """A limit on what the GFLs may inject into the grid that the counted sources hold up."""

    @abstractmethod
    def stresses(self, z: np.ndarray, p: np.ndarray, q: np.ndarray) -> np.ndarray:
        """The load on the limit at each GFL, or in each mode, for these outputs."""

    def index(self, z: np.ndarray, p: np.ndarray, q: np.ndarray) -> tuple[float, int]:
        """The index for these outputs, and the GFL that is worst placed."""
        stresses = self.stresses(z, p, q)
        return float(stresses.max()), int(stresses.argmax())

    def cones_for(self, z: np.ndarray, bus: np.ndarray) -> list[Cone]:
        """The limit on the outputs, for GFLs at these buses, unless it has `cones` of its own."""
        raise NotImplementedError

    def read(self, grid: Grid, point: OperatingPoint) -> Reading:
        gfl = grid.following
        best, worst = (math.inf, 0.0) if self.is_floor else (0.0, math.inf)
        p, q = point.p[gfl], point.q[gfl]
        if np.abs([*p, *q]).max(initial=0) <= NEGLIGIBLE_OUTPUT:
            return Reading(self, best, "no GFL output")
        z = grid.impedance(point.counted)
        if z is None:
            return Reading(self, worst, "no source running")
        value, place = self.index(z[grid.bus[gfl]], p, q)
        return Reading(self, value, grid.system.units[gfl[place]].name)

    def constrain(self, block: pyo.Block, m: pyo.ConcreteModel, grid: Grid) -> None:
        """With no source counted, a GFL has nothing to follow."""
        sources = pyo.quicksum(m.counted[u] for u in grid.sources)
        for c in grid.following.tolist():
            limits = {"p": m.p[c] <= grid.available[c] * sources}
            if c in grid.system.drawing:
                limits["p_in"] = m.p[c] >= min(0.0, m.p[c].lb) * sources
            if most := grid.reactive_limit[c]:
                limits |= {"q_out": m.q[c] <= most * sources, "q_in": -m.q[c] <= most * sources}
            for power, limit in limits.items():
                require(block, "needs_a_source", (c, power), limit)

    def margins(self, grid: Grid, near: OperatingPoint) -> Margins | None:
        gfl = grid.following

        def margins(point: OperatingPoint) -> np.ndarray:
            z = np.linalg.inv(grid.admittance(point.counted + A_TRACE))[
                np.ix_(*[grid.bus[gfl]] * 2)
            ]
            return 1 - self.stresses(z, point.p[gfl], point.q[gfl]) / self.limit

        return margins if len(gfl) and len(grid.sources) else None

    def cones(
        self, grid: Grid, counted: np.ndarray, near: Sequence[OperatingPoint] = ()
    ) -> list[Cone]:
        bus, z = grid.bus[grid.following], grid.impedance(counted)
        return [] if z is None or not len(bus) else self.cones_for(z[bus], bus)


def largest_impedance(grid: Grid) -> float:
    """A bound on every entry of `Z`: the weakest source, behind the longest electrical path."""
    distance = grid.system.distance[:, grid.bus[grid.sources]]
    return float((distance + 1 / grid.susceptance[grid.sources]).max())


def either_way(grid: Grid, most: float) -> tuple[float, float]:
    """Bounds on `Z P`, which is negative only if a GFL draws power."""
    return -most if grid.system.drawing else 0, most


def impedance_block(grid: Grid, bounds: tuple[float, float]) -> pyo.Block:
    """The variables of `times_impedance`. `bounds` must hold for every entry of its `u`."""
    block = pyo.Block(concrete=True)
    block.u = pyo.Var(np.unique(grid.bus[[*grid.sources, *grid.following]]).tolist(), bounds=bounds)
    block.product = pyo.Var(grid.sources.tolist())
    return block


def times_impedance(
    block: pyo.Block, m: pyo.ConcreteModel, grid: Grid, injection: pyo.Var, units: np.ndarray
) -> list[Expression]:
    """`Z(y)` times some units' injections, at each GFL, exactly, in linear constraints.

    `u = Z injection` solves `B(y) u = injection`. Only the product of `y` and `u` is not linear,
    and McCormick's envelope is exact for it, since `y` is binary. The four rows are those of
    InfrastructureModels.jl's `relaxation_product`.
    """
    kept = np.array(list(block.u))
    low, high = block.u[kept[0]].bounds
    laplacian = kron_reduced(grid.system.laplacian, kept)

    net: dict[int, Expression] = dict.fromkeys(kept, 0)
    for c in units:
        net[grid.bus[c]] += injection[c]
    for k in grid.sources.tolist():
        y, product, u = m.counted[k], block.product[k], block.u[grid.bus[k]]
        envelope = (
            product >= low * y,
            product <= high * y,
            u - product >= low * (1 - y),
            u - product <= high * (1 - y),
        )
        for side, row in enumerate(envelope):
            require(block, "mccormick", (k, side), row)
        net[grid.bus[k]] -= grid.susceptance[k] * product
    for b, row in zip(kept, laplacian, strict=True):
        outflow = pyo.quicksum(row[j] * block.u[kept[j]] for j in np.flatnonzero(row))
        require(block, "current_balance", int(b), net[b] == outflow)
    return [block.u[b] for b in grid.bus[grid.following]]


def kron_reduced(laplacian: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """The Laplacian seen from some buses, when nothing is injected at the others.

    It is the Schur complement: see Dorfler and Bullo, arXiv 1102.2950.
    """
    dropped = np.setdiff1d(np.arange(len(laplacian)), kept)
    across = laplacian[np.ix_(dropped, kept)]
    inner = np.linalg.solve(laplacian[np.ix_(dropped, dropped)], across)
    reduced = laplacian[np.ix_(kept, kept)] - across.T @ inner
    return np.where(np.abs(reduced) > 1e-9, reduced, 0.0)
