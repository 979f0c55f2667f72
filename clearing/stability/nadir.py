"""The frequency nadir under response of several speeds, each of which ramps up evenly.

Until response has made up a loss `l`, the rotors give `min sum(T l_k^2 / (2 R_k))` of energy, over
every split of `l` in which no speed takes more than its `R_k`. That is convex in the amounts, so it
needs no binary for the stretch in which the nadir falls. The slowest speed is left free to take
more: damping may then cover the rest, and with one speed this is `H R >= l^2 T / (4 nadir)`.
"""

import math
from collections.abc import Mapping

from scipy.optimize import brentq

DEEPEST_HZ = 1e6
HUGE = 1e30


def energy_drawn(loss: float, response: Mapping[float, float]) -> float:
    """What the rotors give until the nadir. `response` holds the amount at each delivery time."""
    speeds, energy, elapsed = sorted(response), 0.0, 0.0
    for k, full_at in enumerate(speeds):
        ramp = sum(response[seconds] / seconds for seconds in speeds[k:])
        span = full_at - elapsed
        if loss <= ramp * span or full_at == speeds[-1]:
            return energy + (loss**2 / (2 * ramp) if ramp else math.inf if loss else 0.0)
        energy += (loss - ramp * span / 2) * span
        loss, elapsed = loss - ramp * span, full_at
    raise ValueError("there must be at least one speed")


def nadir(loss: float, inertia: float, damping: float, response: Mapping[float, float]) -> float:
    """The deepest fall in Hz. Damping `D` eases the loss to `sqrt(l (l - D nadir))`."""
    if len(response) == 1:
        ((seconds, amount),) = response.items()
        arrest = 4 * inertia * amount / (loss * seconds) + damping
        return loss / arrest if arrest > 0 else math.inf

    def unmet(hz: float) -> float:
        eased = math.sqrt(max(0.0, loss * (loss - damping * hz)))
        return min(energy_drawn(eased, response), HUGE) - 2 * inertia * hz

    deepest = loss / damping if damping > 0 else DEEPEST_HZ
    if unmet(deepest) >= 0:
        return deepest if damping > 0 else math.inf
    return brentq(unmet, 0, deepest, xtol=1e-13, maxiter=500)
