"""A window's search in which the intervals stay apart."""

import numpy as np

from ..solvers import Solver
from ..solvers.program import Cones, Program
from ..state import State
from ..tree import Tree
from .modes import Modes
from .search import Answer, Search
from .stack import Stack
from .terms import Terms


class Apart(Search):
    """Picks the linked machines alone, and leaves the rest of each interval to its own search.

    Its dispatches ignore the ramps, so its answer is the window's only if it happens to keep them.
    """

    def __init__(
        self, stack: Stack, solver: Solver, gap: float, modes: Modes, tree: Tree, state: State
    ) -> None:
        super().__init__(stack, solver, gap)
        self._modes, self._tree, self._state = modes, tree, state
        self.decisions = np.zeros(len(stack.columns), dtype=bool)
        self.decisions[modes.columns.astype(int)] = True

    def _master(self, terms: Terms, cutoff: float) -> Program:
        cost, lower, upper = terms.applied_to(self.stack)
        timings = Program(
            cost, lower, upper, self.decisions, self.stack.ties, Cones.none(len(cost))
        )
        return self._modes.added_to(timings, cutoff, relaxed=False)

    def _learn_from(self, proposal: np.ndarray) -> None:
        """This master proposes no dispatch, so there is none to cut off."""

    def _cost(self, proposal: np.ndarray) -> Answer:
        answers, values = self._modes.search(proposal), proposal.copy()
        for answer, span in zip(answers, self.stack.spans, strict=True):
            if answer.values is None:
                return Answer()
            values[span] = answer.values
        running = self.stack.weights @ [(answer.cost, answer.bound) for answer in answers]
        cost, bound = running + self._start_costs(values)
        return Answer(values, cost, bound, any(answer.stopped for answer in answers))

    def _start_costs(self, values: np.ndarray) -> float:
        tree, hours, total = self._tree, self._tree.root.system.hours, 0.0
        on = np.array([p.per_unit(p.model.on, part) for p, part in self.stack.parts(values)]) > 0
        for path, probability in zip(tree.paths, tree.probabilities, strict=True):
            for g, history in self._state.histories.items():
                for k, hours_off in history.starts(on[path, g], hours):
                    total += probability * tree.nodes[path[k]].bids[g].energy.startup(hours_off)
        return total
