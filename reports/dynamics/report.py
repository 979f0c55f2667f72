"""The page of the study `dynamics`."""

from pathlib import Path

import pandas as pd

from .. import dq
from ..opening import Opening, leading, main_caveats, scope
from ..page import Section, write_page
from ..report import Report
from ..results import Summary, Tables
from ..trends import Trend
from ..words import WARNING, count
from . import experiments
from .figures import comparison, overview
from .verdicts import ASSUMED, CHECKED, HOW, Verdicts

_CLEARED = {"with": "With the criteria", "without": "Without the criteria"}
_OLD_COMMAND = "stabmarket study dynamics --scenario with-criteria/scenario --out ."
"""For a study that was stored with none, before version 0.5."""


def dynamics_findings(tables: Tables, summary: Summary) -> list[str]:
    runs = _runs(tables)
    found = [f"{title}: {verdicts.survival()}" for title, verdicts in runs.items()]
    if not summary["enforced"]:
        found.append(f"{WARNING}The scenario enforces no criterion, so the two runs are the same.")
    for title, verdicts in runs.items():
        found += [f"{title}, {told[0].lower()}{told[1:]}" for told in verdicts.optimism()]
    found += [*experiments.findings(tables, runs[_CLEARED["with"]]), *dq.findings(tables)]
    for title, verdicts in runs.items():
        found += [text.replace(WARNING, f"{WARNING}{title}. ", 1) for text in verdicts.warnings()]
    return found


def write_dynamics_report(tables: Tables, summary: Summary, folder: Path) -> Path:
    """Write `report.html` and `figures/` in a folder, and return the page's path."""
    return write_page(
        "dynamics.html",
        folder,
        title=summary["name"],
        subtitle=f"The paper's experiments, and a run of {count(summary['intervals'], 'interval')} "
        "cleared with its criteria and without them.",
        opening=_opening(tables, summary),
        findings=dynamics_findings(tables, summary),
        sections=_sections(tables, summary),
        criteria=summary["criteria"],
        credits=summary["credits"],
        command=summary.get("command", _OLD_COMMAND),
        versions=summary["versions"],
    )


def _opening(tables: Tables, summary: Summary) -> Opening:
    runs, found = _runs(tables), dynamics_findings(tables, summary)
    held, free = (verdicts.intervals for verdicts in runs.values())
    headline = (
        f"With the criteria, the grid stays stable in {(~held.lost & ~held.undecided).sum()} of "
        f"{count(len(held), 'interval')}, against {(~free.lost & ~free.undecided).sum()} without "
        f"them, and keeps every limit in {held.survives.sum() or 'none'}"
    )
    figures = [verdicts.key_figure(title) for title, verdicts in runs.items()]
    covered = scope(summary, checked=CHECKED)
    return Opening(headline, covered, figures, leading(found), main_caveats(found, ASSUMED))


def _sections(tables: Tables, summary: Summary) -> list[Section]:
    return [_survival(tables, summary), *_phasor(tables, summary), *dq.sections(tables)]


def _trends(tables: Tables, summary: Summary) -> list[Trend]:
    runs = {title: verdicts.intervals for title, verdicts in _runs(tables).items()}
    counts = pd.DataFrame({title: intervals.sum() for title, intervals in runs.items()}).T
    return [
        Trend(
            "survivors", "Intervals that survive every check", "intervals", "Run", counts.survives
        ),
        Trend("lost", "Intervals that lose stability", "intervals", "Run", counts.lost),
    ]


def _runs(tables: Tables) -> dict[str, Verdicts]:
    verdicts = tables["verdicts"]
    return {title: Verdicts(verdicts[verdicts.cleared == key]) for key, title in _CLEARED.items()}


def _survival(tables: Tables, summary: Summary) -> Section:
    runs = _runs(tables)
    figures = overview(runs, summary["intervals"]), comparison(runs[_CLEARED["with"]])
    tallies = [verdicts.tally(title) for title, verdicts in runs.items()]
    more = (
        "The second figure is of the run with the criteria. Each run has a report of its own, with "
        "every value, in the folders with-criteria and without-criteria."
    )
    return Section("Survival", [HOW, more, *figures, *tallies])


def _phasor(tables: Tables, summary: Summary) -> list[Section]:
    charts = {
        "The loss of infeed": {"frequency": experiments.frequency},
        "Faults": {
            "fault_currents": experiments.fault_currents,
            "fault_dips": experiments.fault_dips,
        },
    }
    drawn = {
        title: [
            draw(tables[name], summary) for name, draw in own.items() if len(tables.get(name, ()))
        ]
        for title, own in charts.items()
    }
    return [Section(title, blocks) for title, blocks in drawn.items() if blocks]


REPORT = Report(
    "Time-domain checks",
    write_dynamics_report,
    dynamics_findings,
    _opening,
    _sections,
    trends=_trends,
)
