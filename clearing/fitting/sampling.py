"""Operating points to fit on: half spread over all that can occur, and half at the boundary."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .points import Points
from .target import Target, is_secure

HALVINGS = 12
"""How often the way between a secure point and an insecure one is halved."""

CHOICE, WEATHER, FIRST, SECOND, DEMAND = range(5)
"""A *draw* is indexed [one of these, unit, sample], and each entry is a share of its range.
A provider is counted if its choice is at least a half."""


@dataclass(frozen=True, eq=False)
class Samples:
    """Distinct points, as a target's features and its exact covers."""

    values: np.ndarray
    covers: np.ndarray

    def __len__(self) -> int:
        return len(self.values)

    @property
    def secure(self) -> np.ndarray:
        return is_secure(self.covers)

    def apart_from(self, other: Self) -> Self:
        seen = {row.tobytes() for row in other.values}
        new = np.array([row.tobytes() not in seen for row in self.values], dtype=bool)
        return type(self)(self.values[new], self.covers[new])


def sample(target: Target, count: int, rng: np.random.Generator) -> Samples:
    """At most `count` samples. There are fewer where draws coincide."""
    points = draw_points(target, count, rng)
    values, first = np.unique(target.values(points) + 0.0, axis=0, return_index=True)
    covers = target.covers(points[first])
    fitted = ~np.isnan(covers).any(axis=1)
    return Samples(values[fitted], covers[fitted])


def draw_points(target: Target, count: int, rng: np.random.Generator) -> Points:
    """Every choice of providers if there are few enough, and many near the boundary if not."""
    half, providers = count // 2, target.providers
    draws = _spread(rng, len(target.ranges.most), half)
    if 2 ** len(providers) <= half:
        draws[CHOICE, providers] = np.arange(half) >> np.arange(len(providers))[:, None] & 1
    else:
        draws[..., ::2] = _choices_at_boundary(target, draws[..., ::2], rng)
    return _points(target, np.concatenate([draws, _dispatch_at_boundary(target, draws)], axis=-1))


def _spread(rng: np.random.Generator, units: int, count: int) -> np.ndarray:
    """Shares that scatter about a common level, and often rest at an end, as an optimum does."""
    level, scatter = rng.uniform(-0.15, 1.15, (5, 1, count)), rng.uniform(0, 1, (5, 1, count))
    return (level + scatter * rng.uniform(-1, 1, (5, units, count))).clip(0, 1)


def _choices_at_boundary(target: Target, draws: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Count providers in a random order, and stop just before or just after it is secure."""
    none, every = draws.copy(), draws.copy()
    none[CHOICE] = rng.uniform(-0.5, 0.5, draws[CHOICE].shape)
    every[CHOICE] = none[CHOICE] + 1
    insecure, secure = _halved(target, none, every)
    return np.where(rng.random(draws.shape[-1]) < 0.5, insecure, secure)


def _dispatch_at_boundary(target: Target, draws: np.ndarray) -> np.ndarray:
    """With the same providers, the point just past the limit; or the nearest, if there is none."""
    secure = _is_secure(target, draws)
    opposite = draws.copy()
    if target.strained_by_output:
        opposite[FIRST] = secure
        opposite[WEATHER][:, secure] = 1
    else:
        opposite[WEATHER:] = ~secure
    crosses = _is_secure(target, opposite) != secure
    ends = np.where(secure, opposite, draws), np.where(secure, draws, opposite)
    opposite[..., crosses] = _halved(target, *(end[..., crosses] for end in ends))[0]
    return opposite


def _halved(
    target: Target, insecure: np.ndarray, secure: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    for _ in range(HALVINGS):
        middle = (insecure + secure) / 2
        holds = _is_secure(target, middle)
        insecure, secure = np.where(holds, insecure, middle), np.where(holds, middle, secure)
    return insecure, secure


def _is_secure(target: Target, draws: np.ndarray) -> np.ndarray:
    return is_secure(target.covers(_points(target, draws)))


def _points(target: Target, draws: np.ndarray) -> Points:
    ranges, nothing = target.ranges, np.zeros_like(draws[CHOICE])
    counted = nothing.copy()
    counted[target.providers] = draws[CHOICE, target.providers] >= 0.5
    least, most = ranges.least[:, None], ranges.most[:, None]
    idle = Points(
        counted=counted,
        p=nothing,
        q=nothing,
        response=nothing,
        synthetic_inertia=nothing,
        available=least + (most - least) * draws[WEATHER, ranges.weather],
        demand=np.interp(draws[DEMAND, 0], [0, 1], ranges.demand),
    )
    return target.dispatched(idle, draws[FIRST], draws[SECOND])
