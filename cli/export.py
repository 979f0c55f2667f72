"""`stabmarket export`."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated

import typer

from .options import Changes, Plugins, scenario_from
from .report import unedited
from .terminal import tell, tell_notes

if TYPE_CHECKING:
    from ..scenarios import Scenario


def export(
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="DIR|SCENARIO",
            help="Any results for FILE.xlsx, a run for FILE.m, or a scenario for FILE.lp.",
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="A file that does not exist yet.")],
    interval: Annotated[
        int, typer.Option(min=0, metavar="N", help="The interval, or a model's first, from 0.")
    ] = 0,
    count: Annotated[
        int | None,
        typer.Option(
            "--intervals", min=1, metavar="N", help="A model's length.", show_default="all"
        ),
    ] = None,
    changes: Changes = None,
    plugins: Plugins = None,
) -> None:
    """Write results as an Excel workbook, an interval as a MATPOWER case, or a model as LP."""
    from ..market import ResultError

    check_new(out)
    if out.suffix == ".lp":
        source = folder / "scenario" if (folder / "summary.json").is_file() else folder
        scenario = scenario_from(str(source), changes, plugins=plugins)
        _write_model(
            scenario, range(interval, interval + count if count else scenario.intervals), out
        )
    elif out.suffix not in (".m", ".xlsx"):
        raise ResultError(
            f"{out} must end in .m for a MATPOWER case, in .lp for a model, or in .xlsx"
        )
    elif count or changes or plugins:
        raise ResultError("--intervals, --set and --plugin are for a model, in a file FILE.lp")
    elif out.suffix == ".xlsx":
        _write_workbook(folder, out)
    else:
        _write_case(folder, interval, out)


def _write_workbook(folder: Path, out: Path) -> None:
    from ..market import open_experiment
    from ..market.fits import holds_fits, open_fits
    from ..market.results.folders import kind_in

    opened = open_experiment if kind_in(folder) else open_fits if holds_fits(folder) else unedited
    typer.echo(f"Workbook: {opened(folder).to_excel(out)}")


def _write_case(folder: Path, interval: int, out: Path) -> None:
    from ..market import open_result
    from ..market.ac.matlab import identifier
    from ..market.ac.matpower import MatpowerExport

    result = open_result(folder)
    case = MatpowerExport(result.scenario, result.tables, interval)
    write_text(out, case.text(out.stem))
    tell_notes(case.notes())
    if (name := identifier(out.stem)) != out.stem:
        tell(f"Note: MATLAB calls a case by its file's name. To load it there, name it {name}.m.")
    typer.echo(f"Interval {interval} as a MATPOWER case: {out}")


def _write_model(scenario: "Scenario", intervals: range, out: Path) -> None:
    from ..clearing import build_model
    from ..reports.words import listed, printable

    model = build_model(scenario, intervals)
    notes = list(model.notes)
    if model.held_by_cuts:
        notes.append(
            f"The file does not hold {listed(model.held_by_cuts)}, which only cuts can, so its "
            "optimum may be insecure and too cheap. In Python, build_model and add_cuts hold them."
        )
    head = [*notes, f"Power is per unit on {scenario.network.base_mva:g} MVA."]
    head += [f"Unit {number} is {name}." for number, name in enumerate(model.units)]
    with TemporaryDirectory() as scratch:
        model.write(
            str(path := Path(scratch, "model.lp")), io_options={"symbolic_solver_labels": True}
        )
        text = path.read_text().replace(" ^ 2", "^2")  # SCIP reads a square only so.
    write_text(out, "".join(f"\\ {printable(line)}\n" for line in head) + text)
    tell_notes(notes)
    typer.echo(f"Intervals {intervals[0]} to {intervals[-1]} as one model: {out}")


def check_new(path: Path) -> None:
    from ..market import ResultError

    if path.exists() or path.is_symlink():
        raise ResultError(f"{path} already exists, so nothing was written. Choose another name")


def write_text(path: Path, text: str) -> None:
    from ..scenarios.io.files import write_new

    write_new(path.parent, {path.name: text.encode()})
