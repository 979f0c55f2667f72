"""What a pricing rule decides for one interval. Units go by their numbers."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self


@dataclass(frozen=True)
class StabilityPrice:
    """Money per hour, with proven bounds."""

    price: float = 0.0
    lower: float = 0.0
    upper: float = 0.0
    pivotal: bool = False
    needed_for: tuple[str, ...] = ()
    """The criteria that the cleared dispatch fails without the provider."""
    time_limited: bool = False
    """The time limit ended its search, so its bounds may be far apart."""
    standard_error: float = 0.0
    """Of a price that was sampled. Its bounds then hold with about 95% confidence."""

    @classmethod
    def exactly(cls, price: float) -> Self:
        return cls(price, price, price)


@dataclass(frozen=True)
class ServicePrice:
    """One service of one provider: its price per hour, and how much of it is counted."""

    unit: int
    service: str
    price: float
    quantity: float
    measure: str = "unit"

    @property
    def payment(self) -> float:
        return self.price * self.quantity


@dataclass(frozen=True)
class Prices:
    """By default a unit gets its bus's price for its output, its own price and its accepted bid."""

    stability: Mapping[int, StabilityPrice] = field(default_factory=dict)
    """A provider that is left out has a price of 0."""
    services: Sequence[ServicePrice] = ()
    pays_bids: bool = True
    """Whether an accepted stability bid is paid on top."""
    side_payments: Mapping[int, float] = field(default_factory=dict)
    """Money for the interval."""
    capped: Mapping[int, float] = field(default_factory=dict)
    """The money per hour that rests on the cap, where that is not just a pivotal unit's price."""
    for_output: Sequence[ServicePrice] = ()
    """What a criterion makes a unit's MWh worth. It is mostly negative, and settled as a charge."""

    energy: Sequence[float] | None = None
    """Other prices for the buses than the dispatch's own."""
    traded_mw: Sequence[float] | None = None
    """What each unit sells at those prices, if not its output."""
    energy_revenue: Sequence[float] | None = None
    """Each unit's, where prices do not set it. Consumers then pay just the sum."""
    for_shedding: Mapping[int, float] = field(default_factory=dict)
    """The part of that which rests on the cost of shedding."""
    relaxed_cost: float | None = None


def sum_of(services: Iterable[ServicePrice]) -> dict[int, StabilityPrice]:
    """Each provider's price, where that is what its services come to."""
    totals: dict[int, float] = defaultdict(float)
    for service in services:
        totals[service.unit] += service.payment
    return {u: StabilityPrice.exactly(round(total, 6) + 0.0) for u, total in totals.items()}
