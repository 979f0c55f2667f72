"""A sweep's tables, streamed row by row from its store, so that none is ever held whole."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ..experiments.jobs import FIGURES, PointOutcome, Status
from ..experiments.points import PointResult
from ..experiments.result import Table
from ..experiments.store import PointStore
from ..results.tables import COLUMNS, guarded
from .plan import SweepPlan


def sweep_tables(plan: SweepPlan, results: Sequence[PointResult]) -> dict[str, Table]:
    """`points` is written first, and the others follow it."""
    keys, store = list(plan.variation.values), results[0].store

    def write_stacked(name: str, path: Path) -> None:
        _write(stacked(name, path.with_name("points.csv"), keys, store), path)

    grid = [(line.from_bus, line.to_bus, line.x_pu) for line in plan.scenario.network.branches]
    return {
        "points": lambda path: _write(_points(results), path),
        **{name: partial(write_stacked, name) for name in COLUMNS},
        "grid": partial(_write, [("from_bus", "to_bus", "x_pu"), *grid]),
    }


def stacked(name: str, points: Path, keys: Sequence[str], store: PointStore) -> Iterator[list[str]]:
    """A header, then the table's rows at each point that is done, behind the point's own cells."""
    front, headed = ["point", *keys, "replication"], False
    with points.open(encoding="utf-8-sig", newline="") as file:
        reader = csv.DictReader(file)
        front = [key if key in (reader.fieldnames or ()) else str(guarded(key)) for key in front]
        for point in reader:
            if point["status"] == Status.DONE:
                header, *rows = store.rows(point["fingerprint"], name)
                if not headed:
                    yield front + header
                    headed = True
                cells = [point[column] for column in front]
                yield from (cells + row for row in rows)
    if not headed:
        yield front + COLUMNS[name].split()


def _points(results: Sequence[PointResult]) -> Iterator[Iterable[Any]]:
    for each in results:
        row = {"point": each.number, **each.point.cells, **outcome_cells(each.outcome)}
        row["fingerprint"] = each.fingerprint
        if not each.number:
            yield map(guarded, row)
        yield map(guarded, row.values())


def outcome_cells(outcome: PointOutcome) -> dict[str, Any]:
    figures = {name: outcome.figures.get(name) for name in FIGURES}
    return {"status": outcome.status, "reason": outcome.reason, **figures}


def _write(rows: Iterable[Iterable[Any]], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)
