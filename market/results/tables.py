"""The result tables: their columns, and their form as CSV."""

from pathlib import Path

import pandas as pd

from ...scenarios.tables.writing import shield as guarded
from ...scenarios.tables.writing import unshield
from ..measures import MEASURE_COLUMNS
from .folders import ResultError

COLUMNS = {
    "intervals": "interval time demand_mw shed_mw curtailed_mw losses_mw cost "
    "cost_without_stability gap relaxation_gap shortfall energy_payment network_surplus "
    "time_limited gap_without_stability shed_without_stability_mw relaxed_cost false_losses_mw "
    "lower_bound weight inertia_mws co2_t rocof_hz_per_s nadir_hz",
    "units": "unit kind source bus capacity_mw owner technology",
    "bids": "interval unit available_mw energy_price energy_steps quadratic_price no_load_price "
    "startup_price startup_steps stability_price response_price condensing_price "
    "stability_offered mitigated",
    "schedule": "interval unit committed stability_accepted p_mw q_mvar response_mw reserve_mw "
    "inertia_mws started start_ordered stored_mwh",
    "buses": "interval bus load_mw load_mvar shed_mw voltage_pu",
    "flows": "interval kind number from_bus to_bus p_from_mw q_from_mvar p_to_mw q_to_mvar",
    "boundaries": "interval boundary flow_mw limit_mw",
    "outages": "interval outage branch flow_mw loading pickup_mw",
    "energy_prices": "interval bus price",
    "stability_prices": "interval unit price lower upper pivotal needed_for standard_error",
    "service_prices": "interval unit service price quantity measure payment",
    "stability": "interval criterion value limit margin where secure enforced",
    "payments": "interval unit energy_mwh energy_revenue stability_revenue capped_revenue "
    "bid_cost true_cost traded_mwh side_payment contract_revenue stability_charge "
    "shedding_revenue",
    "settlement": "unit energy_revenue stability_revenue make_whole true_cost profit "
    "cost_recovery energy_mwh capped_revenue bid_cost side_payment contract_revenue "
    "stability_charge shedding_revenue",
    "measures": MEASURE_COLUMNS,
}

NEWER_TABLES = "service_prices", "measures", "boundaries", "outages"
"""A run that an earlier version stored may lack these."""

_TEXT = (
    "unit kind source owner criterion where needed_for energy_steps startup_steps service measure "
    "technology boundary outage pickup_mw faults"
)
TEXT = frozenset(_TEXT.split())

# From 3.1, pandas reads every float exactly and has no option for it.
_OLD_PANDAS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT_FLOATS = {"float_precision": "round_trip"} if _OLD_PANDAS else {}


def write_table(table: pd.DataFrame, path: Path) -> None:
    """Write a CSV file in which a spreadsheet will take no text for a formula."""
    text = [name for name, kind in table.dtypes.items() if pd.api.types.is_string_dtype(kind)]
    if risky := [name for name in text if any(guarded(c) != c for c in set(table[name].dropna()))]:
        table = table.assign(**{name: table[name].map(guarded) for name in risky})
    header = [guarded(name) for name in table]
    table.to_csv(path, header=header, index=False, encoding="utf-8", lineterminator="\n")


def read_table(path: Path, text: frozenset[str] = TEXT) -> pd.DataFrame:
    """Read what `write_table` wrote. The `text` columns stay text, even `NA` or `007`."""
    try:
        table = pd.read_csv(
            path,
            dtype=dict.fromkeys([*text, *map(guarded, text)], str),
            keep_default_na=False,
            na_values=[""],
            **_EXACT_FLOATS,
        )
    except FileNotFoundError:
        raise ResultError(f"{path} is missing") from None
    except ValueError as error:
        raise ResultError(f"{path}: not a readable table: {error}") from None
    table.columns = [unshield(name) for name in table.columns]
    for name in text.intersection(table.columns):
        if any(not isinstance(cell, str) or "'" in cell for cell in set(table[name].tolist())):
            table[name] = table[name].fillna("").map(unshield)
    return table


def read_times(written: pd.Series, like: pd.DatetimeIndex) -> pd.Series:
    """A stored `time` column, in the zone of its scenario's times."""
    times = pd.to_datetime(written, utc=True, format="ISO8601", errors="coerce")
    return times.dt.tz_convert(like.tz).dt.as_unit(like.unit)
