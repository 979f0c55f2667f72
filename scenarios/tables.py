"""Tables on disk. Every one is read by `read_table`, which turns a file into cells of text."""

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from .errors import ScenarioError, refuse
from .files import File

_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")

# A spreadsheet takes text that starts so for a formula, unless an apostrophe goes before it.
_FORMULA_START = tuple("=+-@'")


@dataclass(frozen=True)
class Sheet:
    """A table's cells as text, by column, with the row of the file that each came from."""

    label: str
    rows: tuple[int, ...]
    columns: dict[str, tuple[str, ...]]

    def records(self) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row's number, and its cells that are not blank."""
        for i, row in enumerate(self.rows):
            yield row, {name: cells[i] for name, cells in self.columns.items() if cells[i]}


def read_table(file: File) -> Sheet:
    """Read UTF-8 CSV with a header row. Padding and empty rows and columns are skipped."""
    rows = dict(_rows(file))
    if not rows:
        return Sheet(file.label, (), {})
    header = rows.pop(min(rows))
    refuse(
        f"{file.label}, row {row}: has {len(cells)} cells, but the header has {len(header)}"
        for row, cells in rows.items()
        if len(cells) != len(header)
    )
    columns = [tuple(cells[i] for cells in rows.values()) for i in range(len(header))]
    refuse(f"{file.label}: {cause}" for cause in _header_problems(header, columns))
    named = {name: cells for name, cells in zip(header, columns, strict=True) if name}
    return Sheet(file.label, tuple(rows), named)


def number(cell: str) -> float | None:
    """The finite number in a cell, if that is what it holds."""
    if _NUMBER.fullmatch(cell) and math.isfinite(value := float(cell)):
        return value
    return None


def place(label: str, row: int, column: str) -> str:
    """A cell, as messages name it."""
    return f"{label}, row {row}, column {column}"


def format_table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> bytes:
    """CSV that `read_table` reads back exactly. None is a blank cell."""
    text = io.StringIO()
    csv.writer(text).writerows([_shield(cell) for cell in row] for row in (header, *rows))
    return text.getvalue().encode()


def _rows(file: File) -> Iterator[tuple[int, list[str]]]:
    row = 0
    try:
        reader = csv.reader(io.StringIO(file.text(), newline=""), strict=True)
        for row, raw in enumerate(reader, start=1):
            cells = [_unshield(cell.strip()) for cell in raw]
            if any(cells):
                yield row, cells
    except csv.Error as error:
        raise ScenarioError(f"{file.label}, row {row + 1}: is not valid CSV ({error})") from None


def _header_problems(header: Sequence[str], columns: Sequence[Sequence[str]]) -> Iterator[str]:
    if len(header) == 1 and re.search("[;\t]", header[0]):
        yield "the columns must be separated by commas"
    for name, count in Counter(header).items():
        if name and count > 1:
            yield f"there are {count} columns called {name}"
    for position, (name, cells) in enumerate(zip(header, columns, strict=True), start=1):
        if not name and any(cells):
            yield f"column {position} has values but no heading"


def _shield(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_START) else cell


def _unshield(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and cell[1:].startswith(_FORMULA_START) else cell
