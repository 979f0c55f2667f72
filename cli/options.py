"""Arguments that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ..scenarios import Scenario


class SolverName(StrEnum):
    highs = "highs"
    scip = "scip"
    gurobi = "gurobi"


Source = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO",
        help="A TOML file, a folder that holds scenario.toml, or a bundled name such as ieee39.",
    ),
]
Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in wind.capacity_mw=3000."),
]
SolverChoice = Annotated[SolverName, typer.Option(help="The solver that picks commitments.")]
RunFolder = Annotated[Path, typer.Argument(metavar="DIR", help="A stored run.")]


def scenario_from(source: str, changes: list[str] | None) -> "Scenario":
    from ..scenarios import load
    from ..scenarios.changes import parse_change

    return load(source, dict(map(parse_change, changes or [])))
