"""What an interval's duals make energy and each service worth."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..engine.cuts.master import IntervalProblem


@dataclass(frozen=True)
class ShadowPrices:
    """What one more of each thing would save an hour, through one criterion, for every unit."""

    counted: np.ndarray
    response: np.ndarray
    synthetic_inertia: np.ndarray
    output: np.ndarray

    @classmethod
    def of(cls, problem: IntervalProblem, criterion: str, slopes: np.ndarray) -> Self:
        """From what each column saves through the criterion's constraints."""
        m, hours = problem.model, problem.interval.system.hours
        hourly = problem.through_totals(criterion, slopes) / hours
        services = m.counted, m.response, m.synthetic_inertia, m.p
        return cls(*(problem.per_unit(each, hourly) for each in services))


@dataclass(frozen=True)
class Duals:
    energy: np.ndarray
    """Per MWh, at each bus."""
    worth: dict[str, ShadowPrices]
    """For each enforced criterion. Amounts are per unit."""
    saving: float
    """How much less than the cleared interval this program costs."""
