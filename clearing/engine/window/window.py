"""The least-cost schedule of a look-ahead window.

A solver that branches over a whole day multiplies the choices of nearly independent hours. So the
intervals are decomposed where they can be, and solved as one only where they must be.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

from ...data.state import State
from ...data.tree import Tree
from ...errors import NumericalError
from ...formulation.intertemporal import couple_tree, time_coupled_machines
from ..matrices.multi_period import MultiPeriodProblem
from ..matrices.overrides import Overrides
from ..rounding.relaxation import NEARLY, Relaxation, margin_for
from ..search.outer_approximation import OuterApproximation, Solution
from ..search.tie_breaking import break_ties
from .batteries import fullest
from .decomposition import TemporalDecomposition
from .lagrangian import NODE_GAP, StorageLagrangian
from .monolithic import LARGE, MonolithicMaster
from .patterns import CommitmentPatterns

FEW_MACHINES = 12
"""Up to this many can be chosen by their patterns."""
FEW_TO_ORDER = 5
FEW_BESIDE_A_STORE = 8
"""With more providers, a battery is priced out, and the plan may end short of its gap."""


class Window:
    """A tree that opens in a state, with the search of each of its nodes."""

    def __init__(
        self, tree: Tree, nodes: Sequence[OuterApproximation], state: State, gap: float
    ) -> None:
        self.tree, self._nodes, self._state, self._gap = tree, nodes, state, gap
        self._solver = nodes[0].solver
        problems = [search.periods.problems[0] for search in nodes]
        coupling = couple_tree(tree, [problem.model for problem in problems], state)
        self.periods = MultiPeriodProblem(problems, coupling, tree.weights)
        self._free = [g for g, machine in tree.root.system.machines.items() if not machine.must_run]
        self._coupled = [g for g in time_coupled_machines(tree.nodes, state) if g in self._free]

    @cached_property
    def relaxation(self) -> Relaxation | None:
        """Nearly solved, so that it gives a bound. None if even that has no solution."""
        for margin in margin_for(self.periods), 0.0:  # A limit may be just within reach.
            if (relaxation := self.new_relaxation(margin)).tighten(NEARLY):
                return relaxation
        return None

    @cached_property
    def settled(self) -> Relaxation:
        """The relaxation solved in full, for prices. Only a window that has a schedule has one."""
        assert self.relaxation
        if (settled := self.relaxation.copy()).settle():
            return settled
        if (settled := self.new_relaxation(margin=0.0)).settle():
            return settled
        raise NumericalError(f"the relaxation of {self.periods} did not settle")

    def is_of(self, tree: Tree, state: State) -> bool:
        return (self.tree.nodes, self._state) == (tree.nodes, state)

    def new_relaxation(self, margin: float) -> Relaxation:
        return Relaxation(self.periods, self._solver.clock, margin)

    def best(self) -> Solution:
        """The schedule of least expected cost."""
        solution = self._below(math.inf, [Overrides()] * len(self._nodes), in_order=True)
        if solution.values is None or not self.tree.root.system.stores:
            return solution
        values = fullest(self.periods, solution.values)
        return replace(solution, values=values, cost=float(self.periods.cost @ values))

    def without(self, provider: int, ceiling: float) -> Solution:
        """The same with a provider never counted, if it costs no more than the ceiling."""
        return self._below(
            ceiling, [Overrides(p.not_counting(provider)) for p in self.periods.problems]
        )

    def _below(self, ceiling: float, each: Sequence[Overrides], in_order: bool = False) -> Solution:
        periods = self.periods
        problems = self.periods.problems
        overrides = Overrides.joined(self.periods, each)

        def solved_by(search: OuterApproximation) -> Solution:
            solution = search.below(ceiling, overrides)
            return self._in_order(search, solution) if in_order else solution

        if problems[0].whole:
            return solved_by(OuterApproximation(periods, self._solver, self._gap))
        if self._is_one_program():
            monolithic = MonolithicMaster(periods, self._nodes, None, self._gap)
            if not self._prices_stores_out():
                return solved_by(monolithic)
            held = list(self._state.stored_mwh.values())
            found = StorageLagrangian(monolithic, partial(self._decomposed, each)).solution(held)
            if found.bound > ceiling or found.bound == math.inf:
                return Solution(bound=found.bound)
            if found.values is not None and found.cost <= ceiling:
                return found
            return solved_by(monolithic)
        if any(node.best(own).values is None for node, own in zip(self._nodes, each, strict=True)):
            return Solution()

        patterns = CommitmentPatterns(periods, self._nodes, self._coupled, each)
        unramped = solved_by(
            TemporalDecomposition(
                periods, self._solver, self._gap, patterns, self.tree, self._state
            )
        )
        if unramped.values is None or (periods.coupling.violations(unramped.values) <= 1e-6).all():
            return unramped
        few = self._free if len(self._free) <= FEW_MACHINES else []
        monolithic = MonolithicMaster(
            periods, self._nodes, CommitmentPatterns(periods, self._nodes, few, each), self._gap
        )
        monolithic.consider(unramped.values)
        solution = solved_by(monolithic)
        return replace(solution, bound=max(solution.bound, min(unramped.bound, solution.cost)))

    def _decomposed(
        self, each: Sequence[Overrides], nodes: Sequence[OuterApproximation]
    ) -> Solution:
        if any(node.best(own).values is None for node, own in zip(nodes, each, strict=True)):
            return Solution()
        patterns = CommitmentPatterns(self.periods, nodes, self._coupled, each)
        search = TemporalDecomposition(
            self.periods, self._solver, 2 * NODE_GAP, patterns, self.tree, self._state
        )
        return search.best(Overrides.joined(self.periods, each))

    def _prices_stores_out(self) -> bool:
        """Whether an exact search with a battery is out of reach, and a decomposition is not."""
        system, problems = self.tree.root.system, self.periods.problems
        is_hard = len(system.providers) > FEW_BESIDE_A_STORE and not problems[0].is_linear
        splits = len(problems) > 1 and len(self._coupled) <= FEW_MACHINES and not system.has_ramps
        only_batteries = bool(system.stores) and system.stores.keys().isdisjoint(system.machines)
        return only_batteries and is_hard and splits

    def _is_one_program(self) -> bool:
        """Patterns are no help with a store or many coupled machines, nor if one solve is quick."""
        if len(self._coupled) > FEW_MACHINES or self.tree.root.system.stores:
            return True
        linear = all(problem.is_linear for problem in self.periods.problems)
        return linear and (
            self.tree.root.system.has_ramps or self.periods.columns.integer.sum() < LARGE
        )

    def _in_order(self, search: OuterApproximation, solution: Solution) -> Solution:
        """A machine with no cost of idling can often start at several times for the same cost."""
        coupled, bids = self._coupled, self.tree.root.bids
        if len(coupled) > FEW_TO_ORDER or all(bids[g].energy.no_load_price for g in coupled):
            return solution
        problems = self.periods.problems
        last_first = self.periods.columns.of(p.model.on[g] for g in coupled[::-1] for p in problems)
        return break_ties(search, Overrides(), solution, last_first)
