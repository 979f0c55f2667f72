"""Forced outages, by the two-state Markov model of Billinton and Allan's reliability texts.

A unit fails at the rate `f` and is repaired at the rate `r`, so it is out for `f / (f + r)` of the
time. That is the same as drawing its state afresh, with those odds, at the rate `f + r`. In this
form each stretch of the calendar can have draws of its own, so a unit is out at the same times
wherever a run starts, and however it is split into blocks.
"""

import math
from collections.abc import Iterator
from random import Random

import numpy as np

from ..schema.units import Unit
from ..zones import MINUTE
from .horizon import Horizon

BLOCK_SEEDS = 2**32
"""A block's seed differs from its run's by a multiple of this."""
_STRETCH = 64
"""The mean number of draws in a stretch."""


def in_service(unit: Unit, horizon: Horizon, seed: int) -> np.ndarray:
    """Whether it is free of a forced outage when each interval starts."""
    count, rate = len(horizon.times), unit.forced_outage_rate
    if not rate:
        return np.ones(count, dtype=bool)
    hours = (horizon.start + horizon.step * np.arange(count)) / (60 * MINUTE)
    clock = hours / (unit.repair_hours * (1 - rate))
    stretches = np.unique(clock // _STRETCH).astype(int)
    key = f"{seed % BLOCK_SEEDS} {unit.name}"
    draws = [draw for n in np.union1d(stretches - 1, stretches).tolist() for draw in _draws(key, n)]
    when, luck = np.transpose(draws)
    return luck[np.searchsorted(when, clock, "right") - 1] >= rate


def _draws(key: str, stretch: int) -> Iterator[tuple[float, float]]:
    """Python promises that `random()` gives the same numbers in every version. NumPy does not."""
    rng, elapsed = Random(f"{key} {stretch}"), 0.0
    while (elapsed := elapsed - math.log(1 - rng.random())) < _STRETCH:
        yield stretch * _STRETCH + elapsed, rng.random()
