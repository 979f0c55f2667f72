"""One job, timed in a fresh process with one thread.

A job is a module's function that takes and returns what JSON can hold. The clocks start once its
module is imported. This file needs only the standard library, so a peer's interpreter can run it.
"""

import json
import math
import os
import re
import resource
import signal
import subprocess
import sys
import time
from dataclasses import asdict, dataclass, field
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

ROOT = Path(__file__).resolve().parents[1]
ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "RAYON_NUM_THREADS",
        "POLARS_MAX_THREADS",
    ),
    "1",
)

Found = dict[str, Any]
"""A job's answer. A solve gives its `cost`, and the relative `gap` that it proved."""


@dataclass(frozen=True)
class Measure:
    """What a job found and what that took. What is not known is nan."""

    status: Literal["done", "stopped", "missing", "failed"]
    """`stopped` is at a time limit, with or without an answer. `missing` is a package."""
    seconds: float = math.nan
    cpu_seconds: float = math.nan
    peak_mb: float = math.nan
    found: Found = field(default_factory=dict)
    note: str = ""

    @property
    def cost(self) -> float:
        return self.found.get("cost", math.nan)

    @property
    def gap(self) -> float:
        return self.found.get("gap", math.nan)


def measure(job: str, *, stop_after: float, python: str = sys.executable, **keys: Any) -> Measure:
    """Run a job named as `module.function`, and end it if it takes `stop_after` seconds."""
    with TemporaryDirectory() as folder:
        answer = Path(folder) / "answer.json"
        command = [python, "-m", __name__, job, json.dumps(keys, default=os.fspath), str(answer)]
        try:
            code, errors = _run(command, stop_after)
        except subprocess.TimeoutExpired:
            return Measure("stopped", note=f"no answer in {stop_after:g} s, imports included")
        if code:
            print(errors, file=sys.stderr)
            return Measure("failed", note=errors.strip().rpartition("\n")[2] or f"exit code {code}")
        return Measure(**json.loads(answer.read_text(encoding="utf-8")))


def _run(command: list[str], seconds: float) -> tuple[int, str]:
    """The exit code and error output. Whatever the job started ends with it."""
    with subprocess.Popen(
        command,
        cwd=ROOT,
        env=os.environ | ONE_THREAD,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        try:
            _, errors = process.communicate(timeout=seconds)
        except BaseException:
            os.killpg(process.pid, signal.SIGKILL)
            raise
    return process.returncode, errors


def peak_mb(who: int = resource.RUSAGE_SELF) -> float:
    """On Linux, `getrusage` starts a process at its parent's peak, and `/proc` does not."""
    status = Path("/proc/self/status")
    if who == resource.RUSAGE_SELF and status.exists():
        return int(re.findall(r"VmHWM:\s*(\d+)", status.read_text())[0]) * 1024 / 1e6
    return resource.getrusage(who).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def _cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def _measure_here(job: str, keys: dict[str, Any]) -> Measure:
    """Besides its answer, a job may say that it `stopped` at a limit, or give its own `peak_mb`."""
    module, function = job.split(".")
    try:
        work = getattr(import_module(f".{module}", __package__), function)
    except ModuleNotFoundError as error:
        return Measure("missing", note=f"{error.name} is not installed")
    began, cpu_began = time.perf_counter(), _cpu_seconds()
    found = work(**keys)
    seconds, cpu_seconds = time.perf_counter() - began, _cpu_seconds() - cpu_began
    note, peak = found.pop("stopped", ""), found.pop("peak_mb", peak_mb())
    return Measure("stopped" if note else "done", seconds, cpu_seconds, peak, found, note)


if __name__ == "__main__":
    measured = _measure_here(sys.argv[1], json.loads(sys.argv[2]))
    Path(sys.argv[3]).write_text(json.dumps(asdict(measured)), encoding="utf-8")
