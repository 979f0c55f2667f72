"""Adds the units that are kept in tables to those written in the scenario file."""

from collections.abc import Iterator

from .. import limits
from ..errors import refuse
from ..io.document import Document, Origin, entry_name
from ..io.files import Folder
from ..io.records import read_values
from ..schema.sources import Sources
from ..schema.units import Battery, Condenser, Generator, Inverter
from ..tables import find_heading, place
from ..tables.workbook import sheet_names

_TABLES = {
    "generators": ("generator", Generator),
    "condensers": ("condenser", Condenser),
    "inverters": ("inverter", Inverter),
    "batteries": ("battery", Battery),
}


def add_units(
    document: Document, origin: Origin, sources: Sources, folder: Folder
) -> tuple[Document, Origin, list[str]]:
    """A document with each row as one more entry, so that changes and checks reach it."""
    document, problems = dict(document), []
    notes: list[str] = []
    rows: dict[str, str] = {}
    for role, (kind, schema) in _TABLES.items():
        name, written = getattr(sources.units, role), document.get(kind, [])
        if name is None or not isinstance(written, list):
            continue
        given = getattr(sources.read, role)
        table = folder.held[name].parsed(read_values, schema, given, role, limits.UNITS)
        if not table.rows:
            problems.append(f"{table.label}: there are no {role} in it")
        notes += table.notes
        document[kind] = entries = [*written, *table.rows.values()]
        keys = [f"{kind}.{entry_name(entries, i)}" for i in range(len(entries))]
        taken = {key: origin.place(key) for key in keys[: len(written)]}
        for key, (row, values) in zip(keys[len(written) :], table.rows.items(), strict=True):
            if "name" not in values:
                problems.append(f"{place(table.label, row, 'name')}: is blank")
            elif key in taken:
                cause = f"{values['name']} is already the name of the {kind} in {taken[key]}"
                problems.append(f"{place(table.label, row, 'name')}: {cause}")
            taken[key] = rows[key] = f"{table.label}, row {row}"
    refuse(problems)
    return document, origin.with_rows(rows), [*notes, *_unread_sheets(sources, folder)]


def _unread_sheets(sources: Sources, folder: Folder) -> Iterator[str]:
    """A sheet that is named for a kind of unit was probably meant to be read."""
    names = {role: getattr(sources.units, role) for role in _TABLES}
    for file in (folder.held[name] for name in dict.fromkeys(names.values()) if name):
        for role in (role for role, name in names.items() if name is None):
            for title in find_heading(role, file.parsed(sheet_names)):
                yield f"{file.name}: the sheet {title} is not read, since units.{role} is not set."
