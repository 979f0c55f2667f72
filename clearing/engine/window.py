"""The least-cost schedule of a look-ahead window.

A solver that branches over a whole day multiplies the choices of nearly independent hours. So the
intervals are searched apart where they can be, and together only where they must be.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ..state import State
from ..timings import linked_machines, tie_tree
from ..tree import Tree
from .apart import Apart
from .modes import Modes
from .pricing_out import NODE_GAP, PricingOut
from .search import Answer, Search
from .stack import Stack
from .stores import fullest
from .terms import Terms
from .ties import first_among_equals
from .together import LARGE, Together

FEW_MACHINES = 12
"""Up to this many can be chosen by their modes."""
FEW_TO_ORDER = 5
FEW_BESIDE_A_STORE = 8
"""With more providers, a battery is priced out, and the plan may end short of its gap."""


class Window:
    """A tree that opens in a state, with the search of each of its nodes."""

    def __init__(self, tree: Tree, nodes: Sequence[Search], state: State, gap: float) -> None:
        self.tree, self._nodes, self._state, self._gap = tree, nodes, state, gap
        self._solver = nodes[0].solver
        problems = [search.stack.problems[0] for search in nodes]
        ties = tie_tree(tree, [problem.model for problem in problems], state)
        self.stack = Stack(problems, ties, tree.weights)
        self._free = [g for g, machine in tree.root.system.machines.items() if not machine.must_run]
        self._linked = [g for g in linked_machines(tree.nodes, state) if g in self._free]

    def best(self) -> Answer:
        """The schedule of least expected cost."""
        answer = self._below(math.inf, [Terms()] * len(self._nodes), in_order=True)
        if answer.values is None or not self.tree.root.system.stores:
            return answer
        values = fullest(self.stack, answer.values)
        return replace(answer, values=values, cost=float(self.stack.cost @ values))

    def without(self, provider: int, ceiling: float) -> Answer:
        """The same with a provider never counted, if it costs no more than the ceiling."""
        return self._below(ceiling, [Terms(p.not_counting(provider)) for p in self.stack.problems])

    def _below(self, ceiling: float, each: Sequence[Terms], in_order: bool = False) -> Answer:
        stack, problems, terms = self.stack, self.stack.problems, Terms.joined(self.stack, each)

        def answer_of(search: Search) -> Answer:
            answer = search.below(ceiling, terms)
            return self._in_order(search, answer) if in_order else answer

        if problems[0].whole:
            return answer_of(Search(stack, self._solver, self._gap))
        if self._is_one_program():
            together = Together(stack, self._nodes, None, self._gap)
            if not self._prices_stores_out():
                return answer_of(together)
            held = list(self._state.stored_mwh.values())
            found = PricingOut(together, partial(self._apart, each)).answer(held)
            if found.bound > ceiling or found.bound == math.inf:
                return Answer(bound=found.bound)
            if found.values is not None and found.cost <= ceiling:
                return found
            return answer_of(together)
        if any(node.best(own).values is None for node, own in zip(self._nodes, each, strict=True)):
            return Answer()

        modes = Modes(stack, self._nodes, self._linked, each)
        unramped = answer_of(Apart(stack, self._solver, self._gap, modes, self.tree, self._state))
        if unramped.values is None or (stack.ties.violations(unramped.values) <= 1e-6).all():
            return unramped
        few = self._free if len(self._free) <= FEW_MACHINES else []
        together = Together(stack, self._nodes, Modes(stack, self._nodes, few, each), self._gap)
        together.consider(unramped.values)
        answer = answer_of(together)
        return replace(answer, bound=max(answer.bound, min(unramped.bound, answer.cost)))

    def _apart(self, each: Sequence[Terms], nodes: Sequence[Search]) -> Answer:
        if any(node.best(own).values is None for node, own in zip(nodes, each, strict=True)):
            return Answer()
        modes = Modes(self.stack, nodes, self._linked, each)
        search = Apart(self.stack, self._solver, 2 * NODE_GAP, modes, self.tree, self._state)
        return search.best(Terms.joined(self.stack, each))

    def _prices_stores_out(self) -> bool:
        """Whether an exact search with a battery is out of reach, and searches apart are not."""
        system, problems = self.tree.root.system, self.stack.problems
        is_hard = len(system.providers) > FEW_BESIDE_A_STORE and not problems[0].is_linear
        splits = len(problems) > 1 and len(self._linked) <= FEW_MACHINES and not system.has_ramps
        return bool(system.stores) and is_hard and splits

    def _is_one_program(self) -> bool:
        """Modes are no help with a store or many linked machines, nor if one solve is quick."""
        if len(self._linked) > FEW_MACHINES or self.tree.root.system.stores:
            return True
        linear = all(problem.is_linear for problem in self.stack.problems)
        return linear and (
            self.tree.root.system.has_ramps or self.stack.columns.integer.sum() < LARGE
        )

    def _in_order(self, search: Search, answer: Answer) -> Answer:
        """A machine with no cost of idling can often start at several times for the same cost."""
        linked, bids = self._linked, self.tree.root.bids
        if len(linked) > FEW_TO_ORDER or all(bids[g].energy.no_load_price for g in linked):
            return answer
        problems = self.stack.problems
        last_first = self.stack.columns.of(p.model.on[g] for g in linked[::-1] for p in problems)
        return first_among_equals(search, Terms(), answer, last_first)
