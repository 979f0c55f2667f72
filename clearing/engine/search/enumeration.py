"""Implicit enumeration, as the master problem of an interval with few binaries.

The linear program of one commitment has reduced costs that bound all the others, as a Benders
optimality cut does. So the bounds live in an array, the next commitment to try is its least entry,
and no branch-and-bound tree is ever grown.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ...solvers import Proposal
from ...solvers.clock import TimeLimit
from ...solvers.program import Rows
from ...solvers.simplex import Plane, Simplex
from ..matrices.multi_period import MultiPeriodProblem
from ..matrices.overrides import Overrides
from .commitments import Commitments

MOST_COMMITMENTS = 2**18
MOST_LINEAR_COMMITMENTS = 2**12
"""With no cut to add, one mixed-integer solve is exact, and so wins sooner."""
SEPARATIONS = 10
"""How often a commitment's linear program is tightened before the cone program takes over."""
BEYOND_A_WALL = 1e-6

IsCosted = Callable[[np.ndarray], bool]
Propose = Callable[[float], Proposal]
"""Gives a commitment that may cost less than a cutoff, and a bound on all those not yet costed."""


class Enumeration:
    """A lower bound on the cost of every commitment. The bounds hold under any overrides."""

    def __init__(self, periods: MultiPeriodProblem, clock: TimeLimit) -> None:
        self._periods, (self._problem,), self._clock = periods, periods.problems, clock
        self._binaries = np.flatnonzero(periods.columns.integer)
        self._simplex: Simplex | None = None
        self._known_rows = 0
        self._solved: dict[bytes, tuple[bool, np.ndarray, Plane | None]] = {}
        self._floors: list[Plane] = []
        """Each lies under the cost of every commitment."""
        self._walls: list[Plane] = []
        """Each is positive only at infeasible commitments."""

    def proposer(self, overrides: Overrides, is_costed: IsCosted) -> Propose | None:
        """Rank the commitments that are allowed. None where a mixed-integer solver does better."""
        commitments = self._commitments(overrides)
        if commitments is not None and len(commitments) == 1:
            return partial(self._only, is_costed, commitments[0])
        if commitments is None or (
            self._problem.is_linear and len(commitments) > MOST_LINEAR_COMMITMENTS
        ):
            return None
        surcharge = (overrides.applied_to(self._periods)[0] - self._periods.cost)[self._binaries]
        bounds = self._bounds(commitments) + commitments.values(surcharge)
        tightened = np.zeros(len(commitments), dtype=int)
        return partial(self._next, is_costed, commitments, surcharge, bounds, tightened)

    def pattern_bounds(self, columns: np.ndarray, overrides: Overrides) -> np.ndarray | None:
        """The least cost for each setting of some binaries, read as the bits of its number."""
        commitments = self._commitments(overrides)
        if commitments is None:
            return None
        bits = np.zeros(len(self._periods.columns))
        bits[columns] = 2 ** np.arange(len(columns))
        least = np.full(2 ** len(columns), math.inf)
        np.minimum.at(
            least, commitments.values(bits[self._binaries]).astype(int), self._bounds(commitments)
        )
        return least

    def _next(
        self,
        is_costed: IsCosted,
        commitments: Commitments,
        surcharge: np.ndarray,
        bounds: np.ndarray,
        tightened: np.ndarray,
        cutoff: float,
    ) -> Proposal:
        """Raise the least bound until its commitment has earned an exact dispatch."""
        while bounds.min(initial=math.inf) < cutoff:
            j = int(bounds.argmin())
            feasible, values, plane = self._solve(commitments[j])
            if plane and feasible:
                raised = commitments.values(plane.slope + surcharge, plane.constant)
                np.maximum(bounds, raised, out=bounds)
            elif plane:
                bounds[commitments.values(plane.slope, plane.constant) > BEYOND_A_WALL] = math.inf

            if not feasible or is_costed(values):
                bounds[j] = math.inf
            elif bounds[j] < cutoff and (bounds[j] == bounds.min() or self._clock.is_up):
                tightened[j] += 1
                if tightened[j] > SEPARATIONS or not self._problem.separate(values):
                    return Proposal(values, bounds.min())
        return Proposal(None, bounds.min(initial=math.inf))

    def _only(self, is_costed: IsCosted, commitment: np.ndarray, cutoff: float) -> Proposal:
        """With nothing to choose, as in an optimal power flow, nothing needs ranking."""
        values = np.zeros(len(self._periods.columns))
        values[self._binaries] = commitment
        return Proposal(None, math.inf) if is_costed(values) else Proposal(values, -math.inf)

    def _solve(self, commitment: np.ndarray) -> tuple[bool, np.ndarray, Plane | None]:
        """A commitment's linear program, which is solved again only if it has gained a row."""
        rows = self._problem.master_rows
        if self._simplex is None:
            self._simplex = Simplex(self._periods.master(), self._binaries)
        elif new := rows[self._known_rows :]:
            self._simplex.add(Rows.join(new))
            self._solved.clear()
        self._known_rows = len(rows)
        if (key := commitment.tobytes()) not in self._solved:
            feasible, _, plane = self._solved[key] = self._simplex.solve(commitment)
            if plane:
                (self._floors if feasible else self._walls).append(plane)
        return self._solved[key]

    def _bounds(self, commitments: Commitments) -> np.ndarray:
        floors, walls = (
            commitments.highest(
                np.reshape([plane.slope for plane in planes], (len(planes), len(self._binaries))),
                np.array([plane.constant for plane in planes]),
            )
            for planes in (self._floors, self._walls)
        )
        return np.where(walls > BEYOND_A_WALL, math.inf, floors)

    def _commitments(self, overrides: Overrides) -> Commitments | None:
        _, lower, upper = overrides.applied_to(self._periods)
        choices = []
        for columns, options in self._problem.choices:
            allowed = ((lower[columns] <= options) & (options <= upper[columns])).all(axis=1)
            choices.append((np.searchsorted(self._binaries, columns), options[allowed]))
        few = math.prod(len(options) for _, options in choices) <= MOST_COMMITMENTS
        return Commitments(choices, len(self._binaries)) if few else None
