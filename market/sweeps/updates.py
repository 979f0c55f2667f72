"""Replaces some of a folder's files in place. The others, a store or the user's own, never move."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..folders import ResultError, check_writable

_PAGE = "report.html"
_DRAWN = Path("figures", ".drawn")
"""Lists the figures that `drawing` put there. Any others are the user's."""


@contextmanager
def updating(folder: Path, last: str) -> Iterator[Path]:
    """Yield an empty folder whose files move into `folder` if the block ends well.

    The file `last` is absent until all the others have moved, so no reader meets a mixture.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".new-", dir=folder) as staging:
        new = Path(staging)
        yield new
        (folder / last).unlink(missing_ok=True)
        files = [path.relative_to(new) for path in new.rglob("*") if path.is_file()]
        for name in sorted(files, key=lambda name: name == Path(last)):
            (folder / name).parent.mkdir(exist_ok=True)
            (new / name).replace(folder / name)


@contextmanager
def drawing(folder: Path) -> Iterator[Path]:
    """Yield an empty folder for a report that takes the place of the one in `folder`."""
    with updating(folder, last=_PAGE) as new:
        yield new
        listing = new / _DRAWN
        listing.parent.mkdir(exist_ok=True)
        names = sorted(path.name for path in listing.parent.iterdir())
        listing.write_text("\n".join(names), encoding="utf-8")
        erase_report(folder)


def erase_report(folder: Path) -> None:
    (folder / _PAGE).unlink(missing_ok=True)
    if (listing := folder / _DRAWN).is_file():
        drawn = listing.read_text(encoding="utf-8").splitlines()
        for path in list(listing.parent.iterdir()):
            if path.name in drawn:
                path.unlink()


def check_drawable(folder: Path) -> None:
    """Refuse a place where a report would overwrite anything but an earlier one of its kind."""
    check_writable(folder)
    if (folder / "summary.json").exists():
        raise ResultError(f"{folder} has results of its own. Choose another folder for this report")
    taken = (folder / _PAGE).exists() or (folder / _DRAWN).parent.exists()
    if taken and not (folder / _DRAWN).is_file():
        raise ResultError(f"{folder} already has a {_PAGE} or figures. Choose another folder")
