"""`stabmarket simulate`."""

import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .destination import default_folder
from .options import RunFolder, Workers
from .report import unedited
from .terminal import progress_bar, show_sentences, show_table

if TYPE_CHECKING:
    import pandas as pd

    from ..dynamics.dq import Parameters
    from ..market import Result
    from ..reports.page import Table

Converters = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Your inverters' control settings, for the dq model."),
]


def simulate(
    folder: RunFolder,
    interval: Annotated[
        int | None, typer.Option(metavar="N", help="Counted from 0.", show_default="every one")
    ] = None,
    event: Annotated[
        str | None,
        typer.Option(
            "--event",
            metavar="EVENT",
            help="loss, loss:MW, loss:UNIT, fault:BUS, fault:BUS:MILLISECONDS, trip:BRANCH, "
            "trip:BUS-BUS or none.",
            show_default="those that the criteria name",
        ),
    ] = None,
    without: Annotated[
        str | None,
        typer.Option(metavar="UNIT", help="A provider that keeps its output and gives no more."),
    ] = None,
    converters: Converters = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="For one interval's page.", show_default="out/SCENARIO-interval-N"
        ),
    ] = None,
    workers: Workers = None,
) -> None:
    """Check cleared intervals in the time domain, and add the verdicts to the run's report.

    With --event or --without, the run's folder is left as it is.
    """
    from ..dynamics.phasor.backend import import_andes
    from ..market import ResultError
    from ..market.experiments.executors import cores
    from ..market.results.folders import kind_in
    from ..reports.words import command_line

    import_andes()
    if kind_in(folder) == "dynamics":
        raise ResultError(f"{folder} holds a study. Its runs are the folders inside it")
    if out and interval is None:
        raise ResultError("--out is for the page of one interval. Choose one with --interval")
    job = _Job(unedited(folder), folder, event, without, converters_from(converters))
    if interval is not None:
        given = {"interval": interval, "event": event, "without": without}
        words = [f"{key}-{value}" for key, value in given.items() if value is not None]
        flags = [f"--{key}={value}" for key, value in given.items() if value is not None]
        flags += [f"--converters={converters}"] * bool(converters)
        out = out or default_folder("-".join([job.result.scenario.name[:30], *words]))
        job.one(interval, out, command_line(["stabmarket", "simulate", str(folder), *flags]))
    elif event is not None:
        job.event_in_each(event)
    else:
        job.check_each(workers or cores())


def converters_from(path: Path | None) -> "Parameters | None":
    from ..dynamics.dq import Parameters

    return Parameters.read(path) if path else None


@dataclass(frozen=True)
class _Job:
    result: "Result"
    folder: Path
    event: str | None
    without: str | None
    converters: "Parameters | None"

    def one(self, interval: int, out: Path, command: str) -> None:
        from importlib.metadata import version

        from ..dynamics.cases import compare
        from ..dynamics.checking import store
        from ..dynamics.events import parse_event
        from ..dynamics.interval import StoredInterval
        from ..market.results.drawing import check_drawable, drawing
        from ..reports.dynamics import interval as page

        stored = StoredInterval(self.result, interval)
        scenario, frequency = self.result.scenario, stored.stability.frequency
        event = None if self.event is None else parse_event(self.event, scenario, interval)
        check_drawable(out)
        tables = compare(self.result, interval, event, self.without, self.converters)
        for table in page.verdict_tables(tables) or [page.events_table(tables["events"])]:
            _show(table)
        show_sentences(page.interval_findings(tables))
        if self.event is None and self.without is None:
            self._redraw(store(tables["verdicts"].drop(columns="case"), self.folder))
        summary = {
            **self.result.summary,
            "interval": interval,
            "frequency": frequency and frequency.model_dump(),
            "command": command,
            "versions": {name: version(name) for name in ("stabmarket", "andes")},
        }
        with drawing(out) as new:
            page.write_interval_report(tables, summary, new)
        typer.echo(f"This interval's page: {out / 'report.html'}")

    def check_each(self, workers: int) -> None:
        from ..dynamics.checking import check, check_folder
        from ..reports.dynamics.verdicts import Verdicts

        with progress_bar("intervals") as show:
            options: dict[str, Any] = {
                "converters": self.converters,
                "workers": workers,
                "progress": show,
            }
            if self.without is None:
                table = check_folder(self.result, self.folder, **options).tables["dynamics"]
            else:
                table = check(self.result, self._intervals(), without=self.without, **options)
        verdicts = Verdicts(table)
        _show(verdicts.tally(self._case))
        show_sentences(verdicts.findings())
        if self.without is None:
            self._redraw(table)

    def event_in_each(self, event: str) -> None:
        from ..dynamics import simulate as respond
        from ..dynamics.cases import outcomes
        from ..reports.dynamics.interval import events_table

        intervals, responses = self._intervals(), []
        with progress_bar("intervals") as show:
            for interval in intervals:
                responses.append(respond(self.result, interval, event, without=self.without))
                show(len(responses), len(intervals))
        cases = [f"interval {interval} {self._case}" for interval in intervals]
        _show(events_table(outcomes(responses).assign(case=cases)))

    @property
    def _case(self) -> str:
        return "as cleared" if self.without is None else f"without {self.without}"

    def _intervals(self) -> list[int]:
        """All, or those in which the unit that is left out runs."""
        from ..market import ResultError

        schedule = self.result.schedule
        if self.without is None:
            return schedule.interval.unique().tolist()
        runs = schedule.interval[(schedule.unit == self.without) & (schedule.committed == 1)]
        if runs.empty:
            raise ResultError(f"no unit called {self.without!r} runs in any interval")
        return runs.tolist()

    def _redraw(self, verdicts: "pd.DataFrame") -> None:
        from ..market.results.drawing import drawing
        from ..reports import write_run_report

        with drawing(self.folder) as new:
            write_run_report({**self.result.tables, "dynamics": verdicts}, self.result.summary, new)
        typer.echo(f"The run's report: {self.folder / 'report.html'}")


def _show(table: "Table") -> None:
    """Print a page's table, with its notes below it and not in a column."""
    from ..reports.words import capitalised, printable

    kept = [k for k, name in enumerate(table.header) if name != "Note"]
    typer.echo(printable(capitalised(table.title)))
    header, *rows = ([printable(row[k]) for k in kept] for row in (table.header, *table.rows))
    show_table(header, rows)
    if "Note" in table.header:
        for row in table.rows:
            if row[2] and row[1] != "holds":
                typer.echo(printable(f"  {row[0]}: {row[2]}"))
    if table.note:
        typer.echo(textwrap.fill(printable(table.note), 100))
    typer.echo()
