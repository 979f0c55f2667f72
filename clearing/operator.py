"""The system operator: it schedules the window, then clears the interval."""

from collections.abc import Sequence
from typing import Literal, Self, get_args

from ..scenarios import Scenario
from .auction import Auction
from .bids import Bid
from .diagnosis import diagnose
from .engine.pool import Pool
from .engine.problem import Problem
from .engine.search import Search
from .engine.stack import Stack
from .engine.terms import Terms
from .engine.window import search_window
from .errors import NoSecureSchedule, SolverError
from .fitting import enforced_forms
from .interval import Interval
from .outcome import Outcome
from .plan import Plan
from .solvers import Solver
from .stability import Criterion, OperatingPoint, criteria_of
from .state import State
from .system import System
from .timings import is_tied

Route = Literal["split", "whole"]
"""`split` is the engine's own method. `whole` hands each window to the solver, cones and all."""


class Operator:
    """Clears bids into secure schedules. It sees bids and declared data, never true costs."""

    def __init__(
        self,
        system: System,
        criteria: Sequence[Criterion],
        *,
        enforced: Sequence[Criterion] | None = None,
        solver: str = "highs",
        route: Route = "split",
        gap: float = 1e-6,
        allow_shortfall: bool = False,
    ) -> None:
        if route not in get_args(Route):
            raise ValueError(f"unknown route {route!r}: choose from {', '.join(get_args(Route))}")
        self.system, self.criteria = system, tuple(criteria)
        self._solver, self._whole, self._gap = Solver(solver), route == "whole", gap
        self._allow_shortfall = allow_shortfall
        self._enforced = tuple([c for c in criteria if c.enforce] if enforced is None else enforced)
        self._eased: dict[int, tuple[Criterion, ...]] = {}
        self._pool = Pool()
        self._searches: dict[int, Search] = {}
        self._plan: Plan | None = None
        self._planned_at = 0

    @classmethod
    def of(cls, scenario: Scenario, *, solver: str, route: Route, secure: bool = True) -> Self:
        """The operator of a scenario. One that is not `secure` ignores its stability criteria."""
        settings = scenario.settings
        system, criteria = System.of(scenario), criteria_of(settings.stability) if secure else ()
        return cls(
            system,
            criteria,
            enforced=enforced_forms(scenario, system, criteria),
            solver=solver,
            route=route,
            gap=settings.solver.gap,
            allow_shortfall=settings.stability.allow_shortfall,
        )

    def clear(self, bids: Sequence[tuple[Bid, ...]], state: State) -> Outcome:
        """Clear interval `state.now`, given every unit's bid for each interval of its window."""
        self._searches.pop(state.now - 1, None)
        while True:
            window = self._window(bids, state)
            if outcome := self._try_to_clear(window, state):
                return outcome
            shortfall = diagnose(window, state, self._any_schedule)
            if not self._allow_shortfall:
                raise NoSecureSchedule(
                    f"{shortfall} To go on regardless, set stability.allow_shortfall."
                )
            if self._eased.get(shortfall.interval.index) == shortfall.attainable:
                raise SolverError(f"the limits cannot be eased any further. {shortfall}")
            self._eased[shortfall.interval.index] = shortfall.attainable

    def _window(self, bids: Sequence[tuple[Bid, ...]], state: State) -> list[Interval]:
        window = [
            Interval(self.system, t, offers, self._eased.get(t, self._enforced))
            for t, offers in enumerate(bids, start=state.now)
        ]
        return window if is_tied(window, state) else window[:1]

    def _try_to_clear(self, window: list[Interval], state: State) -> Outcome | None:
        plan = None
        if is_tied(window, state):
            plan = self._plan = self._standing_plan(window) or self._new_plan(window, state)
            if plan is None:
                return None
            state = plan.with_orders(state)
        auction = Auction(self._search(window[0]), state, plan)
        answer = auction.clear()
        if answer.values is None:
            return None
        return Outcome.of(auction, answer, self.criteria, eased=state.now in self._eased)

    def _standing_plan(self, window: list[Interval]) -> Plan | None:
        """The rest of the last plan, while no bid has changed and no new plan is due.

        None is due while the rest fills the window, since it is still the best plan for that.
        """
        if self._plan is None or len(self._plan.intervals) < 2:
            return None
        rest = self._plan.rest()
        left, age, time = len(rest.intervals), window[0].index - self._planned_at, self.system.time
        current = left == len(window) or (
            left > 1 and age < time.whole_intervals(time.replan_hours)
        )
        return rest if current and list(rest.intervals) == window[:left] else None

    def _new_plan(self, window: list[Interval], state: State) -> Plan | None:
        stack, answer = search_window([self._search(i) for i in window], state, self._gap)
        self._planned_at = state.now
        return None if answer.values is None else Plan.read(stack, answer, state)

    def _search(self, interval: Interval) -> Search:
        """The interval's search, which lives for as long as its bids stand."""
        search = self._searches.get(interval.index)
        if search is None or search.stack.problems[0].interval != interval:
            search = self._searches[interval.index] = self._new_search(interval, self._gap / 2)
        return search

    def _new_search(self, interval: Interval, gap: float) -> Search:
        problem = Problem(interval, self._pool, whole=self._whole)
        return Search(Stack([problem]), self._solver, gap)

    def _any_schedule(
        self, intervals: Sequence[Interval], state: State | None
    ) -> OperatingPoint | None:
        """The last interval of some schedule, however dear. With no state, timings do not bind."""
        searches = [self._new_search(interval, gap=0.99) for interval in intervals]
        if state is None:
            stack, answer = searches[0].stack, searches[0].best(Terms())
        else:
            stack, answer = search_window(searches, state, gap=0.99)
        if answer.values is None:
            return None
        problem, values = stack.parts(answer.values)[-1]
        return problem.point(values)
