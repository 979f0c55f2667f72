"""Frequency after the loss of infeed: its rate of change, its steady state and its nadir.

The index is the worst of the three as need over provision, so its limit is 1.
Without damping, the conditions are those of Badesa's code for arXiv 1909.06671. The damping terms
are reconstructed. A unit's response is limited as in Chu and Teng's (8g) and (8h).
"""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np
import pyomo.core as pyo

from ...scenarios.schema.criteria import FrequencySettings
from ..formulation.algebra import Expression, norm, require, squares_at_most
from .criterion import Criterion, Reading
from .grid import Grid, OperatingPoint
from .nadir import RUNS_ON, nadir


@dataclass(frozen=True, kw_only=True)
class Frequency(Criterion):
    name = "frequency"

    settings: FrequencySettings

    @classmethod
    def configured(cls, settings: FrequencySettings) -> Self:
        return cls(limit=1.0, enforce=settings.enforce, settings=settings)

    def read(self, grid: Grid, point: OperatingPoint) -> Reading:
        f, base = self.settings, grid.system.network.base_mva
        loss = f.loss_mw / base
        inertia = (self._inertia(grid) * point.counted)[grid.is_machine].sum()
        inertia += point.synthetic_inertia.sum() + grid.demand_inertia / f.nominal_hz
        response = point.response.sum()
        damping = f.damping_per_hz * grid.demand - self._gamma(grid) @ point.synthetic_inertia**2

        rocof = _ratio(loss, 2 * inertia)
        by_speed = {s: point.response[units].sum() for s, units in self.speeds(grid).items()}
        fall = nadir(loss, inertia, damping, by_speed)
        held = response + damping * f.steady_state_hz
        conditions = {
            f"RoCoF {rocof:.4g} Hz/s against {f.rocof_hz_per_s:g}": rocof / f.rocof_hz_per_s,
            f"steady state with {held * base:.6g} MW for a loss of {f.loss_mw:g}": _ratio(
                loss, held
            ),
            f"nadir {fall:.4g} Hz against {f.nadir_hz:g}": fall / f.nadir_hz,
        }
        worst = max(conditions, key=conditions.__getitem__)
        return Reading(self, float(conditions[worst]), worst)

    def constrain(self, block: pyo.Block, m: pyo.ConcreteModel, grid: Grid) -> None:
        f, base, speeds = self.settings, grid.system.network.base_mva, self.speeds(grid)
        loss, load_damping = f.loss_mw / base, f.damping_per_hz * grid.demand
        need = loss / self.limit
        self.open_services(m, grid)
        block.inertia = pyo.Var(within=pyo.NonNegativeReals)
        block.response = pyo.Var(list(speeds), within=pyo.NonNegativeReals)
        block.lost_damping = pyo.Var(bounds=(0, load_damping))
        most = self._inertia(grid)
        rotating = pyo.quicksum(most[g] * m.counted[g] for g in m.on)
        rotating += grid.demand_inertia / f.nominal_hz
        synthetic = pyo.quicksum(m.synthetic_inertia.values())
        require(block, "totals", "inertia", block.inertia == rotating + synthetic)
        for seconds, units in speeds.items():
            total = pyo.quicksum(m.response[u] for u in units)
            require(block, "totals", ("response", seconds), block.response[seconds] == total)

        gamma = self._gamma(grid)
        lost = [math.sqrt(gamma[c]) * m.synthetic_inertia[c] for c in np.flatnonzero(gamma)]
        if lost:
            block.damping_loss = pyo.Constraint(expr=squares_at_most(lost, block.lost_damping, 1))
        damping = load_damping - block.lost_damping

        block.rocof = pyo.Constraint(expr=2 * block.inertia * f.rocof_hz_per_s >= need)
        held = sum(block.response.values()) + damping * f.steady_state_hz
        block.steady_state = pyo.Constraint(expr=held >= need)
        # With one speed, H R >= (l T / 4) (l / nadir - D). The lost damping goes under the norm.
        shortfall = math.sqrt(max(0.0, need / f.nadir_hz - load_damping))
        if shortfall or lost:
            _arrest(block, [math.sqrt(loss / 4) * term for term in (shortfall, *lost)], self._hz)

    def speeds(self, grid: Grid) -> dict[float, list[int]]:
        """The units that can respond, by their delivery time, the fastest first."""
        return _speeds(grid, self.settings.delivery_s)

    def with_free_services(
        self, grid: Grid, point: OperatingPoint, free_headroom: np.ndarray, stored: np.ndarray
    ) -> OperatingPoint:
        counted, providers = np.ones(len(grid.bus)), grid.system.providers
        counted[providers] = point.counted[providers]
        inertia = self._inertia(grid) * counted * ~grid.is_machine * (self._gamma(grid) == 0)
        response = np.minimum(free_headroom, grid.response * counted)
        for b in grid.system.stores:  # Inertia takes what is left first, and response the rest.
            draws = self._draws(grid, b)
            room = np.array([grid.available[b] - point.p[b], stored[b]])
            inertia[b] = min(inertia[b], _most(room - draws[1] * point.response[b], draws[0]))
            response[b] = min(response[b], _most(room - draws[0] * inertia[b], draws[1]))
        return replace(
            point,
            response=np.maximum(point.response, response),
            synthetic_inertia=np.maximum(point.synthetic_inertia, inertia),
        )

    def open_services(self, m: pyo.ConcreteModel, grid: Grid) -> None:
        """Each unit's own limits, which are no part of what the system needs."""
        most = self._inertia(grid)
        for c, inertia in m.synthetic_inertia.items():
            inertia.setub(most[c])
            if c in m.counted:
                require(m, "max_synthetic_inertia", c, inertia <= most[c] * m.counted[c])
        for u, response in m.response.items():
            response.setub(grid.response[u])
            require(m, "max_response", u, response <= grid.response[u] * m.counted[u])
        for b in grid.system.stores:
            draws = self._draws(grid, b).T.tolist()
            reserved = {
                "power_for_services": m.headroom[b],
                "energy_for_services": m.reserved_energy[b],
            }
            for (name, held), (by_inertia, by_response) in zip(
                reserved.items(), draws, strict=True
            ):
                held.setub(None)
                synthetic = m.synthetic_inertia[b] if b in grid.system.converters else 0
                taken = by_inertia * synthetic + by_response * m.response[b]
                require(m, name, b, held == taken)

    def _draws(self, grid: Grid, battery: int) -> np.ndarray:
        """The power and the stored energy that inertia takes, then those that response takes."""
        f, store = self.settings, grid.system.stores[battery]
        given = [[2 * f.rocof_hz_per_s, 2 * f.nadir_hz / 3600], [1, store.sustain_hours]]
        return np.array(given) / [1, store.one_way]

    @property
    def _hz(self) -> float:
        """The deepest nadir that is allowed."""
        return self.settings.nadir_hz * self.limit

    def _inertia(self, grid: Grid) -> np.ndarray:
        """The most inertia that each unit can give, in p.u. seconds for each Hz."""
        return grid.inertia / self.settings.nominal_hz

    @staticmethod
    def _gamma(grid: Grid) -> np.ndarray:
        gamma = np.zeros(len(grid.bus))
        gamma[~grid.is_machine] = [unit.gamma for unit in grid.system.converters.values()]
        return gamma * grid.system.network.base_mva


@lru_cache(maxsize=256)
def _speeds(grid: Grid, default_s: float) -> dict[float, list[int]]:
    speeds = defaultdict(list)
    for u in np.flatnonzero(grid.response).tolist():
        speeds[grid.system.units[u].response_s or default_s].append(u)
    return dict(sorted(speeds.items())) or {default_s: []}


def _arrest(block: pyo.Block, eased: list[Expression], hz: float) -> None:
    """Hold the nadir within `hz`, as `nadir.py` has it. `eased` has a norm of `l / sqrt(4 hz)`."""
    *faster, slowest = speeds = list(block.response)
    if not faster:
        terms = [math.sqrt(slowest) * term for term in eased]
        block.nadir = pyo.Constraint(
            expr=squares_at_most(terms, block.inertia, block.response[slowest])
        )
        return
    block.part = pyo.Var(speeds, within=pyo.NonNegativeReals)
    block.drawn = pyo.Var(speeds, within=pyo.NonNegativeReals)
    whole = sum(block.part.values())
    block.nadir = pyo.Constraint(
        expr=norm(*eased) <= whole if len(eased) > 1 else whole >= eased[0]
    )
    block.rotor_energy = pyo.Constraint(expr=sum(block.drawn.values()) <= block.inertia)
    for s in speeds:
        part = [math.sqrt(s) * block.part[s]]
        require(block, "energy_drawn", s, squares_at_most(part, block.drawn[s], block.response[s]))
        most = block.response[s] * (RUNS_ON if s == slowest else 1)
        require(block, "max_part", s, math.sqrt(4 * hz) * block.part[s] <= most)


def _most(room: np.ndarray, draws: np.ndarray) -> float:
    """The most of a service that some room allows."""
    return max(0.0, (room[draws > 0] / draws[draws > 0]).min())


def _ratio(need: float, provision: float) -> float:
    return need / provision if provision > 0 else math.inf
