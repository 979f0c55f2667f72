"""The operator's schedule for the look-ahead window."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from ..data.state import State
from ..data.tree import Tree
from ..engine.rounding.rounded import RoundedWindow
from ..engine.search.outer_approximation import Solution
from ..engine.window.window import Window
from ..formulation.ramps import Coupling
from ..prices.coupling_duals import plan_duals
from ..prices.window_duals import WindowDuals


@dataclass(frozen=True)
class Plan:
    """Each array has a row for every node of the tree and a column for every unit."""

    tree: Tree
    on: np.ndarray
    counted: np.ndarray
    p_mw: np.ndarray
    reserve_mw: np.ndarray
    stored_mwh: np.ndarray
    duals: dict[Coupling, float]
    """Of the ramps and stores, in its dispatch. Any that is left out is 0."""
    gap: float
    stopped: bool
    """Whether the time limit ended its search."""
    possible_saving: float
    """Its cost less its bound, shared among the intervals of its window."""

    @classmethod
    def read(cls, window: Window, solution: Solution, state: State) -> Self:
        assert solution.values is not None
        tree, (on, *others) = window.tree, _tables(window, solution.values)
        order = _symmetric_in_order(tree, state, on)
        duals, renamed = (
            plan_duals(window.periods, solution.values, state),
            order.argsort().tolist(),
        )
        duals = {(kind, renamed[unit], node): dual for (kind, unit, node), dual in duals.items()}
        tables = (table[:, order] for table in (on, *others))
        return cls(tree, *tables, duals, *_proven(window, solution))  # type: ignore[call-arg, arg-type]

    def rest(self) -> Self | None:
        """The plan once its first interval has passed, if it has just one way to go on."""
        branch, *others = self.tree.branches
        if others or not branch:
            return None
        return replace(
            self,
            tree=Tree.chain(branch),
            on=self.on[1:],
            counted=self.counted[1:],
            p_mw=self.p_mw[1:],
            reserve_mw=self.reserve_mw[1:],
            stored_mwh=self.stored_mwh[1:],
            duals={(kind, u, node - 1): y for (kind, u, node), y in self.duals.items() if node},
        )

    def starts(self, g: int, was_on: bool) -> list[set[int]]:
        """For each branch, the intervals in which a machine is to start."""
        steps = (pairwise([was_on, *self.on[path, g].tolist()]) for path in self.tree.paths)
        now = self.tree.root.index
        return [{t for t, (was, on) in enumerate(each, now) if on > was} for each in steps]

    def with_orders(self, state: State) -> State:
        """The state with the starts that every branch makes ordered, and any others called off."""
        histories = {
            g: history.with_orders(state.now, sorted(set.intersection(*self.starts(g, history.on))))
            for g, history in state.histories.items()
        }
        return replace(state, histories=histories)

    def next_outputs(self, state: State) -> dict[int, State]:
        """What the first interval must lead into: each next node's outputs and opening charge."""
        return {node: self._after(state, node) for node in self.tree.next_nodes}

    @property
    def next_duals(self) -> tuple[tuple[str, int, float], ...]:
        """The duals between the first interval and the second, summed over the branches."""
        totals: dict[tuple[str, int], float] = defaultdict(float)
        for (kind, unit, node), dual in self.duals.items():
            if node in self.tree.next_nodes:
                totals[kind, unit] += dual
        return tuple((*name, dual) for name, dual in totals.items())

    def _after(self, state: State, node: int) -> State:
        on, machines = self.on[node], self.tree.root.system.machines
        above_min = {g: max(0.0, self.p_mw[node, g] - machines[g].min_mw * on[g]) for g in machines}
        bids = self.tree.nodes[node].bids
        histories = {
            g: history.after(on[g], above_min[g], self.reserve_mw[node, g], bids[g].available_mw)
            for g, history in state.histories.items()
        }
        stored_mwh = {b: float(self.stored_mwh[0, b]) for b in state.stored_mwh}
        return State(state.now + 1, histories, stored_mwh)


@dataclass(frozen=True)
class RoundedPlan(Plan):
    """It is followed as it stands, and priced as a whole."""

    window: RoundedWindow
    solution: Solution
    prices: WindowDuals
    node: int = 0
    """The place in the window of the plan's first interval."""

    @classmethod
    def read(cls, window: Window, solution: Solution, state: State) -> Self:
        values = solution.values
        assert isinstance(window, RoundedWindow) and values is not None
        own = window, solution, WindowDuals(window, values, state)
        return cls(window.tree, *_tables(window, values), {}, *_proven(window, solution), *own)

    def rest(self) -> Self | None:
        rest = super().rest()
        return rest and replace(rest, node=self.node + 1)

    @property
    def window_duals(self) -> dict[Coupling, float]:
        """What `duals` would hold. They take a solve of their own, which few runs need."""
        each = self.prices.couplings.items()
        return {(kind, u, node - self.node): y for (kind, u, node), y in each if node >= self.node}

    @property
    def relaxed_cost(self) -> float:
        """Its first interval's part of the relaxation's."""
        assert self.window.relaxation
        return float(self.window.relaxation.costs[self.node])


Tables = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]


def _tables(window: Window, values: np.ndarray) -> Tables:
    base, parts = window.tree.root.system.network.base_mva, window.periods.parts(values)
    on, counted, p, reserve, stored = (
        np.array([problem.per_unit(problem.model.component(name), z) for problem, z in parts])
        for name in ("on", "counted", "p", "reserve", "stored")
    )
    return on > 0.5, counted > 0.5, p * base, reserve * base, stored * base


def _proven(window: Window, solution: Solution) -> tuple[float, bool, float]:
    saving = max(0.0, solution.cost - solution.bound) / window.tree.depth
    return solution.gap, solution.stopped, saving


def _symmetric_in_order(tree: Tree, state: State, on: np.ndarray) -> np.ndarray:
    """Among machines alike in all but name, give the earlier running to the earlier listed."""
    twins = defaultdict(list)
    for g, machine in tree.root.system.machines.items():
        past = state.histories[g], state.stored_mwh.get(g)
        twins[machine, past, *(i.bids[g] for i in tree.nodes)].append(g)
    order = np.arange(on.shape[1])
    for group in twins.values():
        order[group] = sorted(group, key=lambda g: (~on[:, g]).tolist())
    return order
