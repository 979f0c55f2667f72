"""What `learn` and `deviate` do alike."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import typer

from .destination import default_folder
from .exits import Exit
from .terminal import progress_bar, show_sentences, show_table, tell, tell_notes

if TYPE_CHECKING:
    from ..market.learning.days import Progress
    from ..market.learning.stored import Stored
    from ..scenarios import Scenario

Found = TypeVar("Found", bound="Stored")


def carry_out(
    work: Callable[["Progress"], Found],
    kind: type[Found],
    scenario: "Scenario",
    out: Path | None,
    *,
    counting: str,
) -> Found:
    """Check the folder, do the work, then store it and sum it up."""
    out = out or Path(f"{default_folder(scenario.name)}-{kind.kind}")
    kind.check_replaceable(out)
    if kind.mark(out).exists():
        tell(f"Note: {out} holds earlier results, which these replace when they are complete.")
    try:
        with progress_bar(counting) as progress:
            found = work(progress)
    except KeyboardInterrupt:
        tell("Interrupted. Earlier results are untouched, and nothing of these was stored.")
        raise typer.Exit(Exit.INTERRUPTED) from None
    found.save(out)
    _summarise(found)
    typer.echo(f"\nReport: {out / 'report.html'}")
    return found


def _summarise(found: "Stored") -> None:
    from ..reports.learning.report import main_table

    tell_notes(found.summary["notes"])
    show_sentences(found.findings)
    table = main_table(found.tables, found.summary)
    show_table(table.header, table.rows)
