"""The page for one run."""

import shlex
from pathlib import Path

from ..dynamics.section import dynamics_sections
from ..page import Section, write_page
from ..results import Summary, Tables
from . import dispatch, fitted, money, security
from .findings import run_findings
from .view import Run


def write_run_report(tables: Tables, summary: Summary, folder: Path) -> Path:
    """Write `report.html` and `figures/` in a folder, and return the page's path."""
    run = Run(tables, summary)
    return write_page(
        "run.html",
        folder,
        run=run,
        credits=run.credits,
        findings=run_findings(tables, summary),
        sections=_sections(run),
        criteria=run.readings.criterion.unique().tolist(),
        fit=run.fit,
        fit_failures=fitted.named_failures(run),
        command=repeating_command(summary),
    )


def repeating_command(summary: Summary) -> str:
    command = ["stabmarket", "run", "scenario"]
    for option, default in ("solver", "highs"), ("route", "split"):
        if summary.get(option, default) != default:
            command += [f"--{option}", summary[option]]
    return shlex.join(command)


def _sections(run: Run) -> list[Section]:
    criteria = security.indices, security.binding, security.criteria_table
    no_criteria = "The scenario uses no stability criterion."
    no_prices = "No unit had a stability price above zero in any interval."
    return [
        Section("Dispatch", [dispatch.dispatch(run), dispatch.capacity_online(run)]),
        Section(
            "Stability", [make(run) for make in criteria] if len(run.readings) else [no_criteria]
        ),
        Section("Prices", [money.stability_prices(run) or no_prices, dispatch.energy_price(run)]),
        Section("Settlement", [money.revenue_and_cost(run), money.settlement_table(run)]),
        *dynamics_sections(run),
    ]
