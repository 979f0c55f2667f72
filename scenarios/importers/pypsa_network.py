"""A PyPSA network as a scenario: the unit commitment that its `optimize` solves.

- Snapshots: intervals as long as their weighting, which must be the same for all. Up to a week is
  one window. A longer run is planned each day, two days ahead.
- Buses of the carriers AC, DC and electricity: named buses. The others are left out, with all that
  is joined to them. That includes a battery written as a store between two links.
- Lines and transformers: branches, rated at `s_nom` times the least `s_max_pu`.
- Links: DC lines with no losses or cost. Islands that only links join become one synchronous grid,
  by branches that carry nothing.
- Committable generators: generators, with their costs, minimum times, ramps and initial state. The
  cost of a stop is added to that of a start. PyPSA's ramp limits can also force a high output just
  after a start and before a stop, which is left out.
- Wind and solar, by carrier or else by name: grid-following inverters, unless they have commitment,
  ramps or a cost that is not one fixed price.
- A generator's `sign`, as for load shedding in kW: its size and cost are converted. An infinite
  `p_nom` becomes ten times the peak load.
- Other generators: generators that are always on. They always give inertia, so make them
  committable before you study stability.
- A `marginal_cost` that varies, and a carrier's `co2_emissions`: a fuel.
- Storage units and stores: grid-following batteries, whose energy is scaled so that unequal
  efficiencies give the same course. Rewrite pumped hydro as `[[pumped_storage]]`.
- A cyclic state of charge: it opens and ends where a solved network has it, or else half full.
- Extendable components: their optimal size in a solved network, or else their nominal one.
- Standing losses, inflow, set points, limits on energy, a store's lower limits, global constraints,
  shunts: left out.
- Investment periods, scenarios: refused.
"""

from collections.abc import Iterator
from datetime import datetime
from itertools import pairwise

import numpy as np
import pandas as pd

from ..schema.network import Branch, Bus, Network
from ..schema.units import DcLine
from ..tables import number
from .draft import Draft, Keys, tidy
from .optimal_flow import shedding_cost
from .pypsa_case import PypsaCase, PypsaNetwork
from .pypsa_units import add_units

BASE_MVA = 100.0
NO_FLOW_MVA = 1e-6
"""A rating of 0 would mean no limit."""
ONE_WINDOW_HOURS = 168


def draft_pypsa(source: PypsaNetwork, name: str, title: str) -> Draft:
    """`name` is what messages call it, and `title` is for a network that has no name."""
    own = "" if source.name == "Unnamed Network" else source.name
    draft = Draft(own or title, {}, currency="EUR", nominal_hz=50.0)
    case = PypsaCase(source, name, draft)
    draft.tables["time"], loads = _time(case), _loads(case)
    buses = tuple(_bus(case, bus, loads.get(bus)) for bus in case.numbers)
    branches = list(_branches(case))
    branches += _joining_islands(case, branches)
    draft.network = Network("dc", BASE_MVA, buses, tuple(branches), tuple(_dc_lines(case)))
    areas = {str(case.numbers[b]): case.profiled(f"load {b}", mw) for b, mw in loads.items()}
    add_units(case, ample_mw=10 * sum(mw.max() for mw in loads.values()) or 1.0)
    draft.tables["demand"] = {"shedding_cost": shedding_cost(draft), "area_mw": areas}
    draft.tables["solver"] = {"gap": 1e-4}
    case.note("Left out: the global constraints", source.global_constraints.index)
    case.note("Left out: the shunt impedances", source.shunt_impedances.index)
    case.note("Left out: the processes", getattr(source, "processes", pd.DataFrame()).index)
    draft.notes += [
        f"Assumed: costs are in EUR, and load may be shed at {shedding_cost(draft):,.0f} per MWh, "
        "where PyPSA would find no solution. Look for shed_mw in the results.",
        "Left out: capital costs, results, reactive power and the buses' positions.",
    ]
    return draft


def _time(case: PypsaCase) -> Keys:
    snapshots, draft = case.source.snapshots, case.draft
    draft.start, hours = datetime(2000, 1, 1), len(snapshots) * case.hours
    if isinstance(snapshots, pd.DatetimeIndex):
        draft.start = snapshots[0].tz_localize(None).to_pydatetime()
    time = {"intervals": len(snapshots), "interval_minutes": round(60 * case.hours)}
    draft.notes.append(
        f"Converted: the snapshots follow one another from {draft.start:%Y-%m-%d %H:%M}, and each "
        f"lasts {time['interval_minutes']} minutes, as its weighting says."
    )
    if hours <= ONE_WINDOW_HOURS:
        return time | {"lookahead_hours": tidy(hours), "replan_hours": tidy(hours)}
    draft.notes.append(
        "Approximated: each day is planned with a look-ahead of two, where PyPSA sees every "
        "snapshot at once. That can only cost more."
    )
    return time | {"lookahead_hours": 48, "replan_hours": 24}


def _loads(case: PypsaCase) -> dict[str, np.ndarray]:
    loads: dict[str, np.ndarray] = {}
    for load in case.rows("loads").itertuples():
        mw = -load.sign * case.values("loads", load.Index, "p_set")
        loads[load.bus] = loads.get(load.bus, 0) + mw
    return {bus: mw for bus, mw in loads.items() if mw.any()}


def _bus(case: PypsaCase, name: str, load: np.ndarray | None) -> Bus:
    """Each bus with a load is an area of its own, so that it keeps its own profile."""
    keys: Keys = {"bus": case.numbers[name], "load_mw": 0.0, "load_mvar": 0.0}
    if load is not None:
        keys |= {"load_mw": tidy(np.abs(load).max()), "area": str(keys["bus"])}
    is_a_name = name.isprintable() and name.strip() and number(name) is None
    return Bus.model_validate(keys | {"name": name if is_a_name else f"bus {name}".strip()[:60]})


def _branches(case: PypsaCase) -> Iterator[Branch]:
    """PyPSA's own per-unit values are on 1 MVA, and allow for types, taps and parallel circuits."""
    worked = type(case.source)()  # A solved network refuses to be copied whole.
    for table in "buses", "lines", "transformers", "line_types", "transformer_types":
        setattr(worked, table, getattr(case.source, table).copy())
    worked.calculate_dependent_values()
    for table in "lines", "transformers":
        rows, per_unit = case.rows(table), getattr(worked, table)
        case.leave_out(table, rows, "", "s_max_pu phase_shift")
        for row in rows.itertuples():
            own = per_unit.loc[row.Index]
            is_dc = case.buses.carrier[row.bus0] == "DC"
            rating = row.size * case.values(table, row.Index, "s_max_pu").min()
            yield Branch(
                from_bus=case.numbers[row.bus0],
                to_bus=case.numbers[row.bus1],
                r_pu=tidy(BASE_MVA * own.r_pu_eff),
                x_pu=tidy(BASE_MVA * (own.r_pu_eff if is_dc else own.x_pu_eff)),
                rating_mva=tidy(max(rating, NO_FLOW_MVA)) if np.isfinite(rating) else 0.0,
                shift_deg=float(getattr(row, "phase_shift", 0.0)),
            )


def _joining_islands(case: PypsaCase, branches: list[Branch]) -> list[Branch]:
    import networkx as nx

    grid = nx.Graph([(branch.from_bus, branch.to_bus) for branch in branches])
    grid.add_nodes_from(case.numbers.values())
    pairs = list(pairwise(sorted(map(min, nx.connected_components(grid)))))
    case.note(
        "Approximated: a scenario is one synchronous grid, so the islands share a frequency. "
        "Branches that carry nothing join these buses",
        (f"{a} and {b}" for a, b in pairs),
    )
    return [
        Branch(from_bus=a, to_bus=b, r_pu=0.0, x_pu=1000.0, rating_mva=NO_FLOW_MVA)
        for a, b in pairs
    ]


def _dc_lines(case: PypsaCase) -> Iterator[DcLine]:
    rows = case.rows("links")
    unread = "efficiency marginal_cost committable p_set ramp_limit_up ramp_limit_down"
    case.leave_out("links", rows, unread, "p_min_pu p_max_pu")
    for row in rows.itertuples():
        least, most = (case.values("links", row.Index, f"p_{end}_pu") for end in ("min", "max"))
        yield DcLine(
            from_bus=case.numbers[row.bus0],
            to_bus=case.numbers[row.bus1],
            min_mw=tidy(row.size * least.mean()),
            max_mw=tidy(row.size * most.mean()),
        )
