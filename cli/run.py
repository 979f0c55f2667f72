"""`stabmarket run`."""

import math
import shutil
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .destination import folder_for_run, holds, journal_for
from .experiments import Scheduler
from .options import (
    Changes,
    Gap,
    Plugins,
    SolverChoice,
    SolverName,
    Source,
    TimeLimit,
    scenario_from,
)
from .terminal import progress_bar, show_sentences, show_table, tell, tell_notes
from .verify import conclude, is_fitted

if TYPE_CHECKING:
    from ..market import Result

MOST_UNITS_SHOWN = 20


class RouteName(StrEnum):
    SPLIT = "split"
    WHOLE = "whole"


def run(
    source: Source,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The results folder.", show_default="out/NAME"),
    ] = None,
    changes: Changes = None,
    solver: SolverChoice = SolverName.highs,
    route: Annotated[
        RouteName, typer.Option(help="whole hands each window to the solver in one piece.")
    ] = RouteName.SPLIT,
    workers: Annotated[
        int | None,
        typer.Option(
            min=1,
            metavar="N",
            help="Processes for a run in blocks or on representative days. In any other run, "
            "with 2 or more, the cost without stability is found alongside.",
            show_default="one a core for blocks, or else 1",
        ),
    ] = None,
    scheduler: Scheduler = None,
    gap: Gap = None,
    time_limit: TimeLimit = None,
    plugins: Plugins = None,
) -> None:
    """Simulate a scenario, verify the result and write its tables and report."""
    from ..agents.owners import notes_on_learning
    from ..clearing import NoSecureSchedule
    from ..market import run as simulate
    from ..market.experiments.executors import cores
    from ..market.results.folders import check_replaceable
    from ..scenarios.blocks import is_in_blocks

    scenario = scenario_from(source, changes, gap, time_limit, plugins=plugins)
    out = out or folder_for_run(scenario)
    check_replaceable(out)
    if (out / "summary.json").exists() and not holds(out, scenario):
        tell(f"Note: {out} holds a run of other inputs, which this one replaces when it ends.")
    tell_notes([*scenario.notes, *notes_on_learning(scenario)])

    in_blocks = is_in_blocks(scenario)
    journal = journal_for(out, "blocks" if in_blocks else "journal")
    if journal.exists():
        tell(
            "Note: an unfinished run is here. This one goes on from it, if its inputs are the same."
        )
    try:
        with progress_bar("intervals", says_what=not in_blocks) as progress:
            result = simulate(
                scenario,
                solver=solver.value,
                route=route.value,
                workers=workers or (cores() if in_blocks and scheduler is None else 1),
                scheduler=scheduler,
                journal=journal,
                progress=progress,
            )
    except NoSecureSchedule:
        _discard(journal)  # It could only lead here again.
        raise
    result.save(out)
    _discard(journal)

    _summarise(result)
    typer.echo(f"\nReport: {out / 'report.html'}")
    conclude(result.summary["faults"], result.tables, fitted=is_fitted(scenario))


def _discard(journal: Path) -> None:
    if journal.is_dir():
        shutil.rmtree(journal)
    journal.unlink(missing_ok=True)


def _summarise(result: "Result") -> None:
    from ..reports import run_findings
    from ..reports.accounts import accounts, profit_name

    show_sentences(run_findings(result.tables, result.summary))
    table = accounts(result.settlement, result.measures)
    shown = table.nlargest(MOST_UNITS_SHOWN, ["stability_revenue", "cost"]).sort_index()
    columns = "energy_revenue stability_revenue make_whole stability_charge true_cost fixed_cost"
    seldom = "make_whole", "stability_charge", "fixed_cost"
    money = [column for column in columns.split() if column not in seldom or table[column].any()]
    rows = [
        [
            account["unit"],
            *(f"{round(account[column]):,}" for column in [*money, "profit"]),
            "" if math.isnan(account["cost_recovery"]) else f"{account['cost_recovery']:.1%}",
        ]
        for account in shown.to_dict("records")
    ]
    header = [name.replace("_", " ") for name in [*money, profit_name(table), "cost_recovery"]]
    show_table([result.summary["currency"], *header], rows)
    if len(shown) < len(table):
        typer.echo(f"... and {len(table) - len(shown)} more in the report")
