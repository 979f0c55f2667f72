"""Each unit's measures: cost recovery, market power and lost opportunity."""

import pandas as pd

from ...clearing.verifier.blocks import blocks_in
from ...reports.accounts import accounts
from ...reports.results import unrolled
from ...scenarios import Scenario
from ..settlement.payments import totals
from .opportunity import lost_opportunity
from .takers import Tables

MEASURE_COLUMNS = (
    "unit owner fixed_cost missing_money loss loss_with_fixed recovery_with_fixed pivotal_hours "
    "owner_pivotal_hours owner_share lost_opportunity_cost lost_opportunity_at_prices"
)

LOST_OPPORTUNITY = ["lost_opportunity_cost", "lost_opportunity_at_prices"]

HOURS_A_YEAR = 8760

FIND_PIVOTAL = "marginal_unit", "vcg", "shapley"
"""The rules that test whether the system can do without a provider."""


def unit_measures(
    scenario: Scenario, tables: Tables, lost: pd.DataFrame | None = None
) -> pd.DataFrame:
    """A row a unit, with the columns in `MEASURE_COLUMNS`.

    Parameters
    ----------
    scenario
        What was run.
    tables
        The run's.
    lost
        The lost opportunities by unit, if they are known already.

    Examples
    --------
    >>> from stabmarket import load, run
    >>> result = run(load("three_bus", {"time.intervals": 1}))
    >>> unit_measures(result.scenario, result.tables).unit[0]
    'Coal'
    """
    names = [unit.name for unit in scenario.units]
    lost = _lost_in_blocks(scenario, tables) if lost is None else lost
    tables = unrolled(tables)
    fixed = fixed_costs(scenario, len(tables["intervals"]))
    running, whole = (
        accounts(tables["settlement"], counted).set_index("unit").loc[names]
        for counted in (None, fixed)
    )
    owner = pd.Series([unit.owner or unit.name for unit in scenario.units], names)
    paid = running.stability_revenue.clip(lower=0)
    table = {
        "fixed_cost": whole.fixed_cost,
        "missing_money": running.missing,
        "loss": running.loss,
        "loss_with_fixed": whole.loss,
        "recovery_with_fixed": 1 + whole.profit / whole.cost.where(whole.cost > 0),
        **_pivotal_hours(scenario, tables, owner),
        "owner_share": paid.groupby(owner).transform("sum") / (paid.sum() or float("nan")),
        **lost.reindex(names),
    }
    links = owner.index.isin([link.name for link in scenario.settings.interconnector])
    for name in "missing_money", "loss", "loss_with_fixed", "recovery_with_fixed":
        table[name] = table[name].mask(links)  # Only one end of its trade is in the market.
    rounded = {n: table[n].to_numpy(float).round(6) + 0.0 for n in MEASURE_COLUMNS.split()[2:]}
    return pd.DataFrame({"unit": names, "owner": owner.to_numpy()} | rounded)


def _lost_in_blocks(scenario: Scenario, tables: Tables) -> pd.DataFrame:
    """A unit that schedules itself opens each block as it really did."""
    if "blocks" not in tables:
        return lost_opportunity(scenario, tables)
    make_whole = bool(tables["settlement"].make_whole.any())
    return sum(
        block.weight * lost_opportunity(block.scenario, {**block.tables, "settlement": account})
        for block in blocks_in(scenario, tables)
        for account in [totals(block.tables["payments"], block.scenario, make_whole)]
    )


def fixed_costs(scenario: Scenario, intervals: int) -> pd.DataFrame:
    """Each `unit` and its `fixed_cost` over so many intervals."""
    years = intervals * scenario.hours / HOURS_A_YEAR
    rows = [(unit.name, unit.fixed_cost_per_year * years) for unit in scenario.units]
    return pd.DataFrame(rows, columns=["unit", "fixed_cost"])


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
