"""The generators of an optimal power flow: one hour, in which each of them must run."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from ..errors import listed
from ..schema.network import Network
from .costs import misfit_notes
from .draft import Draft, Keys, tidy
from .matpower_case import MatpowerRow
from .matpower_costs import cost_keys

Range = tuple[float, float]


@dataclass
class OptimalFlow:
    """Adds generators to a draft that has its network."""

    draft: Draft
    misfits: dict[str, float] = field(default_factory=dict)
    moved: dict[str, tuple[int, float]] = field(default_factory=dict)
    """The bus and the MW that each of some units has added to the load."""

    def add(self, name: str, bus: int, mw: Range, mvar: Range, cost: MatpowerRow) -> Keys:
        """A generator's keys, which are now the draft's."""
        low, high = mw
        if low < 0 and high <= 0:
            self.draft.loads.add(name)
        keys, self.misfits[name] = cost_keys(cost, low, high)
        if high < 0 or any(step["above_mw"] < 0 for step in keys.get("cost_steps", ())):
            # The format has no negative capacity or step, so output is counted from its least.
            self.moved[name] = bus, -low
            keys, _ = cost_keys(cost, low, high, origin=low)
            low, high = 0.0, tidy(high - low)
        self.draft.generators.append(
            {"name": name, "bus": bus, "capacity_mw": high, "min_mw": low}
            | {"min_mvar": mvar[0], "max_mvar": mvar[1], **keys}
            | {"must_run": True, "initially_on": True}
        )
        return self.draft.generators[-1]

    def finish(self, tool: str) -> None:
        """Settle the demand, and add the notes that any such source needs."""
        draft = self.draft
        assert draft.network
        draft.network = _with_loads(draft.network, list(self.moved.values()))
        draft.tables["demand"] = {"shedding_cost": shedding_cost(draft)}
        draft.notes += [*misfit_notes(self.misfits), *self._notes(tool)]

    def _notes(self, tool: str) -> Iterator[str]:
        draft = self.draft
        yield (
            f"Assumed: load may be shed at {draft.tables['demand']['shedding_cost']:,.0f} per MWh, "
            f"where {tool} would find no solution. Look for shed_mw in the results."
        )
        if loads := [unit["name"] for unit in draft.generators if unit["name"] in draft.loads]:
            yield (
                "Approximated: dispatchable loads are generators whose reactive power is free "
                f"within its limits, and not at a constant power factor: {listed(loads)}."
            )
        if self.moved:
            yield (
                "Converted: the most that these units can draw is added to their bus's load, and "
                f"their output is counted up from there, at the same cost: {listed(self.moved)}."
            )


def _with_loads(network: Network, loads: list[tuple[int, float]]) -> Network:
    buses = list(network.buses)
    for number, mw in loads:
        bus = buses[place := network.position[number]]
        buses[place] = bus.model_copy(update={"load_mw": tidy(bus.load_mw + mw)})
    return replace(network, buses=tuple(buses))


def shedding_cost(draft: Draft) -> float:
    prices = (
        step["marginal_cost"] + 2 * unit.get("quadratic_cost", 0) * unit["capacity_mw"]
        for unit in (*draft.generators, *draft.inverters)
        for step in (unit, *unit.get("cost_steps", ()))
    )
    return max(30_000.0, float(f"{100 * max(prices, default=0):.1g}"))
