"""Every unit is paid what it bid for all that it does, energy included, and nothing more."""

from .cleared import Cleared
from .price import Prices


def pay_as_bid(cleared: Cleared) -> Prices:
    return Prices(energy_revenue=cleared.energy_costs)
