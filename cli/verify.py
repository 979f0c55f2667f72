"""`stabmarket verify`."""

from collections.abc import Sequence

import typer

from .exits import Exit
from .options import RunFolder


def verify(folder: RunFolder) -> None:
    """Recheck a stored run, or each point of a sweep, without the optimiser. List each fault."""
    from ..market import open_result, open_sweep
    from ..market.folders import is_sweep

    if not is_sweep(folder):
        return conclude([str(fault) for fault in open_result(folder).verify()])
    sweep = open_sweep(folder)
    with_runs = sweep.points.status.isin(["done", "faulty"]).sum()
    typer.echo(f"{with_runs} of the {len(sweep.points)} points have a run to verify.")
    faults = sweep.verify()
    return conclude(faults) if faults or with_runs else None


def conclude(faults: Sequence[str]) -> None:
    """Give the verifier's verdict, and exit with it."""
    if not faults:
        typer.echo("Verified: limits, timings, balances, ratings, criteria and money all hold.")
        return
    typer.echo(f"The verifier found {len(faults)} fault{'s' * (len(faults) > 1)}:")
    for fault in faults:
        typer.echo(f"- {fault}")
    raise typer.Exit(Exit.FAULT)
