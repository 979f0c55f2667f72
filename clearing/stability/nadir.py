"""The frequency nadir under response of several speeds, each of which ramps up evenly.

Until response has made up a loss `l`, the rotors give `min sum(T l_k^2 / (2 R_k))` of energy, over
every split of `l` in which no speed takes more than its `R_k`. That is convex in the amounts, so it
needs no binary for the stretch in which the nadir falls. With one speed, the criterion lets the
ramp run on past its end, where damping covers the rest. Here the slowest speed does so.
"""

import math
from collections.abc import Mapping

from scipy.optimize import brentq

RUNS_ON = 10
"""For how many times its delivery time. Without an end, a mere trace would count for much."""
ROUNDING = 1e-6
DEEPEST_HZ = 1e6
NEVER = 1e30


def energy_drawn(loss: float, response: Mapping[float, float]) -> float:
    """What the rotors give until the nadir. `response` holds the amount at each delivery time."""
    *faster, slowest = speeds = sorted(response)
    energy, elapsed, unmet = 0.0, 0.0, loss
    for k, end in enumerate([*faster, RUNS_ON * slowest]):
        if unmet <= ROUNDING * loss:
            break
        ramp = sum(response[seconds] / seconds for seconds in speeds[k:])
        span = end - elapsed if unmet >= ramp * (end - elapsed) else unmet / ramp
        energy += (unmet - ramp * span / 2) * span
        unmet, elapsed = unmet - ramp * span, end
    return energy if unmet <= ROUNDING * loss else NEVER


def nadir(loss: float, inertia: float, damping: float, response: Mapping[float, float]) -> float:
    """The deepest fall in Hz. Damping `D` eases the loss to `sqrt(l (l - D nadir))`."""
    if len(response) == 1:
        ((seconds, amount),) = response.items()
        arrest = 4 * inertia * amount / (loss * seconds) + damping
        return loss / arrest if arrest > 0 else math.inf

    def unmet(hz: float) -> float:
        eased = math.sqrt(max(0.0, loss * (loss - damping * hz)))
        return energy_drawn(eased, response) - 2 * inertia * hz

    deepest = loss / damping if damping > 0 else DEEPEST_HZ
    if unmet(deepest) >= 0:
        return deepest if damping > 0 else math.inf
    return brentq(unmet, 0, deepest, xtol=1e-13, maxiter=500)
