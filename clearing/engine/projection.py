"""Cuts on the buses' injections, which stand in the master for a network with cones."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..solvers.program import Cones, Rows, stacked
from .compiler import Columns


@dataclass(frozen=True)
class Projection:
    """A block of constraints, with the columns that only it uses."""

    rows: Rows
    cones: Cones
    private: Columns
    """They are the first columns."""

    def cuts(self, duals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """`weights @ z >= least`: the block's rows then its cones, summed by each row of `duals`.

        Any duals give a valid inequality, so those of one interval serve in every other. Optimal
        ones cancel the private columns, all but what their bounds absorb.
        """
        on_rows, on_cones = np.hsplit(duals, [len(self.rows)])
        weights = (self._transposed @ duals.T).T
        sides = np.where(on_rows > 0, self.rows.lower, np.where(on_rows < 0, self.rows.upper, 0))
        least = (on_rows * sides).sum(axis=1) - on_cones @ self.cones.offset

        left = weights[:, : len(self.private)]
        least -= (left * np.where(left > 0, self.private.upper, self.private.lower)).sum(axis=1)
        left[:] = 0
        return weights, least

    @cached_property
    def _transposed(self) -> sparse.csc_array:
        return stacked([self.rows.matrix, self.cones.matrix]).T
