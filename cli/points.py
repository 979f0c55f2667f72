"""What the commands that run many points say of them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from .terminal import progress_bar, tell

MOST_LISTED = 20


@contextmanager
def counting_points(kind: str) -> Iterator[Callable[[int, int], None]]:
    """Show progress, and afterwards say how many points were done before it began."""
    counts: list[tuple[int, int]] = []
    with progress_bar("points") as show:

        def progress(done: int, total: int) -> None:
            counts.append((done, total))
            show(done, total)

        yield progress
    if counts and counts[0][0]:
        tell(f"Reused {counts[0][0]:,} of the {counts[0][1]:,} points from an earlier {kind}.")


def list_points(lines: Sequence[str]) -> None:
    for line in lines[:MOST_LISTED]:
        tell(f"- {line}")
    if len(lines) > MOST_LISTED:
        tell(f"... and {len(lines) - MOST_LISTED:,} more in points.csv")
