"""Today's practice: a market for energy alone, whose schedule the operator then makes secure.

Each unit keeps what it sold. It is paid its bids for doing more, and pays them back for doing less.
"""

from ...clearing.errors import NoSecureSchedule
from .cleared import Cleared
from .price import Prices


def redispatch(cleared: Cleared) -> Prices:
    if not any(reading.criterion.enforce for reading in cleared.outcome.readings):
        return Prices(pays_bids=False)
    if (sales := cleared.energy_only().sales) is None:
        raise NoSecureSchedule(
            f"The energy-only market has no schedule for {cleared.outcome.interval}, given its "
            "own earlier ones. A longer time.lookahead_hours may help."
        )
    moves = zip(cleared.costs, sales.costs, strict=True)
    return Prices(
        pays_bids=False,
        side_payments={u: secure - sold for u, (secure, sold) in enumerate(moves)},
        energy=sales.prices,
        traded_mw=sales.mw,
    )
