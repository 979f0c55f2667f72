"""Named constraints and second-order cones, in Pyomo.

The engine imports `pyomo.core`. `pyomo.environ` would also load every solver's plug-in.
"""

from collections.abc import Hashable
from typing import Any

import pyomo.core as pyo

Expression = Any
"""A Pyomo expression, a variable or a number. Pyomo's operators are not typed."""


def require(block: pyo.Block, name: str, index: Hashable, relation: Expression) -> None:
    """State `block.name[index]`. The indexed constraint is declared with its first row."""
    if (constraint := block.component(name)) is None:
        block.add_component(name, constraint := pyo.Constraint(pyo.Any))
    constraint[index] = relation


def norm(*terms: Expression) -> Expression:
    """The Euclidean norm of linear terms. `norm(a, b) <= c` states a cone."""
    return pyo.sqrt(sum(term**2 for term in terms))


def squares_at_most(terms: list[Expression], a: Expression, b: Expression) -> Expression:
    """The rotated cone `sum(term ** 2) <= a * b`, with `a` and `b` not negative."""
    return norm(*(2 * term for term in terms), a - b) <= a + b


def discharge(m: pyo.ConcreteModel, u: int) -> Expression:
    """What a unit gives, before any that it takes to charge."""
    return m.p[u] + m.charge[u] if u in m.charge else m.p[u]
