"""Markdown tables, and what they show: whether answers agree and targets are met."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .measuring import Measure

TOLERANCE = 2e-6
"""Of a cost, for the solvers' own rounding. It is allowed on top of the proven gaps."""
RUNS = 5
"""A job of a few seconds is timed so often, since a machine's speed can drift for as long."""


@dataclass(frozen=True)
class Options:
    """What the command was asked for."""

    data: Path
    quick: bool
    peers: str
    days: tuple[str, ...]
    before: str
    national: Path


class Report:
    """Prints as it goes, since a full run is long."""

    def __init__(self) -> None:
        self.faults: list[str] = []
        self.targets: list[dict[str, str]] = []
        self._headings: list[str] = []

    def say(self, text: str) -> None:
        """A paragraph. It ends the table before it."""
        print("\n" * bool(self._headings) + text + "\n", flush=True)
        self._headings = []

    def row(self, cells: Mapping[str, Any]) -> None:
        """A row, by heading. Other headings than the last row's begin a new table."""
        if list(cells) != self._headings:
            print("\n" * bool(self._headings) + f"| {' | '.join(cells)} |")
            print("|---" * len(cells) + "|")
            self._headings = list(cells)
        print(f"| {' | '.join(str(c).replace('|', '/') for c in cells.values())} |", flush=True)

    def measured(self, labels: Mapping[str, Any], side: Measure, **more: Any) -> None:
        """A measurement's row. A crash is a fault, and a time limit or missing package is not."""
        if side.status == "failed":
            self.faults.append(f"{', '.join(map(str, labels.values()))} failed: {side.note}")
        figures = {
            "Seconds": number(side.seconds, ",.2f"),
            "CPU seconds": number(side.cpu_seconds, ",.2f"),
            "Peak MB": number(side.peak_mb, ",.0f"),
        }
        ending = f"**{side.status}**: {side.note}" if side.note else side.status
        self.row({**labels, **figures, **more, "Ended": ending})

    def solved(self, labels: Mapping[str, Any], side: Measure, **more: Any) -> None:
        answer = {"Cost": number(side.cost, ",.2f"), "Gap, %": number(100 * side.gap, ".4f")}
        self.measured(labels, side, **answer, **more)

    def compare(self, labels: Mapping[str, Any], sides: Mapping[str, Measure]) -> None:
        """A row for each side, held against the first."""
        ours = next(iter(sides.values()))
        for name, side in sides.items():
            same = None if side is ours else agree(ours, side)
            if same is False:
                self.faults.append(f"{', '.join(map(str, labels.values()))}: {name} disagrees")
            verdict = "" if side is ours else _word(same, otherwise="no answer")
            ratio = number(times_as_long(side, ours), ",.1f")
            self.solved({**labels, "By": name}, side, **{"Times ours": ratio, "Agrees": verdict})

    def target(
        self, claim: str, value: float, *, at_least: float = -math.inf, at_most: float = math.inf
    ) -> None:
        """A value of nan is one that this run could not measure."""
        met = None if math.isnan(value) else at_least <= value <= at_most
        wanted = f"at least {at_least:,g}" if at_most == math.inf else f"at most {at_most:,g}"
        self.targets.append(
            {
                "Figure": claim,
                "Target": wanted,
                "Measured": number(value, ",.2f"),
                "Met": _word(met, otherwise="**not shown**"),
            }
        )


def agree(ours: Measure, theirs: Measure) -> bool | None:
    """Whether each cost is at least the other's proven bound, and any prices' bounds overlap."""
    if math.isnan(ours.cost) or math.isnan(theirs.cost):
        return None
    bound = max(side.cost - side.gap * abs(side.cost) for side in (ours, theirs))
    if min(ours.cost, theirs.cost) < bound - TOLERANCE * abs(ours.cost):
        return False
    if "prices" not in ours.found or "prices" not in theirs.found:
        return True
    slack = 0.01 + TOLERANCE * abs(ours.cost) / ours.found["intervals"]
    pairs = zip(ours.found["prices"], theirs.found["prices"], strict=True)
    return all(max(a[0], b[0]) <= min(a[1], b[1]) + slack for a, b in pairs)


def seconds_to_finish(side: Measure) -> float:
    """nan unless it finished."""
    return side.seconds if side.status == "done" else math.nan


def median(tries: Sequence[Measure]) -> Measure:
    """Or else one that did not finish."""
    unfinished = [each for each in tries if math.isnan(seconds_to_finish(each))]
    return (unfinished or sorted(tries, key=seconds_to_finish)[len(tries) // 2 :])[0]


def times_as_long(side: Measure, other: Measure) -> float:
    """nan unless both finished."""
    return seconds_to_finish(side) / seconds_to_finish(other)


def number(value: float, form: str) -> str:
    return "" if math.isnan(value) else format(value, form)


def _word(verdict: bool | None, otherwise: str) -> str:
    return {True: "yes", False: "**no**", None: otherwise}[verdict]
