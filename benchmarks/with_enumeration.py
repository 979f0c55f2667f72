"""A run's cost and prices, by going through the commitments in order of a merit-order bound."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import product

import numpy as np

from stabmarket.clearing.data.interval import Interval
from stabmarket.clearing.engine.cuts.master import IntervalProblem
from stabmarket.clearing.engine.cuts.pool import CutPool
from stabmarket.clearing.engine.matrices.multi_period import MultiPeriodProblem
from stabmarket.clearing.solvers import solve_conic
from stabmarket.clearing.stability import OperatingPoint
from stabmarket.market import StabilityMarket
from stabmarket.scenarios import Scenario, load

from .linked_units import Mode, cheapest_path, check_fits, is_linked, may_stay_on
from .measuring import Found


def solve(folder: str) -> Found:
    return enumerate_run(load(folder))


def enumerate_run(scenario: Scenario) -> Found:
    """`prices` holds a pair of equal bounds for each provider in each interval."""
    check_fits(scenario)
    market = StabilityMarket(scenario)
    system, criteria = market.operator.system, market.operator.measured(0)
    enforced = tuple(criterion for criterion in criteria if criterion.enforce)
    hours = [
        Commitments(Interval(system, t, tuple(agent.bid(t) for agent in market.bidders), enforced))
        for t in range(scenario.intervals)
    ]
    linked = [g for g, unit in enumerate(scenario.generators) if is_linked(unit, scenario.hours)]
    cost, path = _plan(scenario, hours, linked)

    prices, cap = [], scenario.settings.market.price_cap * scenario.hours
    for t, hour in enumerate(hours):
        planned = dict(zip(linked, path[t], strict=True))
        cleared = hour.least(planned)
        for k, g in enumerate(linked):
            if may_stay_on(scenario.generators[g], [mode[k] for mode in path], t, scenario.hours):
                del planned[g]
        for provider in system.providers:
            extra = hour.least(planned, without=provider, ceiling=cleared + cap) - cleared
            prices.append([max(0.0, extra) / scenario.hours] * 2)
    dispatches = sum(len(hour.costs) for hour in hours)
    answer = {"cost": cost, "gap": 0.0, "prices": prices}
    return answer | {"intervals": len(hours), "dispatches": dispatches}


def _plan(
    scenario: Scenario, hours: Sequence["Commitments"], linked: list[int]
) -> tuple[float, list[Mode]]:
    """Start from bounds, and search an interval's mode only once the cheapest path uses it."""
    units = [scenario.generators[g] for g in linked]
    modes = {m: dict(zip(linked, m, strict=True)) for m in product((1, 0), repeat=len(linked))}
    costs = [{mode: hour.bound(fixed) for mode, fixed in modes.items()} for hour in hours]
    while True:
        total, path = cheapest_path(units, costs, scenario.hours)
        exact = [hour.least(modes[mode]) for hour, mode in zip(hours, path, strict=True)]
        if exact == [known[mode] for known, mode in zip(costs, path, strict=True)]:
            return total, path
        for known, mode, cost in zip(costs, path, exact, strict=True):
            known[mode] = cost


class Commitments:
    """Every commitment of one interval, the lowest bound first. None is dispatched twice."""

    def __init__(self, interval: Interval) -> None:
        self._interval, self._dispatch = interval, _dispatcher(interval)
        choices = [_choices(interval, u) for u in range(len(interval.bids))]
        on, counted = np.array(list(product(*choices))).transpose(2, 0, 1)
        self._asks = np.array([bid.stability.price for bid in interval.bids])
        bounds = merit_order_bounds(interval, on) + interval.system.hours * counted @ self._asks
        order = bounds.argsort(kind="stable")
        self._on, self._counted, self._bounds = on[order], counted[order], bounds[order]
        self._admitted: dict[bytes, bool] = {}
        self.costs: dict[tuple[bytes, bytes], float] = {}

    def bound(self, fixed: Mapping[int, int]) -> float:
        return float(self._bounds[self._with(fixed)[0]])

    def least(
        self, fixed: Mapping[int, int], without: int | None = None, ceiling: float = math.inf
    ) -> float:
        """The least cost with these machines on or off and a provider not counted, or `ceiling`."""
        best = ceiling
        for k in self._with(fixed):
            if self._bounds[k] >= best:
                break
            counted = self._counted[k].copy()
            if without is not None:
                if counted[without] and self._asks[without]:
                    continue  # The same with its bid refused has a row of its own.
                counted[without] = 0
            if self._admits(counted):
                best = min(best, self._cost(self._on[k], counted))
        return best

    def _with(self, fixed: Mapping[int, int]) -> np.ndarray:
        return np.flatnonzero((self._on[:, list(fixed)] == list(fixed.values())).all(axis=1))

    def _admits(self, counted: np.ndarray) -> bool:
        """The two fault criteria, which no dispatch can change."""
        if (key := counted.tobytes()) not in self._admitted:
            grid, point = self._interval.grid, OperatingPoint(counted, *[0.0 * counted] * 4)
            rigid = (c for c in self._interval.criteria if c.commitment_only)
            self._admitted[key] = all(c.read(grid, point).strictly_secure for c in rigid)
        return self._admitted[key]

    def _cost(self, on: np.ndarray, counted: np.ndarray) -> float:
        if (key := (on.tobytes(), counted.tobytes())) not in self.costs:
            self.costs[key] = self._dispatch(on, counted)
        return self.costs[key]


def _choices(interval: Interval, u: int) -> list[tuple[int, int]]:
    """Whether a unit runs, and whether it is counted. A free stability bid is never refused."""
    if u not in interval.system.providers:
        return [(1, 0)]
    machine = interval.system.machines.get(u)
    refused = [(1, 0)] if interval.bids[u].stability.price else []
    return [(1, 1), *refused, *([(0, 0)] if machine and not machine.must_run else [])]


def merit_order_bounds(interval: Interval, on: np.ndarray) -> np.ndarray:
    """The cost of each row of `on` with no network, loss or criterion, and with shedding."""
    system, bids = interval.system, interval.bids
    least = np.zeros(len(bids))
    least[list(system.machines)] = [machine.min_mw for machine in system.machines.values()]
    cost = on @ [bid.energy.hourly(mw) for bid, mw in zip(bids, least, strict=True)]
    left = (interval.load_mw.sum() - on @ least).clip(min=0)
    for u in sorted(range(len(bids)), key=lambda u: bids[u].energy.price):
        taken = np.minimum(left, on[:, u] * max(0.0, bids[u].available_mw - least[u]))
        cost, left = cost + min(bids[u].energy.price, system.shedding_cost) * taken, left - taken
    return system.hours * (cost + system.shedding_cost * left)


def _dispatcher(interval: Interval) -> Callable[[np.ndarray, np.ndarray], float]:
    """The cost of a commitment by one cone program, or inf. This alone reaches into the engine."""
    problem = IntervalProblem(interval, CutPool(interval.system))
    stack, m, columns = MultiPeriodProblem([problem]), problem.model, problem.columns
    providers = interval.system.providers
    is_free = [bid.stability.price == 0 for bid in interval.bids]

    def dispatch(on: np.ndarray, counted: np.ndarray) -> float:
        values = np.zeros(len(columns))
        values[columns.of(m.on.values())] = on[: len(m.on)]
        values[columns.of(m.counted.values())] = counted[providers]
        values[columns.of(m.excluded.values())] = ((on - counted) * is_free)[providers]
        solution = solve_conic(stack.exact(values)).values
        return math.inf if solution is None else float(stack.cost @ solution)

    return dispatch
