"""Cuts on the buses' injections, which stand in the master for a network with cones."""

from dataclasses import dataclass

import numpy as np

from ..solvers.program import Cones, Rows
from .compiler import Columns


@dataclass(frozen=True)
class Projection:
    """A block of constraints, with the columns that only it uses."""

    rows: Rows
    cones: Cones
    private: np.ndarray
    columns: Columns

    def cuts(self, duals: np.ndarray) -> Rows:
        """Sum the block's constraints, weighted by each row of `duals`, rows first then cones.

        Any duals give a valid inequality, so those of one interval serve in every other. Optimal
        ones cancel the private columns, all but what their bounds absorb.
        """
        on_rows, on_cones = np.hsplit(duals, [len(self.rows)])
        weights = on_rows @ self.rows.matrix + on_cones @ self.cones.matrix
        sides = np.where(on_rows > 0, self.rows.lower, np.where(on_rows < 0, self.rows.upper, 0))
        least = (on_rows * sides).sum(axis=1) - on_cones @ self.cones.offset

        left = weights[:, self.private]
        reach = np.where(
            left > 0, self.columns.upper[self.private], self.columns.lower[self.private]
        )
        least -= (left * reach).sum(axis=1)
        weights[:, self.private] = 0

        scale = np.abs(weights).max(axis=1)
        useful = scale > 1e-9
        return Rows.at_least(weights[useful] / scale[useful, None], least[useful] / scale[useful])
