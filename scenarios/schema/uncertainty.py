"""The `[uncertainty]` table: what the operator does not know when it plans."""

from itertools import pairwise
from typing import Annotated

from pydantic import AfterValidator, Field

from .fields import Name, Positive, Table

MOST_BRANCHES = 99


def _share(value: float) -> float:
    if not 0 <= value <= 1:
        raise ValueError("must be a share from 0 to 1, such as 0.1 for 10%")
    return value


Share = Annotated[float, AfterValidator(_share)]


def _rising_probabilities(quantiles: tuple[float, ...]) -> tuple[float, ...]:
    if not 1 <= len(quantiles) <= MOST_BRANCHES:
        raise ValueError(f"must list from 1 to {MOST_BRANCHES} quantiles, one for each branch")
    if any(low >= high for low, high in pairwise([0, *quantiles, 1])):
        raise ValueError("must rise, and lie between 0 and 1, as in [0.1, 0.5, 0.9]")
    return quantiles


class Uncertainty(Table):
    """What the operator does not know when it plans. [Planning under
    uncertainty](formulation.md#uncertainty) explains these."""

    quantiles: Annotated[tuple[float, ...], AfterValidator(_rising_probabilities)] = (0.5,)
    """From 1 to 99 rising quantiles of the forecast error in demand less wind, each between 0 and
    1. Each is a branch of the scenario tree."""
    wind_error: Share = 0.0
    """The standard deviation of the wind's error, as a share of wind capacity, from 0 to 1."""
    demand_error: Share = 0.0
    """That of demand's error, as a share of forecast demand, from 0 to 1."""
    growth_hours: Positive = 6.0
    """The lead time at which the errors reach that size. They grow with its square root."""
    forecasts: dict[Name, Name] = Field(default_factory=dict)
    """For a profile in use, the profile that forecasts it, as in `{ wind = "wind_forecast" }`."""
