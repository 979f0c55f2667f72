"""Two workers against one, and the coordinator's peak memory as a sweep grows.

Each sweep varies the wind of `three_bus` from 0 to 1,200 MW, in a new process and an empty folder.
Its time runs from the call of `sweep` to its return, so it includes starting the workers and
stacking the tables. Neither time nor memory includes drawing the report, which loads the tables.
It needs Linux or macOS, and two idle cores.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np

from stabmarket.market import sweep
from stabmarket.scenarios import load

TARGET_SPEED_UP = 1.7


class Measure(NamedTuple):
    seconds: float
    peak_mb: float


def measure(points: int, workers: int) -> Measure:
    """A peak never falls, so each sweep has a coordinator of its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as coordinator:
        return coordinator.submit(_sweep_here, points, workers).result()


def _sweep_here(points: int, workers: int) -> Measure:
    vary = {"wind.capacity_mw": np.linspace(0, 1200, points)}
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        found = sweep(load("three_bus"), vary, out=folder, workers=workers, report=False)
        seconds = time.perf_counter() - began
    if unfinished := set(found.points.status) - {"done"}:
        raise RuntimeError(f"some points ended as {', '.join(sorted(unfinished))}")
    unit = 1 if sys.platform == "darwin" else 1024
    return Measure(seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, nargs=2, default=(20, 200), metavar=("FEW", "MANY"))
    few, many = parser.parse_args().points

    print("points  workers  seconds  coordinator's peak MB (the report is not drawn)")
    found = {}
    for points, workers in (few, 1), (few, 2), (many, 1), (many, 2):
        seconds, peak_mb = found[points, workers] = measure(points, workers)
        print(f"{points:6}  {workers:7}  {seconds:7.1f}  {peak_mb:7.1f}", flush=True)

    for points in few, many:
        speed_up = found[points, 1].seconds / found[points, 2].seconds
        print(f"Two workers against one, {points} points: {speed_up:.2f} times", end=" ")
        print(f"(target {TARGET_SPEED_UP})")
    growth = found[many, 2].peak_mb - found[few, 2].peak_mb
    print(f"Coordinator's peak from {few} to {many} points, two workers: {growth:+.1f} MB")


if __name__ == "__main__":
    main()
