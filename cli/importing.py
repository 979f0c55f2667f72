"""`stabmarket import`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer


def import_(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="SOURCE",
            help="A MATPOWER .m file, a pandapower .json or .xlsx file, a pglib-uc .json file or "
            "an RTS-GMLC folder.",
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write the scenario.")],
    stability: Annotated[
        bool,
        typer.Option("--stability", help="Add typical stability data, and suggest limits."),
    ] = False,
    first_day: Annotated[
        datetime | None,
        typer.Option(
            formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="RTS-GMLC: the day to start on."
        ),
    ] = None,
    days: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="RTS-GMLC: how many days, if not 1.")
    ] = None,
    wind_outturn: Annotated[
        bool, typer.Option("--wind-outturn", help="RTS-GMLC: use real wind, not its forecast.")
    ] = False,
) -> None:
    """Write MATPOWER, pandapower, pglib-uc or RTS-GMLC data as an editable scenario."""
    from ..market.limits import suggest_limits
    from ..reports.words import command_line
    from ..scenarios import import_scenario

    notes = import_scenario(
        source,
        out,
        stability=stability,
        first_day=first_day,
        days=days,
        wind_outturn=wind_outturn,
        suggest_limits=suggest_limits,
    )
    for note in notes:
        typer.echo(f"- {note}")
    typer.echo(f"Edit {out / 'scenario.toml'}, then: stabmarket run {command_line([str(out)])}")
