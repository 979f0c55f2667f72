"""The most that a battery could earn at the published prices."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from ...scenarios import Scenario
from ...scenarios.units import Battery
from .takers import Prospect

_VARIABLES = "charge", "discharge", "stored", "inertia", "response", "counted", "charging"


def best_arbitrage(unit: Battery, seen: Sequence[Prospect], scenario: Scenario) -> float:
    """It must leave as much stored as it really did, and its services take power and energy."""
    n, hours = len(seen), scenario.hours
    most, price, asked, counted, inertia, response = np.array(
        [
            (p.available_mw, p.energy_price, p.bid.price, p.counted, p.inertia, p.response)
            for p in seen
        ]
    ).T
    earnings = _vector(
        n,
        charge=-price,
        discharge=price - asked,
        inertia=inertia,
        response=response,
        counted=counted,
    )
    upper = _vector(
        n,
        charge=most,
        discharge=most,
        stored=unit.energy_mwh,
        inertia=unit.inertia_s * most,
        response=unit.response_mw,
        counted=1,
        charging=1,
    )
    left = np.zeros(n)
    left[-1] = max(0.0, seen[-1].stored_mwh - 1e-6)
    # Elsewhere nothing is gained by charging while discharging, or by being partly counted.
    whole = _vector(n, charging=(price < 0) | (asked < 0), counted=counted < 0)
    found = milp(
        -hours * earnings,
        constraints=_limits(unit, most, scenario),
        integrality=whole,
        bounds=Bounds(_vector(n, stored=left), upper),
        options={"mip_rel_gap": 1e-7},
    )
    return -found.fun if found.success else math.nan


def _limits(unit: Battery, most: np.ndarray, scenario: Scenario) -> list[LinearConstraint]:
    n, hours, one_way = len(most), scenario.hours, math.sqrt(unit.efficiency)
    power = energy = 0.0  # What each MWs of inertia takes.
    if frequency := scenario.settings.stability.frequency:
        power = 2 * frequency.rocof_hz_per_s / frequency.nominal_hz
        energy = 2 * frequency.nadir_hz / frequency.nominal_hz / 3600
    earmarked = _rows(n, inertia=energy / one_way, response=unit.sustain_minutes / 60 / one_way)
    closing = _rows(n, stored=1)
    opening = closing - _rows(n, charge=hours * one_way, discharge=-hours / one_way)
    first = np.zeros(n)
    first[0] = unit.initial_charge * unit.energy_mwh
    return [
        LinearConstraint(opening - sparse.eye_array(n, k=-1) @ closing, first, first),
        LinearConstraint(opening - earmarked, lb=0),
        LinearConstraint(closing - earmarked, lb=0),
        LinearConstraint(_rows(n, discharge=1, charge=-1, inertia=power, response=1), ub=most),
        LinearConstraint(_rows(n, charge=1, charging=-most), ub=0),
        LinearConstraint(_rows(n, discharge=1, charging=most), ub=most),
        LinearConstraint(_rows(n, inertia=1, counted=-unit.inertia_s * most), ub=0),
        LinearConstraint(_rows(n, response=1, counted=-unit.response_mw), ub=0),
    ]


def _vector(n: int, **values: float | np.ndarray) -> np.ndarray:
    """A number for each variable in each interval, which is 0 unless it is given."""
    return np.concatenate([np.broadcast_to(values.get(name, 0.0), n) for name in _VARIABLES])


def _rows(n: int, **coefficients: float | np.ndarray) -> sparse.csr_array:
    """A row for each interval, in that interval's own variables."""
    values = _vector(n, **coefficients).astype(float)
    columns = np.arange(values.size)
    return sparse.csr_array((values, (columns % n, columns)), shape=(n, values.size))
