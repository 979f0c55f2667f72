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


def accounts(settlement: pd.DataFrame, measures: pd.DataFrame | None = None) -> pd.DataFrame:
    """The settlement, with who covered their costs and how.

    A unit's `cost` is its true cost and its `fixed_cost` in `measures`. Every verdict here counts
    both, and so do `profit` and `cost_recovery`, unlike the stored columns of those names.

    Stability revenue is `priced_revenue + capped_revenue + side_payment + contract_revenue`.
    """
    table = settlement.assign(**{name: settlement.get(name, 0.0) for name in _ADDED_LATER})
    # The one rule that has both, vcg, makes no side payment but the cap.
    table["side_payment"] = table.side_payment.where(table.capped_revenue == 0, 0.0)
    if measures is None:
        table["fixed_cost"] = 0.0
    else:
        keys = ["point", "unit"] if "point" in table else ["unit"]
        table = table.join(measures.set_index(keys).fixed_cost, on=keys)
    cost, energy = table.true_cost + table.fixed_cost, table.energy_revenue
    revenue = energy + table.stability_revenue - table.stability_charge
    profit = table.profit - table.fixed_cost
    uncapped = table.stability_revenue - table.capped_revenue
    priced = uncapped - table.side_payment - table.contract_revenue
    missing_on_energy = beyond_rounding(cost - energy, cost)
    missing = beyond_rounding(cost - revenue, cost)
    return table.assign(
        cost=cost,
        profit=profit,
        uncapped_revenue=uncapped,
        charged=-table.stability_charge,
        priced_revenue=priced.where(priced.abs() >= 0.005, 0.0),
        energy_recovery=energy / cost.where(cost > 0),
        cost_recovery=revenue / cost.where(cost > 0),
        missing_on_energy=missing_on_energy,
        missing=missing,
        loss=beyond_rounding(-profit, cost + table.get("make_whole", 0.0)),
        rescued=(missing_on_energy > 0) & (missing == 0),
        active=(cost.abs() >= 0.005) | (table.energy_mwh.abs() >= 0.005) | (missing != 0),
    )


def cost_name(table: pd.DataFrame) -> str:
    """What to call the `cost` of some accounts."""
    return "true and fixed cost" if table.fixed_cost.any() else "true cost"


def profit_name(table: pd.DataFrame) -> str:
    return "profit after fixed cost" if table.fixed_cost.any() else "profit"


def beyond_rounding(shortfall: pd.Series, cost: pd.Series) -> pd.Series:
    """Shortfalls, with 0 for a surplus.

    Prices are stored rounded, so a unit that sets the price can miss its cost by a hair. A miss
    of up to 0.001% of the cost, or 0.01, is none.
    """
    return shortfall.mask(shortfall <= np.maximum(0.01, 1e-5 * cost.abs()), 0.0)
