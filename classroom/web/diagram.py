"""The grid: its running units, its flows and its weak buses."""

import math
from collections.abc import Iterator
from typing import Any

from ...reports.words import number
from .colours import colours
from .day import Day
from .places import HEIGHT, WIDTH, Places, places

WEAK, VERY_WEAK = 3.0, 2.0
"""The usual bounds on a short-circuit ratio."""


def diagram(day: Day, interval: int) -> dict[str, Any]:
    at = places(day.scenario)
    return {
        "box": f"0 0 {WIDTH} {HEIGHT}",
        "roomy": at.roomy,
        "measured": not day.tables["strength"].empty,
        "lines": list(_lines(day, interval, at)),
        "buses": list(_buses(day, interval, at)),
        "units": list(_units(day, interval, at)),
    }


def _lines(day: Day, interval: int, at: Places) -> Iterator[dict[str, Any]]:
    """Each is as wide as its flow, on one scale for the whole run."""
    flows = day.at("flows", interval)
    flows = flows[flows.kind == "branch"].set_index("number").p_from_mw.abs().to_dict()
    per_mw = 20 / max(day.scenario.load_mw.sum(axis=1).max(), 1.0)
    for k, branch in enumerate(day.scenario.network.branches, start=1):
        yield {
            "ends": [*at.buses[branch.from_bus], *at.buses[branch.to_bus]],
            "width": round(1.2 + min(per_mw * flows.get(k, 0.0), 10), 1),
            "tip": f"Buses {branch.from_bus} and {branch.to_bus}: {number(flows.get(k))} MW",
        }


def _buses(day: Day, interval: int, at: Places) -> Iterator[dict[str, Any]]:
    ratios = day.at("strength", interval).set_index("bus").ratio.to_dict()
    loads = day.at("buses", interval).set_index("bus").load_mw
    for bus, place in at.buses.items():
        # Rounded down, so that a bus shown at 3.0 is never marked as below 3.
        ratio = math.floor(10 * min(ratios.get(bus, math.inf), 1000) + 1e-3) / 10
        said = f"SCR {ratio:.1f}" if ratio < 1000 else ""
        load = f"load {loads[bus]:,.0f} MW" if loads[bus] else ""
        yield {
            "number": bus,
            "at": place,
            "label": at.labels[bus],
            "strength": "very-weak" if ratio < VERY_WEAK else "weak" if ratio < WEAK else "strong",
            "ratio": said,
            "load": load,
            "tip": ", ".join(filter(None, [f"Bus {bus}", load, said])),
        }


def _units(day: Day, interval: int, at: Places) -> Iterator[dict[str, Any]]:
    rows, units = day.at("schedule", interval).itertuples(), day.tables["units"].itertuples()
    for row, unit, place, colour in zip(rows, units, at.units, colours(day.scenario), strict=True):
        yield {
            "name": row.unit,
            "kind": unit.kind,
            "colour": colour,
            "on": bool(row.committed),
            "output": f"{round(row.p_mw):,} MW" if row.committed else "off",
            "at": place,
            "bus": at.buses[unit.bus],
            "above": place[1] < at.buses[unit.bus][1] - 15,
        }
