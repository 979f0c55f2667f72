"""The two ways in which an interval gets its schedule, and with it its duals."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ..data.state import State
from ..engine.cuts.master import IntervalProblem
from ..engine.search.outer_approximation import OuterApproximation, Solution
from ..engine.window.batteries import fullest
from ..engine.window.losses import with_least_losses
from ..errors import NumericalError
from ..formulation.ramps import ROUNDING_MW
from ..prices.coupling_duals import decoupled
from ..prices.duals import duals_at_fixed_commitment, duals_of_relaxation
from ..prices.energy_prices import energy_prices
from ..prices.shadow_prices import Duals
from .auction import Auction
from .plan import Plan, RoundedPlan


class Auctioned:
    """The interval is cleared exactly, within what any plan has settled."""

    def __init__(self, auction: Auction, solution: Solution) -> None:
        assert solution.values is not None
        self.auction, self.solution, periods = auction, solution, auction.search.periods
        self.problem, self.state, self.plan = auction.problem, auction.state, auction.plan
        self._dispatch = periods.exact(fullest(periods, solution.values))
        self.values = with_least_losses(periods, self._dispatch)
        self.gap = max(solution.gap, self.plan.gap if self.plan else 0.0)
        self.stopped = solution.stopped or bool(self.plan and self.plan.stopped)
        self.possible_saving = max(0.0, solution.cost - solution.bound)
        """The most that a better clearing of this interval could save."""

    @classmethod
    def of(cls, search: OuterApproximation, state: State, plan: Plan | None) -> Self | None:
        """None if there is no secure schedule."""
        auction = Auction(search, state, plan)
        if not auction.fits_plan:
            auction = Auction(search, state, plan, give_mw=ROUNDING_MW)
        solution = auction.clear()
        return None if solution.values is None else cls(auction, solution)

    @property
    def hour(self) -> Self:
        return self

    def energy_prices(self, dearest: float) -> np.ndarray:
        auction = self.auction
        program = decoupled(auction.search.periods, self._dispatch, self.values, auction.plan_duals)
        return energy_prices(self.problem, program, dearest)

    def duals(self, dearest: float, *, relaxed: bool) -> Duals:
        find = duals_of_relaxation if relaxed else duals_at_fixed_commitment
        return find(self.auction, self.solution, dearest)


@dataclass(frozen=True)
class AsPlanned:
    """The interval follows a rounded plan."""

    search: OuterApproximation
    state: State
    plan: RoundedPlan

    @property
    def problem(self) -> IntervalProblem:
        return self.plan.window.periods.problems[self.plan.node]

    @property
    def values(self) -> np.ndarray:
        assert self.plan.solution.values is not None
        return self.plan.solution.values[self.plan.window.periods.spans[self.plan.node]]

    @property
    def gap(self) -> float:
        return self.plan.gap

    @property
    def stopped(self) -> bool:
        return self.plan.stopped

    @property
    def possible_saving(self) -> float:
        return max(0.0, self.problem.cost @ self.values - self.hour.solution.bound)

    @cached_property
    def hour(self) -> Auctioned:
        """Its exact clearing, against which the rules that price one hour at a time compare."""
        if not (cleared := Auctioned.of(self.search, self.state, self.plan)):
            raise NumericalError("the solvers disagree on whether the plan can be followed")
        return cleared

    def energy_prices(self, dearest: float) -> np.ndarray:
        return self.duals(dearest, relaxed=False).energy

    def duals(self, dearest: float, *, relaxed: bool) -> Duals:
        prices = self.plan.prices
        return (prices.relaxed if relaxed else prices.fixed)[self.plan.node]
