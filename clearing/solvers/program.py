"""Optimisation problems as sparse matrices."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse


def _placed(matrix: sparse.csr_array, first: int, width: int) -> sparse.csr_array:
    parts = matrix.data, matrix.indices + first, matrix.indptr
    return sparse.csr_array(parts, shape=(matrix.shape[0], width))


@dataclass(frozen=True)
class Rows:
    """`lower <= matrix @ z <= upper`."""

    matrix: sparse.csr_array
    lower: np.ndarray
    upper: np.ndarray

    def __len__(self) -> int:
        return len(self.lower)

    def __getitem__(self, which: np.ndarray) -> Self:
        return type(self)(self.matrix[which], self.lower[which], self.upper[which])

    @classmethod
    def at_least(cls, matrix: np.ndarray | sparse.csr_array, lower: np.ndarray | float) -> Self:
        matrix = sparse.csr_array(matrix if sparse.issparse(matrix) else np.atleast_2d(matrix))
        height = matrix.shape[0]
        return cls(matrix, np.full(height, lower, dtype=float), np.full(height, np.inf))

    @classmethod
    def none(cls, width: int) -> Self:
        return cls.at_least(np.zeros((0, width)), 0.0)

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        return cls(
            sparse.vstack([part.matrix for part in parts], format="csr"),
            np.concatenate([part.lower for part in parts]),
            np.concatenate([part.upper for part in parts]),
        )

    def placed(self, first: int, width: int) -> Self:
        """The same rows in a wider program, whose column `first` is their column 0."""
        return type(self)(_placed(self.matrix, first, width), self.lower, self.upper)

    def violations(self, z: np.ndarray) -> np.ndarray:
        activity = self.matrix @ z
        return np.maximum(self.lower - activity, activity - self.upper)


@dataclass(frozen=True)
class Cones:
    """`matrix @ z + offset` lies in a product of cones, each given by its kind and size."""

    matrix: sparse.csr_array
    offset: np.ndarray
    shapes: tuple[tuple[str, int], ...]

    def __len__(self) -> int:
        return len(self.offset)

    @classmethod
    def none(cls, width: int) -> Self:
        return cls(sparse.csr_array((0, width)), np.zeros(0), ())

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        return cls(
            sparse.vstack([part.matrix for part in parts], format="csr"),
            np.concatenate([part.offset for part in parts]),
            tuple(shape for part in parts for shape in part.shapes),
        )

    def placed(self, first: int, width: int) -> Self:
        return type(self)(_placed(self.matrix, first, width), self.offset, self.shapes)

    def spans(self) -> list[slice]:
        """The rows of each cone."""
        ends = np.cumsum([0, *(size for _, size in self.shapes)]).tolist()
        return list(map(slice, ends, ends[1:]))

    def tangents(self, z: np.ndarray, beyond: float) -> Rows:
        """A supporting plane for each second-order cone that `z` is outside by `beyond` or more."""
        at = self.matrix @ z + self.offset
        normals = []
        for span in self.spans():
            bound, vector = at[span][0], at[span][1:]
            length = np.linalg.norm(vector)
            if length > 1e-9 and length - bound >= beyond * max(1.0, length):
                normals.append(np.zeros(len(at)))
                normals[-1][span] = [1, *(-vector / length)]
        if not normals:
            return Rows.none(len(z))
        weights = sparse.csr_array(np.array(normals))
        return Rows.at_least(weights @ self.matrix, -weights @ self.offset)


@dataclass(frozen=True)
class Program:
    """Minimise `cost @ z + constant` within bounds, rows and cones."""

    cost: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    rows: Rows
    cones: Cones
    constant: float = 0.0
