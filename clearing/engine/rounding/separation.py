"""The cuts that a window's relaxation breaks.

Cuts close in on a curved limit from outside, and never reach it. So each asks for a small margin,
and the rounds end once the limit itself is met. They zigzag on the way, so a criterion that is
missed is also cut at a running mean of the solutions, as in in-out separation.
"""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np
from scipy import sparse

from ...data.interval import Interval
from ...solvers.program import Rows, compressed
from ...stability import Criterion, OperatingPoint
from ...stability.criterion import Cut
from ..cuts.tangents import Linearisation, Tangent
from ..matrices.multi_period import MultiPeriodProblem
from .held import Held, Kind

BROKEN = 3e-7
"""A row that is missed by less would not move the solver."""
CONE_TOLERANCE = 1e-6
"""For the cones of the network and of quadratic costs."""
FAN = 7
"""How many tangents a criterion's cone starts with."""
GUESSES, MODES = (0.15, 0.4), 3
"""The first cuts are the deepest few at each of these shares of every machine."""


class Separator:
    def __init__(self, periods: MultiPeriodProblem, owners: np.ndarray, margin: float) -> None:
        """`owners` names each cone's criterion."""
        self._periods, self._owners, self.margin = periods, owners, margin
        self._cones = periods.continuous.cones
        self._nodes = np.repeat(
            range(len(periods.spans)), [len(p.labels[2]) for p in periods.problems]
        )
        self._met: dict[tuple[int, str], bytes] = {}
        """Where each criterion last needed no cut. Most hours stand still in most rounds."""
        self._cutting: set[tuple[int, str]] = set()
        self._mean: np.ndarray | None = None
        """Of the solutions so far, each of which counts twice as much as the one before."""

    def copy(self) -> Self:
        """What one relaxation has seen must not change the rounds of another."""
        other = copy(self)
        other._met, other._cutting = dict(self._met), set(self._cutting)
        other._mean = None
        return other

    def first_cuts(self) -> Iterator[Held]:
        """A cold start with these is quicker than the rounds that would find them."""
        cones, periods = self._cones, self._periods
        flat = np.array([size == 3 for _, size in cones.shapes], dtype=bool) & (self._owners != "")
        for angle in np.linspace(0, np.pi, FAN + 2)[1:-1] if flat.any() else ():
            directions = np.zeros(len(cones))
            directions[cones.chosen(flat)[1]] = -np.tile(
                [0, np.sin(angle), np.cos(angle)], flat.sum()
            )
            yield Held.of(cones.planes(directions, flat), Kind.CUT, self._owners[flat])
        found = []
        for node, (problem, most) in enumerate(periods.parts(periods.columns.upper.clip(max=1))):
            grid, least = problem.interval.grid, periods.columns.lower[periods.spans[node]]
            point, must_run = problem.point(most), problem.per_unit(problem.model.on, least)
            for share in GUESSES:
                counted = point.counted * np.where(grid.is_machine, must_run.clip(min=share), 1)
                guess = replace(point, counted=counted, p=grid.available)
                for criterion in problem.interval.criteria:
                    cuts = criterion.relaxation_cuts(grid, guess, 0.0)
                    found += [(node, criterion, cut) for cut in cuts[-MODES:]]
                    if cuts and not criterion.commitment_only:
                        self._cutting.add((node, criterion.name))
        yield from self._as_held(found)

    def cuts(self, values: np.ndarray, beyond: float, *, thorough: bool) -> list[Held]:
        """Those that hold for every secure schedule, where a limit is missed by a share.

        A criterion that has never cut in an interval is tried last, and only if that is `thorough`.
        """
        self._mean = values if self._mean is None else (values + self._mean) / 2
        outside = self._outside(values, beyond)
        points = [
            (problem.interval, problem.point(part)) for problem, part in self._periods.parts(values)
        ]
        for node, name in set(
            zip(self._nodes[outside].tolist(), self._owners[outside], strict=True)
        ):
            interval, point = points[node]
            for criterion in (c for c in interval.criteria if c.name == name):
                if criterion.read(interval.grid, point).margin >= -beyond:
                    outside &= (self._nodes != node) | (self._owners != name)
        found = [*self._to_cones(values, outside), *self._of_criteria(points, beyond, known=True)]
        found = [held[held.rows.violations(values) > BROKEN] for held in found]
        if any(map(len, found)) or not thorough:
            return found
        others = self._of_criteria(points, beyond, known=False)
        return [held[held.rows.violations(values) > BROKEN] for held in others]

    def _of_criteria(
        self, points: list[tuple[Interval, OperatingPoint]], beyond: float, *, known: bool
    ) -> Iterator[Held]:
        """Of the criteria that are `known` to need cuts in their interval, or of the others."""
        found = []
        for node, (interval, point) in enumerate(points):
            for criterion in interval.criteria:
                if ((key := (node, criterion.name)) in self._cutting) != known:
                    continue
                if self._met.get(key) == (
                    place := _place(criterion, point, interval.grid.following)
                ):
                    continue
                if not (cuts := criterion.relaxation_cuts(interval.grid, point, 1.0)):
                    self._met[key] = place
                    continue
                for cut in [*self._at_the_mean(node, criterion, point), *cuts]:
                    missed = cut.least - cut.counted @ point.counted - cut.p @ point.p
                    if missed > beyond * cut.shift:
                        self._cutting.add(key)
                        found.append((node, criterion, replace(cut, shift=self.margin * cut.shift)))
        return self._as_held(found)

    def _at_the_mean(self, node: int, criterion: Criterion, latest: OperatingPoint) -> list[Cut]:
        assert self._mean is not None
        problem = self._periods.problems[node]
        mean, grid = problem.point(self._mean[self._periods.spans[node]]), problem.interval.grid
        there, here = (_place(criterion, point, grid.following) for point in (mean, latest))
        return [] if there == here else criterion.relaxation_cuts(grid, mean, 1.0)

    def tangents(self, values: np.ndarray, *, fixed: bool) -> Iterator[Held]:
        """To the criteria that are still missed when no valid cut is."""
        for node, (problem, part) in enumerate(self._periods.parts(values)):
            grid, point = problem.interval.grid, problem.point(part)
            for criterion in problem.interval.criteria:
                is_stated = type(criterion).margins is Criterion.margins
                if is_stated or criterion.is_convex or (fixed and criterion.commitment_only):
                    continue
                is_missed = not criterion.read(grid, point).strictly_secure
                if is_missed and criterion.margins(grid, point):
                    lines = Linearisation(problem, part, fixed=fixed)
                    for tangent in lines.cutting_off(criterion, part):
                        held = self.local(node, tangent)
                        yield held[held.rows.violations(values) > BROKEN]

    def local(self, node: int, tangent: Tangent) -> Held:
        rows = Rows.at_least(tangent.slopes, tangent.least)
        rows = rows.placed(self._periods.spans[node].start, len(self._periods.columns))
        about = np.empty(1, dtype=object)
        about[0] = node, tangent
        return Held.of(rows, Kind.LOCAL, tangent.criterion.name, self.margin, about)

    def touching(self, values: np.ndarray) -> Iterator[Held]:
        """The planes that touch the cones at an exact optimum, and so have its duals."""
        if self._cones:
            bounds, lengths = self._cones.sides(values)
            near = (lengths > 1e-9) & (lengths > 0.99 * bounds)
            yield Held.of(self._cones.supporting(values, near), Kind.CUT, self._owners[near])

    def _outside(self, values: np.ndarray, beyond: float) -> np.ndarray:
        """Marks the cones that are missed. A criterion's own index then says if that matters."""
        if not self._cones:
            return np.zeros(0, dtype=bool)
        bounds, lengths = self._cones.sides(values)
        allowed = (self._owners == "") * max(CONE_TOLERANCE, beyond / 10) * lengths.clip(1)
        return lengths - bounds > allowed + BROKEN / 10

    def _to_cones(self, values: np.ndarray, which: np.ndarray) -> Iterator[Held]:
        """A shift raises only what is needed, since a cone at its tip has no room for more."""
        if which.any():
            rows, owners = self._cones.supporting(values, which), self._owners[which]
            shift = self.margin * rows.lower.clip(min=0) * (owners != "")
            yield Held.of(rows, Kind.CUT, owners, shift)

    def _as_held(self, found: list[tuple[int, Criterion, Cut]]) -> Iterator[Held]:
        """With a largest weight of 1."""
        if not found:
            return
        periods, providers = self._periods, self._periods.problems[0].interval.system.providers
        nodes, criteria, cuts = zip(*found, strict=True)
        columns = np.hstack([periods.table("counted"), periods.table("p")])[list(nodes)]
        weights = np.array([np.append(cut.counted[providers], cut.p) for cut in cuts])
        scale = np.abs(weights).max(axis=1).clip(min=1e-6)
        dense = compressed(weights / scale[:, None])
        parts = dense.data, columns[weights != 0], dense.indptr
        matrix = sparse.csr_array(parts, shape=(len(cuts), len(periods.columns)))
        least, shift = np.array([(cut.least, cut.shift) for cut in cuts]).T / scale
        names = np.array([criterion.name for criterion in criteria], dtype=object)
        yield Held.of(Rows(matrix, least, np.full(len(cuts), np.inf)), Kind.CUT, names, shift)


def _place(criterion: Criterion, point: OperatingPoint, following: np.ndarray) -> bytes:
    outputs = () if criterion.commitment_only else point.p[following]
    return np.append(point.counted, outputs).round(10).tobytes()
