"""The criteria of each interval, as they are measured and as they are enforced."""

from functools import lru_cache

from ..scenarios import Scenario
from .data.system import System
from .fitting import enforced_forms
from .stability import Criterion, criteria_of
from .stability.variants import AfterOutages

AFTER_OUTAGES = "gscr", "fault_current"


class Criteria:
    """It keeps nothing of the scenario but its limits, so the operator learns no true cost."""

    def __init__(self, scenario: Scenario, system: System) -> None:
        self._settings = stability = scenario.settings.stability
        self._after_outages = AFTER_OUTAGES if system.outages else ()
        limits = stability.limits.items()
        self._varying = {name: scenario.series(x) for name, x in limits if isinstance(x, str)}
        self._with_limits = lru_cache(4 * scenario.window)(self._made)
        first = [criterion for criterion in self.measured(0) if criterion.enforce]
        self._forms = dict(zip(first, enforced_forms(scenario, system, first), strict=True))

    def measured(self, interval: int) -> tuple[Criterion, ...]:
        """Every criterion in use in an interval, with its exact index."""
        return self._with_limits(*(float(each[interval]) for each in self._varying.values()))

    def enforced(self, interval: int) -> tuple[Criterion, ...]:
        """A limit that varies is never fitted, so the first interval's fits serve for all."""
        return tuple(self._forms.get(c, c) for c in self.measured(interval) if c.enforce)

    def _made(self, *limits: float) -> tuple[Criterion, ...]:
        changes = dict(zip(self._varying, limits, strict=True))
        found = criteria_of(self._settings.with_limits(changes))
        return tuple(AfterOutages.of(c) if c.name in self._after_outages else c for c in found)
