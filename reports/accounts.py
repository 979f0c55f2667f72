"""What a unit's settlement says about its business."""

from itertools import compress
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

KINDS = {
    "sg": "Synchronous generator",
    "gfm": "Grid-forming inverter",
    "gfl": "Grid-following inverter",
}


_ADDED_LATER = "side_payment", "contract_revenue", "stability_charge"
"""Columns that a run stored by version 0.2 lacks."""
_LARGE_FLEET = 16


def technologies(units: pd.DataFrame) -> pd.Series | None:
    """Each unit's label, if the fleet is large and its labels sort it into a few groups."""
    if "technology" not in units or len(units) <= _LARGE_FLEET:
        return None
    labels = units.technology
    is_labelled = (labels == "generator").sum() <= (units.kind == "sg").sum() / 2
    return labels if is_labelled and 2 < labels.nunique() < 0.6 * len(units) else None


def accounts(settlement: pd.DataFrame, measures: pd.DataFrame | None = None) -> pd.DataFrame:
    """The settlement, with who covered their costs and how.

    A unit's `cost` is its true cost and its `fixed_cost` in `measures`. Every verdict here counts
    both, and so do `profit` and `cost_recovery`, unlike the stored columns of those names. An
    interconnector, whose `loss` is blank in `measures`, gets no verdict.

    Stability revenue is `priced_revenue + capped_revenue + side_payment + contract_revenue`.
    """
    table = {name: column.to_numpy() for name, column in settlement.items()}
    table |= {name: table.get(name, np.zeros(len(settlement))) for name in _ADDED_LATER}
    # The one rule that has both, vcg, makes no side payment but the cap.
    table["side_payment"] = np.where(table["capped_revenue"] == 0, table["side_payment"], 0.0)
    fixed, is_link = np.zeros(len(settlement)), np.zeros(len(settlement), dtype=bool)
    if measures is not None:
        keys = ["point", "unit"] if "point" in table else ["unit"]
        theirs, ours = (list(zip(*map(t.get, keys), strict=True)) for t in (measures, table))
        known = dict(zip(theirs, measures.fixed_cost, strict=True))
        fixed += [known.get(key, np.nan) for key in ours]
        links = set(compress(theirs, measures.loss.isna())) if "loss" in measures else set()
        is_link |= np.array([key in links for key in ours], dtype=bool)
    own = SimpleNamespace(**table)
    cost, energy = own.true_cost + fixed, own.energy_revenue
    revenue = energy + own.stability_revenue - own.stability_charge
    profit, to_recover = own.profit - fixed, np.where((cost > 0) & ~is_link, cost, np.nan)
    uncapped = own.stability_revenue - own.capped_revenue
    priced = uncapped - own.side_payment - own.contract_revenue
    missing_on_energy = beyond_rounding(cost - energy, cost) * ~is_link
    missing = beyond_rounding(cost - revenue, cost) * ~is_link
    table |= {
        "fixed_cost": fixed,
        "cost": cost,
        "profit": profit,
        "uncapped_revenue": uncapped,
        "charged": -own.stability_charge,
        "priced_revenue": np.where(abs(priced) >= 0.005, priced, 0.0),
        "energy_recovery": energy / to_recover,
        "cost_recovery": revenue / to_recover,
        "missing_on_energy": missing_on_energy,
        "missing": missing,
        "loss": beyond_rounding(-profit, cost + table.get("make_whole", 0.0)) * ~is_link,
        "is_link": is_link,
        "rescued": (missing_on_energy > 0) & (missing == 0),
        "active": (abs(cost) >= 0.005) | (abs(own.energy_mwh) >= 0.005) | (missing != 0),
    }
    return pd.DataFrame(table, settlement.index)


def summed(table: pd.DataFrame, labels: pd.Series) -> pd.DataFrame:
    """A settlement or its measures, with the units that share a label taken as one."""
    groups = table.assign(unit=table.unit.map(labels)).groupby(
        [key for key in ("point", "unit") if key in table], sort=False
    )
    return groups.sum(numeric_only=True, min_count=1).reset_index()


def cost_name(table: pd.DataFrame) -> str:
    """What to call the `cost` of some accounts."""
    return "true and fixed cost" if table.fixed_cost.any() else "true cost"


def profit_name(table: pd.DataFrame) -> str:
    return "profit after fixed cost" if table.fixed_cost.any() else "profit"


def beyond_rounding(shortfall: Any, cost: Any) -> Any:
    """Shortfalls, as arrays or columns, with 0 for a surplus.

    Prices are stored rounded, so a unit that sets the price can miss its cost by a hair. A miss
    of up to 0.001% of the cost, or 0.01, is none.
    """
    return shortfall * ~(shortfall <= np.maximum(0.01, 1e-5 * abs(cost))) + 0.0
