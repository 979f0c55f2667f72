"""A verdict table in a reader's words."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..criteria import criterion
from ..opening import KeyFigure
from ..page import Table
from ..words import MISSING, WARNING, agreeing, capitalised, count, listed, number, some_of

MOST_ROWS = 48


@dataclass(frozen=True)
class CheckText:
    name: str
    measure: str = ""
    is_floor: bool = False
    is_a_limit: bool = False
    """Failing it passes a limit. Failing any other loses the grid."""


_CHECKS = {
    "equilibrium": CheckText("inverter equilibrium", "ZP"),
    "gscr": CheckText("grid strength", "gSCR", is_floor=True),
    "voltage": CheckText("voltage stability", "(ZP)² \N{MINUS SIGN} ZQ"),
    "fault_current": CheckText("fault current", "p.u.", is_floor=True, is_a_limit=True),
    "voltage_dip": CheckText("voltage dip", "p.u.", is_a_limit=True),
    "rocof": CheckText("rate of fall", "Hz/s", is_a_limit=True),
    "nadir": CheckText("frequency nadir", "Hz", is_a_limit=True),
    "steady_state": CheckText("settled fall", "Hz", is_a_limit=True),
    "converter_modes": CheckText("inverters' modes", "1/s"),
    "grid_modes": CheckText("grid's modes", "1/s"),
    "after_loss": CheckText("recovery from the loss"),
    "after_fault": CheckText("recovery from a fault"),
    "after_outage": CheckText("recovery from each outage"),
}

ASSUMED = "The simulations rest on assumed controls and loads, and not on any real plant's."
CHECKED = "The calculated stability indices, and the time domain. Not the AC power flow's limits"

HOW = (
    "Equilibrium, grid strength, voltage stability and the inverters' modes are checked on a "
    "dq-frame model of the inverters, and the rest on a phasor model of the whole grid. "
    "Both rest on control settings that are assumed, and not "
    "taken from the scenario, so a verdict is that of one plausible grid. The nadir is most "
    "sensitive to the loads. Here they regain their power after a fall in voltage, as the "
    "criterion assumes; loads that did not would make it much shallower."
)


def about(check: str) -> CheckText:
    return _CHECKS.get(check) or CheckText(check.replace("_", " "))


def said(verdict: str) -> str:
    return verdict.replace("_", " ")


def figure(value: float) -> str:
    if math.isnan(value):
        return MISSING
    return number(value) if 100 <= abs(value) < math.inf else f"{value + 0.0:.3g}"


class Verdicts:
    def __init__(self, table: pd.DataFrame) -> None:
        numbers = ["calculated", "limit", "secure", "simulated", "simulated_limit"]
        rows = table.astype(dict.fromkeys(numbers, float))
        rows = rows.assign(note=rows.note.fillna(""), criterion=rows.criterion.fillna(""))
        rows["fails"] = rows.verdict == "fails"
        rows["undecided"] = ~rows.verdict.isin(["holds", "fails"])
        rows["optimistic"] = rows.fails & (rows.secure == 1)
        rows["lost"] = rows.fails & np.array([not about(name).is_a_limit for name in rows.check])
        self.rows = rows

    @cached_property
    def intervals(self) -> pd.DataFrame:
        """By interval. One that fails a check is not also undecided."""
        found = self.rows.groupby("interval")[["fails", "undecided", "lost"]].any()
        return found.assign(
            survives=~found.fails & ~found.undecided,
            undecided=found.undecided & ~found.fails,
            past_a_limit=found.fails & ~found.lost,
        )

    def checks(self) -> Iterator[tuple[CheckText, pd.DataFrame]]:
        groups = dict(list(self.rows.groupby("check", sort=False)))
        for key in dict.fromkeys([*_CHECKS, *groups]):
            if key in groups:
                yield about(str(key)), groups[key]

    def survival(self) -> str:
        n, total = self.intervals.sum(), len(self.intervals)
        kinds = [
            (n.survives, "survives every check", "survive every check"),
            (n.past_a_limit, "stays stable but breaks a limit", "stay stable but break a limit"),
            (n.lost, "loses stability", "lose stability"),
            (n.undecided, "has no verdict", "have no verdict"),
        ]
        if total == 1:
            return f"interval {self.intervals.index[0]} {next(one for k, one, _ in kinds if k)}."
        found = [f"{k:,} {agreeing(k, one, several)}" for k, one, several in kinds if k]
        found = ["none survives every check"] * (not n.survives) + found
        return f"of {count(total, 'interval')}, {listed(found)}."

    def key_figure(self, label: str) -> KeyFigure:
        n, lost = self.intervals.survives.sum(), self.intervals.lost.sum()
        notes = [
            "intervals survive every check",
            f"{lost:,} {agreeing(lost, 'loses', 'lose')} stability",
        ]
        return KeyFigure(label, f"{n:,} of {len(self.intervals):,}", notes)

    def optimism(self) -> Iterator[str]:
        """A sentence for each check that fails where the market calculated that it would hold."""
        for check, rows in self.checks():
            if (wrong := rows[rows.optimistic]).empty:
                continue
            among = some_of(len(wrong), int((rows.secure == 1).sum()), "interval")
            sentence = (
                f"The {criterion(wrong.criterion.iloc[0]).name} criterion is optimistic: the "
                f"simulated {check.name} fails in {among} where the calculated one holds."
            )
            if len(measured := wrong.dropna(subset="simulated")):
                worst = measured.sort_values("simulated", ascending=check.is_floor).iloc[0]
                sentence += (
                    f" The worst is interval {worst.interval}: {figure(worst.simulated)} simulated "
                    f"and {figure(worst.calculated)} calculated, against "
                    f"{figure(worst.simulated_limit)} ({check.measure})."
                )
            yield sentence

    def warnings(self) -> Iterator[str]:
        for verdict, rows in self.rows[self.rows.undecided].groupby("verdict", sort=False):
            places, first = rows.interval.unique(), rows.iloc[0]
            names = listed([about(check).name for check in rows.check.unique()], 3)
            yield (
                f"{WARNING}{capitalised(said(str(verdict)))}, so neither stable nor unstable: "
                f"{names}, in {agreeing(len(places), 'interval', 'intervals')} "
                f"{listed(map(str, places), 6)}. In interval {first.interval}, {first.note}."
            )

    def findings(self) -> list[str]:
        optimism = list(self.optimism())
        if not optimism and (self.rows.secure.eq(1) & ~self.rows.undecided).any():
            optimism = ["No criterion that holds by calculation fails in the simulation."]
        own = "converters" in self.rows and (self.rows.converters != "{}").any()
        settings = ["The dq model had inverter settings from the user's own file."] * bool(own)
        return [capitalised(self.survival()), *optimism, *settings, *self.warnings()]

    def tally(self, title: str = "The checks") -> Table:
        lines = []
        for check, rows in self.checks():
            counts = (rows.verdict == "holds"), rows.fails, rows.undecided
            compared = rows.criterion.iloc[0] != ""
            optimistic = f"{rows.optimistic.sum():,}" if compared else MISSING
            lines.append([capitalised(check.name), *(f"{n.sum():,}" for n in counts), optimistic])
        note = "Counts of intervals. Optimistic ones fail, though the calculated value is secure."
        return Table(title, ["Check", "Holds", "Fails", "No verdict", "Optimistic"], lines, note)

    def of_one(self, title: str) -> Table:
        """For a table of one interval."""
        lines = []
        for check, rows in self.checks():
            row = rows.iloc[0]
            verdict = said(row.verdict) + ", optimistic" * bool(row.optimistic)
            numbers = figure(row.calculated), figure(row.simulated), _limit(check, row)
            lines.append([_label(check), verdict, row.note, *numbers])
        header = ["Check", "Verdict", "Note", "Calculated", "Simulated", "Limit"]
        return Table(title, header, lines, self._critical(), text_columns=3)

    def by_interval(self) -> Table | None:
        checks = [(c, rows.set_index("interval")) for c, rows in self.checks()]
        checks = [(c, rows) for c, rows in checks if rows.criterion.iloc[0]]
        if not checks:
            return None
        shown = self.intervals.index[:MOST_ROWS]
        lines = [[str(n), *(_pair(rows, n) for _, rows in checks)] for n in shown]
        limits = ["Limit", *(_limit(check, rows.iloc[0]) for check, rows in checks)]
        more = f" dynamics.csv has all {len(self.intervals):,}." * (len(self.intervals) > MOST_ROWS)
        note = f"A cross marks a failure, and a question mark no verdict. {self._critical()}{more}"
        header = ["Interval", *(_label(check) for check, _ in checks)]
        return Table("Calculated / simulated, by interval", header, lines, note, total=limits)

    def _critical(self) -> str:
        critical = self.rows.simulated_limit[self.rows.simulated_limit != self.rows.limit]
        if (critical := critical[self.rows.check == "gscr"].dropna()).empty:
            return ""
        return (
            f"The simulated gSCR is judged against {figure(critical.iloc[0])}, where the model's "
            "inverter loses its damping. The scenario's limit is the first of the two."
        )


def _label(check: CheckText) -> str:
    return capitalised(check.name) + f" ({check.measure})" * bool(check.measure)


def _limit(check: CheckText, row: pd.Series) -> str:
    limits = dict.fromkeys(figure(x) for x in (row.limit, row.simulated_limit) if np.isfinite(x))
    return ("≥ " if check.is_floor else "≤ ") + " / ".join(limits) if limits else MISSING


def _pair(rows: pd.DataFrame, interval: int) -> str:
    if interval not in rows.index:
        return MISSING
    row = rows.loc[interval]
    sign = "✗ " if row.fails else "? " if row.undecided else ""
    return f"{sign}{figure(row.calculated)} / {figure(row.simulated)}"
