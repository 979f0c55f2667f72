"""The units' limits that stand in the way of a schedule, found by lifting them."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any

from ..data.interval import Interval
from ..data.system import Needs, System
from ..data.tree import Tree


@dataclass(frozen=True)
class Limit:
    key: str
    """As the scenario names it."""
    unit: int | None
    lift: Callable[[System], System]

    def describe(self, system: System) -> str:
        return self.key if self.unit is None else f"{system.units[self.unit].name}'s {self.key}"


def limits_in_the_way(tree: Tree, is_feasible: Callable[[Tree], bool]) -> list[Limit]:
    """Limits whose lifting would make a tree feasible, with none to spare. Empty if none would."""

    def enough(lifted: Sequence[Limit]) -> bool:
        system = reduce(lambda system, limit: limit.lift(system), lifted, tree.root.system)
        return is_feasible(tree.changed(partial(_in, system)))

    def needed(lifted: list[Limit], candidates: list[Limit]) -> list[Limit]:
        """Halve the candidates, given that `lifted` is too little and all together are enough."""
        if len(candidates) == 1:
            return candidates
        first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        later = [] if enough(lifted + first) else needed(lifted + first, second)
        return later if later and enough(lifted + later) else needed(lifted + later, first) + later

    limits = list(_limits(tree.root.system))
    return needed([], limits) if limits and enough(limits) else []


def _in(system: System, node: Interval) -> Interval:
    outlook = node.outlook and replace(node.outlook, needs=system.forecast)
    return replace(node, system=system, outlook=outlook)


def _limits(system: System) -> Iterator[Limit]:
    """Of several that would each do, the earliest here is the one that is named."""
    for b, store in system.stores.items():
        if store.final_mwh:
            yield Limit("final_charge", b, partial(_without_final_charge, b))
    for key, field, lifted in (
        ("startup_hours", "notice", 0),
        ("min_down_hours", "min_down", 0),
        ("min_up_hours", "min_up", 0),
        ("startup_mw", "startup_mw", math.inf),
        ("shutdown_mw", "shutdown_mw", math.inf),
        ("ramp_mw_per_hour", "ramp_up_mw", math.inf),
        ("ramp_down_mw_per_hour", "ramp_down_mw", math.inf),
        ("must_run", "must_run", False),
    ):
        for g, machine in system.machines.items():
            if getattr(machine, field) != lifted:
                one_ramp = field == "ramp_down_mw" and machine.ramp_down_mw == machine.ramp_up_mw
                name = "ramp_mw_per_hour" if one_ramp else key
                yield Limit(name, g, partial(_with_machine, g, {field: lifted}))
    for c, series in system.outturn.must_take_mw.items():
        unit = system.converters[c]
        if unit.is_fixed or max(series.max(), system.forecast.must_take_mw[c].max()) > 0:
            key = "flow_mw" if unit.is_fixed else "min_output"
            yield Limit(key, c, partial(_with_needs, partial(_not_taking, c)))
    for k, boundary in enumerate(system.network.boundaries):
        lift = partial(_with_needs, partial(_no_boundary, k, system.size_mva))
        yield Limit(f"boundary.{boundary.name}.limit_mw", None, lift)
    if system.outturn.reserve_mw.any() or system.forecast.reserve_mw.any():
        yield Limit("reserve.mw", None, partial(_with_needs, _no_reserve))


def _with_machine(g: int, changes: dict[str, Any], system: System) -> System:
    return replace(system, machines=system.machines | {g: replace(system.machines[g], **changes)})


def _without_final_charge(b: int, system: System) -> System:
    changes: dict[str, Any] = {"store": replace(system.stores[b], final_mwh=0.0)}
    with_unit = _with_machine if b in system.machines else _with_converter
    return with_unit(b, changes, system)


def _with_converter(c: int, changes: dict[str, Any], system: System) -> System:
    converter = replace(system.converters[c], **changes)
    return replace(system, converters=system.converters | {c: converter})


def _with_needs(change: Callable[[Needs], Needs], system: System) -> System:
    return replace(system, outturn=change(system.outturn), forecast=change(system.forecast))


def _not_taking(c: int, needs: Needs) -> Needs:
    return replace(needs, must_take_mw=needs.must_take_mw | {c: 0 * needs.must_take_mw[c]})


def _no_boundary(k: int, ample_mw: float, needs: Needs) -> Needs:
    limits = needs.boundary_mw.copy()
    limits[:, k] = ample_mw
    return replace(needs, boundary_mw=limits)


def _no_reserve(needs: Needs) -> Needs:
    return replace(needs, reserve_mw=0 * needs.reserve_mw)
