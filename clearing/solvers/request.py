"""What a mixed-integer solver is asked, and what it answers."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Request:
    gap: float
    cutoff: float
    """Only a solution that costs less is of interest."""
    seconds: float
    first_will_do: bool
    """Stop at the first solution."""
    root_only: bool
    """Stop before branching. Only HiGHS is asked to."""
    start: np.ndarray | None
    """A known solution, which the solver may use."""


Found = tuple[np.ndarray | None, float]
"""The best solution, if any, and a bound on the cost of every other."""
