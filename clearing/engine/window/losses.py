"""Of the dispatches that cost the same, the one that is stored."""

from dataclasses import replace

import numpy as np

from ...solvers.conic import solve_again
from ...solvers.program import Program
from ..matrices.multi_period import MultiPeriodProblem
from .batteries import thrift

LOSS_AVERSION = 0.01
"""Per MWh. Where energy is free, the cone relaxation may as well waste it as curtail it. This
charge on all output alike, which nobody pays, picks the dispatch with the least losses."""


def with_least_losses(periods: MultiPeriodProblem, dispatch: Program) -> np.ndarray:
    return solve_again(replace(dispatch, cost=dispatch.cost + loss_aversion(periods)), 1e-12)[0]


def loss_aversion(periods: MultiPeriodProblem) -> np.ndarray:
    system, cost = periods.problems[0].interval.system, thrift(periods)
    per_unit = LOSS_AVERSION * system.network.base_mva * system.hours
    cost[periods.table("p")] += per_unit * periods.weights[:, None]
    return cost
