"""A criterion's fits, and their errors."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from .cone import value
from .methods import Place
from .points import Column
from .sampling import Samples, sample
from .target import Target, is_secure

Method = Literal["least_squares", "cautious"]


class Variant(NamedTuple):
    method: Method
    rows: int


PAPER = (Variant("least_squares", 0), *(Variant("cautious", rows) for rows in (0, 2, 3)))
"""The variants in the paper's table of errors."""


class Errors(NamedTuple):
    """How a fit judges some points. A size is the mean of fitted less exact cover."""

    count: int  # type: ignore[assignment]
    insecure: int
    type_1: int
    """Insecure points that the fit accepts."""
    type_1_size: float
    type_2: int
    """Secure points that it rejects."""
    type_2_size: float


@dataclass(frozen=True, eq=False)
class Fit:
    """A cone for each place that needs one. Each is `[[c, d], [A, b]]` over `columns` and 1."""

    variant: Variant
    columns: tuple[Column, ...]
    cones: dict[str, np.ndarray]
    nu: float
    """No secure sample that is further than this inside every limit is rejected."""
    on_samples: Errors
    on_unseen: Errors
    seconds: float
    """Processor time to fit, with that of the simpler fits from which it started."""


def fit_target(target: Target, variants: Sequence[Variant], count: int, seed: int) -> list[Fit]:
    """Sample a target, and fit each variant. A cautious one starts from the one before it."""
    with threadpool_limits(1):  # More threads would round differently, and gain nothing.
        samples, unseen = (sample(target, count, np.random.default_rng([seed, k])) for k in (0, 1))
        unseen = unseen.apart_from(samples)
        columns, pooling = _pooling(target)
        scaling = _scaling(samples)
        signs = np.array([*(feature.sign for feature in target.features), 0])
        places = _places(samples, _extended(samples) @ scaling.T, signs)
        fits = []
        for variant, scaled, seconds in _fitted(places, variants):
            cones = {k: cone @ scaling for k, cone in scaled.items()}
            rejected = samples.secure & (_least(cones, samples) < 1)
            fits.append(
                Fit(
                    variant=variant,
                    columns=columns,
                    cones={target.places[k]: cone @ pooling for k, cone in cones.items()},
                    nu=float(
                        samples.covers[rejected].min(axis=1, initial=np.inf).max(initial=1) - 1
                    ),
                    on_samples=_errors(cones, samples),
                    on_unseen=_errors(cones, unseen),
                    seconds=seconds,
                )
            )
    return fits


Cones = dict[int, np.ndarray]


def _fitted(
    places: dict[int, Place], variants: Sequence[Variant]
) -> Iterator[tuple[Variant, Cones, float]]:
    cautious: Cones = {}
    spent = 0.0
    for variant in variants:
        began = time.process_time()
        if variant.method == "cautious":
            cautious = _improved(places, variant.rows, cautious)
            spent += time.process_time() - began
            yield variant, cautious, spent
        else:
            cones = {k: place.least_squares(variant.rows) for k, place in places.items()}
            yield variant, cones, time.process_time() - began


def _improved(places: dict[int, Place], rows: int, simpler: Cones) -> Cones:
    """Cautious cones with more rows. Each takes over only if it rejects fewer secure samples."""

    def rejected(cones: Cones) -> int:
        verdicts = [places[k].secure & (value(cone, places[k].x) < 1) for k, cone in cones.items()]
        return int(np.any(verdicts, axis=0).sum())

    if not simpler:
        return {k: place.cautious(rows) for k, place in places.items()}
    cones = simpler
    for k, place in places.items():
        if rejected({k: simpler[k]}):
            cones = min(cones, cones | {k: place.cautious(rows, simpler[k])}, key=rejected)
    return cones


def _places(samples: Samples, x: np.ndarray, signs: np.ndarray) -> dict[int, Place]:
    """A few places, at one of which every insecure sample fails. It is barred at the worst."""
    covers, secure = samples.covers, samples.secure
    fails = ~is_secure(covers.reshape(-1, 1)).reshape(covers.shape)
    kept: list[int] = []
    while (left := fails[~fails[:, kept].any(axis=1)]).any():
        kept.append(int(left.sum(axis=0).argmax()))
    worst = np.array(kept)[covers[:, kept].argmin(axis=1)] if kept else None
    barred = {k: ~secure & (worst == k) for k in sorted(kept)}
    return {k: Place(x, signs, covers[:, k], secure, own) for k, own in barred.items() if own.any()}


def _errors(cones: Cones, samples: Samples) -> Errors:
    """Where there is no cone, every point is taken to be just secure."""
    fitted = _least(cones, samples) if cones else np.ones(len(samples))
    secure, error = samples.secure, fitted - samples.covers.min(axis=1, initial=np.inf)

    def tally(wrong: np.ndarray) -> tuple[int, float]:
        return int(wrong.sum()), float(error[wrong].mean()) if wrong.any() else 0.0

    type_1, type_2 = tally(~secure & (fitted >= 1)), tally(secure & (fitted < 1))
    return Errors(len(samples), int((~secure).sum()), *type_1, *type_2)


def _least(cones: Cones, samples: Samples) -> np.ndarray:
    x = _extended(samples)
    return np.min([np.full(len(x), np.inf), *(value(cone, x) for cone in cones.values())], axis=0)


def _extended(samples: Samples) -> np.ndarray:
    return np.column_stack([samples.values, np.ones(len(samples))])


def _scaling(samples: Samples) -> np.ndarray:
    """The matrix that centres each feature and gives it a range of 1. A constant one becomes 0."""
    scaling = np.eye(samples.values.shape[1] + 1)
    if len(samples):
        spread = np.ptp(samples.values, axis=0)
        scaling[:-1, -1] = -samples.values.mean(axis=0)
        scaling[:-1] /= np.where(spread > 1e-9, spread, np.inf)[:, None]
    return scaling


def _pooling(target: Target) -> tuple[tuple[Column, ...], np.ndarray]:
    """The columns of `X`, and the matrix that turns them and 1 into the features and 1."""
    features = [feature.weights for feature in target.features]
    columns = tuple(dict.fromkeys(column for weights in features for column in weights))
    rows = [[*(weights.get(column, 0.0) for column in columns), 0.0] for weights in features]
    return columns, np.array([*rows, [0.0] * len(columns) + [1.0]])
