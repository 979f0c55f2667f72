"""The network's limits that have ever come near to binding. A dispatch leaves the others out."""

import numpy as np

from ..solvers.program import Cones
from .projection import Projection

NEAR = 0.25


class Watchlist:
    """One for a whole run. It watches everything until it has seen a dispatch."""

    def __init__(self) -> None:
        self._watched: np.ndarray | None = None
        """A flag for each cone, then for each lower and each upper bound of a private column."""

    def cones(self, network: Projection) -> tuple[Cones, np.ndarray]:
        """The watched cones, and their rows among all the network's."""
        if self._watched is None:
            return network.cones, np.arange(len(network.cones))
        return network.cones.chosen(self._watched[: len(network.cones.shapes)])

    def free(self, network: Projection, lower: np.ndarray, upper: np.ndarray) -> None:
        """Lift the bounds that are not watched."""
        if self._watched is not None:
            lows, highs = np.split(self._watched[len(network.cones.shapes) :], 2)
            lower[np.flatnonzero(~lows)], upper[np.flatnonzero(~highs)] = -np.inf, np.inf

    def missed(self, network: Projection, values: np.ndarray) -> bool:
        """Whether a dispatch broke a limit that was left out. It is watched from now on."""
        bounds, lengths = network.cones.sides(values)
        private = values[: len(network.private)]
        limits = np.concatenate([bounds, -network.private.lower, network.private.upper])
        slack = limits - np.concatenate([lengths, -private, private])
        near = slack <= NEAR * np.abs(limits)
        if self._watched is None:
            self._watched = near
            return False
        missed = (slack < 0)[~self._watched].any()
        if missed:
            self._watched |= near
        return bool(missed)
