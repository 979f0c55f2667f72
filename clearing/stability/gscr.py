"""Small-signal synchronisation: the generalised short-circuit ratio stays above a limit.

`gSCR >= limit` is the matrix inequality `B(y) - limit diag(P) >= 0`, which is linear in both
`y` and `P`. Any vector `v` therefore gives a cut, and the weakest mode gives the deepest.
Those are eigenvector cuts, as Pajarito.jl makes for a semidefinite cone. The criterion is
reconstructed from section III-A of Chu and Teng, arXiv 2307.12156.

`P` is the GFLs' output. It may also hold a share of what they leave unused, which keeps it linear.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Self

import numpy as np
import pyomo.core as pyo

from ...scenarios.schema.criteria import GscrSettings
from ..formulation.algebra import require
from .criterion import TOLERANCE, Cone, Cut, CutGenerator, Margins, Reading
from .grid import Grid, OperatingPoint
from .strength import A_TRACE, NEGLIGIBLE_OUTPUT, StrengthCriterion

FEW_GFLS = 8
WEAKEST = 3


def modes(z: np.ndarray, p: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The eigenvalues of `diag(P) Z`, rising, and its eigenvectors. `P` may have either sign."""
    values, vectors = np.linalg.eigh(z)
    root = vectors * np.sqrt(values.clip(min=0))
    values, vectors = np.linalg.eigh(root.T * p @ root)
    return values, p[:, None] * root @ vectors


@dataclass(frozen=True, kw_only=True)
class Gscr(StrengthCriterion):
    name = "gscr"
    is_floor = True
    is_convex = True

    curtailed_share: float = field(default=0.0, repr=False)

    @classmethod
    def configured(cls, settings: GscrSettings) -> Self:
        share = settings.curtailed_share
        return cls(limit=settings.limit, enforce=settings.enforce, curtailed_share=share)

    def read(self, grid: Grid, point: OperatingPoint) -> Reading:
        return super().read(grid, replace(point, p=self._loading(grid, point)))

    def constrain(self, block: pyo.Block, m: pyo.ConcreteModel, grid: Grid) -> None:
        super().constrain(block, m, grid)
        if self.curtailed_share and grid.available[grid.following].any():
            sources = sum((m.counted[u] for u in grid.sources), 0 * m.p[0])
            require(block, "needs_a_source", "connected", sources >= 1)

    def stresses(self, z: np.ndarray, p: np.ndarray, q: np.ndarray) -> np.ndarray:
        return modes(z, p)[0]

    def index(self, z: np.ndarray, p: np.ndarray, q: np.ndarray) -> tuple[float, int]:
        values, currents = modes(z, p)
        is_loaded = p.max() > NEGLIGIBLE_OUTPUT and values[-1] > 1e-12 * -values[0]
        ratio = 1 / values[-1] if is_loaded else math.inf
        return float(ratio), int(np.abs(currents[:, -1]).argmax())

    def cones_for(self, z: np.ndarray, bus: np.ndarray) -> list[Cone]:
        """The matrix inequality, reduced to the GFLs' buses and scaled to a unit diagonal."""
        _, first, place = np.unique(bus, return_index=True, return_inverse=True)
        admittance = np.linalg.inv(z[np.ix_(first, first)])
        scale = np.diag(admittance.diagonal() ** -0.5)
        return [self._semidefinite(scale @ admittance @ scale, scale[place])]

    def relaxes_cones(self, grid: Grid) -> bool:
        return len(grid.following) > FEW_GFLS

    def cones(
        self, grid: Grid, counted: np.ndarray, near: Sequence[OperatingPoint] = ()
    ) -> list[Cone]:
        share, available = self.curtailed_share, grid.available[grid.following]
        return [
            replace(cone, offset=cone.offset + share * cone.p @ available, p=(1 - share) * cone.p)
            for cone in self._cones_on_loading(grid, counted, near)
        ]

    def _cones_on_loading(
        self, grid: Grid, counted: np.ndarray, near: Sequence[OperatingPoint]
    ) -> list[Cone]:
        """With many GFLs, the inequality on the voltages that the weakest modes at `near` span."""
        gfl = grid.following
        if not self.relaxes_cones(grid) or (impedance := grid.impedance(counted)) is None:
            return super().cones(grid, counted)
        z = impedance[grid.bus[gfl]]
        if self.index(z, grid.available[gfl], 0 * z[0])[0] >= self.limit:
            return []
        if not near:
            return super().cones(grid, counted)
        currents = np.hstack([modes(z, self._loading(grid, p)[gfl])[1][:, -WEAKEST:] for p in near])
        currents /= np.linalg.norm(currents, axis=0).clip(min=1e-12)
        # A basis of those currents in which the voltages' `v'Bv` is the identity.
        energies, mixes = np.linalg.eigh(currents.T @ z @ currents)
        kept = energies > 1e-9 * energies[-1]
        voltages = z @ currents @ (mixes[:, kept] / np.sqrt(energies[kept]))
        return [self._semidefinite(np.eye(kept.sum()), voltages)] if kept.any() else []

    def _semidefinite(self, admittance: np.ndarray, voltages: np.ndarray) -> Cone:
        """`admittance - limit sum(P v v') >= 0`, where each GFL's `v` is a row of `voltages`."""
        column, row = np.tril_indices(len(admittance))
        weight = np.where(row == column, 1.0, math.sqrt(2))
        p = -self.limit * weight[:, None] * (voltages[:, row] * voltages[:, column]).T
        return Cone("semidefinite", weight * admittance[row, column], p=p, q=np.zeros_like(p))

    def cut_generators(self, grid: Grid, point: OperatingPoint) -> list[CutGenerator]:
        gfl, z = grid.following, grid.impedance(point.counted)
        if z is None or not len(gfl):
            return []
        values, currents = modes(z[grid.bus[gfl]], self._loading(grid, point)[gfl])
        weak = values * self.limit >= 1 - TOLERANCE
        return [partial(self._cut, v / np.abs(v).max()) for v in (z @ currents[:, weak]).T]

    def relaxation_cuts(self, grid: Grid, point: OperatingPoint, margin: float) -> list[Cut]:
        gfl, z = grid.following, grid.impedance(point.counted + A_TRACE)
        if z is None or not len(gfl):
            return []
        values, currents = modes(z[grid.bus[gfl]], p := self._loading(grid, point)[gfl])
        weak = (v / np.abs(v).max() for v in (z @ currents[:, values * self.limit > 1]).T)
        spare = margin * self.limit * p
        return [replace(self._cut(v, grid), shift=spare @ v[grid.bus[gfl]] ** 2) for v in weak]

    def margins(self, grid: Grid, near: OperatingPoint) -> Margins | None:
        """Two modes can meet, where an eigenvalue has no slope. Each mode's cut always has one."""
        gfl, z = grid.following, grid.impedance(near.counted + A_TRACE)
        if z is None or not len(gfl):
            return None
        p = self._loading(grid, near)[gfl]
        p = np.where(np.abs(p) > NEGLIGIBLE_OUTPUT, p, NEGLIGIBLE_OUTPUT)
        shapes = [v / np.abs(v).max() for v in (z @ modes(z[grid.bus[gfl]], p)[1]).T if v.any()]
        cuts = [self._cut(v, grid) for v in shapes]
        sizes = [v @ grid.admittance(near.counted + A_TRACE) @ v for v in shapes]
        return lambda point: np.divide(
            [cut.counted @ point.counted + cut.p @ point.p - cut.least for cut in cuts], sizes
        )

    def _cut(self, v: np.ndarray, grid: Grid) -> Cut:
        """`v'Lv + sum(y b v^2) >= limit sum(P v^2)`."""
        squares = v[grid.bus] ** 2
        p = np.zeros_like(squares)
        p[grid.following] = -self.limit * squares[grid.following]
        least = -v @ grid.laplacian @ v - self.curtailed_share * p @ grid.available
        return Cut(grid.susceptance * squares, (1 - self.curtailed_share) * p, least)

    def _loading(self, grid: Grid, point: OperatingPoint) -> np.ndarray:
        """`P`, for every unit."""
        return point.p + self.curtailed_share * (grid.available - point.p)
