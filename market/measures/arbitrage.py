"""The most that a store could earn at the published prices."""

import math
from collections.abc import Sequence

import numpy as np

from ...clearing.solvers.program import Rows
from ...scenarios import Scenario
from ...scenarios.schema.units import Battery, PumpedStorage
from .layout import Layout, Values, between, cheapest
from .takers import Prospect, rating_mva

_LAYOUT = "charge discharge stored inertia response counted charging generating"
_VARIABLES = tuple(_LAYOUT.split())


def best_arbitrage(
    unit: Battery | PumpedStorage, seen: Sequence[Prospect], scenario: Scenario
) -> float:
    """It must leave as much stored as it really did, and its services take power and energy."""
    n, hours = len(seen), scenario.hours
    vector = Layout(_VARIABLES, n).vector
    most, price, asked, counted, inertia, response = np.array(
        [
            (p.available_mw, p.energy_price, p.bid.price, p.counted, p.inertia, p.response)
            for p in seen
        ]
    ).T
    earnings = vector(
        charge=-price,
        discharge=price - asked,
        inertia=inertia,
        response=response,
        counted=counted,
        generating=-np.array([p.bid.no_load_price for p in seen]),
        charging=-np.array([p.bid.condensing_price or 0.0 for p in seen]),
    )
    is_pumped, mws = isinstance(unit, PumpedStorage), unit.inertia_s * rating_mva(unit, most)
    upper = vector(
        charge=most,
        discharge=most,
        stored=unit.energy_mwh,
        inertia=mws,
        response=unit.response_mw,
        counted=1,
        charging=1,
        generating=is_pumped,
    )
    left = np.zeros(n)
    left[-1] = max(0.0, seen[-1].stored_mwh - 1e-6)
    # Elsewhere nothing is gained by charging while discharging, or by being partly counted.
    whole = vector(
        charging=is_pumped | (price < 0) | (asked < 0), generating=is_pumped, counted=counted < 0
    )
    limits = _limits(unit, most, mws, scenario)
    limits += _modes(unit, most) if isinstance(unit, PumpedStorage) else []
    values = cheapest(-earnings, limits, vector(stored=left), upper, whole)
    return math.nan if values is None else hours * float(earnings @ values)


def _modes(unit: PumpedStorage, most: np.ndarray) -> list[Rows]:
    """It pumps, generates or stands still, and is counted only while it turns."""
    rows = Layout(_VARIABLES, len(most)).rows
    return [
        between(rows(charging=1, generating=1), ub=1),
        between(rows(counted=1, charging=-1, generating=-1), ub=0),
        between(rows(charge=1, charging=-(unit.min_pump_mw or unit.min_mw)), lb=0),
        between(rows(discharge=1, generating=-unit.min_mw), lb=0),
        between(rows(discharge=1, response=1, generating=-most), ub=0),
    ]


def _limits(
    unit: Battery | PumpedStorage, most: np.ndarray, mws: Values, scenario: Scenario
) -> list[Rows]:
    n, hours, one_way = len(most), scenario.hours, math.sqrt(unit.efficiency)
    rows = Layout(_VARIABLES, n).rows
    power = energy = 0.0  # What each MWs of inertia takes.
    if (frequency := scenario.settings.stability.frequency) and isinstance(unit, Battery):
        power = 2 * frequency.rocof_hz_per_s / frequency.nominal_hz
        energy = 2 * frequency.nadir_hz / frequency.nominal_hz / 3600
    reserved_energy = rows(inertia=energy / one_way, response=unit.sustain_minutes / 60 / one_way)
    closing = rows(stored=1)
    opening = closing - rows(charge=hours * one_way, discharge=-hours / one_way)
    first = np.zeros(n)
    first[0] = unit.initial_charge * unit.energy_mwh
    return [
        between(opening - rows(1, stored=1), first, first),
        between(opening - reserved_energy, lb=0),
        between(closing - reserved_energy, lb=0),
        between(rows(discharge=1, charge=-1, inertia=power, response=1), ub=most),
        between(rows(charge=1, charging=-most), ub=0),
        between(rows(discharge=1, charging=most), ub=most),
        between(rows(inertia=1, counted=-mws), ub=0),
        between(rows(response=1, counted=-unit.response_mw), ub=0),
    ]
