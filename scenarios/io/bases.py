"""Scenario files that build on another, by `base`."""

from pathlib import Path
from typing import Any

from .. import limits
from ..changes import apply_changes
from ..checks.validation import check_format
from ..errors import ScenarioError
from ..schema.sources import Sources
from .document import Document, Origin, entry_name, read_document
from .files import read_file
from .locating import locate

_PATH_KEYS = {
    "network": ("buses", "branches", "case"),
    "units": ("generators", "condensers", "inverters", "batteries"),
    "profiles": ("file",),
}


def read_with_bases(path: Path, label: Path, depth: int = 0) -> tuple[Document, Origin]:
    """A scenario file's document, laid over that of its base."""
    document, origin = read_document(read_file(path, str(label), limits.SCENARIO_BYTES))
    return over_its_base(document, origin, path.parent, depth)


def over_its_base(
    document: Document, origin: Origin, folder: Path, depth: int = 0
) -> tuple[Document, Origin]:
    check_format(document, origin)
    base, without = document.pop("base", None), document.pop("without", [])
    if base is None and not without:
        return document, origin
    if not isinstance(base, str):
        origin.refuse([("base", "must name a bundled scenario or a file, in quotes")])
    if not isinstance(without, list) or not all(isinstance(key, str) for key in without):
        origin.refuse([("without", 'must be a list of keys, such as ["stability.gscr"]')])
    if depth == limits.BASES:
        origin.refuse([("base", f"leads in a circle, or through more than {limits.BASES} files")])
    try:
        base_path, base_label = locate(base, folder)
    except ScenarioError as error:
        raise ScenarioError(origin.describe("base", str(error))) from None

    under, beneath = read_with_bases(base_path, base_label, depth + 1)
    _anchor_paths(under, base_path.parent.absolute())
    for key in without:
        if key.split(".")[0] in Sources.model_fields:
            under, _ = apply_changes(under, origin, [(key, None)], Sources)
        else:
            under, _ = apply_changes(under, origin, [(key, None)])
    return _merged(under, document), origin.over(beneath)


def _anchor_paths(document: Document, folder: Path) -> None:
    """A base's paths start from its own folder."""
    tables = [(document.get(name), keys) for name, keys in _PATH_KEYS.items()]
    if isinstance(profiles := document.get("profiles"), dict) and _are_tables(
        profiles.get("extra")
    ):
        tables += [(extra, ("file",)) for extra in profiles["extra"]]
    for table, keys in tables:
        if isinstance(table, dict):
            paths = {key: table[key] for key in keys if isinstance(table.get(key), str)}
            table |= {key: str(folder / path) for key, path in paths.items() if path[:1] != "~"}


def _merged(under: Any, over: Any) -> Any:
    """Tables merge key by key, and lists of named tables name by name."""
    if isinstance(under, dict) and isinstance(over, dict):
        return under | {key: _merged(under.get(key), value) for key, value in over.items()}
    if _are_tables(under) and _are_tables(over) and all("name" in entry for entry in under):
        places = {entry_name(under, place): place for place in range(len(under))}
        entries = list(under)
        for place, entry in enumerate(over):
            if "name" in entry and (found := places.pop(entry_name(over, place), None)) is not None:
                entries[found] = _merged(entries[found], entry)
            else:
                entries.append(entry)
        return entries
    return over


def _are_tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, dict) for v in value)
