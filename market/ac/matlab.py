"""MATLAB source in which a user's text can only ever be text."""

import re
from collections.abc import Iterable, Iterator, Sequence

_KEYWORD = re.compile(
    "break|case|catch|classdef|continue|do|else|elseif|end|for|function|global|if|mpc|otherwise"
    "|parfor|persistent|return|spmd|switch|try|until|while"
)
_LONGEST_NAME = 63


def identifier(text: str) -> str:
    """The nearest name that a function can have."""
    name = re.sub(r"\W+", "_", text, flags=re.ASCII)
    if not name[:1].isalpha() or _KEYWORD.fullmatch(name):
        name = f"case_{name}"
    return name[:_LONGEST_NAME]


def comment(text: str) -> str:
    return f"%   {_one_line(text)}".rstrip()


def matrix(field: str, heading: str, rows: Sequence[Sequence[float]]) -> Iterator[str]:
    """Short rows are padded with zeros."""
    width = max(map(len, rows))
    yield ""
    yield "%\t" + "\t".join(heading.split())
    yield f"mpc.{field} = ["
    for row in rows:
        padded = [*row, *[0] * (width - len(row))]
        yield "\t" + "\t".join(f"{value + 0.0:.15g}" for value in padded) + ";"
    yield "];"


def cells(field: str, rows: Iterable[Sequence[str]]) -> Iterator[str]:
    yield ""
    yield f"mpc.{field} = {{"
    for row in rows:
        yield "\t" + "\t".join("'" + _one_line(text).replace("'", "''") + "'" for text in row) + ";"
    yield "};"


def _one_line(text: str) -> str:
    return " ".join(text.splitlines())
