"""Commands, from start to exit."""

import resource
import subprocess
import sys
from tempfile import TemporaryDirectory

# The job's process must stay small, since the command's peak memory starts at its parent's.
from .measuring import Found, Measure, measure, peak_mb
from .report import RUNS, Options, Report, median, seconds_to_finish, times_as_long

LIMIT_S = 300
CLI = "-m", "stabmarket.cli"


def run(options: Options, report: Report) -> None:
    report.say(
        f"Imports and the report count here. `--help` and `three_bus` are medians of {RUNS} runs. "
        "Two workers need two idle cores, and the memory is that of the largest process."
    )
    imports = ["-c", "from stabmarket.market import run"]
    found = measure("commands.start", stop_after=LIMIT_S, arguments=imports)
    report.measured({"Command": "Importing `stabmarket.market`"}, found)

    found = median([timed(["--help"]) for _ in range(RUNS)])
    report.measured({"Command": "`stabmarket --help`"}, found)
    report.target("5. `stabmarket --help`: seconds", seconds_to_finish(found), at_most=0.5)

    with TemporaryDirectory() as folder:
        sides = {"": sys.executable, ", with `--before`": options.before}
        words = ["run", "three_bus", "--out"]
        pairs = [
            [timed([*words, f"{folder}/{k}"], python) for k, python in enumerate(sides.values())]
            for _ in range(1 if options.quick else RUNS)
        ]
        now, before = map(median, zip(*pairs, strict=True))
        for which, found in zip(sides, (now, before), strict=True):
            report.measured({"Command": f"`stabmarket run three_bus`{which}"}, found)
        report.target("`run three_bus`: over `--before`'s", times_as_long(now, before), at_most=0.5)
        for command in () if options.quick else ("run ieee39", "run ieee39 --workers 2"):
            found = timed([*command.split(), "--out", f"{folder}/ieee39"])
            report.measured({"Command": f"`stabmarket {command}`"}, found)


def timed(words: list[str], python: str = sys.executable, stop_after: float = LIMIT_S) -> Measure:
    return measure("commands.start", stop_after=stop_after, python=python, arguments=[*CLI, *words])


def start(arguments: list[str]) -> Found:
    subprocess.run([sys.executable, *arguments], check=True)
    return {"peak_mb": peak_mb(resource.RUSAGE_CHILDREN)}
