"""`stabmarket entry`."""

from pathlib import Path
from typing import Annotated

import typer

from .compare import Rules, conclude, items
from .destination import default_folder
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
from .terminal import progress_bar


def entry(
    source: Source,
    condenser: Annotated[
        float | None, typer.Option(metavar="MVA", help="Try a synchronous condenser of this size.")
    ] = None,
    battery: Annotated[
        float | None, typer.Option(metavar="MW", help="Try a grid-forming battery of this size.")
    ] = None,
    buses: Annotated[
        str | None,
        typer.Option(
            metavar="A,B,...",
            help="The candidate buses.",
            show_default="those of the grid-following inverters",
        ),
    ] = None,
    rules: Rules = None,
    data: Annotated[
        list[str] | None,
        typer.Option(
            "--with", metavar="KEY=VALUE", help="Change the entrant's data, as in inertia_s=7."
        ),
    ] = None,
    changes: Changes = None,
    plugins: Plugins = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The results' folder.", show_default="out/SCENARIO-entry"),
    ] = None,
    workers: Workers = None,
    timeout: Timeout = None,
    solver: SolverChoice = SolverName.highs,
    gap: Gap = None,
    time_limit: TimeLimit = None,
) -> None:
    """Value a new condenser or battery at each candidate bus, and see which rules would pay for it.

    It takes a run for each rule at each bus. The same command resumes if it was stopped.
    """
    from ..market import policy
    from ..scenarios.changes import parse_change

    scenario = scenario_from(source, changes, gap, time_limit, plugins=plugins)
    out = out or Path(f"{default_folder(scenario.name)}-entry")
    with progress_bar("runs") as progress:
        found = policy.entry(
            scenario,
            condenser=condenser,
            battery=battery,
            buses=items(buses, "--buses", int),
            rules=items(rules, "--rules", str),
            data=dict(map(parse_change, data or [])),
            out=out,
            workers=workers,
            solver=solver.value,
            timeout=timeout,
            progress=progress,
        )
    conclude(found, out)
