"""The studies, in the paper's order. Each is one file, and one line of `STUDIES`."""

from collections.abc import Callable

from ...scenarios import Scenario
from . import boundaries, commitment, interactions, prices, services, timing, violations
from .design import Design

STUDIES: dict[str, Callable[[Scenario], Design]] = {
    "boundaries": boundaries.design,
    "violations": violations.design,
    "interactions": interactions.design,
    "timing": timing.design,
    "commitment": commitment.design,
    "services": services.design,
    "prices": prices.design,
}
