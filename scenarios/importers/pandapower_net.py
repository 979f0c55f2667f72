"""A pandapower network as a scenario: the hour of its DC optimal power flow.

- Buses: numbered by their indices. Those that closed switches join are one, under the lowest index.
- Lines, transformers of two and three windings, impedances, wards, shunts: branches, loads and
  shunts. Star points and open ends are new buses.
- `max_loading_percent`: the rating. A branch without it has none.
- Buses that are out of service, or have no path to a slack: left out, and the notes give their
  load.
- Two grids, each with its own slack: refused, since a scenario is one AC grid.
- `ext_grid`, `gen`: generators that must run. `sn_mva`, `xdss_pu` and `s_sc_max_mva` give their
  strength.
- `sgen`: a grid-following inverter, whose output is fixed unless it is controllable. One that can
  draw power, or whose cost is not a plain price, is a generator.
- A controllable `load` or `storage`: a generator with negative `min_mw`. The energy in store is
  left out.
- `dcline`: a link with no losses or cost, up to `max_p_mw` the way that its `p_mw` points.
- Costs, and limits that are not given: as for MATPOWER, with its shedding.
- Controllers, FACTS devices, DC grids, iron losses: left out.

A unit keeps its name if no other has it, and is otherwise called such as `gen 3`. The cost is
`rundcopp`'s, but for two things. DC lines lose nothing here. And a cost on an element that is out
of service, or not controllable, is ignored, where pandapower 3.5 can give it to another unit.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ..errors import ScenarioError, figure, listed
from ..schema.network import Branch, Bus, Network
from ..schema.units import DcLine
from .draft import Draft, Keys, tidy
from .matpower import UNLIMITED_MVA, ample_power
from .matpower_case import MatpowerRow
from .optimal_flow import OptimalFlow, Range
from .pandapower_case import DISPATCHED, Net, PandapowerCase

_NO_LIMIT = 1e8
"""pandapower writes 1e9 for a limit that is not given."""
_NOT_READ = "controller tcsc svc ssc vsc vsc_stacked vsc_bipolar bus_dc line_dc source_dc load_dc"


def draft_pandapower(net: Net, name: str, title: str) -> Draft:
    """`name` is what messages call it, and `title` is for a network that has no name."""
    case = PandapowerCase(net, name)
    buses = tuple(map(_bus, case.rows("bus")))
    ample = ample_power(buses)
    branches, lines = tuple(map(_branch, case.rows("branch"))), tuple(_dc_lines(case, ample))
    network = Network("dc", float(net.sn_mva), buses, branches, lines)
    draft = Draft(_text(net.name) or title, {"time": {"intervals": 1}}, [], network)
    draft.currency, draft.nominal_hz = "EUR", float(net.f_hz)
    flow, names, endless = OptimalFlow(draft), _names(net), []
    for table, index, row, cost in case.units():
        called, element = names[table, index], net[table].loc[index]
        mw, mvar = (_range(row, *ends, ample) for ends in (("PMIN", "PMAX"), ("QMIN", "QMAX")))
        if mw[0] > mw[1] or mvar[0] > mvar[1]:
            raise ScenarioError(f"{name}, {table} {index}: a least power is above its greatest")
        keys = flow.add(called, row.whole("GEN_BUS"), mw, mvar, cost)
        endless += [called] * (ample in (-mw[0], mw[1]))
        if table == "sgen" and _is_flat(keys):
            draft.inverters.append(_as_inverter(draft.generators.pop(), element))
        elif table in ("ext_grid", "gen", "sgen") and called not in draft.loads:
            keys |= _size(element, net.sn_mva if mw[1] == ample else None)
            draft.unlimited.update([called] if mw[1] == ample else [])
        else:
            draft.loads.add(called)
    for index, mw in case.fixed_mw.items():
        if (element := net.sgen.loc[index]).bus in case.joined:
            keys = {"name": names["sgen", index], "bus": case.joined[element.bus]}
            keys |= {"capacity_mw": tidy(mw), "min_mw": tidy(mw), "marginal_cost": 0.0}
            draft.inverters.append(_as_inverter(keys, element))
    draft.notes += _grid_notes(case)
    flow.finish("pandapower")
    draft.notes += _unit_notes(case, draft, endless, ample)
    return draft


def _bus(row: MatpowerRow) -> Bus:
    """pandapower's voltage limits are 0 and 2 where none is given."""
    limits = {"min_voltage_pu": row["VMIN"], "max_voltage_pu": row["VMAX"]}
    powers = {"load_mw": "PD", "load_mvar": "QD", "shunt_mw": "GS", "shunt_mvar": "BS"}
    keys = {key: tidy(row[column]) for key, column in powers.items()}
    keys |= {key: round(pu, 9) for key, pu in limits.items() if 0 < pu < 2}
    return Bus.model_validate({"bus": row.whole("BUS_I"), **keys})


def _branch(row: MatpowerRow) -> Branch:
    columns = {"r_pu": "BR_R", "x_pu": "BR_X", "b_pu": "BR_B", "tap": "TAP", "shift_deg": "SHIFT"}
    ends = {"from_bus": row.whole("F_BUS"), "to_bus": row.whole("T_BUS")}
    row = replace(row, file=f"{row.file}, from bus {ends['from_bus']} to {ends['to_bus']}")
    keys = {key: tidy(row[column]) for key, column in columns.items()}
    rating = row.entries[5]  # RATE_A, which is blank where `max_loading_percent` is.
    keys["rating_mva"] = tidy(rating) if 0 < rating < UNLIMITED_MVA else 0.0
    return Branch.model_validate(ends | keys)


def _dc_lines(case: PandapowerCase, ample: float) -> Iterator[DcLine]:
    """As in pandapower, one carries power only the way that its `p_mw` points."""
    for line in case.source.dcline.itertuples():
        ends = [case.joined.get(bus) for bus in (line.from_bus, line.to_bus)]
        if line.in_service and ends[0] is not None and ends[1] is not None:
            most = float(line.max_p_mw) if line.max_p_mw < _NO_LIMIT else ample
            low, high = (0.0, most) if line.p_mw > 0 else (-most, 0.0)
            yield DcLine(from_bus=ends[0], to_bus=ends[1], min_mw=low, max_mw=high)


def _range(row: MatpowerRow, least: str, most: str, ample: float) -> Range:
    """pandapower widens each limit by 1e-10."""
    low, high = (
        math.copysign(ample, limit) if abs(limit) >= _NO_LIMIT else tidy(round(limit, 9))
        for limit in (row.limit(least), row.limit(most))
    )
    return low, high


def _names(net: Net) -> dict[tuple[str, int], str]:
    """An element's own name if no other has it, or else such as `gen 3`."""
    plain = {(table, i): f"{table} {i}" for table in DISPATCHED for i in net[table].index}
    given = {(table, i): _text(net[table].name[i]) for table, i in plain}
    uses = Counter([*given.values(), *plain.values()])
    return {key: name if name and uses[name] == 1 else plain[key] for key, name in given.items()}


def _text(name: object) -> str:
    text = " ".join(name.split()) if isinstance(name, str) else ""
    return text if text.isprintable() else ""


def _is_flat(keys: Keys) -> bool:
    """Whether an inverter's keys can state its range and its cost."""
    curved = any(keys.get(key) for key in ("quadratic_cost", "cost_steps", "no_load_cost"))
    return keys["min_mw"] >= 0 and keys["capacity_mw"] > 0 and not curved


def _as_inverter(keys: Keys, element: pd.Series) -> Keys:
    capacity, kind = keys["capacity_mw"], _text(element.get("type")).casefold()
    reactive = min(keys.get("max_mvar", 0.0), -keys.get("min_mvar", 0.0), capacity)
    return {key: keys[key] for key in ("name", "bus", "capacity_mw", "marginal_cost")} | {
        "control": "gfl",
        "source": "wind" if kind in ("wp", "wt") or "wind" in kind else kind or "sgen",
        "min_output": tidy(keys["min_mw"] / capacity),
        "reactive_fraction": tidy(max(0.0, reactive) / capacity),
    }


def _size(element: pd.Series, otherwise: float | None) -> Keys:
    """An external grid's short-circuit power is that of a machine as large, behind 1 p.u."""
    fault_level, rating, reactance = (
        float(value) if (value := pd.to_numeric(element.get(key, math.nan))) > 0 else None
        for key in ("s_sc_max_mva", "sn_mva", "xdss_pu")
    )
    if fault_level:
        return {"rating_mva": fault_level, "reactance_pu": 1.0}
    keys = {"rating_mva": rating or otherwise, "reactance_pu": reactance if rating else None}
    return {key: value for key, value in keys.items() if value}


def _grid_notes(case: PandapowerCase) -> Iterator[str]:
    net = case.source
    yield (
        "Assumed: one hour on the dc network, as in pandapower's rundcopp, with costs in EUR. "
        "Each bus has its index for its number."
    )
    if gone := [index for index in net.bus.index if index not in case.joined]:
        loads = net.load[net.load.bus.isin(gone) & net.load.in_service]
        yield (
            "Left out: the buses that are out of service or cut off from any slack, with "
            f"{figure(round((loads.p_mw * loads.scaling).sum(), 6))} MW of load: {listed(gone)}."
        )
    if fused := [f"{bus} with {first}" for bus, first in case.joined.items() if bus != first]:
        yield f"Converted: buses that closed switches join are one: {listed(fused)}."
    if case.inner:
        yield (
            f"Converted: the buses above {net.bus.index.max()} are the star points of "
            "transformers, the open ends of branches and the insides of wards."
        )
    if case.has("g"):
        yield "Left out: the iron losses of transformers, and the conductance of lines."
    if any(case.has(f"{part}_asym") for part in "rxgb"):
        yield "Approximated: an asymmetric branch has its from side's values both ways."
    if net.dcline.in_service.any():
        yield (
            "Approximated: each DC line is a link with no losses, cost or reactive power, and "
            "carries up to max_p_mw the way that its p_mw points."
        )
    if unread := [table for table in _NOT_READ.split() if len(net.get(table, ()))]:
        yield f"Left out: these tables: {listed(unread)}."


def _unit_notes(
    case: PandapowerCase, draft: Draft, endless: list[str], ample: float
) -> Iterator[str]:
    net = case.source
    if not case.has_costs:
        yield "Assumed: nothing that can be dispatched has a cost, so it all costs 1 per MWh."
    yield (
        "Assumed: each ext_grid and gen is a synchronous machine that must run. So is an sgen "
        "that can draw power, or whose cost is not a plain price."
    )
    if draft.inverters:
        yield (
            "Assumed: these static generators are grid-following inverters. One that is not "
            f"controllable must give its p_mw: {listed(u['name'] for u in draft.inverters)}."
        )
    if endless:
        yield f"Approximated: no limit as {ample:,.0f} MW, for {listed(endless)}."
    if len(net.storage):
        yield "Left out: the energy that each storage holds. In this hour it is a load or a source."
    yield (
        "Left out: results, the elements that are out of service, the costs of reactive power and "
        "of what is not controllable, and how loads depend on voltage."
    )
