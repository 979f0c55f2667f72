"""A finished sweep, read from its folder as it is needed."""

import csv
from collections.abc import Iterator
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path

import pandas as pd

from ..experiments.jobs import Status
from ..experiments.result import ExperimentResult
from ..results.folders import ResultError
from ..results.tables import COLUMNS
from .tables import outcome_cells, stacked


class Sweep(ExperimentResult):
    """What a sweep found. `docs/results.md` describes its tables.

    Parameters
    ----------
    folder
        Where the sweep was stored.
    """

    _kinds, _is_large = ("sweep",), True

    def __repr__(self) -> str:
        done, keys = (self.points.status == Status.DONE).sum(), ", ".join(self.summary["keys"])
        size = f"{done} of {len(self.points)} points done"
        return f"<Sweep of {self.summary['name']!r} over {keys}: {size}>"

    def _edits(self) -> Iterator[str]:
        """Its tables are copies from the stored runs, so each edit can be placed."""
        ended = self.points[self.points.status.isin([Status.DONE, Status.FAULTY])]
        for point in ended.to_dict("records"):
            with suppress(ResultError):  # A damaged point has been reported already.
                for name, stored in outcome_cells(
                    self._store.outcome(point["fingerprint"])
                ).items():
                    if (shown := None if pd.isna(point.get(name)) else point[name]) != stored:
                        cause = f"{name} is {shown} in points.csv, and {stored} in the stored run"
                        yield f"point {point['point']}: {cause}"
        for name in self.tables:
            if name in COLUMNS and (place := self._difference(name)):
                yield f"{name}.csv{place}"
        copies, digests = {"points", "grid", *COLUMNS}, self.summary.get("sha256", {})
        yield from self._changed({name: d for name, d in digests.items() if name not in copies})

    def _difference(self, name: str) -> str | None:
        expected = stacked(name, self.folder / "points.csv", self.summary["keys"], self._store)
        try:
            with (self.folder / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
                for line, (row, stored) in enumerate(zip_longest(csv.reader(file), expected), 1):
                    if row != stored:
                        return f", line {line}: it differs from points.csv or from the stored run"
        except (OSError, ValueError, csv.Error) as error:
            return f" cannot be checked: {error}"
        return None


def open_sweep(folder: str | Path) -> Sweep:
    """Open a sweep that `sweep`, `Sweep.save` or `stabmarket sweep` stored.

    Parameters
    ----------
    folder
        The sweep's `out`.

    Examples
    --------
    >>> from stabmarket import load, sweep
    >>> hour = load("three_bus", {"time.intervals": 1})
    >>> _ = sweep(hour, {"seed": [1]}, out="swept", report=False)
    >>> open_sweep("swept")
    <Sweep of 'three_bus' over seed: 1 of 1 points done>
    """
    return Sweep(Path(folder))
