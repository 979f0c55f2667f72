"""What one interval hands to the next."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from ...scenarios import Scenario
from ...scenarios.schema.units import Battery, Generator, PumpedStorage
from .declarations import Machine


@dataclass(frozen=True)
class History:
    """A machine's past, as far as it binds its future."""

    on: bool
    duration: float
    """For how many intervals it has been on, or off."""
    above_min_mw: float | None = 0.0
    """Its last output above minimum, if known."""
    reserve_mw: float = 0.0
    orders: tuple[tuple[int, int], ...] = ()
    """Its planned starts: the interval of each, and the interval in which it was ordered."""
    available_mw: float = 0.0
    """What it last offered. Before the run, that is taken to be its output."""

    @classmethod
    def initial(cls, unit: Generator, hours: float) -> Self:
        duration = math.inf if unit.initial_hours is None else unit.initial_hours / hours
        if not unit.initially_on:
            return cls(False, duration)
        if unit.initial_mw is None:
            return cls(True, duration, None)
        return cls(True, duration, unit.initial_mw - unit.min_mw, available_mw=unit.initial_mw)

    def held_for(self, machine: Machine) -> int:
        """For how many more intervals its minimum up or down time keeps it as it is."""
        left = (machine.min_up if self.on else machine.min_down) - self.duration
        return math.ceil(max(0.0, left - 1e-9))

    def may_start(self, machine: Machine, now: int, start: int) -> bool:
        """Whether a start would have its notice. The first schedule is made a day ahead."""
        return now == 0 or start - now >= machine.notice or start in dict(self.orders)

    def with_orders(self, now: int, starts: list[int]) -> Self:
        """Order these starts. One that was ordered before keeps its date."""
        earlier = dict(self.orders)
        return replace(self, orders=tuple((t, earlier.get(t, now)) for t in starts))

    def ordered(self, start: int) -> int:
        """When a start was ordered. One that no plan holds is ordered on the spot."""
        return dict(self.orders).get(start, start)

    def starts(self, running: Iterable[bool], hours: float) -> Iterator[tuple[int, float]]:
        """Each start in a run of intervals from now: its place, and the hours off before it."""
        was_on, duration = self.on, self.duration
        for k, on in enumerate(running):
            if on and not was_on:
                yield k, duration * hours
            was_on, duration = on, duration + 1 if on == was_on else 1

    def after(self, on: bool, above_min_mw: float, reserve_mw: float, available_mw: float) -> Self:
        duration = self.duration + 1 if on == self.on else 1
        return type(self)(on, duration, above_min_mw, reserve_mw, self.orders, available_mw)


@dataclass(frozen=True)
class State:
    """The next interval to clear, each machine's history, and what each store holds."""

    now: int
    histories: Mapping[int, History]
    stored_mwh: Mapping[int, float] = field(default_factory=dict)
    coupling_duals: tuple[tuple[str, int, float], ...] = ()
    """What the last plan made each ramp and store worth on the way into this interval."""

    @classmethod
    def initial(cls, scenario: Scenario) -> Self:
        machines, units = enumerate(scenario.generators), enumerate(scenario.units)
        return cls(
            now=0,
            histories={g: History.initial(unit, scenario.hours) for g, unit in machines},
            stored_mwh={
                b: u.initial_charge * u.energy_mwh
                for b, u in units
                if isinstance(u, Battery | PumpedStorage)
            },
        )

    def forgetting(self, units: Collection[int]) -> Self:
        """The state with no record of some units' output or charge."""
        histories = {
            g: replace(history, above_min_mw=None) if g in units else history
            for g, history in self.histories.items()
        }
        stored_mwh = {b: mwh for b, mwh in self.stored_mwh.items() if b not in units}
        return replace(self, histories=histories, stored_mwh=stored_mwh)
