"""The system operator: it schedules the window, then clears the interval."""

import logging
from collections import Counter, deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Literal, Self, TypeVar, get_args

from ..scenarios import Scenario
from .bids import Bid
from .criteria import Criteria
from .data.interval import Interval
from .data.state import State
from .data.system import System
from .data.tree import Tree
from .engine.cuts.master import IntervalProblem
from .engine.cuts.pool import CutPool
from .engine.matrices.multi_period import MultiPeriodProblem
from .engine.matrices.overrides import Overrides
from .engine.rounding.rounded import RoundedWindow
from .engine.search.outer_approximation import OuterApproximation
from .engine.window.window import Window
from .errors import NoSecureSchedule, SolverError
from .formulation.intertemporal import is_coupled
from .prices.convex_hull import convex_hull
from .prices.shadow_prices import Duals
from .prices.window_duals import duals_of
from .scheduling.ac_dispatch import OnAc
from .scheduling.clearings import AsPlanned, Auctioned
from .scheduling.diagnosis import diagnose
from .scheduling.outcome import Clearing, Outcome
from .scheduling.perfect_foresight import PerfectForesight, RelaxedForesight, WholeForesight
from .scheduling.plan import Plan, RoundedPlan
from .solvers import Solver
from .stability import Criterion, OperatingPoint

log = logging.getLogger(__name__)

Found = TypeVar("Found")

Route = Literal["split", "whole"]
"""`split` is the engine's own method. `whole` hands each window to the solver, cones and all."""

HINDSIGHT = 24
"""How many past intervals are scheduled again, to tell whether a dead end could be avoided."""
ROUGH_HULL = 1e-4
"""The widest gap to which a convex hull is found, however wide the plan's own is."""


class Operator:
    """Clears bids into secure schedules. It sees bids and declared data, never true costs."""

    def __init__(
        self,
        system: System,
        criteria: Criteria | None,
        *,
        solver: str = "highs",
        route: Route = "split",
        gap: float = 1e-6,
        time_limit_s: float | None = None,
        allow_shortfall: bool = False,
        rounded: bool = False,
    ) -> None:
        if route not in get_args(Route):
            raise ValueError(f"unknown route {route!r}: choose from {', '.join(get_args(Route))}")
        self.system, self._criteria = system, criteria
        self._solver, self._whole, self._gap = Solver(solver, time_limit_s), route == "whole", gap
        self._allow_shortfall, self._rounded = allow_shortfall, rounded
        self._eased: dict[Interval, tuple[Criterion, ...]] = {}
        self._pool = CutPool(system)
        self._searches: dict[tuple[Interval, int], OuterApproximation] = {}
        self._plan: Plan | None = None
        self._planned_at = 0
        self._past: deque[tuple[Interval, State]] = deque(maxlen=HINDSIGHT)

    @classmethod
    def of(cls, scenario: Scenario, *, solver: str, route: Route, secure: bool = True) -> Self:
        """The operator of a scenario. One that is not `secure` ignores its stability criteria."""
        settings, system = scenario.settings, System.of(scenario, secure=secure)
        return cls(
            system,
            Criteria(scenario, system) if secure else None,
            solver=solver,
            route=route,
            gap=settings.solver.gap,
            time_limit_s=settings.solver.time_limit_s,
            allow_shortfall=settings.stability.allow_shortfall,
            rounded=settings.solver.commitment == "rounded",
        )

    def clear(self, bids: Sequence[tuple[Bid, ...]], state: State) -> Outcome:
        """Clear interval `state.now`, given every unit's bid for each interval of its window."""
        window = self._intervals(bids, state)
        tree = Tree.around(window if is_coupled(window, state) else window[:1])
        self._eased = {node: eased for node, eased in self._eased.items() if node in tree.nodes}
        outcome = self._secured(tree, state, self._try_to_clear)
        self._past.append((outcome.interval, state))
        return outcome

    def review(
        self, bids: Sequence[tuple[Bid, ...]], state: State, *, relaxed: bool = False
    ) -> PerfectForesight:
        """Schedule some intervals as one window, given the bids that each was cleared on."""
        tree = Tree.chain(self._intervals(bids, state))
        return self._secured(tree, state, partial(self._try_to_review, relaxed=relaxed))

    def hull_prices(self, cleared: Sequence[Outcome]) -> tuple[list[Duals], list[float]]:
        """The convex-hull prices of some intervals in a row, and each one's cost in the hull."""
        problems = [IntervalProblem(outcome.interval, self._pool) for outcome in cleared]
        ends = cleared[0].state, cleared[-1].next_state.stored_mwh
        gap = ROUGH_HULL if self._rounded else min(self._gap, ROUGH_HULL)
        hull = convex_hull(problems, *ends, Solver(self._solver.name), gap)
        costs = hull.costs.tolist()
        return duals_of(hull, hull.values), costs

    def _intervals(self, bids: Sequence[tuple[Bid, ...]], state: State) -> list[Interval]:
        offers = enumerate(bids, state.now)
        return [Interval(self.system, t, each, self._enforced(t)) for t, each in offers]

    @property
    def criteria(self) -> tuple[Criterion, ...]:
        """Those of the first interval."""
        return self.measured(0)

    def measured(self, interval: int) -> tuple[Criterion, ...]:
        return self._criteria.measured(interval) if self._criteria else ()

    def _enforced(self, interval: int) -> tuple[Criterion, ...]:
        return self._criteria.enforced(interval) if self._criteria else ()

    def _secured(
        self, tree: Tree, state: State, attempt: Callable[[Tree, State], Found | None]
    ) -> Found:
        """Make an attempt. While it fails, explain why, or ease the limits if that is allowed."""
        while not (found := attempt(eased := tree.changed(self._as_eased), state)):
            shortfall = diagnose(eased, state, self._any_schedule, self._was_foreseeable)
            if not self._allow_shortfall:
                raise NoSecureSchedule(
                    f"{shortfall} To go on regardless, set stability.allow_shortfall."
                )
            node = replace(shortfall.interval, criteria=self._enforced(shortfall.interval.index))
            if self._eased.get(node) == shortfall.attainable:
                raise SolverError(f"the limits cannot be eased any further. {shortfall}")
            self._eased[node] = shortfall.attainable
        return found

    def _was_foreseeable(self, tree: Tree) -> bool:
        if not self._past or tree.window[-1].index < self._planned_at + self.system.time.window:
            return False
        past, states = zip(*self._past, strict=True)
        whole = replace(Tree.chain([*past, *tree.window]), cut_short=tree.cut_short)
        unbroken = [state.now for state in states] == list(range(states[0].now, tree.root.index))
        return unbroken and bool(self._any_schedule(whole, states[0]))

    def _as_eased(self, node: Interval) -> Interval:
        return replace(node, criteria=self._eased[node]) if node in self._eased else node

    def _try_to_clear(self, tree: Tree, state: State) -> Outcome | None:
        plan = None
        with self._solver.clock.started():
            if self._rounded or is_coupled(tree.nodes, state):
                plan = self._plan = self._standing_plan(tree) or self._new_plan(tree, state)
                if plan is None:
                    return None
                state = plan.with_orders(state)
        search = self._searches_of(plan.tree if plan else tree)[0]
        clearing: Clearing | None
        if isinstance(plan, RoundedPlan):
            clearing = AsPlanned(search, state, plan)
        elif not (clearing := Auctioned.of(search, state, plan)):
            return None
        if self.system.network.model == "ac":
            clearing = OnAc(clearing)
            self._plan = plan if clearing.keeps_to_plan else None
        eased = tree.root.criteria != self._enforced(state.now)
        return Outcome.of(clearing, self.measured(state.now), eased=eased)

    def _try_to_review(self, tree: Tree, state: State, relaxed: bool) -> PerfectForesight | None:
        """A rounded plan of just these intervals is not made again."""
        plan, clock = self._plan, self._solver.clock
        made = plan if isinstance(plan, RoundedPlan) and plan.window.is_of(tree, state) else None
        window = made.window if made else self._window(tree, self._searches_of(tree), state)
        if relaxed and not self._allow_shortfall and window.relaxation:
            return RelaxedForesight(window.settled, state)
        with clock.started():
            best = made.solution if made else window.best()
        if best.values is None:
            return None
        return (
            RelaxedForesight(window.settled, state)
            if relaxed
            else WholeForesight(window, best, clock)
        )

    def _standing_plan(self, tree: Tree) -> Plan | None:
        """The rest of the last plan, while nothing has changed and no new plan is due.

        None is due while the rest fills the window, since it is still the best plan for that.
        """
        if not (rest := self._plan and self._plan.rest()):
            return None
        left, age, time = rest.tree.depth, tree.root.index - self._planned_at, self.system.time
        # An exact plan is made again while an interval is left, so that the clearing has a next.
        is_young = age < time.whole_intervals(time.replan_hours)
        current = left == tree.depth or (is_young and (left > 1 or self._rounded))
        return rest if current and rest.tree.nodes == tree.nodes[:left] else None

    def _new_plan(self, tree: Tree, state: State) -> Plan | None:
        log.info("%s: planning %d intervals", self.system.describe(state.now), tree.depth)
        self._plan = None  # The last one's models may now be freed.
        window = self._window(tree, self._searches_of(tree), state)
        if (solution := window.best()).values is None:
            return None
        self._planned_at = state.now
        return (RoundedPlan if self._rounded else Plan).read(window, solution, state)

    def _window(
        self, tree: Tree, searches: list[OuterApproximation], state: State, gap: float | None = None
    ) -> Window:
        return (RoundedWindow if self._rounded else Window)(tree, searches, state, gap or self._gap)

    def _searches_of(self, tree: Tree) -> list[OuterApproximation]:
        """A search for each node. It lives for as long as the next trees have such a node."""
        seen: Counter[Interval] = Counter()
        earlier, self._searches = self._searches, {}
        for node in tree.nodes:
            key = node, seen[node]  # Two branches may meet, and a window needs each node apart.
            self._searches[key] = earlier.get(key) or self._new_search(node, self._gap / 2)
            seen[node] += 1
        return list(self._searches.values())

    def _new_search(self, interval: Interval, gap: float) -> OuterApproximation:
        problem = IntervalProblem(interval, self._pool, whole=self._whole)
        return OuterApproximation(MultiPeriodProblem([problem]), self._solver, gap)

    def _any_schedule(self, tree: Tree, state: State | None) -> list[OperatingPoint] | None:
        if state is None:
            search = self._searches.get((tree.root, 0)) or self._new_search(tree.root, gap=0.99)
            periods, solution = search.periods, search.best(Overrides())
        else:
            searches = [self._new_search(node, gap=0.99) for node in tree.nodes]
            window = self._window(tree, searches, state, gap=0.99)
            periods, solution = window.periods, window.best()
        if solution.values is None:
            return None
        return [problem.point(values) for problem, values in periods.parts(solution.values)]
