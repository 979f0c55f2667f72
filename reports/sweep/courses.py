"""How a figure moves along a sweep: which way, how far, and where it turns."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ..labels import key_name
from ..words import capitalised, listed
from .view import SweepView

UNEVEN = 1.25
"""A headline names a turn if the range is so many times the change from end to end."""


class Course:
    """It follows the sweep's lead case. A change that rounding hides is none."""

    def __init__(
        self, sweep: SweepView, values: pd.Series, say: Callable[[float], str] | None = None
    ) -> None:
        self._sweep, self._say, self._cases = sweep, say or sweep.money, sweep.by_case(values)
        self.at = pd.Series(self._cases[sweep.lead_case]).dropna()
        self.levels: list[int] = self.at.index.tolist()
        """Those at which it is known."""

    def span(self) -> str:
        """Such as `as wind capacity grows from 1 to 6 GW`."""
        levels = self._sweep.levels
        if len(self.levels) < 2:
            return levels.at(self.levels) * bool(self._sweep.summary["keys"])
        if not levels.ordered:
            return ""
        ends = f"{levels.bare(self.levels[0])} to {levels.bare(self.levels[-1])} {levels.unit}"
        return f"as {levels.subject} grows from {ends.strip()}"

    def in_short(self) -> str:
        """What follows its name, once the span has been said."""
        at, say = self.at, self._say
        if say(at.min()) == say(at.max()):
            return f"is {say(at.min())}" + " throughout" * (len(at) > 1)
        if not self._sweep.levels.ordered:
            return f"is lowest {self._placed(at.idxmin())} and highest {self._placed(at.idxmax())}"
        verb = _verb(say, at.iloc[0], at.iloc[-1])
        is_uneven = at.max() - at.min() > UNEVEN * abs(at.iloc[-1] - at.iloc[0])
        turn = "".join(f", with {turn}" for turn in self._turns()[: int(is_uneven)])
        first = say(at.iloc[0]).removesuffix(f" {self._sweep.currency}")
        return f"{verb} from {first} to {say(at.iloc[-1])}{turn}"

    def sentence(self, subject: str) -> str:
        if not self.levels:
            return ""
        sweep = self._sweep
        subject += ", as a mean of replications," * sweep.replicated
        case = f"{sweep.with_cases([sweep.lead_case])}, " if len(sweep.cases) > 1 else ""
        clause = self.in_short()
        if sweep.levels.ordered and len(self.levels) > 1 and not clause.startswith("is "):
            first, last = self.at.iloc[[0, -1]]
            start, end = (self._at(level) for level in (self.levels[0], self.levels[-1]))
            turns = f", with {listed(self._turns())}" * bool(self._turns())
            clause = f"{_verb(self._say, first, last)} from {start} to {end}{turns}"
        elif len(self.levels) < len(sweep.levels):
            clause = f"{clause.removesuffix(' throughout')} {sweep.levels.at(self.levels)}"
        return capitalised(f"{case}{subject} {clause}.{self._elsewhere()}")

    def _at(self, level: int) -> str:
        return f"{self._say(self.at[level])} {self._sweep.levels.at([level])}"

    def _placed(self, level: int) -> str:
        return f"{self._sweep.levels.at([level])} ({self._say(self.at[level])})"

    def _turns(self) -> list[str]:
        """Any peak or trough that lies beyond both ends."""
        ends = {self._say(value) for value in self.at.iloc[[0, -1]]}
        extremes = {"peak": self.at.idxmax(), "low": self.at.idxmin()}
        return [
            f"a {name} of {self._at(level)}"
            for name, level in extremes.items()
            if self._say(self.at[level]) not in ends
        ]

    def _elsewhere(self) -> str:
        sweep, lead = self._sweep, self._cases[self._sweep.lead_case]
        if np.allclose(self._cases, lead, rtol=1e-6, equal_nan=True):
            return ""
        known = pd.Series(self._cases.ravel()).dropna()
        low, high = (
            f"{self._say(known[s])} ({sweep.at([s])})" for s in known.agg(["idxmin", "idxmax"])
        )
        keys = listed(map(key_name, sweep.other_keys))
        return f" Over every {keys} tried, it is lowest at {low} and highest at {high}."


def _verb(say: Callable[[float], str], first: float, last: float) -> str:
    return "goes" if say(first) == say(last) else "rises" if last > first else "falls"
