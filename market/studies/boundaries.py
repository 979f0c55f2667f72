"""Where each criterion holds, in the plane of synchronous and grid-following capacity."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...clearing.data.system import System
from ...clearing.stability import Grid, OperatingPoint, criteria_of
from ...scenarios import Scenario
from ..experiments.points import Point
from .design import Design, LeftOut, Tables, criteria_in_use
from .tabulating import calculated, tabulate

SG_SHARES = np.linspace(0, 1, 41)
GFL_SHARES = np.linspace(0, 2, 41)
"""Of the scenario's own capacities."""


def design(scenario: Scenario) -> Design:
    criteria_in_use(scenario)
    own = _capacities(scenario)
    if not own["sg_mw"]:
        raise LeftOut("The scenario has no synchronous capacity to scale.")
    if not own["gfl_mw"]:
        raise LeftOut("The scenario has no grid-following inverter to scale.")
    points = [Point("the plane", scenario, calculation=read_the_plane, key="boundaries")]
    columns = "sg_mw gfl_mw criterion value limit margin secure"
    return Design(
        points, lambda ended: {"boundaries": tabulate(ended, calculated, columns)}, facts=own
    )


def read_the_plane(scenario: Scenario, _solver: str) -> Tables:
    """Every index with every unit running, the inverters at full output and no reactive power.

    No schedule is solved. Generators hold all their response, and demand is at its mean. A
    limit that varies is the first interval's.
    """
    whole, criteria = System.of(scenario), criteria_of(scenario.stability_at(0))
    own, demand = _capacities(scenario), scenario.load_mw[: scenario.intervals].sum(axis=1).mean()
    capacity = np.array([unit.capacity_mw for unit in scenario.units])
    counted = np.isin(np.arange(len(capacity)), whole.providers).astype(float)
    nothing, rows = np.zeros_like(capacity), []
    for sg in SG_SHARES:
        system = _with_machines_scaled(whole, sg)
        for gfl in GFL_SHARES:
            scale = np.ones(len(capacity))
            scale[whole.following] = gfl
            scale[list(system.machines)] = sg
            grid = Grid.of(system, capacity * scale, demand)
            bare = OperatingPoint(counted, grid.available * ~grid.is_machine, *[nothing] * 3)
            place = round(sg * own["sg_mw"], 6), round(gfl * own["gfl_mw"], 6)
            for criterion in criteria:
                point = criterion.with_free_services(grid, bare, grid.available, grid.available)
                reading = criterion.read(grid, point)
                figures = round(reading.value, 8), criterion.limit, round(reading.margin, 8)
                rows.append((*place, criterion.name, *figures, int(reading.secure)))
    columns = ["sg_mw", "gfl_mw", "criterion", "value", "limit", "margin", "secure"]
    return {"calculated": pd.DataFrame(rows, columns=columns)}


def _with_machines_scaled(system: System, share: float) -> System:
    machines = {
        g: replace(m, rating_mva=m.rating_mva * share, response_mw=m.response_mw * share)
        for g, m in system.machines.items()
    }
    return replace(system, machines=machines)


def _capacities(scenario: Scenario) -> dict[str, float]:
    inverters = {
        f"{control}_mw": sum(u.capacity_mw for u in scenario.inverters if u.control == control)
        for control in ("gfl", "gfm")
    }
    return {"sg_mw": sum(unit.capacity_mw for unit in scenario.generators), **inverters}
