"""`stabmarket game`."""

import typer

game = typer.Typer(no_args_is_help=True)
