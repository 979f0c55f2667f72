"""Whether an interval, cleared again, is the one that was stored."""

from collections.abc import Iterator

import pandas as pd

from ...reports.words import listed, printable
from ..settlement.costs import interval_cost
from ..settlement.schedule import schedule_rows
from .case import UnitInInterval

MW, PENNY = 0.01, 0.015


def departures(case: UnitInInterval) -> Iterator[str]:
    """A sentence for each way in which it is not."""
    rows = schedule_rows(case.cleared)
    found = pd.DataFrame(rows).set_index("unit")
    stored = case.rows("schedule").set_index("unit").reindex(found.index)
    columns = ["committed", "stability_accepted", "p_mw"]
    same = ((found[columns] - stored[columns]).abs() <= MW).all(axis=1)
    if not same.all():
        names = listed(map(printable, same.index[~same]), most=5)
        yield f"The replay does not reproduce the stored schedule: it differs for {names}."

    cost, stored_cost = interval_cost(case.cleared, rows), case.rows("intervals").cost.item()
    if abs(cost - stored_cost) > PENNY + 1e-6 * abs(cost):
        yield (
            f"The replay does not reproduce the stored cost: the interval costs "
            f"{case.money(cost)}, and not {case.money(stored_cost)}."
        )

    if case.is_paid_its_value:
        priced = case.row("stability_prices")
        price = min(case.value, case.scenario.settings.market.price_cap)
        if abs(price - priced["price"]) > PENNY:
            within = priced["lower"] - PENNY <= price <= priced["upper"] + PENNY
            yield (
                f"The replay does not reproduce the stored price: it gives {case.money(price)} an "
                f"hour, and not {case.money(priced['price'])}."
                + " That is within the stored price's bounds, which the gap left open."
                * within
            )
