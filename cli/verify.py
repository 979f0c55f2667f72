"""`stabmarket verify`."""

from collections.abc import Sequence

import typer

from .exits import Exit
from .options import RunFolder


def verify(folder: RunFolder) -> None:
    """Recheck a stored run without the optimiser, and list each fault."""
    from ..market import open_result

    conclude([str(fault) for fault in open_result(folder).verify()])


def conclude(faults: Sequence[str]) -> None:
    """Give the verifier's verdict, and exit with it."""
    if not faults:
        typer.echo("Verified: limits, timings, balances, ratings, criteria and money all hold.")
        return
    typer.echo(f"The verifier found {len(faults)} fault{'s' * (len(faults) > 1)}:")
    for fault in faults:
        typer.echo(f"- {fault}")
    raise typer.Exit(Exit.FAULT)
