"""The TOML of a scenario file, and where in it each key stands."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from .errors import Problem, ScenarioError, refuse
from .files import File

Document = dict[str, Any]
Steps = Sequence[str | int]
"""The way to a value in a document: keys of tables and places in lists."""

_HEADER = re.compile(r"\s*(\[\[?)\s*([\w.-]+)\s*\]\]?\s*(#.*)?$")
_ASSIGNMENT = re.compile(r"\s*([\w.-]+)\s*=")


@dataclass(frozen=True)
class Origin:
    """Where a scenario's keys were written, for messages."""

    label: str
    lines: Mapping[str, int] = field(default_factory=dict)
    changed: frozenset[str] = frozenset()

    def after(self, changed: Iterable[str]) -> "Origin":
        return replace(self, changed=self.changed.union(changed))

    def describe(self, key: str, cause: str) -> str:
        return f"{self._place(key)}: {key}: {cause}"

    def refuse(self, problems: Iterable[Problem]) -> None:
        refuse(self.describe(*problem) for problem in problems)

    def _place(self, key: str) -> str:
        """The line of the key, or else of the nearest table around it."""
        parts = key.split(".")
        outwards = [".".join(parts[:length]) for length in range(len(parts), 0, -1)]
        if self.changed.intersection(outwards):
            return f"{self.label}, as changed"
        line = next((self.lines[outer] for outer in outwards if outer in self.lines), None)
        return f"{self.label}, line {line}" if line else self.label


def read_document(file: File) -> tuple[Document, Origin]:
    text = file.text()
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise ScenarioError(f"{file.label}: this is not valid TOML. {error}") from None
    lines = {dotted(document, steps): line for steps, line in _key_lines(text)}
    return document, Origin(file.label, lines)


def dotted(document: Any, steps: Steps) -> str:
    """The key as users write it: units go by name, and other entries of lists count from 1."""
    parts = []
    for step in steps:
        if isinstance(step, int):
            listed = isinstance(document, list) and step < len(document)
            parts.append(entry_name(document, step) if listed else str(step + 1))
            document = document[step] if listed else None
        else:
            parts.append(step)
            document = document.get(step) if isinstance(document, dict) else None
    return ".".join(parts)


def entry_name(entries: list[Any], place: int) -> str:
    name = entries[place].get("name") if isinstance(entries[place], dict) else None
    usable = isinstance(name, str) and name.strip() and name.isprintable()
    return str(name if usable else place + 1)


def _key_lines(text: str) -> Iterator[tuple[Steps, int]]:
    """The line of each header and plainly written key, which tomllib does not keep."""
    table: Steps = ()
    entries: Counter[Steps] = Counter()
    for number, line in enumerate(text.split("\n"), start=1):
        if header := _HEADER.match(line):
            table = ()
            names = header[2].split(".")
            for depth, name in enumerate(names, start=1):
                table = (*table, name)
                if header[1] == "[[" and depth == len(names):
                    entries[table] += 1
                if entries[table]:
                    table = (*table, entries[table] - 1)
            yield table, number
        elif assignment := _ASSIGNMENT.match(line):
            yield (*table, *assignment[1].split(".")), number
