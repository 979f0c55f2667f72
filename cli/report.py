"""`stabmarket report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ..market import Result

COMPARISON_FOLDER = Path("out", "comparison")


def report(
    folders: Annotated[
        list[Path],
        typer.Argument(metavar="DIR...", help="A run, sweep or study, or several runs to compare."),
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Where the report goes.",
            show_default=f"DIR itself, or {COMPARISON_FOLDER} for several",
        ),
    ] = None,
) -> None:
    """Rebuild a report from stored tables without solving, or compare several runs."""
    if len(folders) == 1:
        out = out or folders[0]
        _rebuild(folders[0], out)
    else:
        out = out or COMPARISON_FOLDER
        _compare(folders, out)
    typer.echo(f"Report: {out / 'report.html'}")


def _rebuild(folder: Path, out: Path) -> None:
    from ..dynamics.study import DynamicsStudy, is_dynamics_study, open_dynamics_study
    from ..market import Result, Sweep, open_sweep
    from ..market.folders import is_study, is_sweep
    from ..market.studies import Study, open_study
    from ..market.sweeps.updates import check_drawable, drawing
    from ..reports import write_run_report, write_study_report, write_sweep_report
    from ..reports.dynamics.report import write_dynamics_report

    stored: Result | Sweep | Study | DynamicsStudy
    if is_dynamics_study(folder):
        stored, write = open_dynamics_study(folder), write_dynamics_report
    elif is_study(folder):
        stored, write = open_study(folder), write_study_report
    elif is_sweep(folder):
        stored, write = open_sweep(folder), write_sweep_report
    else:
        stored, write = unedited(folder), write_run_report
    if out.resolve() != folder.resolve():
        check_drawable(out)
    with drawing(out) as new:
        write(stored.tables, stored.summary, new)


def unedited(folder: Path) -> "Result":
    """A stored run, unless the verifier has come to object: its page would vouch for it."""
    from ..market import ResultError, open_result

    run = open_result(folder)
    if run.verify() and not run.summary.get("faults"):
        raise ResultError(
            f"{folder} has changed since it was run. `stabmarket verify` lists its faults"
        )
    return run


def _compare(folders: list[Path], out: Path) -> None:
    from ..dynamics.study import is_dynamics_study
    from ..market import ResultError
    from ..market.differences import differences
    from ..market.folders import is_study, is_sweep
    from ..market.sweeps.updates import check_drawable, drawing
    from ..reports import write_comparison_report

    paths = [folder.resolve() for folder in folders]
    for folder, path in zip(folders, paths, strict=True):
        if is_sweep(folder) or is_study(folder) or is_dynamics_study(folder):
            kind = "sweep" if is_sweep(folder) else "study"
            raise ResultError(f"{folder} holds a {kind}. Only runs can be compared")
        if paths.count(path) > 1:
            raise ResultError(f"{folder} is given more than once")
    runs = dict(zip(_labels(paths), map(unedited, folders), strict=True))
    check_drawable(out)
    with drawing(out) as new:
        write_comparison_report(
            {name: (run.tables, run.summary) for name, run in runs.items()},
            new,
            differences=differences([run.scenario for run in runs.values()]),
        )


def _labels(paths: list[Path]) -> list[str]:
    """The folders' names, with as many of their parents as it takes to tell them apart."""
    depth = 1
    while len({path.parts[-depth:] for path in paths}) < len(paths):
        depth += 1
    return [Path(*path.parts[-depth:]).as_posix() for path in paths]
