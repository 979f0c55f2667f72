"""A result's workbook, as a new file."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ...scenarios.io.files import write_new
from .folders import ResultError


def save_workbook(
    path: str | Path,
    kind: str,
    tables: Mapping[str, pd.DataFrame],
    summary: Mapping[str, Any],
    findings: Sequence[str],
) -> Path:
    from ...reports.workbook import workbook

    path = Path(path)
    if path.suffix.lower() != ".xlsx":
        raise ResultError(f"{path} must end in .xlsx")
    if path.exists() or path.is_symlink():
        raise ResultError(f"{path} already exists, so nothing was written. Choose another name")
    try:
        content = workbook(kind, tables, summary, findings)
    except ValueError as error:
        raise ResultError(f"{path} was not written, since {error}") from None
    write_new(path.parent, {path.name: content})
    return path
