"""The form in which the criteria are enforced."""

from collections.abc import Sequence

from ...scenarios import Scenario
from ..stability import Criterion
from ..system import System


def enforced_forms(
    scenario: Scenario, system: System, criteria: Sequence[Criterion]
) -> list[Criterion]:
    """What the clearing holds a schedule to."""
    return [criterion for criterion in criteria if criterion.enforce]
