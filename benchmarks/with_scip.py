"""A scenario, with each window handed whole to SCIP."""

import pyscipopt  # noqa: F401  (It would be imported on the clock.)

from .measuring import Found
from .with_engine import clear


def solve(folder: str) -> Found:
    return clear(folder, solver="scip", route="whole")
