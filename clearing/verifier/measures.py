"""The criteria's indices in every interval of a run, for a given set of counted units."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ...scenarios.schema.criteria import FrequencySettings
from ...scenarios.schema.network import Outage
from . import indices
from .run import StoredRun
from .violations import MW

STRENGTH = ("equilibrium", "gscr", "voltage")
AFTER_OUTAGES = ("gscr", "fault_current")
NO_LOSS = 1e-7
"""Per unit. A unit with less output is no infeed."""


class Measures:
    """`counted` is 1 for each provider that counts, indexed [interval, unit]."""

    def __init__(self, run: StoredRun, counted: np.ndarray, outage: Outage | None = None) -> None:
        self._run, self._outage = run, outage
        fleet, base = run.fleet, run.network.base_mva
        self._is_left = np.array([not outage or name != outage.unit for name in fleet.names])
        self._counted = np.where(fleet.provider, counted, 1.0)
        size = np.where(fleet.sg, fleet.rating_mva, run.offered_mw)
        self._size = np.where(fleet.gfl, 1.0, counted) * size * self._is_left / base
        self._susceptance = self._size / fleet.get("reactance_pu", np.inf)
        self._mws, self._generates = fleet["inertia_s"] * fleet.rating_mva, fleet["capacity_mw"] > 0
        self._of_demand, self._synchronous = (
            run.demand_inertia_mws,
            fleet.sg & (fleet["min_mw"] >= 0),
        )
        self._gain = (self._size * fleet["fault_gain"])[:, ~fleet.sg]
        self._limit = (self._size * fleet["fault_limit_pu"])[:, ~fleet.sg]

    @cached_property
    def _lines(self) -> np.ndarray:
        return indices.laplacian(self._run.network, self._outage.branch if self._outage else None)

    def values(self, intervals: Iterable[int]) -> np.ndarray:
        """The indices as [interval, criterion]: NaN outside `intervals`, or for damaged cells."""
        run = self._run
        values = np.full((run.scenario.intervals, len(run.criteria)), np.nan)
        settings = run.settings.stability.frequency
        frequency = self.frequency(settings).max(axis=0) if settings else np.zeros(len(values))
        outages = [Measures(run, self._counted, outage) for outage in run.network.outages]
        for t in intervals:
            found = {"frequency": frequency[t], **self._strength(t), **self._short_circuits(t)}
            for after in outages:
                left = after._strength(t) | after._short_circuits(t)
                found |= {n: min(found[n], left[n]) for n in AFTER_OUTAGES if n in found}
            found |= self._rules_of_thumb(t)
            found |= {n: run.stability.value[t, run.criteria.index(n)] for n in run.custom_criteria}
            values[t] = [found.get(name, np.nan) for name in run.criteria]
        return values

    def _strength(self, t: int) -> dict[str, float]:
        mw, gscr = self._run.schedule.p_mw[t], self._run.settings.stability.gscr
        found = self._strength_under(t, mw)
        if found and gscr and gscr.curtailed_share:
            unused = self._run.offered_mw[t] - mw
            loaded = self._strength_under(t, mw + gscr.curtailed_share * unused)
            found["gscr"] = loaded.get("gscr", np.nan)
        return found

    def _strength_under(self, t: int, mw: np.ndarray) -> dict[str, float]:
        run, gfl = self._run, self._run.fleet.gfl & self._is_left
        sources = self._at_buses(t, ~run.fleet.gfl)
        p = mw[gfl] / run.network.base_mva
        q = run.schedule.q_mvar[t, gfl] / run.network.base_mva
        if not set(STRENGTH) & set(run.criteria) or np.isnan([*sources, *p, *q]).any():
            return {}
        if sources.any():
            at = run.fleet.bus[gfl]
            z = np.linalg.inv(self._lines + np.diag(sources))
            voltage = run.settings.stability.voltage
            gfm = run.fleet.gfm & bool(voltage and voltage.counts_gfm_power)
            more = z[np.ix_(at, run.fleet.bus[gfm])] @ mw[gfm]
            return indices.strength(z[np.ix_(at, at)], p, q, more / run.network.base_mva)
        if (np.abs(mw[gfl]) > MW).any():
            return {"equilibrium": np.inf, "gscr": 0.0, "voltage": np.inf}
        return {"equilibrium": 0.0, "gscr": np.inf, "voltage": 0.0}

    def _short_circuits(self, t: int) -> dict[str, float]:
        fleet, stability = self._run.fleet, self._run.settings.stability
        found: dict[str, float] = {}
        if np.isnan(self._counted[t]).any():
            return found
        sources = self._at_buses(t, fleet.sg)
        inverters = indices.Injectors(fleet.bus[~fleet.sg], self._gain[t], self._limit[t])
        if stability.fault_current:
            faults = self._places(stability.fault_current.buses)
            currents, _ = indices.short_circuits(self._lines, sources, inverters, faults)
            found["fault_current"] = currents.min()
        if stability.voltage_dip:
            faults = self._places(stability.voltage_dip.faults)
            _, dips = indices.short_circuits(self._lines, sources, inverters, faults)
            found["voltage_dip"] = dips[:, self._places(stability.voltage_dip.buses)].max()
        return found

    def _rules_of_thumb(self, t: int) -> dict[str, float]:
        fleet, p = self._run.fleet, self._run.schedule.p_mw[t]
        machines = self._counted[t] * fleet.sg
        others = p[~fleet.sg & ~fleet.link].clip(min=0).sum() + p[fleet.link].sum().clip(min=0)
        supply = others + p[self._synchronous].clip(min=0).sum()
        return {
            "inertia_floor": machines @ self._mws + self._of_demand[t],
            "min_machines": machines @ self._generates,
            "response_floor": self._counted[t] @ self._run.schedule.response_mw[t],
            "snsp": 0.0 if others < MW else others / supply,
        }

    def frequency(self, settings: FrequencySettings) -> np.ndarray:
        """The three conditions as [condition, interval], each for its worst loss."""
        fleet, schedule = self._run.fleet, self._run.schedule
        inertia = np.where(fleet.sg, self._mws, schedule.inertia_mws)
        responds = fleet["response_mw"] > 0

        def after(loss: np.ndarray, lost: str | None = None) -> np.ndarray:
            left = self._counted * [name != lost for name in fleet.names]
            return indices.frequency(
                settings,
                loss,
                ((left * inertia).sum(axis=1) + self._of_demand) / settings.nominal_hz,
                (left * schedule.response_mw)[:, responds],
                fleet.get("response_s", settings.delivery_s)[responds],
                damping(self._run, settings),
                fleet["response_delay_s"][responds],
            )

        if not settings.follows_dispatch:
            return after(self._run.scenario.series(settings.loss_mw)[: len(inertia)])
        trips = [
            np.where(mw <= NO_LOSS * self._run.network.base_mva, 0.0, after(mw, name))
            for name, mw in zip(fleet.names, schedule.p_mw.T, strict=True)
            if name in (settings.loss_units or fleet.names)
        ]
        return np.max(trips, axis=0)

    def _at_buses(self, t: int, units: np.ndarray) -> np.ndarray:
        return np.bincount(
            self._run.fleet.bus[units], self._susceptance[t, units], len(self._run.network.buses)
        )

    def _places(self, buses: tuple[int, ...] | None) -> np.ndarray:
        place = self._run.network.position
        return np.array([place[bus] for bus in buses or place])


def damping(run: StoredRun, settings: FrequencySettings) -> np.ndarray:
    """D in each interval: the demand's damping, less the capture that synthetic inertia loses."""
    demand = run.scenario.load_mw[: run.scenario.intervals].sum(axis=1)
    lost = run.fleet["gamma"] * (run.schedule.inertia_mws / settings.nominal_hz) ** 2
    return settings.damping_per_hz * demand - lost[:, ~run.fleet.sg].sum(axis=1)
