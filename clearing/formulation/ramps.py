"""How fast a machine's output may move, in Pyomo.

Ramps limit the output above minimum, so a machine can always reach its minimum, or leave it.
A machine may always fall by as much as its availability does, and trips from any output.
The limits are (17) to (20) of pglib-uc's MODEL.tex.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple, Self

import pyomo.core as pyo

from ..data.declarations import Machine
from ..data.interval import Interval
from ..data.state import History, State
from .algebra import Expression

ROUNDING_MW = 1e-4

Stage = tuple[Interval, pyo.ConcreteModel]
"""An interval and its model."""

Coupling = tuple[str, int, int]
"""Names a constraint between two intervals' dispatch: its kind, its unit and the later interval."""

COUPLINGS = "ramp_up", "ramp_down", "state_of_charge"
"""The kinds whose duals carry one interval's costs into another's prices."""

RowName = tuple[str, int, int, *tuple[int, ...]]
"""A constraint's name, its unit, its interval's place among those given, and any further index."""


def generating(m: pyo.ConcreteModel, g: int) -> Expression:
    """1 while a machine runs and is not condensing."""
    return m.on[g] - m.condensing[g] if g in m.condensing else m.on[g]


class Output(NamedTuple):
    """A machine in one interval, in MW: a model's variables, or numbers once it is settled."""

    on: Expression
    above_min: Expression
    reserve: Expression
    span: float
    """The most that `above_min + reserve` can be."""
    available: float
    tiers: Sequence[tuple[Expression, float]] = ()
    """For each price step, the output between the minimum and the step, and the most it can be."""

    @classmethod
    def modelled(cls, stage: Stage, g: int) -> Self:
        interval, m = stage
        base, least = interval.system.network.base_mva, interval.system.machines[g].min_mw
        bid, above_min = interval.bids[g], base * m.p[g] - least * generating(m, g)
        tiers = [
            (above_min - base * m.excess[g, k], step.threshold - least)
            for k, step in enumerate(bid.energy.steps)
        ]
        span = max(0, bid.available_mw - least)
        return cls(m.on[g], above_min, base * m.reserve[g], span, bid.available_mw, tiers)

    @classmethod
    def settled(cls, history: History) -> Self | None:
        if history.above_min_mw is None:
            return None
        held = history.above_min_mw, history.reserve_mw
        return cls(int(history.on), *held, sum(held), history.available_mw)


class Switches(NamedTuple):
    """A machine's start and stop variables, one of each for every interval of a window."""

    start: Sequence[Expression]
    stop: Sequence[Expression]


def ramp_rows(
    stages: Sequence[Stage],
    before: State | None = None,
    after: State | None = None,
    switches: Mapping[int, Switches] | None = None,
) -> Iterator[tuple[RowName, Expression]]:
    """The ramps between these intervals, and to the settled states on either side.

    `switches` make the relaxation tighter.
    """
    for g, machine in stages[0][0].system.machines.items():
        if not machine.has_ramps:
            continue
        first, last = (Output.settled(s.histories[g]) if s else None for s in (before, after))
        outputs = [first, *(Output.modelled(stage, g) for stage in stages), last]
        own = switches.get(g) if switches else None
        starts: dict[int, Expression] = {}
        stops: dict[int, Expression] = {}
        for k, (earlier, later) in enumerate(pairwise(outputs)):
            if earlier and later:
                starts[k + 1] = own.start[k] if own else later.on - earlier.on
                if not machine.is_out(later.available):
                    stops[k] = own.stop[k] if own else earlier.on - later.on
                    for kind, row in _steps(machine, earlier, later, starts[k + 1], stops[k]):
                        yield (kind, g, k), row
        for k, output in enumerate(outputs):
            if output:
                ends = _ends(machine, output, starts.get(k), stops.get(k), own is not None)
                for name, tier, row in ends:  # A stop belongs to the interval after this one.
                    yield (name, g, k - (name == "startup_limit"), tier), row


def _steps(
    machine: Machine, earlier: Output, later: Output, start: Expression, stop: Expression
) -> Iterator[tuple[str, Expression]]:
    """The change from one interval to the next, unless the ramp is too fast to bind.

    These are the two-period ramps of Damci-Kurt et al. (2016), (3) and (18), as Egret has them.
    """
    up, down = machine.ramp_up_mw, max(machine.ramp_down_mw, earlier.available - later.available)
    first, last = _first_and_last(machine)
    if up < later.span + ROUNDING_MW:
        rise = later.above_min + later.reserve - earlier.above_min
        if first > up:  # A start may outrun the ramp. `_ends` holds it.
            first, start = max(up, later.span), 1 - earlier.on
        yield "ramp_up", rise - up * later.on + (up - first) * start <= 0
    if down < earlier.span + ROUNDING_MW:
        fall = earlier.above_min - later.above_min
        if not machine.ramps_at_ends:
            fall -= max(0.0, earlier.span - down) * (1 - later.on)
        yield "ramp_down", fall - down * earlier.on + max(0.0, down - last) * stop <= 0


def _ends(
    machine: Machine, output: Output, start: Expression, stop: Expression, tight: bool
) -> Iterator[tuple[str, int, Expression]]:
    """The output of an interval that may be the first of a run, or the last.

    A `tight` form joins the two, as in Morales-Espana et al. (2013), (11), and limits each price
    tier, after Knueven, Ostrowski and Watson (2018), (19). Both are taken from Egret's account.
    """
    limits = zip(("startup", "shutdown"), _first_and_last(machine), (start, stop), strict=True)
    ends = [(name, most, switch) for name, most, switch in limits if switch is not None]
    held = output.above_min + output.reserve, output.span
    for tier, (amount, size) in enumerate([held, *output.tiers] if tight else [held]):
        cuts = {name: (size - most) * switch for name, most, switch in ends if most < size - 1e-6}
        if cuts and tight and machine.min_up > 1:  # No interval is then both.
            cuts = {"_".join(cuts): sum(cuts.values())}
        for name, cut in cuts.items():
            yield f"{name}_limit", tier, amount <= size * output.on - cut


def _first_and_last(machine: Machine) -> tuple[float, float]:
    """The most above minimum in the first interval of a run, and in the last."""
    first = machine.startup_mw - machine.min_mw
    first = min(first, machine.ramp_up_mw) if machine.ramps_at_ends else first
    return first, machine.shutdown_mw - machine.min_mw
