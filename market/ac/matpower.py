"""A cleared interval as a MATPOWER case of version 2.

- `bus`: loads after shedding, shunts, voltages and their limits. Angles are 0, and `BASE_KV` is a
  nominal 100.
- `gen`, `gen_name`: every unit, with its name and kind (`sg`, `gfm` or `gfl`). A unit that is off
  has status 0. `PMAX` is what it offered.
- `branch`: impedances, charging, taps, shifts, `RATE_A` and angle limits.
- `dcline`: each DC line's range and scheduled flow.
- `gencost`: the energy bids, with no-load and the first start-up price. Steps are piecewise linear.

- MATPOWER ignores DC lines until `toggle_dcline` is on, and then holds the voltage at their ends.
  To repeat the AC check's flow, add `PF` to the load at one end and take `PT` from the other.
- A unit with a negative `PMIN` and a `PMAX` of 0 is a dispatchable load to MATPOWER, which holds it
  at the power factor of its limits. Its `QG` follows that factor, and may differ from the schedule.
  If neither reactive limit is 0, MATPOWER would refuse the load, so `PMAX` is written as 1e-9.
- A bid with both steps and a quadratic price becomes 20 or more chords, exact at the scheduled
  output.
- If a bus number is below 1, all are raised by the same amount. Named areas are numbered in order.
- The function takes the valid name nearest to the file's. MATLAB needs the file to have such a name
  too.
- Stability criteria, response, reserve, ramps and timings are left out. Where they bind, the case's
  optimal power flow is cheaper than the schedule.
"""

from collections.abc import Iterator

import pandas as pd

from ...scenarios import Scenario
from ...scenarios.errors import listed
from ...scenarios.importers.matlab import COLUMNS
from ...scenarios.importers.matpower import UNLIMITED_MVA
from ...scenarios.schema.network import Branch, Network
from . import matlab
from .matpower_costs import cost_row, energy_bids, for_a_battery, is_approximated
from .snapshot import NOMINAL_KV, Snapshot, Tables, check_network

_PQ, _PV, _REF = 1, 2, 3
_NEARLY_0 = 1e-9

Rows = Iterator[dict[str, float]]
"""Entries by MATPOWER's names for the columns. Those left out are 0."""


class MatpowerExport:
    def __init__(self, scenario: Scenario, tables: Tables, interval: int) -> None:
        self._scenario, self._interval, self._network = scenario, interval, scenario.network
        check_network(scenario)
        self._snapshot = Snapshot.of(scenario, tables, interval)
        self._bids = energy_bids(tables, interval, list(self._snapshot.units.index))
        self._bids |= {b.name: for_a_battery(self._bids[b.name]) for b in scenario.settings.battery}
        units = self._snapshot.units
        fixed = [link.name for link in scenario.settings.interconnector if link.flow_mw is not None]
        self._scheduled = units.assign(
            max_mw=units.max_mw.mask(units.index.isin(fixed), units.p_mw)
        )
        self._units = _with_matpowers_loads(self._scheduled)
        self._offset = max(0, 1 - min(self._network.position))

    def text(self, name: str | None = None) -> str:
        """The file. Its function takes the valid name that is nearest to `name`."""
        name = name or f"{self._scenario.name}_{self._interval}"
        units = self._scheduled
        costs = [
            cost_row(self._bids[unit.Index], unit.min_mw, unit.max_mw, unit.p_mw)
            for unit in units.itertuples()
        ]
        lines = [
            f"function mpc = {matlab.identifier(name)}",
            *map(matlab.comment, [*self._preamble(), *self.notes()]),
            "",
            "mpc.version = '2';",
            f"mpc.baseMVA = {self._network.base_mva:.15g};",
            *_table("bus", self._buses()),
            *_table("gen", self._generators()),
            *_table("branch", map(self._branch, self._network.branches)),
            *_table("dcline", self._dc_lines()),
            *matlab.matrix("gencost", COLUMNS["gencost"], costs),
            *matlab.cells("gen_name", units.kind.items()),
        ]
        return "\n".join(lines) + "\n"

    def notes(self) -> Iterator[str]:
        """What a user of this case must know, beyond what holds for every export."""
        if self._snapshot.sources.empty:
            yield "No SG or GFM is running, so nothing forms the voltage of the slack bus."
        if not self._network.has_reactive_power:
            yield (
                f"The {self._network.model} model schedules no voltages or reactive power, so "
                "each set point is 1 p.u., or the limit nearest to it."
            )
        if self._network.dc_lines:
            yield "MATPOWER ignores the DC lines until you call toggle_dcline(mpc, 'on')."
        if self._offset:
            yield f"MATPOWER numbers buses from 1, so {self._offset} is added to every bus number."
        if curved := [name for name, bid in self._bids.items() if is_approximated(bid)]:
            yield f"Bids with steps and a quadratic price are written as chords: {listed(curved)}."
        moved = (self._units.q_mvar - self._snapshot.units.q_mvar).abs() > 1e-3
        if moved.any():
            yield (
                "MATPOWER holds a dispatchable load at the power factor of its limits, so QG is "
                f"not the scheduled reactive power for {listed(moved.index[moved])}."
            )
        if (raised := self._units.max_mw != self._scheduled.max_mw).any():
            yield (
                f"PMAX is {_NEARLY_0:g} and not 0 for {listed(raised.index[raised])}, since "
                "MATPOWER refuses a dispatchable load unless one of its reactive limits is 0."
            )

    def _preamble(self) -> list[str]:
        scenario, interval = self._scenario, self._interval
        return [
            f"Interval {interval} ({scenario.times[interval].isoformat()}) of {scenario.name},",
            f"as stabmarket cleared it on the {self._network.model} network model.",
            f"Loads are after shedding. Costs are energy bids, in {scenario.settings.currency}.",
            "Stability criteria, response, reserve, ramps and timings are not in this case.",
            f"The slack is bus {self._snapshot.slack + self._offset}: of the buses that hold a "
            "voltage, its output has the most room to move.",
            f"All is per unit, and BASE_KV is a nominal {NOMINAL_KV:g}. The angles are unsolved.",
        ]

    def _buses(self) -> Rows:
        snapshot, areas = self._snapshot, _area_numbers(self._network)
        types = dict.fromkeys(snapshot.held, _PV) | {snapshot.slack: _REF}
        for bus, state in zip(self._network.buses, snapshot.buses.itertuples(), strict=True):
            yield {
                "BUS_I": bus.bus + self._offset,
                "BUS_TYPE": types.get(bus.bus, _PQ),
                "PD": state.load_mw,
                "QD": state.load_mvar,
                "GS": bus.shunt_mw,
                "BS": bus.shunt_mvar,
                "BUS_AREA": areas[bus.area],
                "VM": state.voltage_pu,
                "BASE_KV": NOMINAL_KV,
                "ZONE": 1,
                "VMAX": bus.max_voltage_pu,
                "VMIN": bus.min_voltage_pu,
            }

    def _generators(self) -> Rows:
        for unit in self._units.itertuples():
            yield {
                "GEN_BUS": unit.bus + self._offset,
                "PG": unit.p_mw,
                "QG": unit.q_mvar,
                "QMAX": unit.max_mvar,
                "QMIN": unit.min_mvar,
                "VG": self._snapshot.buses.voltage_pu[unit.bus],
                "MBASE": unit.rating_mva or self._network.base_mva,
                "GEN_STATUS": unit.committed,
                "PMAX": unit.max_mw,
                "PMIN": unit.min_mw,
            }

    def _branch(self, branch: Branch) -> dict[str, float]:
        low, high = branch.min_angle_deg, branch.max_angle_deg
        if low == high == 0:  # MATPOWER would read that as no limits.
            high = _NEARLY_0
        return {
            "F_BUS": branch.from_bus + self._offset,
            "T_BUS": branch.to_bus + self._offset,
            "BR_R": branch.r_pu,
            "BR_X": branch.x_pu,
            "BR_B": branch.b_pu,
            "RATE_A": branch.rating_mva if branch.rating_mva < UNLIMITED_MVA else 0,
            "TAP": branch.tap if branch.tap != 1 or branch.shift_deg else 0,
            "SHIFT": branch.shift_deg,
            "BR_STATUS": 1,
            "ANGMIN": -360 if low is None else low,
            "ANGMAX": 360 if high is None else high,
        }

    def _dc_lines(self) -> Rows:
        voltage = self._snapshot.buses.voltage_pu
        for line, mw in zip(self._network.dc_lines, self._snapshot.dc_line_mw, strict=True):
            yield {
                "F_BUS": line.from_bus + self._offset,
                "T_BUS": line.to_bus + self._offset,
                "BR_STATUS": 1,
                "PF": mw,
                "PT": mw,
                "VF": voltage[line.from_bus],
                "VT": voltage[line.to_bus],
                "PMIN": line.min_mw,
                "PMAX": line.max_mw,
            }


def _with_matpowers_loads(units: pd.DataFrame) -> pd.DataFrame:
    """To MATPOWER, a unit that can only draw is a load, with one power factor from 0 to PMIN."""
    draws = (units.min_mw < 0) & (units.max_mw == 0)
    has_factor = (units.min_mvar == 0) | (units.max_mvar == 0)
    at_factor = units.p_mw / units.min_mw * (units.min_mvar + units.max_mvar)
    return units.assign(
        q_mvar=units.q_mvar.mask(draws & has_factor, at_factor),
        max_mw=units.max_mw.mask(draws & ~has_factor, _NEARLY_0),
    )


def _table(field: str, rows: Rows) -> Iterator[str]:
    columns = COLUMNS[field].split()
    if numbers := [[row.get(column, 0) for column in columns] for row in rows]:
        yield from matlab.matrix(field, COLUMNS[field], numbers)


def _area_numbers(network: Network) -> dict[str, int]:
    """Areas that are all numbered keep their numbers. Otherwise they count up from 1."""
    areas = dict.fromkeys(bus.area for bus in network.buses)
    if all(area.isdecimal() and len(area) < 10 and int(area) for area in areas):
        return {area: int(area) for area in areas}
    return {area: number for number, area in enumerate(areas, start=1)}
