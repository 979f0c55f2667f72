"""What every command that makes many runs shares: its options, its last words and its exit code."""

import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .destination import default_folder
from .exits import Exit
from .options import (
    Changes,
    Gap,
    Plugins,
    SolverChoice,
    SolverName,
    TimeLimit,
    Workers,
    scenario_from,
    with_options,
)
from .terminal import progress_bar, show_sentences, show_table, tell, tell_notes

if TYPE_CHECKING:
    import pandas as pd

    from ..market import ExperimentResult

MOST_LISTED = 20

Vary = Annotated[
    list[str] | None,
    typer.Option(
        metavar="KEY=VALUES", help="A,B,C or START:STOP:STEP. Give it again to cross several keys."
    ),
]
Sample = Annotated[
    list[str] | None,
    typer.Option(
        metavar="KEY=RANGE",
        help="Draw an uncertain input from LOW:HIGH, from factors as in *0.8:*1.2, or from A,B,C.",
    ),
]
Samples = Annotated[int, typer.Option(metavar="N", help="How many times those are drawn.")]
SampleSeed = Annotated[int, typer.Option(metavar="N", help="The seed of those draws.")]
Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="The results' folder.", show_default="one under out/"),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
]
Timeout = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Stop any point that takes longer.")
]


class Shared:
    """The options that every experiment takes. A command gets them as its parameter `shared`."""

    def __init__(
        self,
        vary: Vary = None,
        sample: Sample = None,
        samples: Samples = 20,
        sample_seed: SampleSeed = 0,
        changes: Changes = None,
        out: Out = None,
        workers: Workers = None,
        scheduler: Scheduler = None,
        timeout: Timeout = None,
        solver: SolverChoice = SolverName.highs,
        gap: Gap = None,
        time_limit: TimeLimit = None,
        plugins: Plugins = None,
    ) -> None:
        self.vary, self._out, self._inputs = vary, out, (changes, gap, time_limit, plugins)
        self._sample, self._draws = sample or [], (samples, sample_seed)
        self.options = {
            "workers": workers,
            "scheduler": scheduler,
            "timeout": timeout,
            "solver": solver.value,
        }

    def use_every_core(self) -> None:
        """For a function that would otherwise run in this process."""
        from ..market.experiments.executors import cores

        if self.options["workers"] is self.options["scheduler"] is None:
            self.options["workers"] = cores()

    def carry_out(
        self,
        experiment: Callable[..., "ExperimentResult"],
        source: str,
        suffix: str,
        counting: str = "points",
    ) -> None:
        """Call it with the scenario and these options, say what it found, and exit."""
        from ..market.experiments.sampling import parse_sample, sampled
        from ..market.experiments.values import parse_vary
        from ..scenarios import ScenarioError

        changes, gap, seconds, plugins = self._inputs
        scenario = scenario_from(source, changes, gap, seconds, plugins=plugins)
        crossed = parse_vary(self.vary or [], scenario)
        drawn = sampled(parse_sample(self._sample, scenario), *self._draws)
        for key in crossed.keys() & drawn.keys():
            raise ScenarioError(f"{key} is both varied and sampled. Keep one of them")
        vary = crossed | drawn or None
        out = self._out or Path(f"{default_folder(scenario.name)}-{suffix}")
        with progress_bar(counting) as progress:
            found = experiment(scenario, vary=vary, out=out, progress=progress, **self.options)
        _show(found)
        for name in found.summary.get("files", ()):
            typer.echo(f"Written: {out / name}")
        typer.echo(f"Report: {out / 'report.html'}")
        _list_unfinished(found)
        is_unmet = any(
            each.get("obstacle") for each in found.summary.get("settings", [found.summary])
        )
        raise typer.Exit(exit_code(found.points) or is_unmet * Exit.INSECURE)


def experiment_command(command: Callable[..., None]) -> Callable[..., None]:
    """Put the shared options in place of a command's parameter `shared`."""
    return with_options(command, Shared, "shared")


def exit_code(points: "pd.DataFrame") -> int:
    """That a point has no secure schedule, or is refused, is a finding while any other is done."""
    statuses = set(_statuses(points))
    if "faulty" in statuses:
        return Exit.FAULT
    if statuses - {"done", "refused", "infeasible"}:
        return Exit.SOLVER
    if "done" in statuses or not statuses:
        return 0
    return Exit.INSECURE if "infeasible" in statuses else Exit.BAD_INPUT


def _statuses(points: "pd.DataFrame") -> "pd.Series":
    from ..market.experiments.jobs import REFUSED

    return points.status.mask(points.reason.str.startswith(REFUSED), "refused")


def _show(found: "ExperimentResult") -> None:
    from ..market.experiments.result import report_of
    from ..reports.words import WARNING

    if found.reused:
        tell(f"Reused {found.reused:,} of the {len(found.points):,} points from the folder.")
    tell_notes(found.summary["notes"])
    report, sentences = report_of(found.summary["kind"]), found.findings
    tables = report.headlines(found.tables, found.summary)
    if tables and "settings" in found.summary and "sampled" not in found.summary:
        # The page has the rest of each setting's findings.
        answers = report.across_settings(found.tables, found.summary).findings
        sentences = [*answers, *(each for each in sentences if each.startswith(WARNING))]
    show_sentences(sentences)
    for table in tables:
        typer.echo(table.title)
        show_table(table.header, table.rows)
        typer.echo(f"{textwrap.fill(table.note, 100)}\n" if table.note else "")


def _list_unfinished(found: "ExperimentResult") -> None:
    from ..market.experiments.kinds import KINDS

    points, is_a_search = found.points, KINDS[found.summary["kind"]].is_a_search
    unfinished = points[
        (points.status != "done") & ~(is_a_search & (points.status == "infeasible"))
    ]
    if unfinished.empty:
        return
    tell(f"{len(unfinished):,} of the {len(points):,} points gave no result:")
    keys = [*found.summary.get("keys", ()), *({"study"} & set(points))]
    if found.summary.get("replications", 1) > 1:
        keys.append("replication")
    for row in unfinished.head(MOST_LISTED).to_dict("records"):
        place = ", ".join(filter(None, [*(f"{key}={row[key]}" for key in keys), row.get("label")]))
        tell(f"- point {row['point']} ({place}), {row['status']}: {row['reason']}")
    if len(unfinished) > MOST_LISTED:
        tell(f"... and {len(unfinished) - MOST_LISTED:,} more in points.csv")
    if _statuses(unfinished).isin(["timeout", "failed", "lost"]).any():
        tell("The same command will try again those that timed out, failed or were lost.")
