"""The swing equation of one mass, with the ramped response that the market assumes."""

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp

from .interval import StoredInterval

_LONGEST_S = 120.0


def fall_to_nadir(
    loss: float,
    inertia: float,
    damping: float,
    response: np.ndarray,
    delivery_s: np.ndarray,
    delay_s: np.ndarray | float = 0.0,
) -> pd.Series:
    """The fall in Hz by the second, until it turns. The market's `H` and `D` are per Hz."""

    def rate(t: float, fall: np.ndarray) -> float:
        delivered = response @ np.clip((t - delay_s) / delivery_s, 0, 1)
        return (loss - delivered - damping * fall[0]) / (2 * inertia)

    def turns(t: float, fall: np.ndarray) -> float:
        return rate(t, fall)

    turns.terminal = True  # type: ignore[attr-defined]
    span = 0, _LONGEST_S
    found = solve_ivp(rate, span, [0.0], events=turns, dense_output=True, rtol=1e-9, atol=1e-12)
    times = np.linspace(0, found.t[-1], max(101, round(10 * found.t[-1])))
    return pd.Series(found.sol(times)[0], pd.Index(times, name="time_s"))


def closed_form_nadir(
    loss: float, inertia: float, damping: float, response: float, delivery_s: float
) -> float:
    """NaN unless the nadir comes while the one ramp is still rising."""
    k = 2 * inertia * response / delivery_s
    if not k > 0 or damping < 0:
        return np.nan
    x = damping * loss / k
    if x < 1e-6:
        seconds, nadir = loss * delivery_s / response, loss**2 / (2 * k)
    else:
        seconds, nadir = 2 * inertia / damping * np.log1p(x), k / damping**2 * (x - np.log1p(x))
    return float(nadir) if seconds <= delivery_s * (1 + 1e-6) else np.nan


def ramped_fall(interval: StoredInterval) -> pd.Series:
    """After the loss whose nadir is worst."""
    if not (after := interval.worst_losses.get("nadir")) or not after.inertia:
        return pd.Series(index=pd.Index([], float, name="time_s"), dtype=float)
    held, (seconds, delay_s) = np.array([*after.response.values()]), np.transpose([*after.response])
    return fall_to_nadir(after.loss, after.inertia, after.damping, held, seconds, delay_s)


def closed_form(interval: StoredInterval) -> float:
    """NaN where the response has several speeds, or a delay."""
    after = interval.worst_losses.get("nadir")
    ramps = [ramp for ramp, held in after.response.items() if held > 0] if after else []
    if not after or len(ramps) != 1 or ramps[0].delay_s:
        return np.nan
    held, seconds = after.response[ramps[0]], ramps[0].seconds
    return closed_form_nadir(after.loss, after.inertia, after.damping, held, seconds)
