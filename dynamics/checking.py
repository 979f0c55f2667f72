"""The verdict table of a run, and its file in the run's folder."""

import multiprocessing
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, replace
from importlib.metadata import version
from pathlib import Path

import pandas as pd
from filelock import FileLock
from threadpoolctl import threadpool_limits

from ..clearing.verifier.blocks import cleared_intervals
from ..market import Result, ResultError
from ..market.processes import exit_with_parent
from ..market.results.tables import read_table, write_table
from . import dq
from .events import parse_event
from .interval import StoredInterval
from .phasor.backend import import_andes
from .response import Response, Simulator
from .verdicts import Examination

FORMAT = 1
FILE = "dynamics.csv"
COLUMNS = (
    "interval check criterion calculated limit secure simulated simulated_limit verdict note "
    "converters version format"
)
TEXT = frozenset(["check", "criterion", "verdict", "note", "converters", "version"])
_INTERVALS_TO_A_WORKER = 3
"""With fewer, starting a process costs more than it saves."""

Progress = Callable[[int, int], object]


def simulate(
    result: Result, interval: int, event: str = "loss", *, without: str | None = None
) -> Response:
    """Follow a cleared interval through an event.

    Parameters
    ----------
    result
        A finished run.
    interval
        Counted from 0.
    event
        Such as `loss:300`, `fault:20` or `trip:2-25`.
    without
        A provider that keeps its output, and gives nothing else.

    Examples
    --------
    >>> from stabmarket import load, run
    >>> result = run(load("three_bus", {"time.intervals": 1}))
    >>> bool(simulate(result, 0, "loss:20").frequency_hz.min() < 50)
    True
    """
    stored = StoredInterval(result, interval, without)
    happens = parse_event(event, result.scenario, interval)
    return Simulator(stored).respond(happens)


def check(
    result: Result,
    intervals: Iterable[int] | None = None,
    *,
    without: str | None = None,
    converters: dq.Parameters | None = None,
    workers: int = 1,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """The table of time-domain verdicts on some intervals. See `docs/dynamics.md`.

    Parameters
    ----------
    result
        A finished run.
    intervals
        By default all.
    without
        A provider that keeps its output, and gives nothing else.
    converters
        The inverters' control settings, for the dq model.
    workers
        The number of processes.
    progress
        Called with the intervals done and their total.

    Examples
    --------
    >>> from stabmarket import load, run
    >>> result = run(load("three_bus", {"time.intervals": 1}))
    >>> "verdict" in check(result, [0])
    True
    """
    numbers = cleared_intervals(result.scenario, result.tables) if intervals is None else intervals
    wanted, tables = [StoredInterval(result, n, without) for n in numbers], []
    for table in _tables(wanted, converters, workers):
        tables.append(table)
        if progress:
            progress(len(tables), len(wanted))
    return pd.concat(tables or [pd.DataFrame(columns=COLUMNS.split())], ignore_index=True)


def check_folder(
    result: Result,
    folder: Path,
    *,
    converters: dq.Parameters | None = None,
    workers: int = 1,
    progress: Progress | None = None,
) -> Result:
    """Store each interval's verdicts as they come, but for those that are there already."""
    stored, numbers = read_verdicts(folder), cleared_intervals(result.scenario, result.tables)
    stamp, total = _stamp(converters), len(numbers)
    done = set(stored.interval[(stored[list(stamp)] == [*stamp.values()]).all(axis=1)])
    wanted = [StoredInterval(result, n) for n in numbers if n not in done]
    report = progress or (lambda done, total: None)
    report(total - len(wanted), total)
    for count, table in enumerate(_tables(wanted, converters, workers), start=1):
        stored = store(table, folder)
        report(total - len(wanted) + count, total)
    return with_verdicts(result, stored)


def read_converters(path: str | Path | None) -> tuple[dq.Parameters, list[str], list[str]]:
    """For an experiment: the dq model's settings, the options that repeat them, and notes."""
    import_andes()
    if path is None:
        return dq.Parameters(), [], []
    note = f"To repeat it, first copy {path} into its folder."
    return dq.Parameters.read(path), ["--converters", Path(path).name], [note]


def with_verdicts(result: Result, table: pd.DataFrame) -> Result:
    return replace(result, tables={**result.tables, "dynamics": table})


def table_of(examination: Examination) -> pd.DataFrame:
    table = pd.DataFrame(map(asdict, examination.rows)).assign(
        interval=examination.interval.number, **_stamp(examination.converters)
    )
    table["verdict"] = [str(verdict) for verdict in table.verdict]
    numbers = dict.fromkeys(["secure", "simulated_limit"], float)
    return table[COLUMNS.split()].astype(numbers).astype({"secure": "Int64"})


def read_verdicts(folder: Path) -> pd.DataFrame:
    path = folder / FILE
    if not path.exists():
        return pd.DataFrame(columns=COLUMNS.split())
    table, advice = read_table(path, TEXT), "Delete it, and run `stabmarket simulate` again"
    if "format" in table and (table["format"] != FORMAT).any():
        raise ResultError(f"{path}: this version of stabmarket reads format {FORMAT}. {advice}")
    if missing := [column for column in COLUMNS.split() if column not in table]:
        raise ResultError(f"{path} has no column {missing[0]}. {advice}")
    return table.astype({"secure": "Int64"})


def store(table: pd.DataFrame, folder: Path) -> pd.DataFrame:
    """Put these intervals' verdicts in place of any earlier ones, and return all the folder's."""
    with FileLock(folder / f".{FILE}.lock"):
        others = read_verdicts(folder)
        others = others[~others.interval.isin(table.interval)]
        if len(others):
            table = pd.concat([others, table]).sort_values("interval", kind="stable")
        draft = folder / f".{FILE}.part"
        write_table(table, draft)
        draft.replace(folder / FILE)
    return table.reset_index(drop=True)


def _stamp(converters: dq.Parameters | None) -> dict[str, object]:
    """What verdicts depend on besides the run."""
    changed = converters.model_dump_json(exclude_defaults=True) if converters else "{}"
    return {"converters": changed, "version": version("stabmarket"), "format": FORMAT}


def _tables(
    intervals: list[StoredInterval], converters: dq.Parameters | None, workers: int
) -> Iterator[pd.DataFrame]:
    import_andes()
    workers = min(workers, len(intervals) // _INTERVALS_TO_A_WORKER)
    if workers <= 1:
        yield from (_examine(interval, converters) for interval in intervals)
        return
    setting = intervals[0].result, intervals[0].without, converters
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _set_up, setting)
    try:
        yield from pool.map(_examine_here, [interval.number for interval in intervals])
    finally:
        pool.shutdown(cancel_futures=True)


def _examine(interval: StoredInterval, converters: dq.Parameters | None) -> pd.DataFrame:
    with threadpool_limits(1):  # The matrices are too small to gain from threads.
        return table_of(Examination(interval, converters))


_here: tuple[Result, str | None, dq.Parameters | None]


def _set_up(result: Result, without: str | None, converters: dq.Parameters | None) -> None:
    global _here
    exit_with_parent()
    _here = result, without, converters


def _examine_here(number: int) -> pd.DataFrame:
    result, without, converters = _here
    return _examine(StoredInterval(result, number, without), converters)
