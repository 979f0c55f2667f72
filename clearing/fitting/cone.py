"""The function `c x + d - |A x + b|`, and its descent towards what samples ask of it.

A *cone* here is the matrix `[[c, d], [A, b]]`. Samples `x` are rows that end with a 1.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

SIGN_WEIGHT = 3.0
"""Of a breach of a feature's sign, against a sample's miss. `signed` removes what is left."""


def value(cone: np.ndarray, x: np.ndarray) -> np.ndarray:
    terms = cone @ x.T
    return terms[0] - _lengths(terms[1:])


def gradient(cone: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Of `value` in the cone's entries, with a row for each sample."""
    terms = cone @ x.T
    slopes = np.vstack([np.ones(len(x)), -_directions(terms[1:])])
    return (slopes.T[:, :, None] * x[:, None, :]).reshape(len(x), cone.size)


def signed(cone: np.ndarray, signs: np.ndarray) -> np.ndarray:
    """The cone with `sign c >= |A|` in every column that has a sign.

    The norm then cannot outweigh the linear part, so the value is monotonic in that feature.
    """
    cone = cone.copy()
    cone[0] += signs * _breaches(cone, signs)
    return cone


@dataclass(frozen=True, eq=False)
class Goal:
    """Keep each sample's value between `low` and `high`, at a cost of its weighted miss squared."""

    x: np.ndarray
    low: np.ndarray
    high: np.ndarray
    weight: np.ndarray
    signs: np.ndarray
    contrast: np.ndarray | None = None
    """Weights on the samples, whose weighted values must add up to 1. It holds the cone's scale."""

    def descend(self, cone: np.ndarray, steps: int) -> np.ndarray:
        """Levenberg and Marquardt's method. Only the samples that miss enter a step."""
        misses, damping = self._misses(cone), 1e-4
        for _ in range(steps):
            loss = misses @ misses
            if loss < 1e-16:
                break
            missed = np.flatnonzero(misses[: len(self.x)] != 0)
            missed = np.union1d(missed, np.flatnonzero(self.low == self.high))
            slopes = self._slopes(cone, missed)
            curvature = slopes.T @ slopes
            downhill = -slopes.T @ np.append(misses[missed], misses[len(self.x) :])
            ridge = np.eye(cone.size) * (curvature.diagonal().mean() + 1e-12)
            while damping < 1e4:
                factor = linalg.cho_factor(curvature + damping * ridge, check_finite=False)
                moved = cone + linalg.cho_solve(factor, downhill).reshape(cone.shape)
                after = self._misses(moved)
                if after @ after < loss:
                    break
                damping *= 5
            else:
                break
            cone, misses, damping = moved, after, max(damping / 5, 1e-10)
            if misses @ misses > loss * (1 - 1e-4):
                break
        return signed(cone, self.signs)

    def _misses(self, cone: np.ndarray) -> np.ndarray:
        """Those of the samples, then of the signs, then of the contrast."""
        values = value(cone, self.x)
        return np.concatenate(
            [
                self.weight * (values - values.clip(self.low, self.high)),
                self._sign_weight * _breaches(cone, self.signs),
                [] if self.contrast is None else [self.contrast @ values - 1],
            ]
        )

    def _slopes(self, cone: np.ndarray, missed: np.ndarray) -> np.ndarray:
        by_column = np.vstack([-self.signs, _directions(cone[1:])])
        by_column *= self._sign_weight * (_breaches(cone, self.signs) > 0)
        parts = [
            self.weight[missed, None] * gradient(cone, self.x[missed]),
            np.hstack([np.diag(row) for row in by_column]),
        ]
        if self.contrast is not None:
            used = np.flatnonzero(self.contrast)
            parts.append(self.contrast[used] @ gradient(cone, self.x[used]))
        return np.vstack(parts)

    @property
    def _sign_weight(self) -> float:
        return SIGN_WEIGHT * self.weight.max(initial=1)


def _breaches(cone: np.ndarray, signs: np.ndarray) -> np.ndarray:
    return np.abs(signs) * (_lengths(cone[1:]) - signs * cone[0]).clip(min=0)


def _lengths(columns: np.ndarray) -> np.ndarray:
    return np.sqrt(np.einsum("ij,ij->j", columns, columns))


def _directions(columns: np.ndarray) -> np.ndarray:
    return columns / _lengths(columns).clip(min=1e-12)
