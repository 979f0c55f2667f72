"""The tables in a sweep's report."""

from typing import Any

from ..labels import key_label
from ..page import Table
from ..words import capitalised, count, number, percent
from .thresholds import described, verdicts
from .view import STATUSES, SweepView

MOST_ROWS = 500
MOST_APART = 20
"""In a larger fleet, units that fare alike share a row."""


def unfinished(sweep: SweepView) -> Table | None:
    points = sweep.points[sweep.points.status != "done"]
    if points.empty:
        return None
    lines = [
        [
            *_values(sweep, point),
            capitalised(STATUSES.get(point.status, point.status)),
            point.reason,
        ]
        for point in points.fillna({"reason": ""}).head(MOST_ROWS).itertuples()
    ]
    note = _cut(len(points), "points.csv")
    header = [*_keys(sweep), "Outcome", "Reason"]
    return Table("Points with no result", header, lines, note, len(header))


def thresholds(sweep: SweepView) -> Table | None:
    on_energy = verdicts(sweep, "missing_on_energy")
    lines = [
        [
            unit,
            *sweep.cases[case],
            *(capitalised(described(s, sweep.levels)) for s in (on_energy[case][unit], story)),
        ]
        for case, by_unit in verdicts(sweep).items()
        for unit, story in by_unit.items()
    ]
    if sweep.accounts.unit.nunique() > MOST_APART:
        alike: dict[tuple[str, ...], list[str]] = {}
        for unit, *cells in lines:
            alike.setdefault(tuple(cells), []).append(unit)
        lines = [[", ".join(units), *cells] for cells, units in alike.items()]
    header = ["Unit", *_headings(sweep), "On energy alone", "With stability payments"]
    note = "Nothing is known between the points. " + _cut(len(lines), "settlement.csv")
    title = "Where each unit recovers its costs"
    title += ", fixed costs included" * bool(sweep.accounts.fixed_cost.any())
    return Table(title, header, lines[:MOST_ROWS], note, len(header)) if lines else None


def pivotal(sweep: SweepView) -> Table | None:
    prices = sweep.weighted("stability_prices")
    intervals = (
        prices[prices.pivotal > 0].groupby(["point", "unit"]).weight.sum().rename("intervals")
    )
    if intervals.empty:
        return None
    table = sweep.accounts.join(intervals, on=["point", "unit"], how="inner")
    table = table.join(sweep.done.setting, on="point")
    lines = [
        [
            row.unit,
            *_values(sweep, row),
            *map(number, (row.intervals, row.capped_revenue, row.uncapped_revenue)),
        ]
        for row in table.head(MOST_ROWS).itertuples()
    ]
    header = [
        "Unit",
        *_keys(sweep),
        "Intervals pivotal",
        "Paid at the cap",
        "Other stability revenue",
    ]
    note = _cut(len(table), "settlement.csv")
    return Table(f"Pivotal units, in {sweep.money_label}", header, lines, note)


def totals(sweep: SweepView) -> Table:
    columns = {
        "wind_share": ("Wind share", percent),
        "total_cost": ("Total cost", number),
        "cost_of_stability": ("Cost of stability", number),
        "consumer_bill": ("Consumers' bill", number),
        "stability_payment": ("Stability payments", number),
        "missing": ("Missing money", number),
        "curtailed_share": ("Curtailed", percent),
    }
    if sweep.totals.shed_mwh.any():
        columns["shed_mwh"] = "Shed (MWh)", number
    if "lost_opportunity_cost" in sweep.totals:
        columns["lost_opportunity_cost"] = "Lost opportunity", number
    table = sweep.totals.sort_values(["setting", "replication"])
    lines = [
        [*_values(sweep, point), *(say(getattr(point, name)) for name, (_, say) in columns.items())]
        for point in table.head(MOST_ROWS).itertuples()
    ]
    header = [*_keys(sweep), *(heading for heading, _ in columns.values())]
    note = _cut(len(table), "points.csv")
    return Table(f"Each finished point, in {sweep.money_label}", header, lines, note)


def _keys(sweep: SweepView) -> list[str]:
    """The headings of the columns that say which point a row is."""
    return [
        capitalised(sweep.levels.subject),
        *_headings(sweep),
        *["Replication"] * sweep.replicated,
    ]


def _headings(sweep: SweepView) -> list[str]:
    return [capitalised(key_label(key)) for key in sweep.other_keys]


def _values(sweep: SweepView, row: Any) -> list[str]:
    case, level = divmod(row.setting, len(sweep.levels))
    first = f"{sweep.levels.bare(level)}\N{NO-BREAK SPACE}{sweep.levels.unit}".strip()
    return [first, *sweep.cases[case], *[str(row.replication)] * sweep.replicated]


def _cut(rows: int, file: str) -> str:
    return f"The first {MOST_ROWS} of {count(rows, 'row')}. See {file}." if rows > MOST_ROWS else ""
