"""The studies, in the paper's order. Each is one file, and one line of `STUDIES`."""

from collections.abc import Callable

from ...scenarios import Scenario
from . import (
    boundaries,
    commitment,
    exact_vs_fitted,
    fit_errors,
    interactions,
    prices,
    services,
    timing,
    violations,
)
from .design import Design

STUDIES: dict[str, Callable[[Scenario], Design]] = {
    "fit-errors": fit_errors.design,
    "boundaries": boundaries.design,
    "violations": violations.design,
    "interactions": interactions.design,
    "timing": timing.design,
    "commitment": commitment.design,
    "services": services.design,
    "prices": prices.design,
    "exact-vs-fitted": exact_vs_fitted.design,
}
