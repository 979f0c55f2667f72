"""Finds scenarios, the user's own or bundled, and opens or copies them."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .changes import apply_changes
from .document import read_document
from .errors import ScenarioError, suggest
from .files import Folder, read_file, write_new
from .resolving import resolve
from .saving import SCENARIO_FILE
from .scenario import Scenario

_BUNDLED = Path(__file__).parent / "bundled"


def load(source: str | Path, changes: Mapping[str, Any] | None = None) -> Scenario:
    """Read a TOML file, a folder that holds `scenario.toml`, or a bundled scenario by name.

    `changes` are dotted keys, as for `Scenario.replace`. They are made before anything is checked.
    """
    path, label = _locate(source)
    document, origin = read_document(read_file(path, str(label)))
    document, origin = apply_changes(document, origin, changes or {})
    return Scenario(*resolve(document, origin, Folder(path.parent.absolute(), label.parent)))


def bundled() -> list[str]:
    """The names of the scenarios that come with stabmarket."""
    return sorted(path.parent.name for path in _BUNDLED.glob(f"*/{SCENARIO_FILE}"))


def new(folder: str | Path, source: str = "three_bus") -> Path:
    """Copy a bundled scenario to edit, and return its TOML file. Nothing is overwritten."""
    if source not in bundled():
        raise ScenarioError(f"{source} is not a bundled scenario. {suggest(source, bundled())}")
    files = sorted(path for path in (_BUNDLED / source).iterdir() if path.is_file())
    write_new(Path(folder), {path.name: path.read_bytes() for path in files})
    return Path(folder) / SCENARIO_FILE


def _locate(source: str | Path) -> tuple[Path, Path]:
    """The scenario's file, and what messages call it."""
    # Unlike Path's, these tests answer no for a name that is too long or may not be looked at.
    is_file, is_folder = os.path.isfile, os.path.isdir
    path, name = Path(source), str(source)
    for candidate in (path, path / SCENARIO_FILE):
        if is_file(candidate):
            return candidate, candidate
    if name in bundled():
        return _BUNDLED / name / SCENARIO_FILE, Path(f"bundled {name}", SCENARIO_FILE)
    if is_file(path / "scenario" / SCENARIO_FILE):
        cause = f"holds no {SCENARIO_FILE}. Did you mean {path / 'scenario'}?"
    elif is_folder(path):
        cause = f"is a folder with no {SCENARIO_FILE} in it"
    else:
        cause = f"is not a file, a folder or a bundled scenario. {suggest(name, bundled())}"
    raise ScenarioError(f"{name} {cause}")
