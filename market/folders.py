"""Output folders that appear whole or not at all, and never cost the user a file."""

import json
import os
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

KINDS = {
    "sweep": "sweep",
    "study": "study",
    "dynamics": "study of dynamics",
    "comparison": "comparison",
    "valuation": "valuation",
}
"""Each mark, with what a message calls it."""


class ResultError(ValueError):
    """A results folder cannot be read, or may not be written."""


def mark(folder: Path, kind: str) -> Path:
    """The file that makes a folder a sweep's, a study's or the like, finished or not."""
    return folder / "store" / f"stabmarket-{kind}.txt"


def kind_in(folder: Path) -> str | None:
    """What a folder is marked as. A run has no mark."""
    return next((kind for kind in KINDS if mark(folder, kind).is_file()), None)


def is_sweep(folder: Path) -> bool:
    return mark(folder, "sweep").is_file()


def is_study(folder: Path) -> bool:
    return mark(folder, "study").is_file()


def read_json(path: Path, format_: int, keys: Collection[str] = ()) -> dict[str, Any]:
    """A stored summary, which must be of this format and have these keys."""
    try:
        summary = json.loads(path.read_text(encoding="utf-8-sig"))
    except ValueError as error:
        raise ResultError(f"{path}: not valid JSON: {error}") from None
    found = summary.get("format") if isinstance(summary, dict) else None
    if found != format_:
        raise ResultError(
            f"{path}: the format is {found!r}, and this version of stabmarket reads {format_}"
        )
    if missing := [key for key in keys if key not in summary]:
        raise ResultError(f"{path} has no {missing[0]}")
    return summary


def finished_summary(folder: Path, kind: str) -> Path:
    """The summary is written last, so a marked folder without one is not finished."""
    if not (path := folder / "summary.json").is_file():
        raise ResultError(
            f"{folder} holds a {kind} that has not ended. The command that began it will resume it"
        )
    return path


def check_replaceable(folder: Path) -> None:
    """Refuse a place that holds anything but an earlier run."""
    check_writable(folder)
    if kind := kind_in(folder):
        raise ResultError(f"{folder} holds a {KINDS[kind]}. Choose another folder for a run")
    earlier_run = all((folder / name).exists() for name in ("summary.json", "scenario"))
    if folder.is_dir() and any(folder.iterdir()) and not earlier_run:
        raise ResultError(
            f"{folder} holds files that are not a run's. Choose a new or empty folder"
        )


def check_writable(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise ResultError(f"{folder} is a file. Choose a folder for the results")
    nearest = next(path for path in folder.resolve().parents if path.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise ResultError(f"{folder} cannot be written, since {nearest} is not a writable folder")


@contextmanager
def replacing(folder: Path, stale: Collection[str] = ()) -> Iterator[Path]:
    """Yield an empty folder that takes the place of `folder` if the block ends well.

    Files in the old folder that the new one lacks are the user's own, and are kept, except those
    at the relative paths in `stale`.
    """
    folder = folder.resolve()
    folder.parent.mkdir(parents=True, exist_ok=True)
    staging = Path(tempfile.mkdtemp(prefix=f".{folder.name}-", dir=folder.parent))
    new, old = staging / "new", staging / "old"
    try:
        new.mkdir()
        yield new
        if folder.exists():
            _copy_missing(folder, new, {folder / name for name in stale})
            folder.rename(old)
        new.rename(folder)
    finally:
        if old.exists() and not folder.exists():
            old.rename(folder)
        shutil.rmtree(staging)


def _copy_missing(source: Path, target: Path, stale: set[Path]) -> None:
    for path in set(source.iterdir()) - stale:
        copy, is_folder = target / path.name, path.is_dir() and not path.is_symlink()
        if is_folder and copy.is_dir():
            _copy_missing(path, copy, stale)
        elif is_folder:
            shutil.copytree(path, copy, symlinks=True)
        elif not copy.exists():
            shutil.copy2(path, copy, follow_symlinks=False)
