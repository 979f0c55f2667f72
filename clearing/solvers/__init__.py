"""Solvers. The user's choice picks commitments; Clarabel dispatches and prices them.

These hazards are guarded against:

- A huge shedding cost: a program is first solved with such costs capped. If nothing is shed, that
  optimum and its duals hold at the full cost. Otherwise it is solved again, with all costs scaled
  down.
- A huge rating or bound: its row is scaled down, since Clarabel's tolerances grow with the largest
  limit.
- A very short branch: `soc` is written in branch flows and losses, which no admittance magnifies.
  Their bounds are held to ten times the system's size, since a wide bound weakens the cuts.
- Clarabel is not conclusive: other settings are tried. Then it finds how far every limit must give,
  which is always well posed. An "almost solved" counts only if its residuals and gap are within
  1e-7 and no row is out by more than 1e-6. An "almost infeasible" never counts.
- HiGHS says "infeasible": with no cutoff, or with a solution that it rejected, it is asked again
  without presolve.
- A bound past the cutoff: it is cut back to the cutoff, since the solver searched no further.
- A plan's rounding leaves its first interval infeasible: that interval's ramps and stores may give
  by 0.0001 MW or MWh.
"""

import importlib
import math
from dataclasses import dataclass, replace

import numpy as np

from ..errors import SolverError
from .clock import TimeLimit
from .conic import solve_conic
from .penalties import Penalties
from .presolve import presolve
from .program import Program
from .request import Found, Request

SOLVERS = {"highs": "highspy", "scip": "pyscipopt", "gurobi": "gurobipy"}
"""Each solver's module here, and the package that it needs."""

LARGEST_COST = 1e7
"""Far above this, the simplex method fails on the size of its duals."""


@dataclass(frozen=True)
class Proposal:
    """The best solution that a mixed-integer solve found, if any, and a bound on all others."""

    values: np.ndarray | None
    bound: float


class Solver:
    """A mixed-integer solver, chosen by name. It keeps nothing from one solve to the next."""

    def __init__(self, name: str, time_limit_s: float | None = None) -> None:
        if name not in SOLVERS:
            raise ValueError(f"unknown solver {name!r}: choose from {', '.join(SOLVERS)}")
        self.name, self.clock = name, TimeLimit(time_limit_s)
        try:
            self._backend = importlib.import_module(f".{name}", __name__)
        except ImportError as error:
            raise SolverError(
                f"the solver {name} needs the package {SOLVERS[name]}. Install it with the extra "
                f"{name}, or use the free default, --solver highs"
            ) from error

    def solve(
        self,
        program: Program,
        gap: float,
        cutoff: float = math.inf,
        *,
        start: np.ndarray | None = None,
        root_only: bool = False,
        thorough: bool = False,
    ) -> Proposal:
        """Solve to a relative gap, or prove that nothing costs less than `cutoff`.

        The clock may stop it short of either. Once time is up it stops at its first solution,
        unless it is to be `thorough`.
        """
        reduction = presolve(program)
        if reduction is None:
            return Proposal(None, math.inf)
        small = reduction.program
        if len(small.cost):
            hint = None if start is None else start[reduction.kept_columns]
            hurried = self.clock.is_up and not thorough
            request = Request(gap, cutoff, self.clock.seconds_left(), hurried, root_only, hint)
            values, bound = self._solve(small, request)
        else:
            values, bound = np.zeros(0), small.constant
        if values is None or bound >= cutoff:
            return Proposal(None, bound)
        values = reduction.restore(values)
        return Proposal(np.where(program.integer, values.round(), values), bound)

    def _solve(self, program: Program, request: Request) -> Found:
        penalties = Penalties.of(program)
        values, bound = self._scaled(penalties.capped, request)
        if values is not None and penalties.are_paid(values):
            other, in_full = self._scaled(program, request)
            bound = max(bound, in_full)
            if other is None or penalties.is_dearer(values, other):
                values = other
        # A solver drops all that costs more than the cutoff, so it proves nothing beyond that.
        return values, min(bound, request.cutoff)

    def _scaled(self, program: Program, request: Request) -> Found:
        """A power of two divides the costs without rounding them."""
        scale = 2 ** math.ceil(math.log2(max(1.0, np.abs(program.cost).max() / LARGEST_COST)))
        smaller = replace(program, cost=program.cost / scale, constant=program.constant / scale)
        asked = replace(request, cutoff=request.cutoff / scale)
        values, bound = self._backend.solve(smaller, asked)
        return values, bound * scale


__all__ = ["SOLVERS", "Proposal", "Solver", "solve_conic"]
