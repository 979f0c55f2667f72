"""The operator's schedule for the look-ahead window."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .engine.search import Answer
from .engine.stack import Stack
from .interval import Interval
from .state import State


@dataclass(frozen=True)
class Plan:
    """Each array has a row for every interval of the window and a column for every unit."""

    intervals: tuple[Interval, ...]
    on: np.ndarray
    counted: np.ndarray
    p_mw: np.ndarray
    reserve_mw: np.ndarray
    gap: float

    @classmethod
    def read(cls, stack: Stack, answer: Answer, state: State) -> Self:
        assert answer.values is not None
        parts = stack.parts(answer.values)
        intervals = tuple(problem.interval for problem, _ in parts)
        base = intervals[0].system.network.base_mva
        on, counted, p, reserve = (
            np.array([problem.per_unit(problem.model.component(name), z) for problem, z in parts])
            for name in ("on", "counted", "p", "reserve")
        )
        order = _twins_in_order(intervals, state, on)
        on, counted, p, reserve = (table[:, order] for table in (on, counted, p, reserve))
        return cls(intervals, on > 0.5, counted > 0.5, p * base, reserve * base, answer.gap)

    def rest(self) -> Self:
        """The plan once its first interval has passed."""
        arrays = self.on, self.counted, self.p_mw, self.reserve_mw
        on, counted, p_mw, reserve_mw = (array[1:] for array in arrays)
        return type(self)(self.intervals[1:], on, counted, p_mw, reserve_mw, self.gap)

    def starts(self, g: int, was_on: bool) -> list[int]:
        """The intervals in which a machine is to start."""
        rising = np.diff(self.on[:, g].astype(int), prepend=int(was_on)) > 0
        return [self.intervals[k].index for k in np.flatnonzero(rising)]

    def with_orders(self, state: State) -> State:
        """The state with this plan's starts ordered, and any others called off."""
        histories = {
            g: history.with_orders(state.now, self.starts(g, history.on))
            for g, history in state.histories.items()
        }
        return replace(state, histories=histories)

    def next_outputs(self, state: State) -> State | None:
        """The machines as planned for the second interval, which the first must lead into."""
        if len(self.intervals) < 2:
            return None
        on, machines = self.on[1], self.intervals[1].system.machines
        histories = {
            g: history.after(
                on[g], self.p_mw[1, g] - machines[g].min_mw * on[g], self.reserve_mw[1, g]
            )
            for g, history in state.histories.items()
        }
        return State(state.now + 1, histories)


def _twins_in_order(intervals: Sequence[Interval], state: State, on: np.ndarray) -> np.ndarray:
    """Among machines alike in all but name, give the earlier running to the earlier listed."""
    twins = defaultdict(list)
    for g, machine in intervals[0].system.machines.items():
        twins[machine, state.histories[g], *(i.bids[g] for i in intervals)].append(g)
    order = np.arange(on.shape[1])
    for group in twins.values():
        order[group] = sorted(group, key=lambda g: (-on[:, g]).tolist())
    return order
