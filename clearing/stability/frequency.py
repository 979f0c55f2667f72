"""Frequency after the loss of infeed: its rate of change, its steady state and its nadir.

The index is the worst of the three as need over provision, so its limit is 1.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pyomo.environ as pyo

from ...scenarios.criteria import FrequencySettings
from ..algebra import Expression, squares_at_most
from .criterion import Criterion, Reading
from .grid import Grid, OperatingPoint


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
        inertia += point.synthetic_inertia.sum()
        response = point.response.sum()
        damping = f.damping_per_hz * grid.demand - self._gamma(grid) @ point.synthetic_inertia**2

        rocof = _ratio(loss, 2 * inertia)
        nadir = _ratio(loss, 4 * inertia * response / (loss * f.delivery_s) + damping)
        held = response + damping * f.steady_state_hz
        conditions = {
            f"RoCoF {rocof:.4g} Hz/s against {f.rocof_hz_per_s:g}": rocof / f.rocof_hz_per_s,
            f"steady state with {held * base:.6g} MW for a loss of {f.loss_mw:g}": _ratio(
                loss, held
            ),
            f"nadir {nadir:.4g} Hz against {f.nadir_hz:g}": nadir / f.nadir_hz,
        }
        worst = max(conditions, key=conditions.__getitem__)
        return Reading(self, float(conditions[worst]), worst)

    def constrain(self, block: pyo.Block, m: pyo.ConcreteModel, grid: Grid) -> None:
        f, base = self.settings, grid.system.network.base_mva
        loss, load_damping = f.loss_mw / base, f.damping_per_hz * grid.demand
        need = loss / self.limit
        block.rows = pyo.ConstraintList()
        block.inertia = pyo.Var(within=pyo.NonNegativeReals)
        block.response = pyo.Var(within=pyo.NonNegativeReals)
        block.lost_damping = pyo.Var(bounds=(0, load_damping))
        block.rows.add(block.inertia == self._open_inertia(block, m, grid))
        block.rows.add(block.response == self._open_response(block, m, grid))

        gamma = self._gamma(grid)
        lost = [math.sqrt(gamma[c]) * m.synthetic_inertia[c] for c in np.flatnonzero(gamma)]
        if lost:
            block.rows.add(squares_at_most(lost, block.lost_damping, 1))
        damping = load_damping - block.lost_damping

        block.rows.add(2 * block.inertia * f.rocof_hz_per_s >= need)
        block.rows.add(block.response + damping * f.steady_state_hz >= need)
        # H R >= (l T / 4) (l / nadir - D), with the lost damping in D moved under the norm.
        scale = math.sqrt(loss * f.delivery_s / 4)
        shortfall = math.sqrt(max(0.0, need / f.nadir_hz - load_damping))
        if shortfall or lost:
            terms = [scale * term for term in (shortfall, *lost)]
            block.rows.add(squares_at_most(terms, block.inertia, block.response))

    def with_free_services(
        self, grid: Grid, point: OperatingPoint, free_headroom: np.ndarray
    ) -> OperatingPoint:
        counted = point.counted.copy()
        counted[grid.following] = 1
        free_inertia = self._inertia(grid) * counted * ~grid.is_machine * (self._gamma(grid) == 0)
        free_response = np.minimum(free_headroom, self._response(grid) * counted)
        return replace(
            point,
            response=np.maximum(point.response, free_response),
            synthetic_inertia=np.maximum(point.synthetic_inertia, free_inertia),
        )

    def _open_inertia(self, block: pyo.Block, m: pyo.ConcreteModel, grid: Grid) -> Expression:
        most = self._inertia(grid)
        for c, inertia in m.synthetic_inertia.items():
            inertia.setub(most[c])
            if c in m.counted:
                block.rows.add(inertia <= most[c] * m.counted[c])
        rotating = pyo.quicksum(most[g] * m.counted[g] for g in m.on)
        return rotating + pyo.quicksum(m.synthetic_inertia.values())

    def _open_response(self, block: pyo.Block, m: pyo.ConcreteModel, grid: Grid) -> Expression:
        most = self._response(grid)
        for g, response in m.response.items():
            response.setub(most[g])
            block.rows.add(response <= most[g] * m.counted[g])
        return pyo.quicksum(m.response.values())

    def _inertia(self, grid: Grid) -> np.ndarray:
        """The most inertia that each unit can give, in p.u. seconds for each Hz."""
        system = grid.system
        size = grid.available.copy()
        size[grid.is_machine] = [
            machine.rating_mva / system.network.base_mva for machine in system.machines.values()
        ]
        return size * [unit.inertia_s for unit in system.units] / self.settings.nominal_hz

    @staticmethod
    def _response(grid: Grid) -> np.ndarray:
        mw = np.zeros(len(grid.bus))
        mw[grid.is_machine] = [machine.response_mw for machine in grid.system.machines.values()]
        return mw / grid.system.network.base_mva

    @staticmethod
    def _gamma(grid: Grid) -> np.ndarray:
        gamma = np.zeros(len(grid.bus))
        gamma[~grid.is_machine] = [unit.gamma for unit in grid.system.converters.values()]
        return gamma * grid.system.network.base_mva


def _ratio(need: float, provision: float) -> float:
    return need / provision if provision > 0 else math.inf
