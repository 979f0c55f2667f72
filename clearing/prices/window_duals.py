"""The prices of a rounded plan, from the duals of its whole window.

So a start, a ramp or a store bears on each hour's prices as it does on the schedule.
"""

from functools import cached_property

import numpy as np

from ..data.state import State
from ..engine.rounding.relaxation import Relaxation
from ..engine.rounding.rounded import RoundedWindow
from ..errors import NumericalError
from ..formulation.ramps import Coupling
from .coupling_duals import plan_duals
from .shadow_prices import Duals, ShadowPrices

SLIVER = 1e-8
"""As a share of demand, at each bus. It selects among valid duals, as in `energy_prices`."""


class WindowDuals:
    def __init__(self, window: RoundedWindow, values: np.ndarray, state: State) -> None:
        self._window, self._values, self._state = window, values, state

    @cached_property
    def couplings(self) -> dict[Coupling, float]:
        """Of the ramps and stores, at the plan's commitment."""
        return plan_duals(self._window.periods, self._values, self._state)

    @cached_property
    def relaxed(self) -> list[Duals]:
        """For each node, with every machine free to run in part."""
        return duals_of(self._window.settled.copy(), self._values)

    @cached_property
    def fixed(self) -> list[Duals]:
        """For each node, at the plan's commitment."""
        window = self._window
        for start in window.dived, None:  # A limit that is just met leaves no room for a margin.
            relaxation = start.copy() if start else window.new_relaxation(margin=0.0)
            relaxation.fix(self._values)
            relaxation.touch(self._values)
            if relaxation.settle(fixed=True):
                return duals_of(relaxation.copy(), self._values)
        raise NumericalError("HiGHS could not price a dispatch that had been found before")


def duals_of(relaxation: Relaxation, cleared: np.ndarray) -> list[Duals]:
    """For each node of one that has been solved. It is solved again, a sliver away."""
    periods = relaxation.periods
    savings = periods.by_node(cleared - relaxation.values) / periods.weights
    energy = _energy_prices(relaxation)
    worth: list[dict[str, ShadowPrices]] = [{} for _ in periods.problems]
    for name in dict.fromkeys(c.name for p in periods.problems for c in p.interval.criteria):
        parts = periods.parts(relaxation.worth(name))
        for (problem, slopes), weight, own in zip(parts, periods.weights, worth, strict=True):
            if name in problem.model.stability:
                own[name] = ShadowPrices.of(problem, name, slopes / weight)
    return list(map(Duals, energy, worth, savings.tolist()))


def _energy_prices(relaxation: Relaxation) -> np.ndarray:
    """What the last MWh cost at each node and bus. The relaxation is left with those duals."""
    periods = relaxation.periods
    system, slack = periods.problems[0].interval.system, periods.table("balance_slack")
    per_mwh = system.network.base_mva * system.hours * periods.weights[:, None]
    outputs = periods.table("p")
    bids = periods.cost[outputs] / per_mwh
    running = np.where(relaxation.values[outputs] > 1e-6, bids, -np.inf).max(axis=1, keepdims=True)
    dearest, cheapest = np.where(np.isfinite(running), running, 0.0), min(0.0, bids.min())
    sliver = max(1e-6, SLIVER * max(p.interval.grid.demand for p in periods.problems))
    relaxation.lower[slack], relaxation.upper[slack] = -sliver, sliver

    def prices(offers: np.ndarray | float) -> np.ndarray:
        relaxation.cost[slack] = offers * per_mwh
        if not relaxation.solve():
            raise NumericalError("HiGHS could not solve a relaxation that it had solved before")
        return relaxation.worth()[slack] / per_mwh

    floor = -min(system.shedding_cost, 1e3 * max(100.0, np.abs(dearest).max()))
    found = prices(floor)
    if (stuck := found < max(cheapest - 0.01, 0.999 * floor)).any():
        found = prices(np.where(stuck, dearest, floor))
    return found
