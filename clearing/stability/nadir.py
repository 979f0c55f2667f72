"""The frequency nadir under response of several speeds, each of which ramps up evenly.

Until response has made up a loss `l`, the rotors give `min sum(d l_k + T l_k^2 / (2 R_k))` of
energy, over every split of `l` in which no ramp takes more than its `R_k`. There `d` is a ramp's
delay, and `T` its length. That is convex in the amounts, so it needs no binary for the stretch in
which the nadir falls. With one speed, the criterion lets the ramp run on past its end, where
damping covers the rest. Here the last to end does so.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

from scipy.optimize import brentq

RUNS_ON = 10
"""For how many times its delivery time. Without an end, a mere trace would count for much."""
ROUNDING = 1e-6
DEEPEST_HZ = 1e6
NEVER = 1e30


class Ramp(NamedTuple):
    """Response starts after a delay, and then takes so many seconds to arrive in full."""

    seconds: float
    delay_s: float = 0.0

    @property
    def ending(self) -> tuple[float, float]:
        """By which ramps are put in order."""
        return self.delay_s + self.seconds, self.seconds

    @property
    def label(self) -> float | str:
        return f"{self.seconds:g} after {self.delay_s:g}" if self.delay_s else self.seconds


def energy_drawn(loss: float, response: Mapping[Ramp, float]) -> float:
    """What the rotors give until the nadir."""
    last, bends = max(response, key=lambda ramp: ramp.ending), []
    for ramp, amount in response.items():
        end = ramp.delay_s + ramp.seconds * (RUNS_ON if ramp == last else 1)
        bends += [(ramp.delay_s, amount / ramp.seconds), (end, -amount / ramp.seconds)]
    energy, elapsed, slope, unmet = 0.0, 0.0, 0.0, loss
    for time, change in sorted(bends):
        if unmet <= ROUNDING * loss:
            break
        span = time - elapsed if unmet >= slope * (time - elapsed) else unmet / slope
        energy += (unmet - slope * span / 2) * span
        unmet, elapsed, slope = unmet - slope * span, time, slope + change
    return energy if unmet <= ROUNDING * loss else NEVER


def nadir(
    loss: float,
    inertia: float,
    damping: float,
    response: Mapping[Ramp, float],
    *,
    averaged: bool = False,
) -> float:
    """The deepest fall in Hz. Damping `D` eases the loss to `sqrt(l (l - D nadir))`.

    If it is `averaged` over the fall, it eases the loss to `l - D nadir / 2`. That is linear in the
    loss, and never optimistic whatever the delays, since the fall is concave until it turns.
    """
    if len(response) == 1 and not averaged:
        ((ramp, amount),) = response.items()
        arrest = 4 * inertia * amount / (loss * ramp.seconds) + damping
        return loss / arrest if arrest > 0 else math.inf

    def unmet(hz: float) -> float:
        relief = damping * hz
        eased = loss - relief / 2 if averaged else math.sqrt(max(0.0, loss * (loss - relief)))
        return energy_drawn(max(0.0, eased), response) - 2 * inertia * hz

    deepest = (1 + averaged) * loss / damping if damping > 0 else DEEPEST_HZ
    if unmet(deepest) >= 0:
        return deepest if damping > 0 else math.inf
    # Until damping has eased the loss to what the ramps can give, `unmet` jumps and has no root.
    last = response[max(response, key=lambda ramp: ramp.ending)]
    most = (sum(response.values()) + (RUNS_ON - 1) * last) * (1 + ROUNDING)
    relief = 2 * (loss - most) if averaged else loss - most**2 / loss
    least = relief / damping if relief > 0 and damping > 0 else 0.0
    return brentq(unmet, least, deepest, xtol=1e-13, maxiter=500) if unmet(least) > 0 else least
