"""The command line: a thin layer over the Python interface.

Commands import what they need when they run, so that `--help` answers at once.
"""

import atexit
import gc
from typing import Annotated

import typer

from .calibrate import calibrate
from .compare import compare
from .deviate import deviate
from .entry import entry
from .exits import explained_exits
from .explain import explain
from .export import export
from .fit import fit
from .game import game
from .importing import import_
from .invest import invest
from .learn import learn
from .options import with_options
from .report import report
from .run import run
from .scenarios import check, new
from .serve import serve
from .simulate import simulate
from .study import study
from .sweep import sweep
from .terminal import allow_any_text, set_verbosity
from .verify import verify

app = typer.Typer(
    help="Simulate markets for power-system stability services.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

for command in (
    run,
    sweep,
    new,
    check,
    verify,
    export,
    report,
    fit,
    study,
    explain,
    compare,
    learn,
    deviate,
    entry,
    invest,
    simulate,
    calibrate,
    serve,
):
    app.command()(explained_exits(with_options(command, set_verbosity)))
app.command("import")(explained_exits(import_))
app.add_typer(game, name="game")


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"stabmarket {version('stabmarket')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    """Run the command line, with the arguments in `sys.argv`.

    Examples
    --------
    >>> from contextlib import suppress
    >>> from unittest.mock import patch
    >>> with patch("sys.argv", ["stabmarket", "--version"]), suppress(SystemExit):
    ...     main()
    stabmarket ...
    """
    allow_any_text()
    gc.set_threshold(50_000, 20, 20)  # Imports and models make many objects, and little garbage.
    atexit.register(gc.freeze)  # Nor need it be collected on the way out.
    app(prog_name="stabmarket")


__all__ = ["main"]
