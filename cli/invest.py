"""`stabmarket invest`."""

from functools import partial
from typing import Annotated

import typer

from .compare import items
from .experiments import Shared, experiment_command
from .options import Source


@experiment_command
def invest(
    shared: Shared,
    source: Source,
    designs: Annotated[
        str | None,
        typer.Option(
            metavar="A,B,...",
            help="Any of energy_only, spot, tender, tender_and_spot and planner.",
            show_default="all",
        ),
    ] = None,
    rules: Annotated[
        str | None,
        typer.Option(
            metavar="A,B,...",
            help="The spot market's pricing rules.",
            show_default="the scenario's",
        ),
    ] = None,
) -> None:
    """Let owners retire and build plant under each market design, and compare where they end.

    Each fleet that is tried takes a run, which stands for a year. The same command resumes.
    """
    from .. import market

    chosen = items(designs, "--designs", str)
    experiment = partial(market.invest, designs=chosen, rules=items(rules, "--rules", str))
    shared.carry_out(experiment, source, "investment", counting="runs")
