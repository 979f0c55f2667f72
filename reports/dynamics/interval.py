"""The page for one interval: its verdicts, and its course through each event."""

from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from ..drawing.axes import quantity
from ..drawing.sheet import Chart, Sheet, stroke
from ..drawing.style import BLUE, INK, ORANGE, RED
from ..opening import Opening, leading, main_caveats, scope
from ..page import Section, Table, write_page
from ..results import Summary, Tables
from ..words import WARNING, capitalised, listed
from .verdicts import ASSUMED, CHECKED, HOW, Verdicts, about, figure, said

_LOSS_SHOWN_S = 60


def interval_findings(tables: Tables) -> list[str]:
    found = []
    for case, verdicts in _verdicts(tables).items():
        failed = [about(check).name for check in verdicts.rows.check[verdicts.rows.fails]]
        which = f" It fails on: {listed(failed)}." if failed else ""
        found += [f"{capitalised(case)}, {verdicts.survival()}{which}", *verdicts.warnings()]
    if found:
        return found
    for row in tables["events"].itertuples():
        told = {"holds": "the grid recovers", "fails": row.note}.get(str(row.verdict))
        start = f"{capitalised(str(row.case))}, after {row.event},"
        unknown = f"{WARNING}{start} there is no verdict ({said(str(row.verdict))}): {row.note}."
        found.append(f"{start} {told}." if told else unknown)
    return found


def verdict_tables(tables: Tables) -> list[Table]:
    return [each.of_one(capitalised(case)) for case, each in _verdicts(tables).items()]


def events_table(events: pd.DataFrame) -> Table:
    measures = {
        "nadir_hz": "Deepest fall (Hz)",
        "rocof_hz_per_s": "Fastest fall (Hz/s)",
        "min_voltage_pu": "Least voltage (p.u.)",
        "swing_deg": "Widest swing (degrees)",
    }
    lines = [
        [
            capitalised(f"{row.case}, {row.event}"),
            said(row.verdict),
            row.note,
            *(figure(round(row[key], 3)) for key in measures),
        ]
        for _, row in events.iterrows()
    ]
    return Table("The events", ["Case", "Recovery", "Note", *measures.values()], lines, "", 3)


def write_interval_report(tables: Tables, summary: Summary, folder: Path) -> Path:
    """`summary` is the run's, with the `interval`, its `frequency` table and the `command`."""
    sections = [Section("Verdicts", [HOW, *verdict_tables(tables)])] * ("verdicts" in tables)
    if "traces" in tables:
        events = enumerate(tables["traces"].groupby("event", sort=False), start=1)
        colours = dict(zip(tables["events"].case.unique(), (BLUE, ORANGE), strict=False))
        charts = [_course(n, str(e), traces, colours, summary) for n, (e, traces) in events]
        sections.append(Section("Events", [*charts, events_table(tables["events"])]))
    found = interval_findings(tables)
    headline = found[0].removeprefix(WARNING).partition(". ")[0].rstrip(".")
    covered = scope(summary, checked=CHECKED) | {"Period": f"Interval {summary['interval']}"}
    return write_page(
        "dynamics.html",
        folder,
        title=f"{summary['name']}, interval {summary['interval']}",
        subtitle="One cleared interval, simulated in time. A provider that is left out keeps its "
        "output and gives no inertia, response or strength, as in its marginal-unit price.",
        opening=Opening(headline, covered, [], leading(found), main_caveats(found, ASSUMED)),
        findings=found,
        sections=sections,
        criteria=(),
        credits=summary.get("credits", ()),
        command=summary["command"],
        versions=summary["versions"],
    )


def frequency_limits(sheet: Sheet, ax: Axes, settings: Summary) -> None:
    nominal, nadir = settings["nominal_hz"], settings["nadir_hz"]
    styles = {"Nadir limit": "--", "Settled limit": ":", "Rate limit": "-."}
    lines: dict[str, Any] = {
        name: {"linestyle": style, "linewidth": 1} for name, style in styles.items()
    }
    ax.axhline(nominal - nadir, color=RED, **lines["Nadir limit"])
    ax.axhline(nominal - settings["steady_state_hz"], color=RED, **lines["Settled limit"])
    seconds = nadir / settings["rocof_hz_per_s"]
    ax.plot([0, seconds], [nominal, nominal - nadir], color=RED, **lines["Rate limit"])
    sheet.key |= {name: stroke(RED, **style) for name, style in lines.items()}


def _verdicts(tables: Tables) -> dict[str, Verdicts]:
    cases = tables["verdicts"].groupby("case", sort=False) if "verdicts" in tables else ()
    return {str(case): Verdicts(rows) for case, rows in cases}


def _course(
    number: int, event: str, traces: pd.DataFrame, colours: dict[str, str], summary: Summary
) -> Chart:
    traces = traces[traces.time_s <= _LOSS_SHOWN_S]
    is_loss = "loss" in event

    def draw(sheet: Sheet) -> None:
        frequency, voltage, swing = panels = sheet.panels(3, 1.7, extra=0.3)
        for case, trace in traces.groupby("case", sort=False):
            colour, time = colours[str(case)], trace.time_s
            sheet.key[capitalised(str(case))] = stroke(colour)
            frequency.plot(time, trace.frequency_hz, color=colour)
            voltage.plot(time, trace[["min_voltage_pu", "max_voltage_pu"]], color=colour)
            swing.plot(time, trace.swing_deg, color=colour)
            if time.max() < traces.time_s.max():
                frequency.plot(time.iloc[-1], trace.frequency_hz.iloc[-1], "X", color=INK)
                sheet.key["Stopped"] = stroke(INK, marker="X", linestyle="")
        if is_loss and summary["frequency"]:
            frequency_limits(sheet, frequency, summary["frequency"])
        titles = "Frequency", "Highest and lowest voltage", "Widest swing between two units"
        for ax, title, unit, least in zip(
            panels, titles, ("Hz", "p.u.", "Degrees"), (0.02, 0.02, 1), strict=True
        ):
            ax.set_title(title)
            low, high = ax.get_ylim()
            if high - low < least:  # Or rounding would look like an event.
                ax.set_ylim(low - least / 2, high + least / 2)
            ax.set_xlim(frequency.get_xlim())
            quantity(ax.yaxis, unit, 4)
        swing.set_xlabel("Seconds after the event")

    caption = (
        "Frequency is that of the centre of inertia. A swing is the change in the angle between "
        "two units, which are out of step once it passes 180 degrees."
    )
    return Chart(f"event_{number}", f"After {event}", caption, draw)
