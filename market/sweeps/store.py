"""A sweep's points on disk: one archive each, named by its fingerprint and never removed."""

import csv
import io
import json
import os
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self
from zipfile import BadZipFile, ZipFile

from filelock import FileLock, Timeout

from ..folders import SWEEP_MARK, ResultError, check_writable, is_sweep
from ..result import Result, open_result
from .jobs import FINAL, OUTCOME_FILE, Outcome

_ABOUT = "The points of a stabmarket sweep. Each archive is named by a hash of its inputs.\n"


class Store:
    def __init__(self, sweep_folder: Path) -> None:
        self._folder = (sweep_folder / SWEEP_MARK).parent

    @classmethod
    @contextmanager
    def claimed(cls, sweep_folder: Path) -> Iterator[Self]:
        """Make the folder a sweep's, and keep other sweeps out of it meanwhile."""
        check_claimable(sweep_folder)
        store = cls(sweep_folder)
        store._folder.mkdir(parents=True, exist_ok=True)
        (sweep_folder / SWEEP_MARK).write_text(_ABOUT, encoding="utf-8")
        try:
            held = FileLock(store._folder / "lock").acquire(blocking=False)
        except Timeout:
            raise ResultError(f"{sweep_folder} is in use by another sweep") from None
        with held:
            yield store

    def put(self, fingerprint: str, archive: bytes) -> None:
        partial = self._folder / "partial"
        with partial.open("wb") as file:
            file.write(archive)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(self._path(fingerprint))

    def get(self, fingerprint: str) -> bytes:
        return self._path(fingerprint).read_bytes()

    def is_final(self, fingerprint: str) -> bool:
        """Whether the point is here, undamaged, and would end no differently if run again."""
        with suppress(ResultError), self._opened(fingerprint) as archive:
            return archive.testzip() is None and self.outcome(fingerprint).status in FINAL
        return False

    def outcome(self, fingerprint: str) -> Outcome:
        with self._opened(fingerprint) as archive:
            return Outcome(**json.loads(archive.read(OUTCOME_FILE)))

    def rows(self, fingerprint: str, table: str) -> list[list[str]]:
        """A table's cells as they were written, the header first."""
        with self._opened(fingerprint) as archive:
            text = archive.read(f"{table}.csv").decode()
        return list(csv.reader(io.StringIO(text, newline="")))

    def result(self, fingerprint: str) -> Result:
        with tempfile.TemporaryDirectory() as scratch, self._opened(fingerprint) as archive:
            archive.extractall(scratch)
            return open_result(scratch)

    def _path(self, fingerprint: str) -> Path:
        if not fingerprint.isalnum():
            raise ResultError(f"{self._folder}: {fingerprint!r} is not a point's fingerprint")
        return self._folder / f"{fingerprint}.zip"

    @contextmanager
    def _opened(self, fingerprint: str) -> Iterator[ZipFile]:
        path = self._path(fingerprint)
        try:
            with ZipFile(path) as archive:
                yield archive
        except (FileNotFoundError, BadZipFile, KeyError, EOFError, zlib.error):
            raise ResultError(
                f"{path} is missing or damaged. Running the sweep again will replace it"
            ) from None


def check_claimable(folder: Path) -> None:
    """Refuse a place that holds anything but an earlier sweep."""
    check_writable(folder)
    if folder.is_dir() and not is_sweep(folder) and any(folder.iterdir()):
        raise ResultError(
            f"{folder} holds files that are not a sweep's. Choose a new or empty folder"
        )
