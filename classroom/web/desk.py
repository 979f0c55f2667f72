"""One visitor's market. It lives in a worker process, so that a solve can be ended at once."""

from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from ...clearing.bids import Bid
from ...clearing.outcome import Outcome
from ...clearing.state import State
from ...market import StabilityMarket, run
from ...market.explaining.case import Case
from ...market.explaining.explaining import explained
from ...market.explaining.explanation import Explanation
from .choices import Choices
from .day import Day

Progress = Callable[[str, int, int], object]
"""It takes what is being done, the steps done and their total."""


class Desk:
    """Steps the model only as far as it is asked, and starts afresh when the choices change."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._choices: Choices | None = None

    def day(self, choices: Choices, interval: int) -> Day:
        """The run up to this interval, or further if it has gone further."""
        if choices != self._choices:
            self._open(choices)
        market, self._choices = self._market, None  # A step that fails leaves it unusable.
        first = market.state.now
        for now in range(first, interval + 1):
            self._progress(f"Clearing interval {now}", now - first, interval + 1 - first)
            market.step()
        self._choices = choices
        strength = pd.DataFrame(self._strength, columns=["interval", "bus", "ratio"])
        tables = market.ledger.tables(market.inputs) | {"strength": strength}
        floors = frozenset(c.name for c in market.operator.criteria if c.is_floor)
        return Day(choices, market.inputs, tables, floors)

    def explanation(self, choices: Choices, interval: int, unit: int, last: int) -> Explanation:
        """`last` is how far the page has gone, which a price over the whole run depends on."""
        day = self.day(choices, last)
        self._progress(f"Clearing without {day.scenario.units[unit].name}", 0, 1)
        return explained(Case(day.scenario, day.tables, self._outcomes[interval], unit))

    def report(self, choices: Choices) -> bytes:
        """The page that `stabmarket run` writes: of the whole run, verified."""

        def progress(done: int, total: int) -> None:
            doing = f"Clearing interval {done}" if done < total else "Drawing the figures"
            self._progress(f"{doing} for the report", done, total + 1)

        result = run(choices.scenario(), progress=progress)
        with TemporaryDirectory(prefix="stabmarket-") as folder:
            return (result.save(Path(folder, "run")) / "report.html").read_bytes()

    def _open(self, choices: Choices) -> None:
        self._choices = None
        self._market = StabilityMarket(choices.scenario())
        self._outcomes: dict[int, Outcome] = {}
        self._strength: list[tuple[int, int, float]] = []
        clear = self._market.operator.clear

        def clear_and_keep(bids: Sequence[tuple[Bid, ...]], state: State) -> Outcome:
            outcome = self._outcomes[state.now] = clear(bids, state)
            if self._market.inputs.settings.stability.network_criteria:
                ratios = zip(self._market.inputs.network.position, strength(outcome), strict=True)
                self._strength += [(state.now, bus, ratio) for bus, ratio in ratios]
            return outcome

        self._market.operator.clear = clear_and_keep  # type: ignore[method-assign]


def strength(outcome: Outcome) -> np.ndarray:
    """Each bus's short-circuit ratio `1 / (Z P)`, which counts every GFL's output that it feels."""
    grid, system = outcome.interval.grid, outcome.interval.system
    p = outcome.point.p[grid.following].clip(min=0)
    if p.sum() < 1e-7:
        return np.full(len(system.laplacian), np.inf)
    z = grid.impedance(outcome.on * np.isin(np.arange(len(outcome.on)), system.providers))
    return np.zeros(len(system.laplacian)) if z is None else 1 / (z @ p).clip(min=1e-9)
