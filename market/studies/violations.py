"""How often each criterion fails, against wind, when none is enforced."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...clearing.data.system import System
from ...clearing.stability import Grid, OperatingPoint
from ...clearing.stability.frequency import Frequency
from ...scenarios import Scenario
from ..experiments.points import Point, PointResult
from .design import (
    UNPRICED,
    Design,
    at_wind,
    criteria_in_use,
    enforcing,
    has_synthetic_inertia,
    wind_notes,
    winds,
)
from .tabulating import tabulate

WITHOUT_SYNTHETIC_INERTIA = "frequency_without_synthetic_inertia"


def design(scenario: Scenario) -> Design:
    notes = wind_notes(scenario)
    if "frequency" in criteria_in_use(scenario) and any(u.gamma for u in scenario.inverters):
        notes.append("An inverter that loses damping by giving synthetic inertia gives none here.")
    unenforced = UNPRICED | enforcing(scenario, ())
    points = [
        Point(at_wind(mw), scenario, unenforced | change, {"wind_mw": mw})
        for mw, change in winds(scenario, range(13)).items()
    ]
    columns = "criterion intervals violated rate"
    return Design(points, lambda ended: {"violations": tabulate(ended, _rates, columns)}, notes)


def _rates(ended: PointResult) -> pd.DataFrame:
    readings = ended.table("stability")
    secure = {
        str(name): list(rows.secure) for name, rows in readings.groupby("criterion", sort=False)
    }
    if "frequency" in secure:
        secure["frequency"], without = _frequency_with_all_headroom(ended)
        if has_synthetic_inertia(ended.point.base):
            secure[WITHOUT_SYNTHETIC_INERTIA] = without
    rows = [(name, len(flags), len(flags) - sum(flags)) for name, flags in secure.items()]
    table = pd.DataFrame(rows, columns=["criterion", "intervals", "violated"])
    return table.assign(rate=table.violated / table.intervals)


def _frequency_with_all_headroom(ended: PointResult) -> tuple[list[bool], list[bool]]:
    """Whether each interval is secure with synthetic inertia, and without.

    The run's own readings count only what was free or bought, and with nothing enforced nothing
    is bought. Here every running unit gives what it could, whatever it asked for that.
    """
    scenario = ended.point.scenario
    system, base = System.of(scenario), scenario.network.base_mva
    rows = ended.table("schedule").merge(ended.table("bids"), on=["interval", "unit"])
    columns = "committed", "available_mw", "p_mw", "reserve_mw"
    series = (rows[name].to_numpy(float).reshape(scenario.intervals, -1) for name in columns)
    nothing = np.zeros(len(system.units))
    providers = np.isin(np.arange(len(system.units)), system.providers)

    with_it, without = [], []
    for t, (on, available, p, reserve) in enumerate(zip(*series, strict=True)):
        settings = scenario.stability_at(t).frequency
        assert settings
        frequency = Frequency.configured(settings)
        grid = Grid.of(system, available, scenario.load_mw[t].sum())
        bare = OperatingPoint(on * providers, p / base, nothing, nothing, nothing)
        headroom = (on * available - p - reserve).clip(min=0) / base
        point = frequency.with_free_services(grid, bare, headroom, stored=0 * headroom)
        with_it.append(frequency.read(grid, point).secure)
        without.append(frequency.read(grid, replace(point, synthetic_inertia=nothing)).secure)
    return with_it, without
