"""Commands, from start to exit."""

import math
import resource
import subprocess
import sys
from tempfile import TemporaryDirectory

# The job's process must stay small, since the command's peak memory starts at its parent's.
from .measuring import Found, measure, peak_mb
from .report import Options, Report, seconds_to_finish

LIMIT_S = 300
HELP_RUNS = 5
CLI = "-m", "stabmarket.cli"


def run(options: Options, report: Report) -> None:
    report.say(
        f"Imports and the report count here. `--help` is the median of {HELP_RUNS} runs. Two "
        "workers need two idle cores, and the memory is that of the largest process."
    )
    imports = ["-c", "from stabmarket.market import run"]
    found = measure("commands.start", stop_after=LIMIT_S, arguments=imports)
    report.measured({"Command": "Importing `stabmarket.market`"}, found)

    tries = [
        measure("commands.start", stop_after=LIMIT_S, arguments=[*CLI, "--help"])
        for _ in range(HELP_RUNS)
    ]
    unfinished = [each for each in tries if math.isnan(seconds_to_finish(each))]
    median, *_ = unfinished or sorted(tries, key=seconds_to_finish)[HELP_RUNS // 2 :]
    report.measured({"Command": "`stabmarket --help`"}, median)
    report.target("5. `stabmarket --help`: seconds", seconds_to_finish(median), at_most=0.5)

    runs = "run three_bus", "run ieee39", "run ieee39 --workers 2"
    for words in runs[:1] if options.quick else runs:
        with TemporaryDirectory() as folder:
            arguments = [*CLI, *words.split(), "--out", folder]
            found = measure("commands.start", stop_after=LIMIT_S, arguments=arguments)
        report.measured({"Command": f"`stabmarket {words}`"}, found)


def start(arguments: list[str]) -> Found:
    subprocess.run([sys.executable, *arguments], check=True)
    return {"peak_mb": peak_mb(resource.RUSAGE_CHILDREN)}
