"""Tangents to the criteria that a model does not state, by finite differences.

Once a provider may count in part, only `gscr` is sure to be convex. A tangent to another criterion
may cut off secure points, so no bound rests on one.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...stability import Criterion
from ..matrices.interval import CompiledInterval

CLOSE = 1e-7
SLACK = 1e-5
NEAR = 0.02
STEP = 1e-6
HALVINGS = 12


@dataclass(frozen=True)
class Tangent:
    """`slopes @ z >= least`, in shares of the limit."""

    criterion: Criterion
    slopes: np.ndarray
    least: float
    exact: Callable[[np.ndarray], float]
    """The margin that it stands for."""

    def margin(self, values: np.ndarray) -> float:
        return float(self.slopes @ values - self.least)

    def is_undue(self, values: np.ndarray, spare: float = 0.0) -> bool:
        """Whether it binds where its criterion does not. It may have a margin to `spare`."""
        binds = not self.criterion.is_convex and self.margin(values) < SLACK + spare
        return binds and self.exact(values) > self.margin(values) + CLOSE + spare


class Linearisation:
    """Takes an interval's tangents. Who is counted may be `fixed` as in some values."""

    def __init__(self, problem: CompiledInterval, values: np.ndarray, *, fixed: bool) -> None:
        self._problem, m, grid = problem, problem.model, problem.interval.grid
        counted = self._counted = problem.places(m.counted)[1]
        units = max(
            [grid.following, *(c.loaded_by(grid) for c in problem.interval.criteria)], key=len
        )
        self._outputs = np.append(*(problem.places(v)[1][units] for v in (m.p, m.q)))
        self._safest = values.copy()
        self._safest[self._outputs] = 0
        self._safest[counted] = values[counted] if fixed else 1

    def cutting_off(self, criterion: Criterion, values: np.ndarray) -> list[Tangent]:
        """Far outside a limit its slopes say little, so they are taken on the way to safety."""
        inside, outside = self._safest, values
        for _ in range(HALVINGS):
            if self.margin(criterion, outside) > -NEAR:
                break
            middle = (inside + outside) / 2
            if self.margin(criterion, middle) > 0:
                inside = middle
            else:
                outside = middle
        new = [t for t in self.taken(criterion, outside) if t.margin(values) < -CLOSE]
        return new or self.taken(criterion, values)

    def taken(self, criterion: Criterion, values: np.ndarray) -> list[Tangent]:
        """A tangent for each place that is past the limit or near it."""
        margins = self._margins(criterion, values)
        here = margins(values)
        if not (here < NEAR).any():
            return []
        slopes = np.zeros((len(here), len(values)))
        for j in self._counted if criterion.commitment_only else (*self._counted, *self._outputs):
            up, down = values.copy(), values.copy()
            up[j] += STEP
            down[j] -= STEP if j in self._outputs or down[j] > STEP else 0
            slopes[:, j] = (margins(up) - margins(down)) / (up - down)[j]

        def tangent(k: int) -> Tangent:
            least = slopes[k] @ values - here[k]
            return Tangent(criterion, slopes[k], least, exact=lambda z: margins(z)[k])

        return list(map(tangent, np.flatnonzero(here < NEAR).tolist()))

    def margin(self, criterion: Criterion, values: np.ndarray) -> float:
        return float(self._margins(criterion, values)(values).min())

    def _margins(
        self, criterion: Criterion, near: np.ndarray
    ) -> Callable[[np.ndarray], np.ndarray]:
        point = self._problem.point
        margins = criterion.margins(self._problem.interval.grid, point(near))
        assert margins
        return lambda values: margins(point(values))
