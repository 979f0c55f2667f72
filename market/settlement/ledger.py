"""The run so far, interval by interval."""

from dataclasses import dataclass, replace

import pandas as pd

from ...clearing.data.state import State
from ...scenarios import Scenario
from ...scenarios.schema.units import Inverter
from ..baseline import EnergyOnlyOutcome
from ..measures import unit_measures
from ..results.tables import COLUMNS
from .payments import totals
from .records import Rows

COMPARISON = {
    "cost_without_stability": "cost",
    "gap_without_stability": "gap",
    "shed_without_stability_mw": "shed_mw",
}

_TYPES: dict[str, dict[str, type]] = {
    "intervals": dict.fromkeys(["relaxed_cost", "co2_t", "rocof_hz_per_s", "nadir_hz"], float),
    "bids": {"condensing_price": float},
    "schedule": {"start_ordered": float, "stored_mwh": float},
    "service_prices": {"interval": int, "price": float, "quantity": float, "payment": float},
    "boundaries": {"interval": int, "flow_mw": float, "limit_mw": float},
    "outages": {"interval": int, "branch": float, "flow_mw": float, "loading": float},
}
"""Of the columns that may be all blank."""


@dataclass(frozen=True)
class Entry:
    """A settled interval, and all that is needed to go on from it."""

    rows: Rows
    state: State
    baseline: EnergyOnlyOutcome


class Ledger:
    def __init__(self) -> None:
        self.last: Entry | None = None
        self.cost = 0.0
        """Of the intervals so far, as bid."""
        self._baseline: list[EnergyOnlyOutcome] = []
        self._rows: dict[str, list[tuple]] = {}

    def append(self, entry: Entry) -> None:
        self.last = entry
        self.cost += entry.rows["intervals"][0]["cost"]
        self._baseline.append(replace(entry.baseline, state=None, sales=None))
        known = {"interval": entry.state.now - 1}
        for name, rows in entry.rows.items():
            columns = COLUMNS[name].split()
            stored = self._rows.setdefault(name, [])
            stored += [tuple(map((row | known).get, columns)) for row in rows]

    def take_back(self, intervals: int) -> None:
        """Remove the latest intervals."""
        kept = len(self._baseline) - intervals
        del self._baseline[kept:]
        for name, rows in self._rows.items():
            while rows and rows[-1][0] >= kept:
                row = rows.pop()
                self.cost -= row[COLUMNS[name].split().index("cost")] if name == "intervals" else 0

    def tables(self, scenario: Scenario) -> dict[str, pd.DataFrame]:
        """Every result table, for the intervals so far."""
        tables = {
            name: pd.DataFrame(rows, columns=COLUMNS[name].split())
            for name, rows in self._rows.items()
        }
        intervals, settings = tables["intervals"], scenario.settings
        intervals["time"] = scenario.times[: len(intervals)]
        if settings.stability.is_enforced:
            self._add_comparison(intervals)
        else:
            intervals[list(COMPARISON)] = intervals[list(COMPARISON.values())]
        tables = typed(tables)
        tables["units"] = unit_table(scenario)
        accounts = totals(tables["payments"], scenario, settings.market.make_whole)
        tables["settlement"] = accounts[COLUMNS["settlement"].split()]
        tables["measures"] = unit_measures(scenario, tables)
        return {name: tables[name] for name in COLUMNS}

    def _add_comparison(self, intervals: pd.DataFrame) -> None:
        """It is left blank where a time limit leaves even the difference's sign in doubt."""
        for column, name in COMPARISON.items():
            intervals[column] = pd.Series([getattr(c, name) for c in self._baseline], dtype=float)
        intervals["time_limited"] |= pd.Series([c.time_limited for c in self._baseline], dtype=int)
        difference = (intervals.cost - intervals.cost_without_stability).sum()
        in_doubt = difference <= intervals.gap.max() * intervals.cost.abs().sum()
        if in_doubt and intervals.time_limited.any():
            intervals[list(COMPARISON)] = float("nan")


def typed(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    return tables | {name: tables[name].astype(types) for name, types in _TYPES.items()}


def unit_table(scenario: Scenario) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "unit": unit.name,
            "kind": unit.control if isinstance(unit, Inverter) else "sg",
            "source": getattr(unit, "source", "" if unit.table == "generator" else unit.table),
            "bus": unit.bus,
            "capacity_mw": unit.capacity_mw,
            "owner": unit.owner or "",
            "technology": unit.group,
        }
        for unit in scenario.units
    )
