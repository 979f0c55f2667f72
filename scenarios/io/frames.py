"""DataFrames and Series in a scenario.

Each becomes CSV in memory, so that it is read, checked and saved just as a file would be.
"""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ..errors import ScenarioError
from ..schema.settings import UNIT_TABLES
from ..tables import format_table
from .document import Document, dotted
from .files import File, Folder

_TABLE_KEY = re.compile(
    r"network\.(buses|branches)|units\.(generators|condensers|inverters|batteries)"
    r"|profiles\.(extra\.\d+\.)?file"
)


@dataclass(frozen=True)
class InMemory:
    """A table or a profile as it was when it was given. It stands where a name would."""

    file: File
    profile: str = ""
    """The name of a Series' one column."""
    zone: str | None = None

    def __str__(self) -> str:
        return "a Series" if self.profile else "a DataFrame"


def frozen(value: Any, key: str = "") -> Any:
    """The value of a dotted key, with every DataFrame and Series in it copied."""
    match value:
        case pd.Series():
            return _profile(value, key)
        case pd.DataFrame() if key in (*UNIT_TABLES, "dc_line", "fuel", "boundary"):
            return _entries(value)
        case pd.DataFrame() if key == "profiles":
            return {"file": frozen(value, "profiles.file")}
        case pd.DataFrame() if _TABLE_KEY.fullmatch(key):
            return InMemory(File(f"{key} (as CSV)", _csv(value)))
        case pd.DataFrame():
            raise ScenarioError(f"{key}: cannot be a DataFrame. A profile is one Series")
        case Mapping():
            return {k: frozen(item, f"{key}.{k}" if key else k) for k, item in value.items()}
        case list() | tuple():
            return [frozen(item, f"{key}.{dotted([*value], [k])}") for k, item in enumerate(value)]
    return value


def as_files(document: Document, folder: Folder) -> tuple[Document, Folder]:
    """Put a name in place of each table and profile, and have the folder hold it."""
    found: dict[str, InMemory] = {}

    def named(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: named(item) for key, item in value.items()}
        if isinstance(value, list):
            return [named(item) for item in value]
        if not isinstance(value, InMemory):
            return value
        found[name := f"memory-{_digest(value.file.data)}.csv"] = value
        return value.profile or name

    document = named(document)
    for name, each in found.items():
        if each.profile:
            read: dict[str, Any] = {"file": name, "column_units": {each.profile: "MW"}}
            read |= {"zone": each.zone} if each.zone else {}
            if "file" in (profiles := document.setdefault("profiles", {})):
                profiles.setdefault("extra", []).append(read)
            else:
                profiles |= read
    held = {**folder.held, **{name: each.file for name, each in found.items()}}
    return document, replace(folder, held=held)


def _profile(series: pd.Series, key: str) -> InMemory:
    """Its name has a hash in it, so that it is never that of another profile."""
    if not isinstance(series.index, pd.DatetimeIndex):
        raise ScenarioError(
            f"{key}: a Series needs times for its index, as in "
            'series.set_axis(pd.date_range("2026-01-05", periods=len(series), freq="h"))'
        )
    name = "_".join([*re.findall(r"[^\W_]+", key), _digest(_csv(series.to_frame("")))[:6]])
    zone = getattr(series.index.tz, "key", None) or getattr(series.index.tz, "zone", None)
    return InMemory(File(f"{key} (as CSV)", _csv(series.to_frame(name))), name, zone)


def _entries(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """A row for each unit, with its blank cells left out. An index of text gives the names."""
    if "name" not in frame and frame.index.inferred_type == "string":
        frame = frame.rename_axis("name").reset_index()
    return [
        {str(key): frozen(_whole(cell), str(key)) for key, cell in row.items() if not _blank(cell)}
        for row in frame.to_dict("records")
    ]


def _csv(frame: pd.DataFrame) -> bytes:
    if isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.rename_axis("time")
    if frame.index.name is not None and frame.index.name not in frame:
        frame = frame.reset_index()
    rows = frame.astype(object).itertuples(index=False)
    cells = (["" if _blank(cell) else _whole(cell) for cell in row] for row in rows)
    return format_table(map(str, frame.columns), cells)


def _blank(cell: Any) -> bool:
    return pd.api.types.is_scalar(cell) and pd.isna(cell)


def _whole(cell: Any) -> Any:
    """pandas holds whole numbers as floats in a column that has blanks."""
    return (
        int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53 else cell
    )


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]
