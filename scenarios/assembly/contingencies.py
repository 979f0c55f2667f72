"""The `[[outage]]` tables, as one outage for each branch or unit that they name."""

from collections.abc import Iterator
from dataclasses import replace

from ..errors import Problem, listed, suggest
from ..io.document import Origin
from ..schema.network import EVERY, Network, Outage
from ..schema.settings import Settings


class _Unusable(Exception):
    """An outage names nothing that can be lost."""


def with_outages(network: Network, settings: Settings, origin: Origin) -> Network:
    """Each has a name, and a unit or the number of a branch."""
    if not settings.outage:
        return network
    found: dict[str, Outage] = {}
    problems: list[Problem] = []
    for number, outage in enumerate(settings.outage, start=1):
        key = f"outage.{outage.name or number}"
        if (outage.branch is None) == (outage.unit is None):
            problems.append((key, "needs either a branch or a unit, and not both"))
            continue
        kind = "branch" if outage.unit is None else "unit"
        try:
            named = dict(_units(outage, settings) if outage.unit else _branches(outage, network))
        except _Unusable as cause:
            problems.append((f"{key}.{kind}", str(cause)))
            continue
        for label, lost in named.items():
            name = outage.name if outage.name and getattr(outage, kind) != EVERY else label
            if name in found:
                problems.append((key, f"{name} is listed twice"))
            found[name] = outage.model_copy(update={"name": name, kind: lost})
    origin.refuse(problems)
    return replace(network, outages=tuple(found.values()))


def _units(outage: Outage, settings: Settings) -> Iterator[tuple[str, str]]:
    names = [unit.name for unit in settings.units]
    if outage.unit not in (*names, EVERY):
        raise _Unusable(f"there is no unit {outage.unit}. {suggest(str(outage.unit), names)}")
    return ((name, name) for name in names if outage.unit in (name, EVERY))


def _branches(outage: Outage, network: Network) -> Iterator[tuple[str, int]]:
    import networkx as nx  # It is slow to import.

    ends = {n: (b.from_bus, b.to_bus) for n, b in enumerate(network.branches, start=1)}
    if not ends:
        raise _Unusable("the scenario has no branches")
    bridges = {frozenset(pair) for pair in nx.bridges(nx.MultiGraph(list(ends.values())))}
    if outage.branch == EVERY:
        numbers = [n for n, pair in ends.items() if frozenset(pair) not in bridges]
        if not numbers:
            raise _Unusable("the loss of any branch would split the grid")
    elif isinstance(outage.branch, tuple):
        numbers = [n for n, pair in ends.items() if {*pair} == {*outage.branch}]
        buses = "bus {} to bus {}".format(*outage.branch)
        if unknown := [bus for bus in outage.branch if bus not in network.position]:
            raise _Unusable(f"there is no bus {unknown[0]}")
        if not numbers:
            raise _Unusable(f"no branch joins {buses}")
        if len(numbers) > 1:
            raise _Unusable(f"branches {listed(numbers)} join {buses}. Give the number of one")
    elif outage.branch not in ends:
        raise _Unusable(f"there is no branch {outage.branch}. They run from 1 to {len(ends)}")
    else:
        numbers = [int(outage.branch)]
    for n in numbers:
        label = "branch {} ({}-{})".format(n, *ends[n])
        if frozenset(ends[n]) in bridges:
            raise _Unusable(
                f"the loss of {label} would split the grid, and islands are not modelled. If it "
                "only connects a unit, list that unit"
            )
        yield label, n
