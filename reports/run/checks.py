"""What a run's security was checked by: its indices, the AC power flow, and the time domain."""

from collections.abc import Iterator
from typing import NamedTuple

from ..dynamics.verdicts import Verdicts
from ..page import Table
from ..words import capitalised, count, listed, percent
from .view import RunView


class Check(NamedTuple):
    name: str
    found: str
    """In a few words."""
    is_made: bool = True
    failure: str = ""
    """A whole sentence, if the check is a stronger one than the indices, and fails."""
    command: str = ""


def checks(run: RunView) -> list[Check]:
    """A grid of one bus has no power flow."""
    has_network = len(run.tables.get("buses", ())) > len(run.intervals)
    return [_indices(run), *[_ac_flow(run)] * has_network, _time_domain(run)]


def _indices(run: RunView) -> Check:
    if run.readings.empty:
        return Check("the stability indices", "none is in use", is_made=False)
    met = run.readings.groupby("interval").secure.all().sum()
    if met == len(run.intervals) and run.summary.get("representative_days"):
        return Check("the stability indices", "met throughout the representative days")
    return Check("the stability indices", f"met in {run.during(met)}")


def _ac_flow(run: RunView) -> Check:
    name, command = "the AC power flow", "stabmarket verify DIR --ac"
    if (table := run.tables.get("ac_check")) is not None:
        failed = table[table.passed == 0]
        failure = "".join(
            f"the AC power flow fails in {run.during(len(failed))}, so the schedule is not secure, "
            f"whatever its indices say. In interval {row.interval}, {row.faults}."
            for row in failed.head(1).itertuples()
        )
        return Check(name, f"passed in {run.during(len(table) - len(failed))}", True, failure)
    if run.summary["network_model"] == "ac":
        but = ", though not yet after the outages" * bool(len(run.tables.get("outages", ())))
        return Check(name, f"held by the dispatch itself{but}", command=command if but else "")
    return Check(name, "not yet checked", is_made=False, command=command)


def _time_domain(run: RunView) -> Check:
    name, command = "the time domain", "stabmarket simulate DIR"
    if (table := run.tables.get("dynamics")) is None or table.empty:
        return Check(name, "not yet checked", is_made=False, command=command)
    verdicts = Verdicts(table)
    seen, found = verdicts.intervals, f"survived in {run.during(verdicts.intervals.survives.sum())}"
    if left := len(run.intervals) - len(seen):
        found = f"survived in {seen.survives.sum():,} of the {len(seen):,} that it has seen"
    names = listed([check.name for check, rows in verdicts.checks() if rows.fails.any()], 4)
    failure = (
        f"in the time domain, {count(seen.fails.sum(), 'interval')} of the {len(seen):,} checked "
        f"failed on {names}. So the schedule is not secure, whatever its indices say."
    )
    return Check(name, found, True, failure * bool(seen.fails.any()), command * bool(left))


def failures(run: RunView) -> Iterator[str]:
    return (check.failure for check in checks(run) if check.failure)


def finding(run: RunView) -> str:
    made = "; ".join(f"{check.name}, {check.found}" for check in checks(run) if check.is_made)
    waiting = listed(check.name for check in checks(run) if check.command and not check.is_made)
    return (
        f"Checked: {made}. " * bool(made) + f"Not yet checked: {waiting}." * bool(waiting)
    ).strip()


def in_short(run: RunView) -> str:
    made = (f"{check.name}, {check.found}" for check in checks(run) if check.is_made)
    waiting = listed((check.name for check in checks(run) if not check.is_made), last="or")
    return ". ".join(filter(None, [capitalised("; ".join(made)), waiting and f"Not {waiting}"]))


def table(run: RunView) -> Table:
    lines = [
        [capitalised(c.name), capitalised(c.found) + f". Run: {c.command}" * bool(c.command)]
        for c in checks(run)
    ]
    note = "A schedule is secure only if it passes them all, since none covers another."
    note += " DIR is the run's folder." * any(check.command for check in checks(run))
    return Table("What was checked", ["Check", "Result"], lines, note, text_columns=2)


def on_ac(run: RunView) -> str:
    if run.summary["network_model"] != "ac":
        return ""
    total = run.summary["total_cost"]
    extra = max(0.0, total - run.summary["relaxed_cost"])
    energy = (
        "so were the energy prices"
        if run.pricing in ("dispatchable", "convex_hull")
        else "energy prices on AC"
    )
    return (
        "The dispatch is a local optimum on the full AC equations, and costs "
        f"{run.money(extra)} ({percent(extra / max(1.0, abs(total)))}) more than the relaxation. "
        f"The commitment and the stability prices were taken on the cone relaxation, and {energy}."
    )


def outages(run: RunView) -> str:
    if (table := run.tables.get("outages")) is None or table.empty:
        return ""
    said = f"Each schedule allows for {count(table.outage.nunique(), 'listed outage')}"
    if table.loading.isna().all():
        return f"{said}."
    worst = table.loc[table.loading.idxmax()]
    return (
        f"{said}, by DC power flows. The highest loading after any is {percent(worst.loading)} of "
        f"a short-term rating: that of branch {worst.branch:.0f}, in interval {worst.interval}, "
        f"without {worst.outage}."
    )
