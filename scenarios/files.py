"""Reading a scenario's files, and writing new ones."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from .errors import ScenarioError, refuse


@dataclass(frozen=True)
class File:
    """A file's contents, and what messages call it."""

    label: str
    data: bytes = field(repr=False)

    def text(self) -> str:
        try:
            return self.data.decode("utf-8-sig")
        except UnicodeDecodeError as error:
            line = self.data.count(b"\n", 0, error.start) + 1
            raise ScenarioError(
                f"{self.label}, line {line}: this is not UTF-8 text. Save the file as UTF-8."
            ) from None


def read_file(path: Path, label: str) -> File:
    try:
        if path.is_file():
            return File(label, path.read_bytes())
        cause = "is not a file" if path.exists() else "does not exist"
    except OSError as error:
        cause = f"cannot be read ({error.strerror})"
    raise ScenarioError(f"{label} {cause}")


@dataclass(frozen=True)
class Folder:
    """The place that a scenario's paths start from, and the files already read from it."""

    path: Path
    label: Path
    held: Mapping[str, File] = field(default_factory=dict)

    def read(self, name: str) -> File:
        """The file as it was first read, whatever has become of it since."""
        return self.held.get(name) or read_file(self.path / name, str(self.label / name))

    def holding(self, files: Mapping[str, File]) -> "Folder":
        return replace(self, held={**self.held, **files})


def write_new(folder: Path, contents: Mapping[str, bytes]) -> None:
    """Write all of the files or none of them, and never over an existing one."""
    refuse(
        f"{folder / name} already exists, so nothing was written. Choose another folder."
        for name in contents
        if os.path.lexists(folder / name)
    )
    written = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, data in contents.items():
            with (folder / name).open("xb") as file:
                written.append(folder / name)
                file.write(data)
    except OSError as error:
        for path in written:
            path.unlink()
        raise ScenarioError(f"{folder} cannot be written to ({error.strerror})") from None
