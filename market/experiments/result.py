"""A finished experiment of any kind, and its folder."""

import hashlib
import json
import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, suppress
from functools import cached_property
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeAlias, TypeVar

import pandas as pd

from ...reports.results import at_setting
from ...scenarios import Scenario, load
from ..results.drawing import drawing
from ..results.excel import save_workbook
from ..results.folders import ResultError, kind_in, read_json, replacing, report_files
from ..results.result import FORMAT, Result
from ..results.tables import TEXT, read_table, read_times, write_table
from .jobs import Status
from .kinds import KINDS
from .store import PointStore
from .values import parse_values

if TYPE_CHECKING:
    from ...reports.report import Report

Opened = TypeVar("Opened", bound="ExperimentResult")

Table: TypeAlias = pd.DataFrame | Callable[[Path], object]
"""A table, or a function that writes one too large to hold."""

_OF_POINTS = "label", "status", "reason", "command", "fingerprint"
_OF_SAMPLES = "at", "measure", "line", "input", "ranking"
_UNLISTED = {"learning": ["days", "actions"], "deviations": ["gains", "trials"]}
"""The tables of a summary that was stored, before version 0.5, with no list of them."""


class Scratch:
    """A temporary folder, made on first use and removed with this object."""

    @cached_property
    def folder(self) -> Path:
        folder = tempfile.mkdtemp(prefix="stabmarket-")
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        return Path(folder)


class StoredTables(Mapping[str, pd.DataFrame]):
    """The tables of a folder. Each is read when it is first asked for."""

    def __init__(self, summary_file: Path, names: list[str], text: frozenset[str]) -> None:
        self._summary_file, self._opened_on = summary_file, _digest(summary_file)
        self._names, self._text = names, text
        self._read: dict[str, pd.DataFrame] = {}
        self.scratch: Scratch | None = None
        """Keeps a temporary folder for as long as its tables."""

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self:
            raise KeyError(name)
        if name not in self._read:
            self.check_current()
            folder = self._summary_file.parent
            table = self._read[name] = read_table(folder / f"{name}.csv", self._text)
            if "time" in table:
                table["time"] = read_times(table.time, load(folder / "scenario").times)
        return self._read[name]

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def check_current(self) -> None:
        """Refuse to mix these tables with those of a later experiment in the same folder."""
        if _digest(self._summary_file) != self._opened_on:
            folder = self._summary_file.parent
            raise ResultError(f"{folder} has changed since it was opened. Open it again")


class ExperimentResult:
    """What a sweep, a study or any other experiment found. See `docs/experiments.md`.

    Each of `tables` is also an attribute, such as `points`.

    Parameters
    ----------
    folder
        Where the experiment was stored. `open_experiment` takes one of any kind.
    """

    _kinds: ClassVar[tuple[str, ...]] = tuple(KINDS)
    _is_large: ClassVar[bool] = False
    """Its tables are read only when they are asked for."""

    def __init__(self, folder: Path) -> None:
        self._kind = _kind_among(folder, self._kinds)
        self.folder, kind = folder.absolute(), KINDS[self._kind]
        self.summary: Mapping[str, Any] = read_summary(folder, self._kind)
        text = TEXT.union(
            _OF_POINTS, _OF_SAMPLES, kind.text.split(), self.summary.get("text_keys", ())
        )
        self._stored = StoredTables(self.folder / kind.summary_file, self.summary["tables"], text)
        self.tables: Mapping[str, pd.DataFrame] = (
            self._stored if self._is_large else dict(self._stored)
        )
        self.reused = 0
        """How many of its points were found in the folder, and not solved again."""
        self._store = PointStore(self.folder, self._kind)
        if "points" in self.tables:
            for column in {"point", "status", "reason", "fingerprint"}.difference(self.points):
                raise ResultError(f"{folder / 'points.csv'} has no column {column}")

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name in vars(self).get("tables", ()):
            return self.tables[name]
        raise AttributeError(f"{type(self).__name__} has no attribute or table {name!r}")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    def __repr__(self) -> str:
        tables = ", ".join(self.tables)
        return f"<{type(self).__name__} of {self.summary['name']!r}, with the tables {tables}>"

    @cached_property
    def scenario(self) -> Scenario:
        """The scenario before any key is varied."""
        return load(self.folder / "scenario")

    @property
    def findings(self) -> list[str]:
        """What the tables say, in sentences. Those that start with "Warning" qualify the rest."""
        return report_of(self._kind).findings(self.tables, self.summary)

    def setting(self, number: int) -> Self:
        """One setting of an experiment that was given `vary`, as if it had been run alone.

        Parameters
        ----------
        number
            Its number in the `setting` column of the tables.
        """
        entries = self.summary.get("settings", [])
        if number not in range(len(entries)):
            raise ResultError(f"there is no setting {number!r}: {self.folder} has {len(entries)}")
        one, values = object.__new__(type(self)), entries[number]["values"].items()
        vars(one).update(vars(self))
        one.tables, one.summary = at_setting(self.tables, self.summary, number)
        one.scenario = self.scenario.replace({k: parse_values(v, k)[0] for k, v in values})
        return one

    def result(self, point: int) -> Result:
        """The whole run at a point.

        Parameters
        ----------
        point
            Its number in the `point` column of the tables.
        """
        rows = self._points[self._points.point == point]
        if rows.empty:
            first, last = self._points.point.min(), self._points.point.max()
            raise ResultError(f"there is no point {point!r}: they run from {first} to {last}")
        row = rows.iloc[0]
        if row.status not in (Status.DONE, Status.FAULTY):
            raise ResultError(
                f"there is no finished run at point {point}. It is {row.status}: {row.reason}"
            )
        if not self._store.has_run(row.fingerprint):
            raise ResultError(f"there is no finished run at point {point}. It is a calculation")
        return self._store.result(row.fingerprint)

    def verify(self) -> list[str]:
        """Recheck each stored run without the optimiser, and that no table has been edited.

        Returns
        -------
        list of str
            What is wrong, which is nothing for a sound experiment.
        """
        self._stored.check_current()
        return [*self._violations_in_runs(), *self._edits()]

    def save(self, folder: str | Path, *, report: bool = True) -> Path:
        """Copy it to a new folder, or to an earlier one of its kind, where it can be resumed.

        Parameters
        ----------
        folder
            Any other file in it is left alone.
        report
            Whether to draw the report there.
        """
        folder, summary_file = Path(folder), KINDS[self._kind].summary_file
        self._stored.check_current()
        store = PointStore(folder, self._kind)
        with store.claimed():
            if not folder.samefile(self.folder):
                store.copy_from(self._store)
                with _publishing(folder, self._kind) as new:
                    for name in summary_file, *_own_files(self.summary):
                        shutil.copyfile(self.folder / name, new / name)
                    shutil.copytree(self.folder / "scenario", new / "scenario")
            if report:
                open_experiment(folder).draw(folder)
        return folder

    def to_excel(self, path: str | Path) -> Path:
        """Write the findings, the summary and every table as one Excel workbook.

        Parameters
        ----------
        path
            A file that ends in `.xlsx`, and does not exist yet.
        """
        return save_workbook(path, self._kind, self.tables, self.summary, self.findings)

    def draw(self, folder: str | Path) -> None:
        """Write `report.html` and `figures/` in a folder, in place of any earlier report.

        Parameters
        ----------
        folder
            The experiment's own, or any other.
        """
        with drawing(Path(folder)) as new:
            report_of(self._kind).write(self.tables, self.summary, new)

    @property
    def _points(self) -> pd.DataFrame:
        if "points" not in self.tables:
            raise ResultError(
                f"{self.folder} was stored without its runs, as before version 0.5. Run it again"
            )
        return self.tables["points"]

    def _violations_in_runs(self) -> Iterator[str]:
        ended = self._points[self._points.status.isin([Status.DONE, Status.FAULTY])]
        for point in ended.drop_duplicates("fingerprint").itertuples():
            try:
                found = self._store.verify(str(point.fingerprint))
            except ResultError as error:
                found = [str(error)]
            yield from (f"point {point.point}: {violation}" for violation in found)

    def _edits(self) -> Iterator[str]:
        return self._changed(self.summary.get("sha256", {}))

    def _changed(self, digests: Mapping[str, str]) -> Iterator[str]:
        for name, digest in digests.items():
            if _digest(self.folder / f"{name}.csv") != digest:
                yield f"{name}.csv has changed since it was written"


def open_experiment(folder: str | Path) -> ExperimentResult:
    """Open what a sweep, a study or any other experiment stored.

    Parameters
    ----------
    folder
        The experiment's `out`.

    Examples
    --------
    >>> from stabmarket import load, sweep
    >>> hour = load("three_bus", {"time.intervals": 1})
    >>> _ = sweep(hour, {"wind.capacity_mw": [0, 600]}, out="wind", report=False)
    >>> open_experiment("wind").points.status.tolist()
    ['done', 'done']
    """
    kind = _kind_among(Path(folder), tuple(KINDS))
    return opened_as(resolve_name(f"stabmarket.market.{KINDS[kind].result}"), Path(folder))


def report_of(kind: str) -> "Report":
    """It is imported only now, since plotting is slow to import."""
    return resolve_name(f"stabmarket.reports.{KINDS[kind].report}")


def opened_as(kind: type[Opened], folder: Path, scratch: Scratch | None = None) -> Opened:
    """Open a folder as a subclass, whatever that class's own constructor takes."""
    found = kind.__new__(kind)
    ExperimentResult.__init__(found, folder)
    found._stored.scratch = scratch
    return found


def publish(
    folder: Path,
    kind: str,
    scenario: Scenario,
    tables: Mapping[str, Table],
    summary: Mapping[str, Any],
    files: Mapping[str, str] | None = None,
) -> None:
    """Write an experiment's tables, scenario and summary, in place of any earlier ones."""
    with _publishing(folder, kind) as new:
        digests = {}
        for name, table in tables.items():
            path = new / f"{name}.csv"
            if isinstance(table, pd.DataFrame):
                write_table(table, path)
            else:
                table(path)
            digests[name] = _digest(path)
        scenario.save(new / "scenario")
        for name, text in (files or {}).items():
            (new / name).write_text(text, encoding="utf-8")
        summary = {**summary, "files": [*files]} if files else summary
        whole = {"format": FORMAT, "kind": kind, **summary, "tables": [*tables], "sha256": digests}
        text = json.dumps(whole, indent=2, ensure_ascii=False)
        (new / KINDS[kind].summary_file).write_text(text + "\n", encoding="utf-8")


def read_summary(folder: Path, kind: str) -> dict[str, Any]:
    """It is written last, so an experiment without one has not ended."""
    about = KINDS[kind]
    if not (path := folder / about.summary_file).is_file():
        raise ResultError(
            f"{folder} holds a {about.noun} that has not ended. "
            "The command that began it will resume it"
        )
    summary = read_json(path, FORMAT)
    for key in ["tables"] if "settings" in summary else about.required.split():
        if key not in summary:
            raise ResultError(f"{path} has no {key}")
    if "tables" not in summary:
        studies = summary.get("studies", {}).values()
        summary["tables"] = _UNLISTED.get(kind) or [
            "points",
            *(name for study in studies for name in study["tables"]),
        ]
    return summary


def _kind_among(folder: Path, kinds: tuple[str, ...]) -> str:
    if (kind := kind_in(folder)) in kinds:
        return str(kind)
    wanted = " or ".join(KINDS[k].noun for k in kinds) if len(kinds) < len(KINDS) else "experiment"
    if kind:
        cause = f"it holds a {KINDS[kind].noun}"
    elif (folder / "summary.json").is_file():
        cause = "it holds a run"
    else:
        cause = f"it has no {KINDS[kinds[0]].summary_file}"
    raise ResultError(f"{folder} is not a stored {wanted}: {cause}")


def _publishing(folder: Path, kind: str) -> AbstractContextManager[Path]:
    """An empty folder for new tables, which outdate the earlier ones and their report."""
    earlier = []
    with suppress(ResultError):
        earlier = _own_files(read_summary(folder, kind))
    stale = [path for path in folder.glob("*") if path.name in earlier]
    return replacing(folder, folder / KINDS[kind].summary_file, stale + report_files(folder))


def _own_files(summary: Mapping[str, Any]) -> list[str]:
    names = *(f"{table}.csv" for table in summary["tables"]), *summary.get("files", ())
    return [Path(name).name for name in names]


def _digest(path: Path) -> str:
    """Blank for a file that is missing."""
    with suppress(FileNotFoundError), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
    return ""
