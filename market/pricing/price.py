"""What a pricing rule gives each provider."""

from dataclasses import dataclass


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
