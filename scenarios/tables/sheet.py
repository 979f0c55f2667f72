"""A table's cells as text, before and after its header is found."""

from dataclasses import dataclass, field

from ..sources import TableFormat


class Stored(str):
    """A number that a workbook holds as a number, so that its point is surely a decimal one."""


@dataclass(frozen=True)
class Grid:
    """The rows of a file that have anything in them, by row number."""

    label: str
    rows: dict[int, list[str]]
    delimiter: str | None = None
    """None for a workbook."""
    merged: dict[str, int] = field(default_factory=dict)
    """The last row of each range of merged cells."""


@dataclass(frozen=True)
class Sheet:
    """A table's cells by column, with the row of the file that each came from."""

    label: str
    rows: tuple[int, ...]
    columns: dict[str, tuple[str, ...]]
    delimiter: str | None
    given: TableFormat
    key: str
    """Where in a scenario `given` is set, such as `read.buses`."""
    notes: tuple[str, ...] = ()


def place(label: str, row: int, column: str) -> str:
    """A cell, as messages name it."""
    return f"{label}, row {row}, column {column}"
