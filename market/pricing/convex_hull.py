"""Convex-hull prices, which leave the least uplift. They are known only when the day has ended.

Where a criterion limits output itself, as grid strength does a wind farm's, each MWh is charged
what it costs there. Without that charge they would not be the hull's prices.
"""

from ...clearing.prices.shadow_prices import Duals
from .cleared import Cleared
from .price import Prices, sum_of
from .services import priced_output, priced_services


def convex_hull(cleared: Cleared) -> Prices:
    """Until then, an interval stands at its dispatch's energy prices."""
    return Prices(pays_bids=False)


def at_the_hull(cleared: Cleared, duals: Duals, cost: float) -> Prices:
    services = priced_services(cleared, duals)
    return Prices(
        sum_of(services),
        services,
        pays_bids=False,
        for_output=list(priced_output(cleared, duals)),
        energy=duals.energy.tolist(),
        relaxed_cost=cost,
    )
