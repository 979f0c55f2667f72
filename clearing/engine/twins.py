"""Providers that are alike in all but name. A search need not tell them apart."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from ..solvers.program import Rows
from .stack import Stack
from .terms import Terms


def twins(stack: Stack, terms: Terms) -> list[list[int]]:
    """The sets of a lone interval's providers whose parts can be swapped, on these terms."""
    problem, *others = stack.problems
    interval, m = problem.interval, problem.model
    if others or not all(criterion.is_impartial for criterion in interval.criteria):
        return []
    tied, sides = set(stack.ties.matrix.indices), np.array(terms.applied_to(stack))
    groups = defaultdict(list)
    for u in interval.system.providers:
        own = problem.columns.of(v[u] for v in (m.p, m.on, m.counted, m.waived) if u in v)
        if tied.isdisjoint(own):
            groups[interval.system.units[u], interval.bids[u], sides[:, own].tobytes()].append(u)
    return [group for group in groups.values() if len(group) > 1]


def in_order(stack: Stack, terms: Terms) -> list[Rows]:
    """Of two twins, the later listed runs or is counted only if the earlier is."""
    problem, rows = stack.problems[0], []
    m = problem.model
    for group in twins(stack, terms):
        for pair in pairwise(group):
            weights = np.zeros(len(stack.columns))
            for u, sign in zip(pair, (1, -1), strict=True):
                weights[problem.columns.of(v[u] for v in (m.on, m.counted) if u in v)] = sign
            rows.append(weights)
    return [Rows.at_least(np.array(rows), 0.0)] if rows else []
