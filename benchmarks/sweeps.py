"""A sweep with two workers against one, and the coordinator's memory as it grows."""

from tempfile import TemporaryDirectory

import numpy as np

from stabmarket.market import sweep
from stabmarket.scenarios import load

from .measuring import Found, measure
from .report import Options, Report, number, times_as_long

LIMIT_S = 900


def run(options: Options, report: Report) -> None:
    report.say(
        "The wind of `three_bus` goes from 0 to 1,200 MW. The time includes starting the workers "
        "and stacking the tables, but not drawing the report. The memory is the coordinator's. "
        "Two workers need two idle cores."
    )
    for points in (2,) if options.quick else (10, 100):
        found = {}
        for workers in 1, 2:
            keys = {"points": points, "workers": workers}
            found[workers] = measure("sweeps.vary_wind", stop_after=LIMIT_S, **keys)
            speed_up = {"Speed-up": number(times_as_long(found[1], found[workers]), ".2f")}
            report.measured({"Points": points, "Workers": workers}, found[workers], **speed_up)


def vary_wind(points: int, workers: int) -> Found:
    vary = {"wind.capacity_mw": np.linspace(0, 1200, points)}
    with TemporaryDirectory() as folder:
        found = sweep(load("three_bus"), vary, out=folder, workers=workers, report=False)
        if unfinished := set(found.points.status) - {"done"}:
            raise RuntimeError(f"some points ended as {', '.join(sorted(unfinished))}")
    return {}
