"""`stabmarket compare`."""

import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from .destination import default_folder
from .exits import Exit
from .options import (
    Changes,
    Gap,
    Plugins,
    SolverChoice,
    SolverName,
    Source,
    TimeLimit,
    Timeout,
    Workers,
    scenario_from,
)
from .terminal import progress_bar, show_sentences, show_table, tell, tell_notes

if TYPE_CHECKING:
    from ..market.policy import Appraisal

Rules = Annotated[
    str | None,
    typer.Option(metavar="A,B,...", help="Pricing rules.", show_default="all but redispatch"),
]

Item = TypeVar("Item")


def compare(
    source: Source,
    rules: Rules = None,
    practice: Annotated[
        bool,
        typer.Option(
            "--practice",
            help="Add today's practice: redispatch, an inertia floor, a least number of machines "
            "and contracts. Levels that you do not give are read from the secure schedule.",
        ),
    ] = False,
    inertia_floor: Annotated[
        str | None,
        typer.Option(metavar="MWS,...", help="Add these inertia floors, in place of the criteria."),
    ] = None,
    min_machines: Annotated[
        str | None,
        typer.Option(metavar="N,...", help="Add these numbers of machines, likewise."),
    ] = None,
    contract: Annotated[
        list[str] | None,
        typer.Option(metavar="UNIT=FEE", help="Add a case in which this unit has an hourly fee."),
    ] = None,
    deviate: Annotated[
        str | None,
        typer.Option(
            metavar="A,B,...",
            help="Find what these units or owners, or all, gain by changing their bids alone. "
            "It takes five more runs for each, under each rule.",
        ),
    ] = None,
    changes: Changes = None,
    plugins: Plugins = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The results' folder.", show_default="out/SCENARIO-rules"),
    ] = None,
    workers: Workers = None,
    timeout: Timeout = None,
    solver: SolverChoice = SolverName.highs,
    gap: Gap = None,
    time_limit: TimeLimit = None,
) -> None:
    """Run a scenario under each pricing rule, and set the results side by side.

    The same command resumes a comparison that was stopped.
    """
    from ..market import policy

    scenario = scenario_from(source, changes, gap, time_limit, plugins=plugins)
    out = out or Path(f"{default_folder(scenario.name)}-rules")
    with progress_bar("runs") as progress:
        found = policy.compare(
            scenario,
            items(rules, "--rules", str),
            practice=practice,
            inertia_floor=items(inertia_floor, "--inertia-floor", float) or (),
            min_machines=items(min_machines, "--min-machines", int) or (),
            contracts=dict(map(_contract, contract or [])),
            deviate=deviate == "all" or items(deviate, "--deviate", str) or False,
            out=out,
            workers=workers,
            solver=solver.value,
            timeout=timeout,
            progress=progress,
        )
    conclude(found, out)


def items(text: str | None, option: str, kind: Callable[[str], Item]) -> list[Item] | None:
    """The values in a list with commas."""
    if text is None:
        return None
    try:
        return [kind(item.strip()) for item in text.split(",") if item.strip()]
    except ValueError:
        what = "whole numbers" if kind is int else "numbers"
        raise typer.BadParameter(f"{text} is not a list of {what}", param_hint=option) from None


def _contract(text: str) -> tuple[str, float]:
    unit, _, fee = text.rpartition("=")
    try:
        return unit.strip(), float(fee)
    except ValueError:
        cause = f"write UNIT=FEE, as in SG9=5000, not {text}"
        raise typer.BadParameter(cause, param_hint="--contract") from None


def conclude(found: "Appraisal", out: Path) -> None:
    """Print the findings. A refusal or an insecure case is one of them, and is no failure."""
    from ..reports.policy.report import headline_table

    tell_notes(found.summary["notes"])
    show_sentences(found.findings)
    if table := headline_table(found.tables, found.summary):
        show_table(table.header, table.rows)
        typer.echo(f"{textwrap.fill(table.note, 100)}\n" if table.note else "")
    typer.echo(f"Report: {out / 'report.html'}")

    statuses = set(found.tables["points"].status)
    if "faulty" in statuses:
        raise typer.Exit(Exit.FAULT)
    if statuses - {"done", "refused", "infeasible"}:
        tell("The same command will try again the runs that timed out, failed or were lost.")
        raise typer.Exit(Exit.SOLVER)
    if "done" not in statuses:
        raise typer.Exit(Exit.INSECURE if "infeasible" in statuses else Exit.BAD_INPUT)
