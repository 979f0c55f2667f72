"""The mathematics of the six criteria, for one state of the system.

Network quantities are per unit. `sources` is the susceptance to ground at each bus.
"""

from dataclasses import dataclass

import numpy as np

from ...scenarios.schema.criteria import FrequencySettings
from ...scenarios.schema.network import Network


def laplacian(network: Network, lost: int | None = None) -> np.ndarray:
    """The 1/x of the branches but one, with no resistance, charging or taps."""
    matrix = np.zeros((len(network.buses), len(network.buses)))
    for branch in (b for number, b in enumerate(network.branches, start=1) if number != lost):
        ends = [network.position[branch.from_bus], network.position[branch.to_bus]]
        matrix[np.ix_(ends, ends)] += np.array([[1, -1], [-1, 1]]) / branch.x_pu
    return matrix


def strength(
    z: np.ndarray, p: np.ndarray, q: np.ndarray, more: np.ndarray | float = 0.0
) -> dict[str, float]:
    """The three indices of grid strength, from the impedances between the GFLs and their output.

    `more` is what other units' power adds to `Z P`, for `voltage`.
    """
    if not len(p):
        return {"equilibrium": 0.0, "gscr": np.inf, "voltage": 0.0}
    # Z diag(P) has the eigenvalues of sqrt(P) Z sqrt(P).
    values = np.linalg.eigvals(z * p).real
    largest = values.max() if values.max() > -1e-12 * values.min() else 0
    return {
        "equilibrium": np.abs(z @ p).max(),
        "gscr": 1 / largest if largest > 0 else np.inf,
        "voltage": ((z @ p + more) ** 2 - z @ q).max(),
    }


@dataclass(frozen=True)
class Injectors:
    """Inverters in a fault: each injects `min(gain * dip, limit)` at its bus."""

    bus: np.ndarray
    gain: np.ndarray
    limit: np.ndarray


def short_circuits(
    lines: np.ndarray, sources: np.ndarray, inverters: Injectors, faults: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The current of a bolted fault at each of `faults`, and the dips, indexed [fault, bus].

    By superposition: the machines alone set each dip, and every inverter's current then lifts the
    voltages through the impedances of the network with the fault's bus grounded.
    """
    at = inverters.bus
    if sources.any():
        z = np.linalg.inv(lines + np.diag(sources))
        from_machines = 1 / z[faults, faults]
        dips = z[faults] * from_machines[:, None]
        lift = z[:, at] - dips[:, :, None] * z[faults][:, None, at]
    else:
        # Adding a constant makes the Laplacian invertible, and cancels in `lift`.
        z = np.linalg.inv(lines + 1)
        from_machines = np.zeros(len(faults))
        dips = np.ones((len(faults), len(lines)))
        to_fault = z[faults] - z[faults, faults][:, None]
        lift = z[:, at] - to_fault[:, :, None] - z[faults][:, None, at]
    currents = _inverter_currents(dips[:, at], lift[:, at], inverters)
    # By reciprocity, the share of an inverter's current that reaches the fault is its bus's dip.
    fault_currents = from_machines + (dips[:, at] * currents).sum(axis=1)
    return fault_currents, dips - np.einsum("fbc,fc->fb", lift, currents)


def _inverter_currents(dips: np.ndarray, lift: np.ndarray, inverters: Injectors) -> np.ndarray:
    """Solve i = min(gain (dips - lift i), limit) for every fault at once.

    With no inverter saturated the dips are too shallow, if anything. Saturating those that pass
    their limit only deepens the dips, so the set grows and settles within a round for each.
    """
    gain, limit = inverters.gain, inverters.limit
    saturated = np.zeros(dips.shape, dtype=bool)
    for _ in range(len(gain) + 1):
        slope = np.where(saturated, 0.0, gain)
        matrix = np.eye(len(gain)) + slope[:, :, None] * lift
        target = np.where(saturated, limit, gain * dips)
        currents = np.linalg.solve(matrix, target[:, :, None])[:, :, 0]
        beyond = gain * (dips - np.einsum("fbc,fc->fb", lift, currents)) > limit
        if (beyond == saturated).all():
            break
        saturated = beyond
    return currents


def frequency(
    settings: FrequencySettings,
    loss: np.ndarray,
    inertia: np.ndarray,
    response: np.ndarray,
    delivery_s: np.ndarray,
    damping: np.ndarray,
    delay_s: np.ndarray | float = 0.0,
) -> np.ndarray:
    """Need over provision for RoCoF, the steady state and the nadir, with a row for each.

    They come from H in MWs/Hz, R in MW and D in MW/Hz.

    `response` has a column for each of the units whose delivery times are given.
    """
    delay_s = np.broadcast_to(delay_s, len(delivery_s))
    averaged = settings.follows_dispatch or bool(delay_s.any())
    if averaged or len(set(delivery_s)) > 1:
        arrest = loss / _nadir(loss, inertia, response, delivery_s, delay_s, damping, averaged)
    else:
        arrest = 4 * inertia * (response / delivery_s).sum(axis=1) / loss + damping
    covered = np.array(
        [
            2 * inertia * settings.rocof_hz_per_s,
            response.sum(axis=1) + damping * settings.steady_state_hz,
            arrest * settings.nadir_hz / (1 + settings.nadir_margin),
        ]
    )
    return np.divide(loss, covered, out=np.full_like(covered, np.inf), where=~(covered <= 0))


def _nadir(
    loss: np.ndarray,
    inertia: np.ndarray,
    response: np.ndarray,
    delivery_s: np.ndarray,
    delay_s: np.ndarray,
    damping: np.ndarray,
    averaged: bool,
) -> np.ndarray:
    """Bisect on the fall in Hz. The area between the loss and the response drains the rotors."""
    ends = delay_s + delivery_s
    is_last = ends == ends.max(initial=0)
    is_last &= delivery_s == delivery_s[is_last].max(initial=0)
    lengths = np.where(is_last, 10 * delivery_s, delivery_s)  # It runs on.
    times = np.unique([0.0, *delay_s, *(delay_s + lengths)])
    given = (response / delivery_s) @ np.clip(times[:, None] - delay_s, 0, lengths).T

    def drained(hz: np.ndarray) -> np.ndarray:
        eased = loss - damping * hz / 2 if averaged else np.sqrt(loss * (loss - damping * hz))
        eased = np.fmax(eased, 0.0)[:, None]
        unmet = eased - given
        opens, closes = np.where(unmet[:, :-1] > 1e-6 * eased, unmet[:, :-1], 0), unmet[:, 1:]
        share = np.where(closes < 0, opens / np.diff(given).clip(min=1e-300), opens > 0)
        area = ((opens + closes.clip(min=0)) / 2 * share) @ np.diff(times)
        return np.where(unmet[:, -1] > 1e-6 * eased[:, 0], np.inf, area)

    low, high = np.full_like(loss, 1e-9), np.full_like(loss, 1e6)
    for _ in range(60):
        middle = np.sqrt(low * high)
        is_deeper = drained(middle) > 2 * inertia * middle
        low, high = np.where(is_deeper, middle, low), np.where(is_deeper, high, middle)
    is_known = ~np.isnan(loss + inertia + damping + response.sum(axis=1))
    return np.where(is_known, np.where(high < 1e6, high, np.inf), np.nan)
