"""No stability price: a provider is paid only the stability bid that was accepted."""

from ...clearing.outcome import Outcome
from ...scenarios.market import Market
from .price import StabilityPrice


def none(outcome: Outcome, market: Market) -> dict[int, StabilityPrice]:
    return dict.fromkeys(outcome.interval.system.providers, StabilityPrice())
