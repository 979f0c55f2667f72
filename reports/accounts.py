"""What a unit's settlement says about its business."""

import numpy as np
import pandas as pd

KINDS = {
    "sg": "Synchronous generator",
    "gfm": "Grid-forming inverter",
    "gfl": "Grid-following inverter",
}


def accounts(settlement: pd.DataFrame) -> pd.DataFrame:
    """The settlement, with who covered their costs and how.

    Prices are stored rounded, so a unit that sets the price can miss its cost by a hair. A miss
    of up to 0.001% of the cost, or 0.01, is not a loss.
    """
    cost, energy = settlement.true_cost, settlement.energy_revenue
    slack = np.maximum(0.01, 1e-5 * cost.abs())
    missing_on_energy = cost - energy
    missing = missing_on_energy - settlement.stability_revenue
    return settlement.assign(
        uncapped_revenue=settlement.stability_revenue - settlement.capped_revenue,
        energy_recovery=energy / cost.where(cost > 0),
        cost_recovery=settlement.cost_recovery.where(cost > 0),
        missing_on_energy=missing_on_energy.where(missing_on_energy > slack, 0.0),
        missing=missing.where(missing > slack, 0.0),
        loss=-settlement.profit.where(settlement.profit < -slack, 0.0),
        rescued=(missing_on_energy > slack) & (missing <= slack),
        active=(cost.abs() >= 0.005) | (settlement.energy_mwh.abs() >= 0.005) | (missing != 0),
    )
