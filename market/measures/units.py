"""Each unit's measures: cost recovery, market power and lost opportunity."""

import pandas as pd

from ...reports.accounts import accounts, beyond_rounding
from ...scenarios import Scenario
from .opportunity import lost_opportunity
from .takers import Tables

MEASURE_COLUMNS = (
    "unit owner fixed_cost missing_money loss loss_with_fixed recovery_with_fixed pivotal_hours "
    "owner_pivotal_hours owner_share lost_opportunity_cost lost_opportunity_at_prices"
)

HOURS_A_YEAR = 8760

FIND_PIVOTAL = "marginal_unit", "vcg", "shapley"
"""The rules that test whether the system can do without a provider."""


def unit_measures(scenario: Scenario, tables: Tables) -> pd.DataFrame:
    """A row a unit, with the columns in `MEASURE_COLUMNS`."""
    names = [unit.name for unit in scenario.units]
    account = accounts(tables["settlement"]).set_index("unit").loc[names]
    years = len(tables["intervals"]) * scenario.hours / HOURS_A_YEAR
    owner = pd.Series([unit.owner or unit.name for unit in scenario.units], names)
    fixed = pd.Series([unit.fixed_cost_per_year * years for unit in scenario.units], names)
    whole_cost = account.true_cost + fixed
    paid = account.stability_revenue.clip(lower=0)
    table = pd.DataFrame(
        {
            "owner": owner,
            "fixed_cost": fixed,
            "missing_money": account.missing,
            "loss": account.loss,
            "loss_with_fixed": beyond_rounding(fixed - account.profit, whole_cost),
            "recovery_with_fixed": (account.profit + account.true_cost)
            / whole_cost.where(whole_cost > 0),
            **_pivotal_hours(scenario, tables, owner),
            "owner_share": paid.groupby(owner).transform("sum") / (paid.sum() or float("nan")),
        }
    ).join(lost_opportunity(scenario, tables))
    numbers = table.columns.drop("owner")
    table[numbers] = table[numbers].astype(float).round(6) + 0.0
    return table.rename_axis("unit").reset_index()[MEASURE_COLUMNS.split()]


def pivotal_rows(scenario: Scenario, tables: Tables) -> pd.DataFrame | None:
    """The intervals and units found pivotal, or None under a rule that does not look."""
    prices = tables["stability_prices"]
    rows = prices[prices.pivotal > 0]
    return rows if len(rows) or scenario.settings.market.pricing in FIND_PIVOTAL else None


def _pivotal_hours(scenario: Scenario, tables: Tables, owner: pd.Series) -> dict[str, pd.Series]:
    rows = pivotal_rows(scenario, tables)
    holders = {"pivotal_hours": owner.index.to_series(), "owner_pivotal_hours": owner}
    if rows is None:
        return dict.fromkeys(holders, pd.Series(float("nan"), owner.index))
    found = {}
    for name, holder in holders.items():
        intervals = holder.map(rows.interval.groupby(rows.unit.map(holder)).nunique())
        found[name] = intervals.astype(float).fillna(0) * scenario.hours
    tested = [unit.contract_fee is None for unit in scenario.units]
    return {name: hours.where(tested) for name, hours in found.items()}
