"""The criteria of each interval, as they are measured and as they are enforced."""

from functools import lru_cache

from ..scenarios import Scenario
from .data.system import System
from .fitting import enforced_forms
from .stability import Criterion, criteria_of


class Criteria:
    """Intervals whose limits are the same share the same objects."""

    def __init__(self, scenario: Scenario, system: System) -> None:
        self._scenario, self._system = scenario, system
        self._enforced: dict[tuple[Criterion, ...], tuple[Criterion, ...]] = {}
        self.measured = lru_cache(4 * scenario.window)(self._measured)
        """Every criterion in use in an interval, with its exact index."""
        self.enforced(0)  # What cannot be registered or fitted is refused at once.

    def _measured(self, interval: int) -> tuple[Criterion, ...]:
        return criteria_of(self._scenario.stability_at(interval))

    def enforced(self, interval: int) -> tuple[Criterion, ...]:
        if (measured := self.measured(interval)) not in self._enforced:
            self._enforced[measured] = tuple(enforced_forms(self._scenario, self._system, measured))
        return self._enforced[measured]
