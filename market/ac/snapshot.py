"""A cleared interval as the inputs of a power flow, which the export and the check share.

- Loads: constant power, after shedding at constant power factor.
- Active power: as scheduled, except at the slack bus.
- A bus with a running SG, or a GFM with power available, that has a reactive range: holds its
  scheduled voltage. All its running units share the reactive power, and their limits are summed.
- Units at any other bus: give their scheduled reactive power.
- The slack: of the buses that hold a voltage, the one whose output has the most room: both ways
  under `soc` and `ac`, and upwards under the lossless models. If no SG or GFM has a reactive range,
  any of their buses.
- DC lines: carry their scheduled power. Under `copper`, the nearest to 0 that their range allows.
- Under `dc` and `copper`: held voltages are 1 p.u., or the bus's limit nearest to it. Scheduled
  reactive power is 0.

A bus holds its voltage even past its reactive limits, and the excess is reported. After a listed
outage, voltages and reactive limits are not judged.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from ...clearing.bids import IDLE_MW
from ...clearing.verifier.blocks import cleared_intervals
from ...scenarios import Scenario
from ...scenarios.schema.network import Network
from ...scenarios.schema.units import Battery, Generator, Inverter
from ..results.folders import ResultError

Tables = Mapping[str, pd.DataFrame]

NOMINAL_KV = 100.0
"""A scenario is per unit throughout, so any one base voltage serves for all buses."""


@dataclass(frozen=True, eq=False)
class Snapshot:
    network: Network
    buses: pd.DataFrame
    """By bus: `load_mw` and `load_mvar` after shedding, and `voltage_pu`."""
    units: pd.DataFrame
    """By name: `bus`, `kind`, `rating_mva`, `committed`, `p_mw`, `q_mvar` and their limits."""
    branch_mw: np.ndarray
    """What the schedule sends into each branch at its from end. NaN under `copper`."""
    dc_line_mw: np.ndarray

    @classmethod
    def of(cls, scenario: Scenario, tables: Tables, interval: int) -> Self:
        if interval not in range(scenario.intervals):
            raise ResultError(
                f"there is no interval {interval}: the run's first is 0, "
                f"and its last is {scenario.intervals - 1}"
            )
        if interval not in cleared_intervals(scenario, tables):
            raise ResultError(
                f"interval {interval} is on no representative day. blocks.csv lists them"
            )
        network = scenario.network
        return cls(
            network,
            _buses(network, tables, interval),
            _units(scenario, tables, interval),
            *_flows(network, tables, interval),
        )

    def after_trip(self, unit: str, pickup_mw: Mapping[str, float]) -> Self:
        """With a unit off, and others giving so much more."""
        units = self.units.copy()
        units.loc[list(pickup_mw), "p_mw"] += list(pickup_mw.values())
        units.loc[unit, ["committed", "p_mw", "q_mvar"]] = 0
        return replace(self, units=units)

    @cached_property
    def drawn_mva(self) -> pd.Series:
        """By bus, `P + jQ` that its load and the DC lines take."""
        drawn = self.buses.load_mw + 1j * self.buses.load_mvar
        for line, sent in zip(self.network.dc_lines, self.dc_line_mw, strict=True):
            drawn[line.from_bus] += sent
            drawn[line.to_bus] -= sent
        return drawn

    @cached_property
    def plants(self) -> pd.DataFrame:
        """By bus, the totals of the running units. Buses with none are left out."""
        running = self.units[self.units.committed == 1]
        columns = ["p_mw", "q_mvar", "min_mw", "max_mw", "min_mvar", "max_mvar"]
        return running.groupby("bus")[columns].sum()

    @cached_property
    def sources(self) -> pd.DataFrame:
        """The units that form a voltage: running SGs, and GFMs with power available."""
        units = self.units
        forming = (units.kind == "sg") | ((units.kind == "gfm") & (units.max_mw > 0))
        return units[forming & (units.committed == 1)]

    @cached_property
    def slack(self) -> int:
        """Of the buses best able to hold a voltage, the one with the most room to move.

        A lossless schedule can only need more power. One from `soc` may need more or less.
        """
        candidates = next(u for u in (self._regulators, self.sources, self.units) if len(u))
        plants = self.plants.reindex(candidates.bus.unique(), fill_value=0.0)
        up, down = (plants.max_mw - plants.p_mw).round(3), (plants.p_mw - plants.min_mw).round(3)
        room = np.minimum(up, down) if self.network.model in ("soc", "ac") else up
        return int(up[room == room.max()].idxmax())

    @cached_property
    def held(self) -> list[int]:
        """The buses whose voltage is held, the slack among them."""
        return sorted({self.slack, *self._regulators.bus})

    @property
    def _regulators(self) -> pd.DataFrame:
        return self.sources[self.sources.max_mvar > self.sources.min_mvar]


def check_network(scenario: Scenario) -> None:
    if not scenario.network.branches:
        raise ResultError(
            f"the scenario {scenario.name!r} has no network, so it has no power flow to check or "
            "export. Give it buses and branches under [network], and run it again"
        )


def stored_rows(
    tables: Tables, name: str, interval: int, key: str, labels: Sequence[Any], numbers: str
) -> pd.DataFrame:
    """An interval's rows in the order of `labels`, refused unless the `numbers` are all there."""
    table, columns = tables[name], numbers.split()
    advice = "`stabmarket verify` lists what is wrong"
    if missing := {"interval", key, *columns}.difference(table.columns):
        raise ResultError(f"{name}.csv has no column {min(missing)}. {advice}")
    rows = table[table.interval == interval].drop_duplicates(key, keep=False)
    rows = rows.set_index(key).reindex(labels)
    for column in columns:
        rows[column] = pd.to_numeric(rows[column], errors="coerce").astype(float)
        if len(unread := rows.index[~np.isfinite(rows[column])]):
            raise ResultError(
                f"{name}.csv, interval {interval}, {key} {unread[0]}: {column} is missing, "
                f"repeated or not a number. {advice}"
            )
    return rows


def _buses(network: Network, tables: Tables, interval: int) -> pd.DataFrame:
    numbers = "load_mw load_mvar shed_mw voltage_pu"
    rows = stored_rows(tables, "buses", interval, "bus", list(network.position), numbers)
    served = 1 - (rows.shed_mw / rows.load_mw).where(rows.load_mw > 0, 0.0)
    low, high = np.array([(bus.min_voltage_pu, bus.max_voltage_pu) for bus in network.buses]).T
    # A model without voltages stores 1 p.u., which may lie outside a bus's limits.
    voltage = rows.voltage_pu if network.has_reactive_power else rows.voltage_pu.clip(low, high)
    return pd.DataFrame(
        {
            "load_mw": rows.load_mw - rows.shed_mw,
            "load_mvar": rows.load_mvar * served,
            "voltage_pu": voltage,
        }
    )


def _units(scenario: Scenario, tables: Tables, interval: int) -> pd.DataFrame:
    names = [unit.name for unit in scenario.units]
    schedule = stored_rows(tables, "schedule", interval, "unit", names, "committed p_mw q_mvar")
    offered = stored_rows(tables, "bids", interval, "unit", names, "available_mw").available_mw
    units = pd.DataFrame([_declared(scenario, unit, interval) for unit in scenario.units], names)
    units = units.join(schedule[["committed", "p_mw", "q_mvar"]])
    condenses = np.array([getattr(u, "condensing_cost", None) is not None for u in scenario.units])
    is_idle = condenses & (units.committed == 1) & (units.p_mw < IDLE_MW)
    most, pumps = offered.mask(is_idle, 0.0), is_idle & (units.p_mw < -IDLE_MW)
    return units.assign(min_mw=np.minimum(units.min_mw, most).mask(pumps, units.p_mw), max_mw=most)


def _declared(scenario: Scenario, unit: Generator | Inverter, interval: int) -> dict[str, Any]:
    if isinstance(unit, Generator):
        limits = unit.model_dump(include={"bus", "min_mw", "min_mvar", "max_mvar"})
        return limits | {"kind": "sg", "rating_mva": unit.rating_mva or unit.capacity_mw}
    available, least = scenario.available_mw(unit)[interval], scenario.least_mw(unit)[interval]
    return {
        "bus": unit.bus,
        "kind": unit.control,
        "rating_mva": unit.capacity_mw,
        "min_mw": -available if isinstance(unit, Battery) else least,
        "min_mvar": -unit.reactive_fraction * available,
        "max_mvar": unit.reactive_fraction * available,
    }


def _flows(network: Network, tables: Tables, interval: int) -> tuple[np.ndarray, np.ndarray]:
    if network.model == "copper":
        idle = [np.clip(0.0, line.min_mw, line.max_mw) for line in network.dc_lines]
        return np.full(len(network.branches), np.nan), np.array(idle)

    def sent(kind: str, count: int) -> np.ndarray:
        flows = tables["flows"]
        of_kind = {"flows": flows[flows.kind == kind] if "kind" in flows else flows}
        rows = stored_rows(of_kind, "flows", interval, "number", range(1, count + 1), "p_from_mw")
        return rows.p_from_mw.to_numpy()

    return sent("branch", len(network.branches)), sent("dc_line", len(network.dc_lines))
