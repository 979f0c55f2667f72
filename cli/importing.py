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
            help="A MATPOWER .m file, a saved PyPSA or pandapower network, a pglib-uc .json file, "
            "an RTS-GMLC folder or a folder of Great Britain's data.",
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
    year: Annotated[
        int | None, typer.Option(metavar="YYYY", help="Great Britain: 2023 or 2024.")
    ] = None,
    pathway: Annotated[
        int | None,
        typer.Option(metavar="YYYY", help="Great Britain: scale the fleet to 2030 or 2035."),
    ] = None,
) -> None:
    """Write another tool's data, or Great Britain's, as an editable scenario."""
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
        year=year,
        pathway=pathway,
    )
    for note in notes:
        typer.echo(f"- {note}")
    typer.echo(f"Edit {out / 'scenario.toml'}, then: stabmarket run {command_line([str(out)])}")
