"""An interval's dispatch and energy prices on the full AC equations.

The cone relaxation commits, and its cost bounds that of any AC schedule. A local solver then
dispatches that commitment under every limit and criterion. If it cannot, or only by shedding more,
the next commitments are tried in order of their relaxed cost.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..engine.cuts.master import IntervalProblem
from ..engine.search.outer_approximation import precision
from ..engine.window.batteries import free_to_charge, one_way
from ..engine.window.losses import loss_aversion
from ..errors import NoSecureSchedule, NumericalError
from ..formulation.ramps import Coupling
from ..network.ac import REPLACED
from ..prices.counterfactuals import NOTHING_SHED
from ..prices.coupling_duals import decoupled, interval_duals
from ..prices.energy_prices import at_buses, with_balances_priced
from ..prices.shadow_prices import Duals
from ..solvers.conic import ConicSolution
from ..solvers.nonlinear import FOR_DUALS, FOR_VALUES, solve_nonlinear
from ..solvers.program import Program, Rows
from .clearings import AsPlanned, Auctioned

MOST_COMMITMENTS = 16
"""To try in order of cost. After them comes the one with every machine that may run."""
GIVE = 0.01
"""As a share of demand, how far each ramp and store may give for a price. A plan leaves them on the
brink of something dear, over which the least difference of the AC flow would tip the price."""


@dataclass(frozen=True)
class Dispatch:
    program: Program
    relaxed: np.ndarray
    values: np.ndarray
    keeps_stores: bool = True
    """Whether each store ends the interval as planned."""


class OnAc:
    """A clearing on the relaxation, with its schedule dispatched again.

    Stability is priced on the `relaxed` clearing, where the cost of every counterfactual is proven.
    """

    def __init__(self, relaxed: Auctioned | AsPlanned) -> None:
        self.relaxed, self.hour = relaxed, relaxed.hour
        self.state, self.plan, self.stopped = relaxed.state, relaxed.plan, relaxed.stopped
        self.possible_saving, self.problem = relaxed.possible_saving, self.hour.problem
        self._periods, self._system = self.hour.auction.search.periods, self.problem.interval.system
        self._dispatch = self._cheapest()
        self.values = self._dispatch.values

    @cached_property
    def extra_cost(self) -> float:
        """Above that of the relaxation's schedule, with any start that this did not have."""
        interval, histories = self.problem.interval, self.state.histories
        more_running = self.problem.running(self.values) - self.problem.running(self.relaxed.values)
        starts = sum(
            interval.bids[g].energy.startup(history.duration * interval.system.hours)
            for g, history in histories.items()
            if more_running[g] > 0 and not history.on
        )
        return max(0.0, self._cost(self.values) - self._cost(self.relaxed.values) + starts)

    @property
    def gap(self) -> float:
        share = self.extra_cost / max(1.0, self.extra_cost, abs(self._cost(self.values)))
        return share + (1 - share) * self.relaxed.gap

    @property
    def keeps_to_plan(self) -> bool:
        is_as_cleared = np.array_equal(self._dispatch.relaxed, self.relaxed.values)
        return is_as_cleared and self._dispatch.keeps_stores

    def energy_prices(self, dearest: float) -> np.ndarray:
        """Where the relaxation is exact, so are its duals, and they are chosen among with care."""
        if self.keeps_to_plan and self.extra_cost <= precision(self._cost(self.values)):
            return self.relaxed.energy_prices(dearest)
        program, relaxed = self._dispatch.program, self._dispatch.relaxed
        if self._dispatch.keeps_stores:
            program = decoupled(self._periods, program, relaxed, self._plan_duals, GIVE)
        program = with_balances_priced(self.problem, program)
        if (solution := _solved(self.problem, program, self.values, FOR_DUALS)) is None:
            raise NumericalError("POUNCE could not price an AC dispatch that it had found before")
        return at_buses(self.problem, program, solution)

    def duals(self, dearest: float, *, relaxed: bool) -> Duals:
        duals = self.relaxed.duals(dearest, relaxed=relaxed)
        return replace(duals, saving=duals.saving + self.extra_cost)

    def _cheapest(self) -> Dispatch:
        best, least, tried = None, math.inf, 0
        for relaxed, bound in _commitments(self.relaxed):
            if bound >= least:
                break
            tried += 1
            if (found := self._dispatched(self._periods.exact(relaxed), relaxed)) is None:
                continue
            if (short := self._more_shed(found.values, relaxed)) > NOTHING_SHED:
                found = self._with_stores(found, short)
            if (cost := bound + self._cost(found.values - relaxed)) < least:
                best, least = found, cost
            if self._more_shed(found.values, relaxed) <= NOTHING_SHED:
                break
        if best is None:
            raise NoSecureSchedule(
                f"No AC dispatch was found for {self.problem.interval}, in any of the {tried} "
                "commitments that were tried. The cone relaxation has a schedule, so look with "
                'network.model = "soc" for false losses, and for voltages or reactive power at '
                "their limits. The solver is a local one, so this is no proof that none exists."
            )
        return best

    def _dispatched(self, program: Program, relaxed: np.ndarray) -> Dispatch | None:
        averse = replace(program, cost=program.cost + loss_aversion(self._periods))
        if (found := _solved(self.problem, averse, relaxed)) is None or found.values is None:
            return None
        return Dispatch(program, relaxed, found.values)

    def _with_stores(self, planned: Dispatch, short: float) -> Dispatch:
        """Stores may leave the plan to make up what is shed, at their energy's worth to it."""
        periods, exact, rows = self._periods, planned.program, planned.program.rows
        ends = {
            k: row for k, row in periods.couplings.items() if k[0] == "state_of_charge" and k[2]
        }
        if not ends:
            return planned
        duals = interval_duals(periods, exact, planned.relaxed, self._plan_duals)
        cost = exact.cost - np.array([duals[k] for k in ends]) @ rows.matrix[[*ends.values()]]
        room = np.isin(range(len(rows)), [*ends.values()]) * 2 * short * self._system.hours
        giving = replace(
            exact, cost=cost, rows=Rows(rows.matrix, rows.lower - room, rows.upper + room)
        )
        found = self._dispatched(free_to_charge(periods, giving), planned.relaxed)
        if found is None or (values := one_way(periods, found.values)) is None:
            return planned
        helps = self._more_shed(planned.values, values) > NOTHING_SHED
        return replace(found, values=values, keeps_stores=False) if helps else planned

    @property
    def _plan_duals(self) -> dict[Coupling, float]:
        if isinstance(self.relaxed, AsPlanned):
            return self.relaxed.plan.window_duals
        return self.hour.auction.plan_duals

    def _more_shed(self, values: np.ndarray, than: np.ndarray) -> float:
        return float((values - than)[self._periods.table("shed")].sum())

    def _cost(self, values: np.ndarray) -> float:
        return float(self._periods.cost @ values)


def _commitments(cleared: Auctioned | AsPlanned) -> Iterator[tuple[np.ndarray, float]]:
    """Relaxed schedules and their costs: the one that was cleared, and then from the cheapest on.

    A machine that is planned off may be called on, as it may for a price.
    """
    hour, search = cleared.hour, cleared.hour.auction.search
    cost = hour.solution.cost + search.periods.cost @ (cleared.values - hour.values)
    found = replace(hour.solution, values=cleared.values, cost=cost)
    tried: list[np.ndarray] = []
    overrides = hour.auction.overrides()
    while found.values is not None:
        yield found.values, found.cost
        tried.append(found.values)
        if len(tried) > MOST_COMMITMENTS:
            return
        if len(tried) == MOST_COMMITMENTS:
            most = overrides.applied_to(search.periods)[2]
            overrides = overrides.fixing({j: most[j] for j in search.periods.table("on")[0]})
        with search.solver.clock.started():
            found = search.below(math.inf, overrides, other_than=tried)


def _solved(
    problem: IntervalProblem, dispatch: Program, start: np.ndarray, eased: float = FOR_VALUES
) -> ConicSolution | None:
    """The dispatch, with the AC equations in place of those that they imply."""
    network, rows = problem.network, dispatch.rows
    implied = np.flatnonzero(np.isin(network.row_names, REPLACED))
    lower, upper = rows.lower.copy(), rows.upper.copy()
    lower[implied], upper[implied] = -np.inf, np.inf
    kept = np.ones(len(dispatch.cones.shapes), dtype=bool)
    kept[np.flatnonzero(np.isin(network.cone_names, REPLACED))] = False
    cones = dispatch.cones.chosen(kept)[0]
    program = replace(dispatch, rows=Rows(rows.matrix, lower, upper), cones=cones)
    return solve_nonlinear(program, network.ac_equations(len(dispatch.cost)), start, eased)
