"""PyPSA's generators, storage units and stores, as units."""

import math
import re
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from ..errors import ScenarioError
from .draft import Keys, tidy
from .pypsa_case import PypsaCase

_RENEWABLE = re.compile(r"(?i)wind|solar|\bpv\b")


def add_units(case: PypsaCase, ample_mw: float) -> None:
    """`ample_mw` stands in for a power that has no limit, such as a store's."""
    draft, generators = case.draft, case.rows("generators")
    unread = "p_set e_sum_min e_sum_max p_nom_mod"
    case.leave_out("generators", generators, unread, "stand_by_cost marginal_cost_quadratic")
    draft.lists = {"fuel": [], "battery": []}
    for row in generators.itertuples():
        _add_generator(case, _in_mw(case, row, ample_mw))
    endless = generators.index[generators["size"] == math.inf]
    case.note(f"Assumed: {ample_mw:,.0f} MW stands in for an infinite p_nom, for", endless)
    for table in "storage_units", "stores":
        rows = case.rows(table)
        unread = "standing_loss inflow p_set state_of_charge_set e_set marginal_cost_storage"
        unread += " marginal_cost_quadratic p_min_pu e_min_pu e_max_pu"
        case.leave_out(table, rows, unread + " marginal_cost" * (table == "stores"), "p_max_pu")
        rows = rows[rows["size"] > 0]
        draft.lists["battery"] += [_battery(case, table, r, ample_mw) for r in rows.itertuples()]
    _name_apart(case)
    stopping = generators.index[generators.committable & (generators.shut_down_cost != 0)]
    case.note("Approximated: the cost of a stop is paid at the start before it, for", stopping)
    case.note(
        "Left out: PyPSA's ramp limits also force a high output just after a start and just before "
        "a stop, so it may find a higher cost, for",
        generators.index[generators.committable & _held_high(generators)],
    )
    case.note(
        "Assumed: a generator that is not committable is always on, so it always gives its inertia",
        (unit["name"] for unit in draft.generators if unit.get("must_run")),
    )
    case.note(
        "Assumed: these follow the grid through inverters. A store never charges and discharges at "
        "once, as it may in PyPSA",
        (unit["name"] for unit in (*draft.inverters, *draft.lists["battery"])),
    )


def _held_high(generators: pd.DataFrame) -> pd.Series:
    """PyPSA keeps a unit's last output above its start-up limit less its ramp limit up, and its
    first output above its shut-down limit less its ramp limit down."""
    limits = generators.filter(like="ramp_limit_").fillna(1.0)
    last = limits.ramp_limit_start_up - limits.ramp_limit_up
    first = limits.ramp_limit_shut_down - limits.ramp_limit_down
    return np.maximum(first, last) > generators.p_min_pu + 1e-9


def _named(case: PypsaCase, row: Any) -> Keys:
    keys = {"name": row.Index, "bus": case.numbers[row.bus]}
    return keys | ({"technology": row.carrier} if row.carrier.strip() else {})


def _in_mw(case: PypsaCase, row: Any, ample_mw: float) -> Any:
    """PyPSA's bus takes `sign` times a generator's output, so that may be in kW, or be a load."""
    where, sign = f"{case.name}, generators {row.Index}", row.sign
    is_free = not row.committable and np.isnan([row.ramp_limit_up, row.ramp_limit_down]).all()
    if not (sign > 0 or (sign < 0 and is_free)):
        raise ScenarioError(
            f"{where}, sign: must be above 0, or below it with no commitment or ramps"
        )
    if not row.size >= 0:
        raise ScenarioError(f"{where}, p_nom: must be a number, and not below 0")
    return row._replace(
        size=ample_mw if math.isinf(row.size) else row.size * abs(sign),
        marginal_cost_quadratic=row.marginal_cost_quadratic / sign**2,
        efficiency=row.efficiency * abs(sign),
    )


def _add_generator(case: PypsaCase, row: Any) -> None:
    name, draft = row.Index, case.draft
    least, most, cost = (
        case.values("generators", name, key) for key in ("p_min_pu", "p_max_pu", "marginal_cost")
    )
    least, most, cost = *((least, most) if row.sign > 0 else (-most, -least)), cost / row.sign
    top = max(1.0, most.max()) if np.ptp(most) else max(0.0, most[0])
    keys = _named(case, row) | {"capacity_mw": tidy(row.size * top)}
    keys["availability"] = case.profiled(name, most.clip(min=0) / top) if top else 1.0
    has_ramps = not (math.isnan(row.ramp_limit_up) and math.isnan(row.ramp_limit_down))
    is_plain = not (row.committable or has_ramps or row.marginal_cost_quadratic or np.ptp(cost))
    is_renewable = _RENEWABLE.search(row.carrier or name) or np.ptp(least)
    if is_plain and is_renewable and top and least.min() >= 0:
        source = "wind" if "wind" in (row.carrier or name).casefold() else row.carrier or "other"
        keys |= {"control": "gfl", "source": source, "marginal_cost": tidy(cost[0])}
        draft.inverters.append(keys | {"min_output": case.profiled(f"{name} least", least / top)})
        return
    case.note("Approximated: p_min_pu is held at its least, for", [name] * bool(np.ptp(least)))
    keys |= {"min_mw": tidy(row.size * least.min()), **_costs(case, row, cost)}
    keys |= _commitment(case, row, keys) if row.committable else _always_on(case, row, keys)
    if has_ramps:
        rates = (np.nan_to_num(x, nan=top) for x in (row.ramp_limit_up, row.ramp_limit_down))
        up, down = (tidy(row.size * rate / case.hours) for rate in rates)
        keys |= {"ramp_mw_per_hour": up, "ramp_down_mw_per_hour": down, "ramps_at_ends": False}
    if keys["initially_on"] and not math.isnan(before := getattr(row, "p_init", math.nan)):
        keys["initial_mw"] = tidy(before * row.sign)
    draft.generators.append(keys)


def _costs(case: PypsaCase, row: Any, cost: np.ndarray) -> Keys:
    """A fuel carries the carrier's emissions, and any cost that varies."""
    keys = {"marginal_cost": tidy(cost[0]), "quadratic_cost": tidy(row.marginal_cost_quadratic)}
    co2 = float(case.source.carriers.co2_emissions.get(row.carrier, 0.0))
    if not (np.ptp(cost) or co2 > 0):
        return keys
    fuel: Keys = {"name": row.carrier, "price": 0.0, "co2_t_per_mwh": max(0.0, co2)}
    if np.ptp(cost):
        price = case.profiled(f"{row.Index} fuel", cost * row.efficiency)
        fuel, keys["marginal_cost"] = fuel | {"name": f"{row.Index} fuel", "price": price}, 0.0
    if fuel not in case.draft.lists["fuel"]:
        case.draft.lists["fuel"].append(fuel)
    return keys | {"fuel": fuel["name"], "efficiency": tidy(row.efficiency)}


def _always_on(case: PypsaCase, row: Any, keys: Keys) -> Keys:
    if keys["min_mw"] < 0 and not keys["capacity_mw"]:
        case.draft.loads.add(row.Index)
    return {"must_run": True, "initially_on": True}


def _commitment(case: PypsaCase, row: Any, keys: Keys) -> Keys:
    """PyPSA counts times in snapshots."""
    found = {
        "no_load_cost": tidy(case.values("generators", row.Index, "stand_by_cost").mean()),
        "startup_cost": tidy(row.start_up_cost + row.shut_down_cost),
        "min_up_hours": tidy(row.min_up_time * case.hours),
        "min_down_hours": tidy(row.min_down_time * case.hours),
        "initially_on": bool(row.up_time_before),
    }
    if before := row.up_time_before or row.down_time_before:
        found["initial_hours"] = tidy(before * case.hours)
    ends = {"startup_mw": row.ramp_limit_start_up, "shutdown_mw": row.ramp_limit_shut_down}
    return found | {key: tidy(row.size * share) for key, share in ends.items() if share < 1}


def _battery(case: PypsaCase, table: str, row: Any, ample_mw: float) -> Keys:
    """Our store loses alike both ways. Scaling its energy makes that the same as PyPSA's."""
    keys = _named(case, row) | {"control": "gfl"}
    if table == "stores":
        level, full, start, is_cyclic = "e", row.size, row.e_initial, row.e_cyclic
        keys |= {"capacity_mw": tidy(ample_mw), "energy_mwh": tidy(full), "efficiency": 1.0}
    else:
        level, full = "state_of_charge", row.size * row.max_hours
        start, is_cyclic = row.state_of_charge_initial, row.cyclic_state_of_charge
        keys |= {
            "capacity_mw": tidy(row.size * row.p_max_pu),
            "energy_mwh": tidy(full * math.sqrt(row.efficiency_dispatch / row.efficiency_store)),
            "efficiency": tidy(row.efficiency_store * row.efficiency_dispatch),
            "marginal_cost": tidy(case.values(table, row.Index, "marginal_cost").mean()),
        }
    if not is_cyclic:
        return keys | {"initial_charge": tidy(start / full if full else 0), "final_charge": 0.0}
    solved = getattr(case.source, f"{table}_t")[level].get(row.Index)
    how = "half full" if solved is None else "as PyPSA's solution has it"
    case.note(f"Approximated: PyPSA chooses a cyclic level. This opens and ends {how}", [row.Index])
    share = 0.5 if solved is None or not full else np.clip(solved.iloc[-1] / full, 0, 1)
    return keys | {"initial_charge": tidy(share)}


def _name_apart(case: PypsaCase) -> None:
    """PyPSA's names are unique only within a table."""
    draft = case.draft
    uses = Counter(unit["name"] for unit in (*draft.generators, *draft.inverters))
    for store in draft.lists["battery"]:
        while uses[store["name"]]:
            store["name"] += " store"
        uses[store["name"]] += 1
