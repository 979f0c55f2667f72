"""`stabmarket game`."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .exits import Exit, explained_exits
from .options import Changes, Plugins, scenario_from
from .terminal import progress_bar, show_table, tell_notes

if TYPE_CHECKING:
    from ..classroom.game import Game
    from ..classroom.game.inbox import Returns

game = typer.Typer(no_args_is_help=True, help="Run a bidding game for a class, with files.")

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The game's folder.")]


class FormKind(StrEnum):
    xlsx = "xlsx"
    csv = "csv"


@game.command()
@explained_exits
def start(
    folder: Folder,
    source: Annotated[
        str, typer.Option("--scenario", help="A TOML file, its folder, or a bundled name.")
    ] = "three_bus",
    teams: Annotated[
        int | None,
        typer.Option(metavar="N", help="Deal one unit each to teams A, B...", show_default="4"),
    ] = None,
    named: Annotated[
        list[str] | None,
        typer.Option(
            "--team", metavar="NAME[=UNIT,UNIT]", help="Name a team, and perhaps its units."
        ),
    ] = None,
    forms: Annotated[FormKind, typer.Option(help="For the sheets and forms.")] = FormKind.xlsx,
    spread: Annotated[
        float, typer.Option(metavar="SHARE", help="How far true costs lie from the scenario's.")
    ] = 0.2,
    seed: Annotated[
        int | None,
        typer.Option(help="Whoever guesses it knows every cost.", show_default="a random one"),
    ] = None,
    changes: Changes = None,
    plugins: Plugins = None,
) -> None:
    """Draw private costs, and write each team's sheet and form for round 1."""
    from ..classroom.game import Game

    if named and teams is not None:
        raise typer.BadParameter("give either --teams or --team")
    wanted = _teams(named) if named else 4 if teams is None else teams
    scenario = scenario_from(source, changes, plugins=plugins)
    tell_notes(scenario.notes)
    with progress_bar("intervals") as progress:
        started = Game.start(
            folder, scenario, wanted, forms=forms.value, spread=spread, seed=seed, progress=progress
        )
    for team, units in started.teams.items():
        typer.echo(f"Team {team} runs {', '.join(units)}.")
    _invite(started)


@game.command()
@explained_exits
def check(folder: Folder) -> None:
    """Read the open round's forms without clearing it. Exit 2 if a team has no valid one."""
    from ..classroom.game import Game

    returns = Game(folder).check()
    _report(returns, "would bid")
    if len(returns.bids) < len(returns.problems):
        raise typer.Exit(Exit.BAD_INPUT)


@game.command()
@explained_exits
def clear(folder: Folder, plugins: Plugins = None) -> None:
    """Clear the open round, write statements, prices and the leaderboard, and open the next."""
    with _opened(folder, plugins) as played:
        returns = played.clear()
    _conclude(played, returns)
    _invite(played)


@game.command()
@explained_exits
def rules(folder: Folder, changes: Changes = None, plugins: Plugins = None) -> None:
    """Change the rules from the open round on, and write its sheets and forms afresh."""
    with _opened(folder, plugins) as played:
        played.change_rules(_parsed(changes))
    _invite(played)


@game.command()
@explained_exits
def replay(
    folder: Folder,
    number: Annotated[int, typer.Option("--round", metavar="N", help="A cleared round.")],
    late: Annotated[
        bool, typer.Option("--late", help="Read the round's inbox as it is now.")
    ] = False,
    changes: Changes = None,
    plugins: Plugins = None,
) -> None:
    """Clear a round again, and replace its results. Any --set is for that round alone."""
    with _opened(folder, plugins) as played:
        returns = played.replay(number, _parsed(changes), late=late)
    _conclude(played, returns)


@contextmanager
def _opened(folder: Path, plugins: list[Path] | None) -> Iterator["Game"]:
    from ..classroom.game import Game
    from ..market.plugins import load_plugin

    for path in plugins or ():
        load_plugin(path)
    with progress_bar("intervals") as progress:
        yield Game(folder, progress=progress)


def _teams(texts: list[str]) -> dict[str, list[str]]:
    teams: dict[str, list[str]] = {}
    for text in texts:
        name, units = text.rsplit("=", 1) if "=" in text else (text, "")
        if name in teams:
            raise typer.BadParameter(f"two teams are called {name!r}")
        teams[name] = [unit.strip() for unit in units.split(",") if unit.strip()]
    return teams


def _parsed(changes: list[str] | None) -> dict[str, Any]:
    from ..scenarios.changes import parse_change

    return dict(map(parse_change, changes or []))


def _report(returns: "Returns", bid: str) -> None:
    for team, problems in returns.problems.items():
        verdict = (
            "valid form." if team in returns.bids else f"NO VALID FORM: it {bid} guide prices."
        )
        typer.echo(f"Team {team}: {verdict}")
        for problem in problems:
            typer.echo(f"    {problem}")
    for problem in returns.other_problems:
        typer.echo(f"Not used: {problem}")


def _conclude(played: "Game", returns: "Returns") -> None:
    """The terminal may be on the projector, so it shows no money."""
    _report(returns, "bid")
    scores = played.scores
    placed = scores[scores["round"] == returns.round].sort_values("place", kind="stable")
    typer.echo()
    show_table(
        [f"Round {returns.round}", "place"],
        [[team, str(place)] for team, place in zip(placed.team, placed.place, strict=True)],
    )
    public = played.folder / "public"
    typer.echo(f"\nPrices: {public / f'round-{returns.round}.html'}")
    typer.echo(f"Leaderboard: {public / 'leaderboard.html'}")


def _invite(played: "Game") -> None:
    folder, number = played.folder, played.round
    typer.echo(
        f"\nRound {number} is open. Give each team its own {folder / 'team-...'} folder.\n"
        f"Put their forms in {folder / 'inbox' / f'round-{number}'}, then use `game clear`.\n"
        f"Keep {folder / 'teacher'} and the inbox to yourself."
    )
