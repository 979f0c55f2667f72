"""Frequency after the loss of infeed: its rate of change, its steady state and its nadir.

The index is the worst of the three as need over provision, so its limit is 1.
Without damping, the conditions are those of Badesa's code for arXiv 1909.06671. The damping terms
are reconstructed. A unit's response is limited as in Chu and Teng's (8g) and (8h).

The loss is of a fixed size, or else each unit's own output in turn, which the dispatch may lower.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Self

import numpy as np
import pyomo.core as pyo

from ...scenarios.schema.criteria import FrequencySettings
from ..formulation.algebra import Expression, norm, require, squares_at_most
from .criterion import Criterion, Reading
from .grid import Grid, OperatingPoint
from .nadir import RUNS_ON, Ramp, nadir

NO_LOSS = 1e-7
"""Per unit. Less output is the solver's rounding."""


@dataclass(frozen=True)
class Aftermath:
    """A loss of infeed, and what is left to meet it. Per unit, and for each Hz."""

    unit: int | None
    """The one that is lost, unless the loss is of a fixed size."""
    loss: float
    inertia: float
    damping: float
    response: Mapping[Ramp, float]

    @property
    def rocof(self) -> float:
        return _ratio(self.loss, 2 * self.inertia)

    @property
    def nadir(self) -> float:
        averaged = _is_averaged(self.unit, self.response)
        return nadir(self.loss, self.inertia, self.damping, self.response, averaged=averaged)

    @property
    def steady_state(self) -> float:
        unmet = self.loss - sum(self.response.values())
        return _ratio(unmet, self.damping) if unmet > 0 else 0.0


@dataclass(frozen=True, kw_only=True)
class Frequency(Criterion):
    name = "frequency"

    settings: FrequencySettings

    @classmethod
    def configured(cls, settings: FrequencySettings) -> Self:
        return cls(limit=1.0, enforce=settings.enforce, settings=settings)

    def read(self, grid: Grid, point: OperatingPoint) -> Reading:
        f, system = self.settings, grid.system
        conditions: dict[str, float] = {}
        rocofs, falls = [0.0], [0.0]
        for after in self.aftermaths(grid, point):
            held = sum(after.response.values()) + after.damping * f.steady_state_hz
            mw, held_mw = (power * system.network.base_mva for power in (after.loss, held))
            fall, rocof = after.nadir, after.rocof
            rocofs.append(rocof)
            falls.append(fall)
            of = "" if after.unit is None else f", if {system.units[after.unit].name} trips"
            at = of and f"{of} at {mw:.6g} MW"
            conditions |= {
                f"RoCoF {rocof:.4g} Hz/s against {f.rocof_hz_per_s:g}{at}": rocof
                / f.rocof_hz_per_s,
                f"steady state with {held_mw:.6g} MW for a loss of {mw:g}{of}": _ratio(mw, held_mw),
                f"nadir {fall:.4g} Hz against {self._nadir_hz:.6g}{at}": fall / self._nadir_hz,
            }
        worst = max(conditions, key=conditions.__getitem__, default="no infeed to lose")
        quantities = {"rocof_hz_per_s": max(rocofs), "nadir_hz": max(falls)}
        return Reading(self, float(conditions.get(worst, 0.0)), worst, quantities)

    def aftermaths(self, grid: Grid, point: OperatingPoint) -> Iterator[Aftermath]:
        """Of each credible loss. A unit that trips takes its inertia and response with it."""
        f = self.settings
        damping = f.damping_per_hz * grid.demand - self._gamma(grid) @ point.synthetic_inertia**2
        inertia = self._inertia(grid) * point.counted * grid.is_machine + point.synthetic_inertia
        for unit, loss in self._losses(grid, point).items():
            if unit is None or loss > NO_LOSS:
                left = np.arange(len(inertia)) != unit
                mass = inertia @ left + grid.demand_inertia / f.nominal_hz
                held = point.response * left
                response = {ramp: held[units].sum() for ramp, units in self.speeds(grid).items()}
                yield Aftermath(unit, loss, mass, damping, response)

    def constrain(self, block: pyo.Block, m: pyo.ConcreteModel, grid: Grid) -> None:
        f, speeds = self.settings, self.speeds(grid)
        self.open_services(m, grid)
        block.inertia = pyo.Var(within=pyo.NonNegativeReals)
        block.response = pyo.Var([ramp.label for ramp in speeds], within=pyo.NonNegativeReals)
        block.lost_damping = pyo.Var(bounds=(0, f.damping_per_hz * grid.demand))
        most = self._inertia(grid)
        inertia = {g: most[g] * m.counted[g] for g in m.on} | dict(m.synthetic_inertia.items())
        total = pyo.quicksum(inertia.values()) + grid.demand_inertia / f.nominal_hz
        require(block, "totals", "inertia", block.inertia == total)
        for ramp, units in speeds.items():
            total = pyo.quicksum(m.response[u] for u in units)
            require(block, "totals", ("response", ramp.label), block.response[ramp.label] == total)

        gamma = self._gamma(grid)
        lost = [math.sqrt(gamma[c]) * m.synthetic_inertia[c] for c in np.flatnonzero(gamma)]
        if lost:
            block.damping_loss = pyo.Constraint(expr=squares_at_most(lost, block.lost_damping, 1))
        damping = block.lost_damping.ub - block.lost_damping

        losses = self._losses(grid, m)
        block.after_trip = pyo.Block([unit for unit in losses if unit is not None])
        for unit, loss in losses.items():
            own = block if unit is None else block.after_trip[unit]
            mass, need = block.inertia - inertia.get(unit, 0), loss / self.limit
            response = {
                ramp: block.response[ramp.label] - (m.response[unit] if unit in units else 0)
                for ramp, units in speeds.items()
            }
            own.rocof = pyo.Constraint(expr=2 * mass * f.rocof_hz_per_s >= need)
            held = sum(response.values()) + damping * f.steady_state_hz
            own.steady_state = pyo.Constraint(expr=held >= need)
            hz = self._nadir_hz * self.limit
            if _is_averaged(unit, speeds):
                eased = (loss - damping * hz / 2) / math.sqrt(4 * hz)
                _arrest_by_parts(own, [eased], mass, response, hz)
                continue
            # With one speed, H R >= (l T / 4) (l / nadir - D). Lost damping goes under the norm.
            shortfall = math.sqrt(max(0.0, loss / hz - block.lost_damping.ub))
            if shortfall or lost:
                terms = [math.sqrt(loss / 4) * term for term in (shortfall, *lost)]
                _arrest(own, terms, mass, response, hz)

    def speeds(self, grid: Grid) -> dict[Ramp, list[int]]:
        """The units that can respond, by their ramps. The first to end comes first."""
        return _speeds(grid, self.settings.delivery_s)

    def _losses(self, grid: Grid, schedule: Any) -> dict[int | None, Expression]:
        """By the unit that is lost, from a point or from the model. A fixed loss is no unit's."""
        f, system = self.settings, grid.system
        if not f.follows_dispatch:
            return {None: f.loss_mw / system.network.base_mva}
        return {
            u: schedule.p[u]
            for u, unit in enumerate(system.units)
            if grid.available[u] and (f.loss_units is None or unit.name in f.loss_units)
        }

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
    def _nadir_hz(self) -> float:
        return self.settings.nadir_hz / (1 + self.settings.nadir_margin)

    def _inertia(self, grid: Grid) -> np.ndarray:
        """The most inertia that each unit can give, in p.u. seconds for each Hz."""
        return grid.inertia / self.settings.nominal_hz

    @staticmethod
    def _gamma(grid: Grid) -> np.ndarray:
        gamma = np.zeros(len(grid.bus))
        gamma[~grid.is_machine] = [unit.gamma for unit in grid.system.converters.values()]
        return gamma * grid.system.network.base_mva


@lru_cache(maxsize=256)
def _speeds(grid: Grid, default_s: float) -> dict[Ramp, list[int]]:
    speeds = defaultdict(list)
    for u in np.flatnonzero(grid.response).tolist():
        unit = grid.system.units[u]
        speeds[Ramp(unit.response_s or default_s, unit.response_delay_s)].append(u)
    return dict(sorted(speeds.items(), key=lambda item: item[0].ending)) or {Ramp(default_s): []}


def _is_averaged(lost: int | None, ramps: Iterable[Ramp]) -> bool:
    """The other form of damping is not convex in the loss, and can be optimistic after a delay."""
    return lost is not None or any(ramp.delay_s for ramp in ramps)


def _arrest(
    block: pyo.Block,
    eased: list[Expression],
    inertia: Expression,
    response: Mapping[Ramp, Expression],
    hz: float,
) -> None:
    """Hold the nadir within `hz`, as `nadir.py` has it. `eased` has a norm of `l / sqrt(4 hz)`."""
    if len(response) > 1:
        _arrest_by_parts(block, eased, inertia, response, hz)
        return
    ((ramp, amount),) = response.items()
    terms = [math.sqrt(ramp.seconds) * term for term in eased]
    block.nadir = pyo.Constraint(expr=squares_at_most(terms, inertia, amount))


def _arrest_by_parts(
    block: pyo.Block,
    eased: list[Expression],
    inertia: Expression,
    response: Mapping[Ramp, Expression],
    hz: float,
) -> None:
    """Each ramp makes up a part of the loss, and draws on the rotors until it has."""
    *_, last = labels = [ramp.label for ramp in response]
    block.part = pyo.Var(labels, within=pyo.NonNegativeReals)
    block.drawn = pyo.Var(labels, within=pyo.NonNegativeReals)
    whole = sum(block.part.values())
    block.nadir = pyo.Constraint(
        expr=norm(*eased) <= whole if len(eased) > 1 else whole >= eased[0]
    )
    waiting = sum(ramp.delay_s / math.sqrt(hz) * block.part[ramp.label] for ramp in response)
    block.rotor_energy = pyo.Constraint(expr=waiting + sum(block.drawn.values()) <= inertia)
    for k, (ramp, amount) in zip(labels, response.items(), strict=True):
        part = [math.sqrt(ramp.seconds) * block.part[k]]
        require(block, "energy_drawn", k, squares_at_most(part, block.drawn[k], amount))
        most = amount * (RUNS_ON if k == last else 1)
        require(block, "max_part", k, math.sqrt(4 * hz) * block.part[k] <= most)


def _most(room: np.ndarray, draws: np.ndarray) -> float:
    """The most of a service that some room allows."""
    return max(0.0, (room[draws > 0] / draws[draws > 0]).min())


def _ratio(need: float, provision: float) -> float:
    return need / provision if provision > 0 else math.inf
