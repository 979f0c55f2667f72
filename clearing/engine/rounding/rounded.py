"""A window's rounded schedule: whole machines, every criterion met, and a gap to the relaxation.

It spends no time on closing that gap.
"""

import logging
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...errors import NumericalError
from ...stability.criterion import STRICT_TOLERANCE, TOLERANCE
from ..search.outer_approximation import Solution
from ..window.batteries import fullest, thrift
from ..window.losses import with_least_losses
from ..window.window import Window
from .diving import Dive, turn_batteries
from .relaxation import NEARLY, Relaxation

log = logging.getLogger(__name__)

DIVES = {
    Dive(sure=0.9, share=0.8, keeps_whole=True): 0.0,
    Dive(sure=0.7, share=0.6, keeps_whole=False): 0.012,
    Dive(sure=0.5, share=0.8, keeps_whole=True): 0.025,
}
"""Where a dive ends is partly luck. Each is made unless the best so far is within this gap."""
LAST_RESORT_GAP = 0.02
"""Of the exact search, which takes over if the dives fail."""
SMALL = 3000
"""With fewer columns, the cone solver is quick, and its dispatch needs no margins."""


class RoundedWindow(Window):
    dived: Relaxation | None = None
    """The relaxation at the commitment of the `best` schedule, if a dive found that."""

    def best(self) -> Solution:
        if (relaxation := self.relaxation) is None:
            return Solution()
        rounded, self.dived = self._rounded(relaxation)
        if rounded.values is not None and not self._is_in_doubt(rounded.values, relaxation):
            return rounded
        found = self._exact().best()
        if found.values is None or found.cost >= rounded.cost:
            return found if rounded.values is None else rounded
        self.dived = None
        return self._tidied(found.values, max(found.bound, relaxation.bound), found.stopped)

    def without(self, provider: int, ceiling: float) -> Solution:
        """The schedule may cost more than the ceiling, if its bound does not."""
        assert self.relaxation
        relaxation = self.relaxation.copy(uncounted=provider)
        if relaxation.tighten(NEARLY):
            if relaxation.bound > ceiling:
                return Solution(bound=relaxation.bound)
            if (found := self._rounded(relaxation)[0]).values is not None:
                return found
        return self._exact().without(provider, ceiling)

    def _is_in_doubt(self, values: np.ndarray, relaxation: Relaxation) -> bool:
        """Among a few machines, one too many may force shedding: its own loss must be covered."""
        more_shed = (values - relaxation.values)[self.periods.table("shed")].sum()
        return len(values) < SMALL and more_shed > NEARLY

    def _exact(self) -> Window:
        log.debug("rounding, %s: the exact search takes over", self.periods)
        return Window(self.tree, self._nodes, self._state, max(self._gap, LAST_RESORT_GAP))

    def _rounded(self, relaxation: Relaxation) -> tuple[Solution, Relaxation | None]:
        best, kept = Solution(bound=relaxation.bound), None
        for dive, good_enough in DIVES.items():
            if kept and best.gap <= max(good_enough, self._gap):
                break
            dived = relaxation.copy()
            with suppress(NumericalError):
                if (
                    dive.run(dived)
                    and (found := self._dispatched(dived, best.bound)).cost < best.cost
                ):
                    best, kept = found, dived
        figures = self.periods, best.cost, best.bound, 100 * best.gap if kept else np.inf
        log.debug("rounding, %s: cost %.2f, bound %.2f, gap %.4f%%", *figures)
        return best, kept

    def _dispatched(self, dived: Relaxation, bound: float) -> Solution:
        """The least-cost dispatch of the commitment at which a dive has ended."""
        periods = self.periods
        dived.fix(commitment := self._whole(dived.values))
        if len(commitment) >= SMALL and not periods.problems[0].network.cones:
            dived.cost += thrift(periods)
            while (is_solved := dived.settle(fixed=True)) and turn_batteries(dived):
                pass
            dived.cost = periods.cost.copy()
            if is_solved and self._is_secure(values := self._whole(dived.values)):
                cost = float(periods.cost @ values)
                return Solution(values, cost, min(bound, cost))
        exact = periods.dispatch(commitment)
        return Solution() if exact is None else self._tidied(exact, bound)

    def _tidied(self, values: np.ndarray, bound: float, stopped: bool = False) -> Solution:
        """The cone solver may just miss a limit, and the untidy dispatch then stands."""
        periods = self.periods
        tidy = with_least_losses(periods, periods.exact(fullest(periods, values)))
        values = tidy if self._is_secure(tidy, TOLERANCE / 2) else values
        cost = float(periods.cost @ values)
        return Solution(values, cost, min(bound, cost), stopped)

    def _whole(self, values: np.ndarray) -> np.ndarray:
        """With every binary exact, and those that the relaxation leaves open filled in."""
        periods, system = self.periods, self.tree.root.system
        values = np.where(periods.columns.integer, values.round(), values)
        values[periods.table("charging")] = values[periods.table("p")[:, list(system.stores)]] < 0
        for problem, part in periods.parts(values):
            providers, excluded = problem.places(problem.model.excluded)
            is_free = [problem.interval.bids[u].stability.is_free for u in providers]
            unheard = problem.running(part) - problem.per_unit(problem.model.counted, part)
            part[excluded] = unheard[providers] * is_free
        return values

    def _is_secure(self, values: np.ndarray, within: float = STRICT_TOLERANCE) -> bool:
        """With the counted providers, and with those that run though their bids were refused."""
        return all(
            criterion.read(problem.interval.grid, replace(point, counted=counted)).margin >= -within
            for problem, part in self.periods.parts(values)
            for point in [problem.point(part)]
            for counted in (point.counted, problem.running(part))
            for criterion in problem.interval.criteria
        )
