"""Plain commitment against Egret and PyPSA, all on HiGHS."""

import json
import math
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from stabmarket.scenarios import import_scenario, load

from .measuring import Measure, measure
from .pglib_uc import Instance, reduced, tiny
from .report import Options, Report, seconds_to_finish
from .with_engine import measure_on

GAP = 0.01
LIMIT_S = 120
JOBS = {"Egret": "with_egret.commit", "PyPSA": "with_pypsa.commit"}


def run(options: Options, report: Report) -> None:
    report.say(
        f"Each pglib-uc day is solved to a gap of {GAP:.0%}, with {LIMIT_S} s for the solver. "
        "Building the model counts on every side. A reduced day has no reserve, one kind of start "
        "and straight cost curves. A tiny one has 12 hours and one unit of each size, and is "
        "solved to a gap of 0, to show that all state the same problem."
    )
    files = [options.data / "pglib-uc" / f"{day}.json" for day in options.days]
    days = {file.stem: json.loads(file.read_text(encoding="utf-8")) for file in files}
    small = tiny(days[options.days[0]])
    _compare(options, report, "Tiny", small, ["Egret"], gap=0)
    sides = _compare(options, report, "Tiny, reduced", reduced(small), list(JOBS), gap=0)

    for day, instance in () if options.quick else days.items():
        for name, data, peers in (
            (day, instance, ["Egret"]),
            (f"{day}, reduced", reduced(instance), list(JOBS)),
        ):
            ratio = _against_the_faster(_compare(options, report, name, data, peers, GAP))
            report.target(f"3. {name}: our time over the faster peer's", ratio, at_most=1)
    if ran := [f"{n} {s.found['version']}" for n, s in sides.items() if "version" in s.found]:
        report.say(f"The peers were {' and '.join(ran)}.")


def _compare(
    options: Options, report: Report, name: str, data: Instance, peers: Sequence[str], gap: float
) -> dict[str, Measure]:
    with TemporaryDirectory() as folder:
        file, imported = Path(folder) / "instance.json", Path(folder) / "scenario"
        file.write_text(json.dumps(data), encoding="utf-8")
        import_scenario(file, imported)
        scenario = load(imported, {"solver.gap": gap, "solver.time_limit_s": LIMIT_S})
        sides = {"stabmarket": measure_on(scenario, stop_after=3 * LIMIT_S)}
        keys = {"instance": file, "gap": gap, "time_limit_s": LIMIT_S}
        for peer in peers:
            sides[peer] = measure(JOBS[peer], python=options.peers, stop_after=3 * LIMIT_S, **keys)
    report.compare({"Instance": name}, sides)
    if (
        len(versions := {side.found["highs"] for side in sides.values() if "highs" in side.found})
        > 1
    ):
        report.faults.append(f"{name}: HiGHS's versions differ: {', '.join(sorted(versions))}")
    return sides


def _against_the_faster(sides: dict[str, Measure]) -> float:
    """A peer at its limit counts with the time that it had. One that did not run leaves it open."""
    ours, *peers = sides.values()
    if any(math.isnan(peer.seconds) for peer in peers):
        return math.nan
    return seconds_to_finish(ours) / min(peer.seconds for peer in peers)
