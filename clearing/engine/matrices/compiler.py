"""Pyomo models to sparse matrices, once, so that the search never touches an expression."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain, count

import numpy as np
import pyomo.core as pyo
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData
from pyomo.core.expr import (
    NegationExpression,
    PowExpression,
    ProductExpression,
    SumExpression,
    UnaryFunctionExpression,
)
from pyomo.repn import generate_standard_repn
from scipy import sparse

from ...formulation.algebra import Expression
from ...solvers.nonlinear import ONE, Quadratics
from ...solvers.program import Cones, Rows


def variables_of(block: pyo.Block) -> list[VarData]:
    return list(block.component_data_objects(pyo.Var))


def constraints_of(block: pyo.Block) -> list[ConstraintData]:
    return list(block.component_data_objects(pyo.Constraint))


def discard_constraints(block: pyo.Block) -> None:
    """Once compiled, they are most of a model's memory, and of the garbage collector's work."""
    for constraint in block.component_objects(pyo.Constraint):
        constraint.clear()


def is_cone(constraint: ConstraintData) -> bool:
    return isinstance(constraint.expr.args[0], UnaryFunctionExpression)


def cone_terms(constraint: ConstraintData) -> list[Expression]:
    """A cone's bound, then the terms of its norm."""
    norm, bound = constraint.expr.args
    return [bound, *_under_root(norm)]


class Columns:
    """A numbering of Pyomo variables, with their bounds."""

    variables: list[VarData]
    """Their ids are theirs for as long as they are held."""
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray

    def __init__(self, variables: Sequence[VarData], after: Sequence["Columns"] = ()) -> None:
        """These variables come `after` the columns of other numberings, laid end to end."""
        self.variables = list(chain(*(other.variables for other in after), variables))
        lower, upper = np.array([v.bounds for v in variables], dtype=float).reshape(-1, 2).T
        self.lower = np.concatenate([*(c.lower for c in after), np.fmax(lower, -np.inf)])
        self.upper = np.concatenate([*(c.upper for c in after), np.fmin(upper, np.inf)])
        binary = np.array([variable.is_binary() for variable in variables], dtype=bool)
        self.integer = np.concatenate([*(c.integer for c in after), binary])

    def __len__(self) -> int:
        return len(self.lower)

    def __getitem__(self, variable: VarData) -> int:
        return self._numbers[id(variable)]

    @cached_property
    def _numbers(self) -> dict[int, int]:
        return dict(zip(map(id, self.variables), count()))

    def of(self, variables: Iterable[VarData]) -> np.ndarray:
        return np.array([self[variable] for variable in variables], dtype=int)

    def coefficients(self, expression: Expression) -> np.ndarray:
        """The weight of each column in a linear expression."""
        return self._affine([expression])[0].toarray()[0]

    def compile(self, constraints: Iterable[ConstraintData]) -> tuple[Rows, Cones]:
        """Linear constraints become rows, in order, and those of `algebra.norm` become cones."""
        bodies, sides, entries, shapes = [], [], [], []
        for constraint in constraints:
            if is_cone(constraint):
                terms = cone_terms(constraint)
                entries += terms
                shapes.append(("second_order", len(terms)))
            else:
                lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
                bodies.append(body)
                sides.append(
                    (-np.inf if lower is None else lower, np.inf if upper is None else upper)
                )
        matrix, constants = self._affine(bodies)
        lower, upper = np.reshape(sides, (-1, 2)).T - constants
        return Rows(matrix, lower, upper), Cones(*self._affine(entries), tuple(shapes))

    def quadratics(self, equations: Sequence[ConstraintData]) -> Quadratics:
        terms, sides = [], []
        for row, equation in enumerate(equations):
            form = generate_standard_repn(equation.body)
            sides.append(equation.ub - form.constant)
            linear = zip(form.linear_vars, form.linear_coefs, strict=True)
            products = zip(form.quadratic_vars, form.quadratic_coefs, strict=True)
            terms += [(row, self[x], ONE, weight) for x, weight in linear]
            terms += [(row, self[x], self[y], weight) for (x, y), weight in products]
        return Quadratics.listed(terms, np.array(sides))

    def _affine(self, expressions: Sequence[Expression]) -> tuple[sparse.csr_array, np.ndarray]:
        ids: list[int] = []
        weights: list[float] = []
        ends, constants = [0], []
        for expression in expressions:
            constants.append(_gather([expression], 1.0, ids, weights))
            ends.append(len(ids))
        columns = np.fromiter(map(self._numbers.__getitem__, ids), dtype=np.int32, count=len(ids))
        parts = np.array(weights, dtype=float), columns, np.array(ends, dtype=np.int32)
        matrix = sparse.csr_array(parts, shape=(len(expressions), len(self)))
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return matrix, np.array(constants, dtype=float)


def _gather(
    terms: Sequence[Expression], factor: float, ids: list[int], weights: list[float]
) -> float:
    """List the variables in a multiple of a sum, with their weights, and return its constant.

    Sums and multiples are followed here, which is several times as fast as Pyomo's own walker.
    """
    constant = 0.0
    for term in terms:
        weight = factor
        while isinstance(term, ProductExpression) and type(term.args[0]) in native_numeric_types:
            multiple, term = term.args
            weight *= multiple
        if isinstance(term, VarData):
            ids.append(id(term))
            weights.append(weight)
        elif type(term) in native_numeric_types:
            constant += weight * term
        elif isinstance(term, SumExpression):
            constant += _gather(term.args, weight, ids, weights)
        elif isinstance(term, NegationExpression):
            constant += _gather(term.args, -weight, ids, weights)
        else:
            form = generate_standard_repn(term, quadratic=False)
            if not form.is_linear():
                raise ValueError(f"neither linear nor a cone: {term}")
            ids += map(id, form.linear_vars)
            weights += (weight * each for each in form.linear_coefs)
            constant += weight * form.constant
    return constant


def _under_root(root: UnaryFunctionExpression) -> list[Expression]:
    """The terms of a norm. Pyomo has already squared those that are numbers."""
    (total,) = root.args
    squares = total.args if isinstance(total, SumExpression) else [total]
    return [s.args[0] if isinstance(s, PowExpression) else math.sqrt(s) for s in squares]
