"""The devices of a cleared interval, as rows of ANDES's models. A unit's `idx` is its name."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..interval import StoredInterval
from . import parameters as assumed
from .backend import Rows
from .equations import FOLLOWING, FORMING, LOAD, STABILISER
from .power_flow import Start, grid_rows

Devices = Iterator[tuple[str, dict[str, Any]]]


class PhasorCase:
    def __init__(self, interval: StoredInterval, start: Start) -> None:
        self._interval, self._start = interval, start
        self._network, self._hz = interval.snapshot.network, interval.frequency.nominal_hz
        self._w0 = 2 * np.pi * self._hz
        self._capacity_mw = {unit.name: unit.capacity_mw for unit in interval.result.scenario.units}

    def rows(self) -> Rows:
        rows = defaultdict(list, grid_rows(self._network, self._start.voltage))
        makers = {"sg": self._machine, "gfm": self._forming, "gfl": self._following}
        units = self._interval.active.fillna({"reactance_pu": assumed.REACTANCE_PU})
        if (machines := units.size_mva * (units.kind == "sg")).any():  # They carry demand's motors.
            units["inertia_mws"] += self._interval.demand_inertia_mws * machines / machines.sum()
        for devices in self._loads(), *(makers[unit.kind](unit) for unit in units.itertuples()):
            for model, row in devices:
                rows[model].append(row)
        return rows

    def _loads(self) -> Devices:
        """A provider that is left out becomes a negative load."""
        interval, load = self._interval, self._start.load.copy()
        for name in interval.inert:
            load[interval.units.bus[name]] -= self._start.output.get(name, 0)
        damping = interval.frequency.damping_per_hz * interval.demand_mw * self._hz
        for bus, share in load_shares(interval).items():
            yield (
                LOAD.name,
                assumed.LOAD
                | self._at(bus)
                | {"p0": load[bus].real, "q0": load[bus].imag, "knee": assumed.KNEE}
                | {"damping": share * damping / self._network.base_mva, "lost": 0, "fault": 0},
            )

    def _machine(self, unit: Any) -> Devices:
        name, base, x = unit.Index, self._network.base_mva, unit.reactance_pu
        power, at = self._start.output[name], self._at(unit.bus)
        place = {"idx": name, "bus": at["at"]}
        yield "PV", place | {"v0": at["v0"], "p0": power.real, "q0": power.imag}
        yield (
            "GENROU",
            assumed.MACHINE
            | place
            | {key: x + more for key, more in assumed.REACTANCE_ABOVE_SUBTRANSIENT.items()}
            | {"xl": assumed.LEAKAGE_SHARE * x, "M": _mass(unit)}
            | {"gen": name, "Sn": unit.size_mva, "fn": self._hz},
        )
        yield "SEXS", assumed.EXCITER | {"idx": name, "syn": name}
        if unit.max_mw > 0:
            yield STABILISER.name, assumed.STABILISER | {"at": name}
        if (held := unit.response_mw / unit.size_mva) > 1e-6:
            p = power.real * base / unit.size_mva
            times = {key: share * unit.response_s for key, share in assumed.GOVERNOR_TIMES.items()}
            limits = {"VMAX": p + held, "VMIN": max(p - held, min(p, 0))}
            droop = unit.droop * unit.size_mva / self._capacity_mw[name]
            droop = assumed.DROOP if np.isnan(droop) else droop
            yield "TGOV1", times | limits | {"idx": name, "syn": name, "R": droop}

    def _following(self, unit: Any) -> Devices:
        own = {"gain": unit.fault_gain, "support": unit.fault_limit_pu, "knee": assumed.KNEE}
        mass = {"M": 2 * unit.inertia_mws / unit.size_mva}
        if not unit.response_mw:  # A slow state that does nothing would pass for the slowest mode.
            own["response_s"] = assumed.FOLLOWING["current_s"]
        yield FOLLOWING.name, assumed.FOLLOWING | self._inverter(unit) | own | mass

    def _forming(self, unit: Any) -> Devices:
        row, voltage, given = self._inverter(unit), self._start.voltage[unit.bus], assumed.FORMING
        impedance = unit.reactance_pu * (given["resistance_share"] + 1j)
        current = (row["p0"] - 1j * row["q0"]) / np.conj(voltage)
        source = voltage + impedance * current
        in_own_frame, mass = current * abs(source) / source, _mass(unit)
        yield (
            FORMING.name,
            row
            | {"e0": abs(source), "delta0": np.angle(source), "current_s": given["current_s"]}
            | {"i_p0": in_own_frame.real, "i_q0": -in_own_frame.imag}
            | {"g": (1 / impedance).real, "b": -(1 / impedance).imag, "M": mass}
            | {"kd": 2 * given["damping_ratio"] * np.sqrt(unit.reactance_pu / (self._w0 * mass))},
        )

    def _inverter(self, unit: Any) -> dict[str, Any]:
        size, at = unit.size_mva / self._network.base_mva, self._at(unit.bus)
        power = self._start.output[unit.Index] / size
        return at | {
            "idx": unit.Index,
            "size": size,
            "p0": power.real,
            "q0": power.imag,
            "limit": max(unit.fault_limit_pu, assumed.CURRENT_ROOM * abs(power) / at["v0"], 0.01),
            "capture": self._interval.lost_damping[unit.Index] * self._hz / unit.size_mva,
            "held": unit.response_mw / unit.size_mva,
            "full_at": self._interval.frequency.steady_state_hz / self._hz,
            "response_s": assumed.BATTERY_LAG * unit.response_s,
        }

    def _at(self, bus: int) -> dict[str, Any]:
        place = self._network.position[bus]
        return {"at": place, "v0": abs(self._start.voltage[bus]), "w0": self._w0}


def load_shares(interval: StoredInterval) -> pd.Series:
    """Each bus's share of the demand served, by which damping and a loss of infeed are spread."""
    load = interval.snapshot.buses.load_mw.clip(lower=0) + 1e-12
    return load / load.sum()


def _mass(unit: Any) -> float:
    return 2 * max(unit.inertia_mws / unit.size_mva, assumed.LEAST_INERTIA_S)
