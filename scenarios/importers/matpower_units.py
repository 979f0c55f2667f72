"""A MATPOWER case as a scenario: one hour, in which every generator in service must run."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..errors import ScenarioError, figure, listed
from ..schema.network import Network
from .draft import Draft
from .matpower import ample_power, network_of
from .matpower_case import MatpowerCase, MatpowerRow
from .matpower_costs import cost_rows
from .optimal_flow import OptimalFlow

_READ = {"version", "baseMVA", "bus", "gen", "branch", "gencost", "dcline", "gen_name"}
_PLACEHOLDER = 9999
"""Case files write this, or more, for a limit that they do not know."""


def draft_matpower(text: str, path: Path) -> Draft:
    case = MatpowerCase(text, str(path))
    network = network_of(case)
    draft = Draft(path.stem, {"time": {"intervals": 1}}, case.notes, network, nominal_hz=50.0)
    rows, ample = _running(case, network), ample_power(network.buses)
    names, costs = _names(case), cost_rows(case)
    flow = OptimalFlow(draft)
    for row in rows:
        name, cost = names[row.number - 1], costs[row.number - 1]
        mw, mvar = _range(row, "PMIN", "PMAX", ample), _range(row, "QMIN", "QMAX", ample)
        unit = flow.add(name, row.whole("GEN_BUS"), mw, mvar, cost)
        size = unit["capacity_mw"] or max(mvar[1], -mvar[0])
        if size >= _PLACEHOLDER and name not in draft.loads:
            unit["rating_mva"] = max(0, row["MBASE"]) or network.base_mva
    draft.notes.append(
        "Assumed: one hour on the soc network, with costs in USD. Every generator in service is a "
        "synchronous machine, whatever its fuel, and must run."
    )
    flow.finish("MATPOWER")
    draft.notes += _notes(case, draft, rows, ample)
    return draft


def _running(case: MatpowerCase, network: Network) -> list[MatpowerRow]:
    known = {row.whole("BUS_I") for row in case.rows("bus")}
    running, off, cut_off = [], [], []
    for row in case.rows("gen"):
        if row["GEN_STATUS"] <= 0:
            off.append(row.number)
        elif (bus := row.whole("GEN_BUS")) in network.position:
            running.append(row)
        elif bus in known:
            cut_off.append(row.number)
        else:
            raise row.refusal(f"there is no bus {bus}")
    if not running:
        raise ScenarioError(f"{case.name}: no generator is in service on the grid")
    for numbers, why in (off, "are out of service"), (cut_off, "stand at a bus that is left out"):
        if numbers:
            case.notes.append(f"Left out: the gen rows that {why}: {listed(numbers)}.")
    return running


def _names(case: MatpowerCase) -> list[str]:
    count = len(case.rows("gen"))
    if (given := case.fields.get("gen_name")) is not None:
        table = np.atleast_2d(np.asarray(given, dtype=object))
        names = (table[:, 0] if len(table) == count else table.ravel()).tolist()
        plain = all(isinstance(n, str) and n.strip() and n.isprintable() for n in names)
        if plain and len(set(names)) == len(names) == count:
            return names
        case.notes.append("Left out: gen_name, which does not give each row a name of its own.")
    return [f"G{number}" for number in range(1, count + 1)]


def _range(row: MatpowerRow, least: str, most: str, ample: float) -> tuple[float, float]:
    low = -ample if row.limit(least) == -math.inf else row[least]
    high = ample if row.limit(most) == math.inf else row[most]
    if low > high:
        raise row.refusal(f"{least} ({figure(low)}) is above {most} ({figure(high)})")
    return low, high


def _notes(
    case: MatpowerCase, draft: Draft, rows: list[MatpowerRow], ample: float
) -> Iterator[str]:
    limits = "PMIN", "PMAX", "QMIN", "QMAX"
    if endless := [row.number for row in rows if any(math.isinf(row.limit(c)) for c in limits)]:
        yield f"Approximated: infinite limits as {ample:,.0f}, in gen rows {listed(endless)}."
    if rated := [unit["name"] for unit in draft.generators if "rating_mva" in unit]:
        yield (
            f"Assumed: limits of {_PLACEHOLDER} or more say nothing of a machine's size, so "
            f"rating_mva is MBASE for {listed(rated)}."
        )
    if curved := [row.number for row in rows if row.limit("PC1") != row.limit("PC2")]:
        yield f"Left out: the capability curves of gen rows {listed(curved)}."
    yield (
        "Left out: the solved state and set points, start-up and shut-down costs, ramp rates, "
        "RATE_B, RATE_C, base voltages and zones."
    )
    if unread := sorted(case.fields.keys() - _READ):
        yield f"Left out: these fields of the case: {listed(unread, most=40)}."
