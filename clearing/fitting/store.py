"""Fits kept from one run to the next, each under a hash of all that it depends on.

The store only saves time. Whatever cannot be read from it is fitted again, to the same numbers.
"""

import hashlib
import json
import os
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any

import numpy as np
from platformdirs import user_cache_path
from pydantic import BaseModel

from .fit import Errors, Fit, Variant, fit_target
from .points import Column
from .target import Target

METHOD_VERSION = 1
"""Raise it with any change to the numbers that sampling or fitting give."""

FOLDER_VARIABLE = "STABMARKET_CACHE"


def stored_fits(target: Target, variants: Sequence[Variant], count: int, seed: int) -> list[Fit]:
    """`fit_target`, unless the store has its answer."""
    key = _hash(_text([METHOD_VERSION, type(target).__name__, target, variants, count, seed]))
    path = Path(os.environ.get(FOLDER_VARIABLE) or user_cache_path("stabmarket"), "fits", key)
    text = _read(path)
    if text is None:
        text = _text(fit_target(target, variants, count, seed))
        _write(path, text)
    return [_fit_from(**record) for record in json.loads(text)]


def _read(path: Path) -> str | None:
    """The first line vouches for the rest, and for the file's name."""
    try:
        checksum, _, text = path.read_text(encoding="ascii").partition("\n")
    except (OSError, UnicodeError):
        return None
    return text if checksum == _hash(path.name + text) else None


def _write(path: Path, text: str) -> None:
    """A file appears whole. Workers that race to write one write the same fits."""
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".", dir=path.parent) as staging:
            draft = Path(staging, path.name)
            draft.write_text(f"{_hash(path.name + text)}\n{text}", encoding="ascii")
            draft.replace(path)


def _fit_from(
    variant: list, columns: list, cones: dict, on_samples: list, on_unseen: list, **numbers: float
) -> Fit:
    return Fit(
        variant=Variant(*variant),
        columns=tuple(Column(*column) for column in columns),
        cones={place: np.array(cone) for place, cone in cones.items()},
        on_samples=Errors(*on_samples),
        on_unseen=Errors(*on_unseen),
        **numbers,
    )


def _text(content: object) -> str:
    return json.dumps(content, default=_plain)


def _plain(value: Any) -> Any:
    if isinstance(value, BaseModel):
        return value.model_dump()
    return vars(value) if is_dataclass(value) else value.tolist()


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
