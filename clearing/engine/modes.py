"""A bound on each interval's cost in each of its modes, for a window's master.

A *mode* says which of a few chosen machines run. Mixing modes gives the master the convex hull of
an interval's costs, where its own relaxation would be weak. So it need not branch in an interval.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..solvers.program import Cones, Program, Rows, compressed
from .search import Answer, Search
from .stack import Stack
from .terms import Terms


class Modes:
    """What the intervals' own searches know of their modes. Ramps between them are ignored."""

    def __init__(self, stack: Stack, intervals: Sequence[Search], machines: Sequence[int]) -> None:
        self._stack, self._intervals = stack, intervals
        self.columns = np.array(
            [stack.columns.of(p.model.on[g] for g in machines) for p in stack.problems]
        )
        """The machines' binaries in the stack, with a row for each interval."""
        self._own = self.columns - [[span.start] for span in stack.spans]
        self._bits = 2 ** np.arange(len(machines))
        self.floors = np.array([search.best(Terms()).bound for search in intervals])
        """Each interval's least cost in any mode."""

    def search(self, proposal: np.ndarray) -> list[Answer]:
        """Each interval's best schedule in the proposed mode, which makes its bound exact."""
        return [
            search.best_in_mode(own, int(proposal[columns] @ self._bits))
            for search, own, columns in zip(self._intervals, self._own, self.columns, strict=True)
        ]

    def added_to(self, master: Program, cutoff: float, *, relaxed: bool) -> Program:
        """The master with a weight on each mode that could be part of a schedule under the cutoff.

        If it holds the intervals' `relaxed` models, their costs are kept above the modes'.
        Otherwise the modes' costs stand in for theirs.
        """
        room = cutoff - self.floors.sum()
        hulls, rises = [], []
        for search, own, floor in zip(self._intervals, self._own, self.floors, strict=True):
            rise = (search.mode_bounds(own) - floor).clip(min=0)
            modes = np.flatnonzero(np.isfinite(rise) & (rise <= room))
            on = modes & self._bits[:, None] > 0
            hulls.append(compressed(np.vstack([np.ones(len(modes)), on, rise[modes]])))
            rises.append(rise[modes])

        # Each interval has rows for: the weights' sum; each machine; and its cost.
        width, height = len(master.cost), len(self._bits) + 2
        links, sides = np.zeros((len(hulls), height, width)), np.zeros((2, len(hulls), height))
        sides[:, :, 0] = 1
        sides[0, :, -1], sides[1, :, -1] = -math.inf, -self.floors if relaxed else math.inf
        for k, span in enumerate(self._stack.spans):
            links[k, np.arange(1, height - 1), self.columns[k]] = -1
            links[k, -1, span] = -master.cost[span] * relaxed
        matrix = sparse.hstack([compressed(links.reshape(-1, width)), sparse.block_diag(hulls)])
        rows = Rows(sparse.csr_array(matrix), *sides.reshape(2, -1))

        cost, weights = master.cost.copy(), np.concatenate(rises)
        if not relaxed:
            cost[: self._stack.spans[-1].stop] = 0
        zeros, wider = np.zeros(len(weights)), width + len(weights)
        return replace(
            master,
            cost=np.append(cost, zeros if relaxed else weights),
            constant=0.0 if relaxed else self.floors.sum(),
            lower=np.append(master.lower, zeros),
            upper=np.append(master.upper, zeros + 1),
            integer=np.append(master.integer, zeros > 0),
            rows=Rows.join([master.rows.placed(0, wider), rows]),
            cones=Cones.none(wider),
        )
