"""A window's search in which one master holds every binary."""

from collections.abc import Sequence

import numpy as np

from ..solvers.program import Program
from .modes import Modes
from .search import Answer, Search
from .stack import Stack
from .terms import Terms


class Together(Search):
    def __init__(
        self, stack: Stack, nodes: Sequence[Search], modes: Modes | None, gap: float
    ) -> None:
        super().__init__(stack, nodes[0].solver, gap)
        self._nodes, self._modes = nodes, modes

    def _master(self, terms: Terms, cutoff: float) -> Program:
        master = super()._master(terms, cutoff)
        return self._modes.added_to(master, cutoff, relaxed=True) if self._modes else master

    def _cost(self, proposal: np.ndarray) -> Answer:
        if self._modes and any(answer.values is None for answer in self._modes.search(proposal)):
            return Answer()
        return super()._cost(proposal)
