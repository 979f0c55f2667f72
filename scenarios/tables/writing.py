"""Writes plain CSV in which a spreadsheet will take no text for a formula."""

import csv
import io
from collections.abc import Iterable

# A spreadsheet takes text that starts so for a formula, unless an apostrophe goes before it.
_FORMULA_START = tuple("=+-@'")


def format_table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> bytes:
    """CSV that `read_table` reads back exactly. None is a blank cell."""
    text = io.StringIO()
    csv.writer(text).writerows([_shield(cell) for cell in row] for row in (header, *rows))
    return text.getvalue().encode()


def _shield(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_START) else cell


def unshield(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and cell[1:].startswith(_FORMULA_START) else cell
