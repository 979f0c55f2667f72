"""No stability price: a provider is paid only the stability bid that was accepted."""

from .cleared import Cleared
from .price import Prices


def none(cleared: Cleared) -> Prices:
    return Prices()
