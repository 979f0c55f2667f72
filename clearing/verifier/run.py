"""A stored run, read into arrays."""

import json
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import compress
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from ...scenarios import Scenario
from .fleet import Fleet
from .tables import HUGE, StoredTable
from .violations import DIGITS, PENNY, Violation

SYSTEM = ["the system"]
CONDENSING_MW = 0.5
PAYMENTS = "energy_mwh energy_revenue stability_revenue capped_revenue bid_cost true_cost"
NEWER_PAYMENTS = "side_payment contract_revenue stability_charge shedding_revenue"

Steps = list[tuple[float, float]]
Subjects = Mapping[tuple[Any, ...], str]


class StoredRun:
    """Each table's columns under their stored names, as in `run.schedule.p_mw[interval, unit]`.

    Units, buses and branches are in the scenario's order, and `intervals` has one subject, the
    system. A damaged cell is NaN (None in a column of objects) and has its fault in `damage`.
    """

    def __init__(
        self,
        scenario: Scenario,
        tables: Mapping[str, pd.DataFrame],
        summary: Mapping[str, Any],
        weight: int = 1,
    ) -> None:
        self.weight = weight
        """How many times it counts in the totals, if it is a representative day."""
        self.scenario = scenario
        self.settings = scenario.settings
        self.network = scenario.network
        self.hours = scenario.hours
        self.fleet = Fleet(scenario)
        self.summary = summary
        self.damage: list[Violation] = []
        self._tables = tables

        self.bus_names = [f"bus {bus.bus}" for bus in self.network.buses]
        self.criteria = list(self.settings.stability.criteria)
        self.custom_criteria = [table.name for table in self.settings.stability.custom]
        """Those from plug-ins, whose stored indices are taken on trust."""
        self._read_units()
        self._read_network()
        self._read_system()
        turnover = np.abs([self.intervals.energy_payment, self.intervals.cost])
        self.penny = PENNY + DIGITS * np.nansum(turnover)

    @property
    def is_from_0_3(self) -> bool:
        """Version 0.3 counted units that were out, and made batteries whole for what they held."""
        versions = self.summary.get("versions") if isinstance(self.summary, Mapping) else None
        return isinstance(versions, Mapping) and versions.get("stabmarket") == "0.3.0"

    @property
    def demand_inertia_mws(self) -> np.ndarray:
        demand = self.scenario.load_mw[: self.scenario.intervals].sum(axis=1)
        return self.settings.demand.inertia_s * demand.clip(min=0)

    def _read_units(self) -> None:
        units = {(name,): name for name in self.fleet.names}

        table = self._table("units", ["unit"], units, by_interval=False)
        self.units = _columns(table, "bus capacity_mw")
        self.units.kind = table.parsed("kind", str, "text")

        table = self._table("bids", ["unit"], units)
        self.bids = _columns(
            table,
            "available_mw energy_price quadratic_price no_load_price startup_price"
            " stability_price response_price",
        )
        self.bids.condensing_price = table.newer("condensing_price", np.nan, blank=True)
        self.bids.stability_offered = table.newer("stability_offered", 1.0)
        self.bids.mitigated = table.newer("mitigated", 0.0)
        self.offered_mw = np.fmin(self.bids.available_mw, self.fleet.available_mw)
        """What each unit has, less what it withholds."""
        self.bids.energy_steps = table.parsed("energy_steps", _steps, "a list of pairs")
        self.bids.startup_steps = table.parsed("startup_steps", _steps, "a list of pairs")

        table = self._table("schedule", ["unit"], units)
        self.schedule = _columns(
            table,
            "p_mw q_mvar response_mw reserve_mw inertia_mws",
            flags="committed stability_accepted started",
        )
        self.schedule.start_ordered = table.numbers("start_ordered", blank=True)
        self.schedule.no_order = table.blanks("start_ordered")
        self.schedule.stored_mwh = table.newer("stored_mwh", np.nan, blank=True)
        idle = ~np.isnan(self.bids.condensing_price) & (self.schedule.p_mw < CONDENSING_MW)
        self.generating = self.schedule.committed * ~idle
        """1 for a unit that is on, and not condensing or pumping."""
        fleet, offered = self.fleet, self.offered_mw
        too_little = (offered < fleet["min_mw"] - 1e-9) & np.isnan(self.bids.condensing_price)
        self.out = fleet.sg & (fleet["capacity_mw"] > 0) & (too_little | (offered == 0))
        """True for a generator that has too little to stay on line."""

        providers = dict(compress(units.items(), fleet.provider))
        table = self._table("stability_prices", ["unit"], providers)
        self.stability_prices = _columns(table, "price lower upper", flags="pivotal")

        self.stability_prices.standard_error = table.newer("standard_error", 0.0)
        self.service_prices = self._tables.get("service_prices")

        table = self._table("payments", ["unit"], units)
        self.payments = _columns(table, PAYMENTS, newer=NEWER_PAYMENTS)
        self.payments.traded_mwh = table.newer("traded_mwh", self.schedule.p_mw * self.hours)

        table = self._table("settlement", ["unit"], units, by_interval=False)
        self.settlement = _columns(table, f"{PAYMENTS} make_whole profit", newer=NEWER_PAYMENTS)
        self.settlement.cost_recovery = table.numbers("cost_recovery", blank=True)
        self.settlement.no_recovery = table.blanks("cost_recovery")

    def _read_network(self) -> None:
        network = self.network
        buses = {(bus.bus,): name for bus, name in zip(network.buses, self.bus_names, strict=True)}
        table = self._table("buses", ["bus"], buses)
        self.buses = _columns(table, "load_mw load_mvar shed_mw voltage_pu")
        self.energy_prices = _columns(self._table("energy_prices", ["bus"], buses), "price")

        self.branches = () if network.model == "copper" else network.branches
        self.dc_lines = () if network.model == "copper" else network.dc_lines
        links = {("branch", n): f"branch {n}" for n in range(1, len(self.branches) + 1)}
        links |= {("dc_line", n): f"DC line {n}" for n in range(1, len(self.dc_lines) + 1)}
        self.link_names = list(links.values())
        """The branches and then the DC lines: the subjects of `flows`."""
        table = self._table("flows", ["kind", "number"], links)
        self.flows = _columns(table, "from_bus to_bus p_from_mw q_from_mvar p_to_mw q_to_mvar")
        if names := {(each.name,): f"boundary {each.name}" for each in network.boundaries}:
            table = self._table("boundaries", ["boundary"], names)
            self.boundaries = _columns(table, "flow_mw limit_mw")
        if names := {(str(each.name),): f"the outage of {each.name}" for each in network.outages}:
            table = self._table("outages", ["outage"], names)
            self.outages = SimpleNamespace(
                loading=table.numbers("loading", blank=True),
                pickup=table.parsed("pickup_mw", _by_name, "MW by unit"),
            )

    def _read_system(self) -> None:
        table = self._table("intervals", [], {(): SYSTEM[0]})
        self.intervals = _columns(
            table,
            "demand_mw shed_mw curtailed_mw losses_mw cost gap relaxation_gap energy_payment"
            " network_surplus",
            flags="shortfall",
        )
        self.intervals.time = table.parsed("time", _time, "a time")
        self.intervals.cost_without_stability = table.numbers("cost_without_stability", blank=True)
        self.intervals.relaxed_cost = table.newer("relaxed_cost", np.nan, blank=True)
        self.intervals.lower_bound = table.newer("lower_bound", np.nan)
        self.intervals.weight = table.newer("weight", 1.0)
        self.intervals.false_losses_mw = table.newer("false_losses_mw", np.nan)
        self.intervals.inertia_mws = table.newer("inertia_mws", np.nan)
        self.intervals.co2_t = table.newer("co2_t", np.nan, blank=not self.settings.fuel)
        unmeasured = not self.settings.stability.frequency
        for name in "rocof_hz_per_s", "nadir_hz":
            vars(self.intervals)[name] = table.newer(name, np.nan, blank=unmeasured, infinite=True)
        self.intervals.no_baseline = table.blanks("cost_without_stability")

        table = self._table("stability", ["criterion"], {(name,): name for name in self.criteria})
        self.stability = _columns(table, "limit", flags="secure enforced")
        self.stability.value = table.numbers("value", infinite=True)
        self.stability.margin = table.numbers("margin", infinite=True)

    def _table(
        self, name: str, keys: Sequence[str], subjects: Subjects, *, by_interval: bool = True
    ) -> StoredTable:
        intervals = self.scenario.intervals if by_interval else None
        return StoredTable(name, self._tables.get(name), keys, subjects, intervals, self.damage)


def total(values: np.ndarray) -> np.ndarray:
    """The sum over subjects, as a column for the system."""
    return values.sum(axis=1, keepdims=True)


def _columns(table: StoredTable, numbers: str, flags: str = "", newer: str = "") -> SimpleNamespace:
    return SimpleNamespace(
        **{column: table.numbers(column) for column in numbers.split()},
        **{column: table.flags(column) for column in flags.split()},
        **{column: table.newer(column, 0.0) for column in newer.split()},
    )


@lru_cache(1024)
def _steps(text: str) -> Steps:
    pairs = json.loads(text)
    if not isinstance(pairs, list):
        raise TypeError(text)
    if not all(abs(level) < HUGE and abs(price) < HUGE for level, price in pairs):
        raise ValueError(text)
    return [(float(level), float(price)) for level, price in pairs]


def _by_name(text: str) -> dict[str, float]:
    if not isinstance(found := json.loads(text), dict):
        raise TypeError(text)
    if not all(abs(mw) < HUGE for mw in found.values()):
        raise ValueError(text)
    return found


def _time(text: str) -> pd.Timestamp:
    time = pd.Timestamp(text)
    if pd.isna(time):
        raise ValueError(text)
    return time
