"""The full AC power flow of a snapshot, solved by pandapower.

pandapower's own MATPOWER converter is not used, since it takes a transformer's charging for
magnetising current and so turns its sign. Here each branch is a transformer with only its series
impedance, tap and shift, and its charging stands beside it as a shunt at each end.
"""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...scenarios.schema.network import Network
from ..results.folders import ResultError
from .snapshot import NOMINAL_KV, Snapshot

ITERATIONS = 30
_MISMATCH = 1e-8


@dataclass(frozen=True, eq=False)
class Solution:
    """Power is complex, in MVA."""

    voltage: np.ndarray
    """At each bus, in p.u."""
    from_end: np.ndarray
    to_end: np.ndarray
    """What enters each branch at that end."""
    output: pd.Series
    """By bus, of all the units at each bus whose voltage is held."""


class PowerFlow:
    """One grid, which is built once and solved for any number of intervals."""

    def __init__(self, network: Network) -> None:
        self._pandapower, self.network = _import_pandapower(), network
        self.buses = pd.DataFrame([bus.model_dump() for bus in network.buses])
        self.branches = pd.DataFrame([branch.model_dump() for branch in network.branches])
        self.start = self.branches.from_bus.map(network.position).to_numpy()
        self.end = self.branches.to_bus.map(network.position).to_numpy()
        # Mvar at 1 p.u. The from end's half lies behind the tap.
        self._to_charging = self.branches.b_pu.to_numpy() / 2 * network.base_mva
        self._from_charging = self._to_charging / self.branches.tap.to_numpy() ** 2
        self._net = self._build()

    def solve(self, snapshot: Snapshot) -> Solution | None:
        """Newton's method, from the scheduled voltages and DC angles. None if it diverges."""
        self._set(snapshot)
        try:
            with warnings.catch_warnings(), np.errstate(all="ignore"):
                warnings.simplefilter("ignore")  # A diverging solve meets singular matrices.
                self._pandapower.runpp(
                    self._net,
                    init_vm_pu=snapshot.buses.voltage_pu.to_numpy(),
                    init_va_degree="dc",
                    calculate_voltage_angles=True,
                    trafo_model="pi",
                    max_iteration=ITERATIONS,
                    tolerance_mva=_MISMATCH,
                    numba=False,
                    lightsim2grid=False,
                )
        except self._pandapower.LoadflowNotConverged:
            return None
        except FloatingPointError as error:
            raise ResultError(
                f"pandapower cannot work with this grid's impedances ({error}). "
                "Look for a branch whose r_pu, x_pu or shift_deg is vanishingly small"
            ) from None
        return self._read(snapshot)

    def _build(self) -> Any:
        pp, buses, branches = self._pandapower, self.buses, self.branches
        net = pp.create_empty_network(sn_mva=self.network.base_mva)
        places = pp.create_buses(net, len(buses), vn_kv=NOMINAL_KV)
        pp.create_transformers_from_parameters(
            net,
            hv_buses=self.start,
            lv_buses=self.end,
            sn_mva=self.network.base_mva,
            vn_hv_kv=NOMINAL_KV * branches.tap.to_numpy(),
            vn_lv_kv=NOMINAL_KV,
            vkr_percent=100 * branches.r_pu.to_numpy(),
            vk_percent=100 * np.copysign(np.hypot(branches.r_pu, branches.x_pu), branches.x_pu),
            pfe_kw=0.0,
            i0_percent=0.0,
            shift_degree=branches.shift_deg.to_numpy(),
        )
        charging = np.bincount(self.start, self._from_charging, len(buses))
        charging += np.bincount(self.end, self._to_charging, len(buses))
        pp.create_shunts(net, places, p_mw=buses.shunt_mw, q_mvar=-buses.shunt_mvar - charging)
        pp.create_loads(net, places, p_mw=0.0)
        pp.create_gens(net, places, p_mw=0.0)
        return net

    def _set(self, snapshot: Snapshot) -> None:
        """A held bus's units are one generator. Elsewhere they are a negative load."""
        net, buses, drawn = self._net, snapshot.buses, snapshot.drawn_mva.to_numpy()
        plants = snapshot.plants.reindex(buses.index, fill_value=0.0)
        held = buses.index.isin(snapshot.held)
        net.load["p_mw"] = drawn.real - (plants.p_mw * ~held).to_numpy()
        net.load["q_mvar"] = drawn.imag - (plants.q_mvar * ~held).to_numpy()
        net.gen["in_service"], net.gen["slack"] = held, buses.index == snapshot.slack
        net.gen["p_mw"], net.gen["vm_pu"] = plants.p_mw.to_numpy(), buses.voltage_pu.to_numpy()

    def _read(self, snapshot: Snapshot) -> Solution:
        buses, series, units = self._net.res_bus, self._net.res_trafo, self._net.res_gen
        size = buses.vm_pu.to_numpy()
        from_mvar = series.q_hv_mvar - self._from_charging * size[self.start] ** 2
        to_mvar = series.q_lv_mvar - self._to_charging * size[self.end] ** 2
        output = (units.p_mw + 1j * units.q_mvar).set_axis(snapshot.buses.index)
        return Solution(
            voltage=size * np.exp(1j * np.radians(buses.va_degree.to_numpy())),
            from_end=(series.p_hv_mw + 1j * from_mvar).to_numpy(),
            to_end=(series.p_lv_mw + 1j * to_mvar).to_numpy(),
            output=output.loc[snapshot.held],
        )


def _import_pandapower() -> Any:
    try:
        import pandapower
    except ImportError as error:
        raise ResultError(
            f"the AC check needs pandapower, which could not be imported ({error}). "
            "Install stabmarket with its `ac` extra, or run: pip install pandapower"
        ) from None
    return pandapower
