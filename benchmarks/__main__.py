"""Measure stabmarket's speed and memory beside other ways to the same answer, in Markdown tables.

DATA holds pglib-opf/, pglib-uc/ and rts-gmlc/. Each measurement has a fresh process and one thread,
and its time leaves out the imports. It needs Linux or macOS, and an idle machine.

The exit code is 1 if two sides' costs or prices disagree, or if one crashes. A missed target, a
time limit and a missing peer are only reported.
"""

import argparse
import platform
import shutil
import sys
from datetime import date
from importlib.metadata import version
from pathlib import Path

from . import (
    branches,
    buses,
    commands,
    enumeration,
    intervals,
    learning,
    national,
    page,
    peers,
    reporting,
    rts,
    scip,
    security,
    sweeps,
)
from .report import Options, Report

_PARTS = scip, enumeration, peers, intervals, branches, buses, rts, commands, sweeps, learning, page
_PARTS += security, reporting
_NATIONAL = national.days, national.year, national.growth, national.rolling, national.rts
PARTS = {part.__name__.rpartition(".")[2]: (part.run, part.__doc__) for part in _PARTS}
PARTS |= {f"national-{part.__name__}": (part, part.__doc__) for part in _NATIONAL}
DAYS = "2020-01-27", "2020-06-09", "2020-09-20"


def main(arguments: list[str]) -> int:
    parts, options = _parse(arguments)
    report = Report()
    packages = "stabmarket", "highspy", "clarabel"
    versions = ", ".join(f"{package} {version(package)}" for package in packages)
    report.say(
        f"{platform.system()} {platform.machine()}, Python {platform.python_version()}, {versions}."
    )
    for run, title in map(PARTS.__getitem__, parts):
        report.say(f"## {str(title).rstrip('.')}")
        run(options, report)

    report.say("## Verdict")
    if options.quick:
        report.say("A quick run uses small stand-ins, so it says nothing of the targets.")
    else:
        for target in sorted(report.targets, key=lambda target: target["Figure"][0]):
            report.row(target)
    faults = "\n".join(f"- {fault}" for fault in report.faults)
    report.say(faults or "No side crashed, and no two answers disagree.")
    return 1 if faults else 0


def _parse(arguments: list[str]) -> tuple[list[str], Options]:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("data", type=Path, metavar="DATA")
    add(
        "--parts",
        nargs="+",
        choices=PARTS,
        default=list(PARTS),
        metavar="PART",
        help=", ".join(PARTS),
    )
    add("--quick", action="store_true", help="small stand-ins, to see that everything runs")
    add("--days", nargs="+", type=date.fromisoformat, default=DAYS, help="for peers and rts")
    add(
        "--peers",
        default=sys.executable,
        metavar="PYTHON",
        help="an interpreter that has benchmarks/requirements.txt; by default, this one",
    )
    add(
        "--before",
        default=sys.executable,
        metavar="PYTHON",
        help="an interpreter that has an earlier stabmarket, to time against; by default, this one",
    )
    add("--national", type=Path, metavar="SCENARIO", help="by default DATA/../cases/national_year")
    given = parser.parse_args(arguments)

    days = tuple(map(str, given.days))
    reads = {
        "peers": [f"pglib-uc/{day}.json" for day in days],
        "buses": ["pglib-opf"],
        "rts": ["rts-gmlc"],
        "national-rts": ["rts-gmlc"],
    }
    fleet = (given.national or given.data / "../cases/national_year").resolve()
    reads |= {part: [str(fleet)] for part in PARTS if "national" in part and part not in reads}
    for part in given.parts:
        for name in reads.get(part, []):
            if not (given.data / name).exists():
                parser.error(f"the part {part} reads {given.data / name}, which does not exist")
    pythons = {}
    for key in "peers", "before":
        if (python := shutil.which(getattr(given, key))) is None:
            parser.error(f"--{key}: {getattr(given, key)} is not a program")
        pythons[key] = str(Path(python).absolute())  # Resolving a link would leave its environment.
    return given.parts, Options(given.data, given.quick, days=days, national=fleet, **pythons)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
