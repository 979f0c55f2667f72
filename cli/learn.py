"""`stabmarket learn`."""

from pathlib import Path
from typing import Annotated

import typer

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
from .strategic import carry_out


def learn(
    source: Source,
    days: Annotated[int, typer.Option(min=1, metavar="N", help="How often to repeat it.")] = 200,
    changes: Changes = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The results folder.", show_default="out/NAME-learning"),
    ] = None,
    solver: SolverChoice = SolverName.highs,
    gap: Gap = None,
    time_limit: TimeLimit = None,
    plugins: Plugins = None,
) -> None:
    """Repeat a day while bidders learn, and report what that does to prices and profits.

    If no unit's strategy learns, every truthful unit becomes a learner.
    """
    from ..market import learning

    scenario = scenario_from(source, changes, gap, time_limit, plugins=plugins)
    carry_out(
        lambda progress: learning.learn(scenario, days, solver=solver.value, progress=progress),
        learning.Learning,
        scenario,
        out,
        counting="days",
    )
