"""The main job's time and memory, beside those of an interpreter that only imports the market.

It runs `stabmarket run ieee39` through to its report, with one worker and with two. It needs Linux
or macOS, and two idle cores. The memory is that of the largest process.
"""

import os
import subprocess
import sys
import tempfile
import time


def measure(*arguments: str) -> tuple[float, float]:
    """The seconds and peak megabytes of a Python command."""
    began = time.perf_counter()
    quiet = subprocess.DEVNULL
    process = subprocess.Popen([sys.executable, *arguments], stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"failed: python {' '.join(arguments)}")
    unit = 1 if sys.platform == "darwin" else 1024
    return time.perf_counter() - began, usage.ru_maxrss * unit / 1e6


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        command = "-m", "stabmarket.cli"
        run = *command, "run", "ieee39", "--out", folder
        found = {
            "imports alone": measure("-c", "import stabmarket.market"),
            "--help": measure(*command, "--help"),
            "run three_bus": measure(*command, "run", "three_bus", "--out", folder),
            "run ieee39": measure(*run),
            "run ieee39 --workers 2": measure(*run, "--workers", "2"),
        }
    least_seconds, least_mb = found["imports alone"]
    print(f"{'':24}seconds  ratio  peak MB  ratio")
    for name, (seconds, mb) in found.items():
        print(f"{name:24}{seconds:7.2f}{seconds / least_seconds:7.1f}{mb:9.0f}{mb / least_mb:7.1f}")


if __name__ == "__main__":
    main()
