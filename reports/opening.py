"""A report's first screen: the answer, what it covers, and what most limits it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from .results import Summary
from .run.rules import rule
from .words import WARNING, about, capitalised, count, duration, listed

if TYPE_CHECKING:
    from .drawing.sheet import Chart

MOST_FINDINGS = 5
MOST_CAVEATS = 2
HOURS_A_YEAR = 8760

INDICES_ALONE = (
    "The calculated stability indices and the settlement. Not the AC power flow or the time domain"
)
PERFECT_BIDDERS = (
    "Every unit bids its true cost. Real bidders would adapt, and the order could change."
)


class KeyFigure(NamedTuple):
    label: str
    value: str
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Opening:
    headline: str
    scope: Mapping[str, str]
    figures: Sequence[KeyFigure] = ()
    findings: Sequence[str] = ()
    caveats: Sequence[str] = ()
    chart: "Chart | None" = None
    """By default, the first in the report's sections."""
    verdict: Sequence[str] = ()
    """The headline's clauses without their figures, which several settings may share."""


def leading(findings: Iterable[str]) -> list[str]:
    """The first few that are no warnings."""
    return [each for each in findings if each and not each.startswith(WARNING)][:MOST_FINDINGS]


def main_caveats(findings: Iterable[str], *standing: str) -> list[str]:
    """The first warnings, and then what always limits such a result."""
    warnings = [each for each in findings if each.startswith(WARNING)]
    return [*warnings, *filter(None, standing)][:MOST_CAVEATS]


def hours_of(summary: Summary) -> float:
    return summary["intervals"] * summary["interval_minutes"] / 60


def period(summary: Summary) -> str:
    minutes = summary.get("interval_minutes")  # The earliest studies of dynamics lack it.
    said = (
        duration(summary["intervals"] * minutes)
        if minutes
        else count(summary["intervals"], "interval")
    )
    if not pd.isna(start := pd.Timestamp(summary.get("start"))):
        said += f" from {start.day} {start:%B %Y}" + f", {start:%H:%M}" * (
            start != start.normalize()
        )
    if days := summary.get("representative_days"):
        said += f", estimated from {count(days, 'representative day')}"
    return said


def scope(
    summary: Summary, rules: Iterable[str] = (), checked: str = INDICES_ALONE
) -> dict[str, str]:
    names = [rule(key).name for key in rules or [summary.get("pricing") or "marginal_unit"]]
    return {
        "Period": period(summary),
        "Pricing rule" + "s" * (len(names) > 1): capitalised(listed(names)),
        "Checked": checked,
    }


def short_period(summary: Summary) -> str:
    """The caveat on a run that is too short to stand for a year."""
    return (
        f"Only {duration(60 * hours_of(summary))} {'was' if hours_of(summary) <= 1 else 'were'} "
        "simulated. The yearly figures repeat that period, and hold only if it is typical."
    ) * (hours_of(summary) < 0.9 * HOURS_A_YEAR)


def money_figure(
    label: str, value: float | None, currency: str, mwh: float | None, hours: float, *notes: str
) -> KeyFigure:
    """A sum over so many hours, with what it comes to for each MWh and each year."""
    if value is None or pd.isna(value):
        return KeyFigure(label, "Unknown", notes)
    rates = [f"{about(value / mwh, currency)} per MWh"] if value and mwh and mwh > 0 else []
    if abs(hours / HOURS_A_YEAR - 1) < 0.005:
        return KeyFigure(f"{label}, a year", about(value, currency), [*notes, *rates])
    yearly = [f"{about(value * HOURS_A_YEAR / hours, currency)} a year"] * bool(value)
    return KeyFigure(label, about(value, currency), [*notes, *rates, *yearly])
