"""A finished run: its tables, and its folder on disk."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ...clearing.verifier import Violation, verify
from ...clearing.verifier.blocks import BLOCK_TABLES
from ...reports import run_findings
from ...scenarios import Scenario, load
from ..ac.check import AcCheck
from ..ac.matpower import MatpowerExport
from ..experiments.kinds import KINDS
from ..measures import unit_measures
from .excel import save_workbook
from .folders import (
    ResultError,
    check_replaceable,
    kind_in,
    read_json,
    replacing,
    report_files,
)
from .tables import COLUMNS, NEWER_TABLES, read_table, read_times, write_table

if TYPE_CHECKING:
    from ...reports.notebook import Plots

FORMAT = 1

ADDED_LATER = "dynamics", "ac_check"
"""Tables that other commands put in a run's folder."""


class _Table:
    """A result table as an attribute."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, result: "Result", owner: type) -> pd.DataFrame:
        return self if result is None else result.tables[self._name]


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What a run found. `docs/results.md` describes each table."""

    scenario: Scenario
    tables: Mapping[str, pd.DataFrame]
    summary: Mapping[str, Any]

    intervals = _Table()
    units = _Table()
    bids = _Table()
    schedule = _Table()
    buses = _Table()
    flows = _Table()
    energy_prices = _Table()
    stability_prices = _Table()
    stability = _Table()
    payments = _Table()
    settlement = _Table()

    @property
    def service_prices(self) -> pd.DataFrame:
        empty = pd.DataFrame(columns=COLUMNS["service_prices"].split())
        return self.tables.get("service_prices", empty)

    @property
    def boundaries(self) -> pd.DataFrame:
        return self.tables.get("boundaries", pd.DataFrame(columns=COLUMNS["boundaries"].split()))

    @property
    def outages(self) -> pd.DataFrame:
        return self.tables.get("outages", pd.DataFrame(columns=COLUMNS["outages"].split()))

    @property
    def measures(self) -> pd.DataFrame:
        if "measures" in self.tables:
            return self.tables["measures"]
        return unit_measures(self.scenario, self.tables)

    def __repr__(self) -> str:
        return f"<Result of {self.scenario.name!r}, with the tables {', '.join(self.tables)}>"

    def _repr_html_(self) -> str:
        from ...reports.notebook import run_html

        return run_html(self.tables, self.summary)

    @property
    def plot(self) -> "Plots":
        """The report's figures one by one, as in `result.plot.dispatch()`."""
        from ...reports.notebook import Plots

        return Plots(self.tables, self.summary)

    def verify(self) -> list[Violation]:
        """Recheck the tables against the scenario, without the optimiser."""
        return verify(self.scenario, self.tables, self.summary)

    def ac_check(self) -> pd.DataFrame:
        """A full AC power flow of each interval, in pandapower. See `docs/security.md`."""
        return AcCheck(self.scenario).table(self.tables)

    def to_matpower(self, interval: int, *, name: str | None = None) -> str:
        """The text of a MATPOWER case of one interval.

        Parameters
        ----------
        interval
            Counted from 0.
        name
            For the case's function.
        """
        return MatpowerExport(self.scenario, self.tables, interval).text(name)

    def to_excel(self, path: str | Path) -> Path:
        """Write the findings, the summary and every table as one Excel workbook.

        Parameters
        ----------
        path
            A file that ends in `.xlsx`, and does not exist yet.
        """
        found = run_findings(self.tables, self.summary)
        return save_workbook(path, "run", self.tables, self.summary, found)

    def save(self, folder: str | Path, *, report: bool = True) -> Path:
        """Write the run's folder, in place of any earlier run there.

        Parameters
        ----------
        folder
            A new or empty one, or an earlier run's.
        report
            Whether to draw the report.
        """
        folder = Path(folder)
        check_replaceable(folder)
        stale = [folder / f"{name}.csv" for name in (*NEWER_TABLES, *ADDED_LATER, *BLOCK_TABLES)]
        with replacing(folder, folder / "summary.json", stale + report_files(folder)) as new:
            for name, table in self.tables.items():
                write_table(table, new / f"{name}.csv")
            text = json.dumps(dict(self.summary), indent=2, ensure_ascii=False)
            (new / "summary.json").write_text(text + "\n", encoding="utf-8")
            self.scenario.save(new / "scenario")
            if report:
                from ...reports import write_run_report  # Plotting is slow to import.

                write_run_report(self.tables, self.summary, new)
        return folder


def open_result(folder: str | Path) -> Result:
    """Open a run that `Result.save` or `stabmarket run` stored.

    Parameters
    ----------
    folder
        The run's folder.

    Examples
    --------
    >>> from stabmarket import load, run
    >>> result = run(load("three_bus", {"time.intervals": 1}))
    >>> open_result(result.save("run", report=False)).summary["intervals"]
    1
    """
    folder = Path(folder)
    if kind := kind_in(folder):
        raise ResultError(
            f"{folder} holds a {KINDS[kind].noun}, not a run. To store one of its points as a run, "
            "call open_experiment(DIR).result(POINT).save(NEW_DIR) in Python"
        )
    summary = read_summary(folder / "summary.json")
    scenario = load(folder / "scenario")
    paths = {name: folder / f"{name}.csv" for name in (*COLUMNS, *ADDED_LATER, *BLOCK_TABLES)}
    optional = *NEWER_TABLES, *ADDED_LATER, *BLOCK_TABLES
    tables = {
        name: read_table(path)
        for name, path in paths.items()
        if name not in optional or path.exists()
    }
    if "time" in tables["intervals"]:
        tables["intervals"]["time"] = read_times(tables["intervals"]["time"], scenario.times)
    return Result(scenario, tables, summary)


def read_summary(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise ResultError(f"{path.parent} is not a stored run: it has no {path.name}")
    return read_json(path, FORMAT)
