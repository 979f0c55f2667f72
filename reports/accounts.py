"""What a unit's settlement says about its business."""

import numpy as np
import pandas as pd

KINDS = {
    "sg": "Synchronous generator",
    "gfm": "Grid-forming inverter",
    "gfl": "Grid-following inverter",
}


_ADDED_LATER = "side_payment", "contract_revenue", "stability_charge"
"""Columns that a run stored by version 0.2 lacks."""


def accounts(settlement: pd.DataFrame) -> pd.DataFrame:
    """The settlement, with who covered their costs and how.

    Stability revenue is `priced_revenue + capped_revenue + side_payment + contract_revenue`.
    """
    table = settlement.assign(**{name: settlement.get(name, 0.0) for name in _ADDED_LATER})
    # The one rule that has both, vcg, makes no side payment but the cap.
    table["side_payment"] = table.side_payment.where(table.capped_revenue == 0, 0.0)
    cost, energy = table.true_cost, table.energy_revenue
    uncapped = table.stability_revenue - table.capped_revenue
    priced = uncapped - table.side_payment - table.contract_revenue
    missing_on_energy = beyond_rounding(cost - energy, cost)
    missing = beyond_rounding(
        cost + table.stability_charge - energy - table.stability_revenue, cost
    )
    return table.assign(
        uncapped_revenue=uncapped,
        charged=-table.stability_charge,
        priced_revenue=priced.where(priced.abs() >= 0.005, 0.0),
        energy_recovery=energy / cost.where(cost > 0),
        cost_recovery=table.cost_recovery.where(cost > 0),
        missing_on_energy=missing_on_energy,
        missing=missing,
        loss=beyond_rounding(-table.profit, cost),
        rescued=(missing_on_energy > 0) & (missing == 0),
        active=(cost.abs() >= 0.005) | (table.energy_mwh.abs() >= 0.005) | (missing != 0),
    )


def beyond_rounding(shortfall: pd.Series, cost: pd.Series) -> pd.Series:
    """Shortfalls, with 0 for a surplus.

    Prices are stored rounded, so a unit that sets the price can miss its cost by a hair. A miss
    of up to 0.001% of the cost, or 0.01, is none.
    """
    return shortfall.mask(shortfall <= np.maximum(0.01, 1e-5 * cost.abs()), 0.0)
