"""Run seeded random scenarios through to verified results, and list any that go wrong.

A scenario may have no secure schedule. Anything else that stops it is a failure, and so is a fault
that the verifier finds. The exit code is 1 after any failure.
"""

import argparse
import sys
import time
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from stabmarket.clearing import NoSecureSchedule
from stabmarket.market import invest, open_result, run
from stabmarket.reports import run_findings
from stabmarket.scenarios import Scenario, load

from .random_scenarios import random_changes, write_random_scenario

VERIFIED, INFEASIBLE, FAILED = "verified", "infeasible", "failed"
REPORT_EVERY = 10


def soak(seed: int, folder: Path) -> tuple[str, str]:
    """How a seed's scenario ends, and what was said of it. It is left in `folder / seed`."""
    write_random_scenario(seed, place := folder / str(seed))
    try:
        scenario = load(place)
        scenario = scenario.replace(random_changes(seed, scenario))
        run(scenario).save(place / "out", report=seed % REPORT_EVERY == 0)
        stored = open_result(place / "out")
        findings = run_findings(stored.tables, stored.summary)
        faults = [*stored.verify(), *_faults_in_investment(scenario, place / "investment")]
    except NoSecureSchedule as error:
        return INFEASIBLE, str(error)
    except Exception:
        return FAILED, traceback.format_exc()
    return (FAILED, "\n".join(map(str, faults[:5]))) if faults else (VERIFIED, findings[0])


def _faults_in_investment(scenario: Scenario, folder: Path) -> list[str]:
    if not scenario.settings.candidate:
        return []
    # A worker cannot run the criteria that are defined here, and not in a plug-in file.
    found = invest(scenario.replace({"stability.custom": []}), out=folder, workers=1)
    unfinished = found.points[~found.points.status.isin(["done", "infeasible"])]
    return [*found.verify(), *unfinished.reason]


def _timed(folder: Path, seed: int) -> tuple[str, str, float]:
    began = time.perf_counter()
    return *soak(seed, folder), time.perf_counter() - began


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.soak", description=__doc__)
    parser.add_argument("--count", type=int, default=300, help="how many seeds; by default 300")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--workers", type=int, help="by default, one for each core")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the scenarios and results")
    given = parser.parse_args(arguments)

    seeds, tally = range(given.first, given.first + given.count), Counter[str]()
    with TemporaryDirectory() as scratch, ProcessPoolExecutor(given.workers) as pool:
        ends = pool.map(partial(_timed, given.keep or Path(scratch)), seeds)
        for seed, (status, said, seconds) in zip(seeds, ends, strict=True):
            tally[status] += 1
            detail = "" if status == VERIFIED else f": {said}"
            print(f"Seed {seed}, {seconds:.1f} s, {status}{detail}", flush=True)
    print(", ".join(f"{tally[status]} {status}" for status in (VERIFIED, INFEASIBLE, FAILED)))
    return 1 if tally[FAILED] else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
