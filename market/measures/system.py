"""The measures of a whole run."""

from typing import Any

import numpy as np
import pandas as pd

from ...reports.results import burnt_mw, unrolled
from ...scenarios import Scenario
from .takers import Tables
from .units import pivotal_rows, unit_measures

_SUMMED = (
    "fixed_cost",
    "missing_money",
    "loss",
    "loss_with_fixed",
    "lost_opportunity_cost",
    "lost_opportunity_at_prices",
)


def system_measures(scenario: Scenario, tables: Tables) -> dict[str, Any]:
    """The measures of a whole run, as numbers for JSON, with None for any that does not apply.

    Parameters
    ----------
    scenario
        What was run.
    tables
        The run's. A `measures` table among them is read, and not worked out again.

    Examples
    --------
    >>> from stabmarket import load, run
    >>> result = run(load("three_bus", {"time.intervals": 1}))
    >>> system_measures(result.scenario, result.tables)["shed_mwh"]
    0.0
    """
    units = tables["measures"] if "measures" in tables else unit_measures(scenario, tables)
    tables = unrolled(tables)
    account, intervals, readings = tables["settlement"], tables["intervals"], tables["stability"]
    hours, pivotal = scenario.hours, pivotal_rows(scenario, tables)
    owner = account.unit.map(units.set_index("unit").owner)
    shed_mwh = intervals.shed_mw.sum() * hours
    support = account.stability_revenue + account.make_whole - account.get("stability_charge", 0)
    is_hull = scenario.settings.market.pricing == "convex_hull"
    found = {
        "consumer_bill": intervals.energy_payment.sum() + support.sum(),
        "capped_payment": account.capped_revenue.sum(),
        "shedding_payment": np.sum(account.get("shedding_revenue", 0)),
        "true_system_cost": account.true_cost.sum()
        + shed_mwh * scenario.settings.demand.shedding_cost,
        **{name: units[name].sum() for name in _SUMMED},
        "duality_gap": max(0, (intervals.cost - intervals.relaxed_cost).sum()) if is_hull else None,
        "units_at_a_loss": (units.loss > 0).sum(),
        "pivotal_hours": None if pivotal is None else pivotal.interval.nunique() * hours,
        "stability_hhi": _concentration(account.stability_revenue, owner),
        "energy_hhi": _concentration(account.energy_mwh, owner),
        "insecure_hours": readings.interval[readings.secure == 0].nunique() * hours,
        "shed_mwh": shed_mwh,
        "burnt_mwh": burnt_mw(intervals).sum() * hours,
        "co2_t": intervals.co2_t.sum() if scenario.settings.fuel else None,
    }
    return {key: None if v is None else round(float(v), 4) + 0.0 for key, v in found.items()}


def _concentration(amounts: pd.Series, owner: pd.Series) -> float | None:
    """The Herfindahl-Hirschman index of the owners' shares: 10,000 when one has all."""
    held = amounts.clip(lower=0).groupby(owner).sum()
    return ((100 * held / held.sum()) ** 2).sum() if held.sum() > 0 else None
