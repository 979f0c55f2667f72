"""The page for one run."""

from pathlib import Path

from ..dynamics.section import dynamics_sections
from ..page import Section, write_page
from ..results import Summary, Tables
from ..words import command_line
from . import checks, dispatch, fitted, money, providers, security
from .findings import run_findings
from .view import RunView


def write_run_report(tables: Tables, summary: Summary, folder: Path) -> Path:
    """Write `report.html` and `figures/` in a folder, and return the page's path.

    Parameters
    ----------
    tables, summary
        Those of a `Result`.
    folder
        Where the page goes.

    Examples
    --------
    >>> from stabmarket import load, run
    >>> result = run(load("three_bus", {"time.intervals": 1}))
    >>> write_run_report(result.tables, result.summary, Path("page")).name
    'report.html'
    """
    run = RunView(tables, summary)
    return write_page(
        "run.html",
        folder,
        run=run,
        credits=run.credits,
        findings=run_findings(tables, summary),
        sections=_sections(run),
        criteria=run.readings.criterion.unique().tolist(),
        rules=[run.pricing],
        market=run.summary.get("market", run.summary),
        has_measures=run.measures is not None,
        fit=run.fit,
        fit_failures=fitted.named_failures(run),
        command=repeating_command(summary),
    )


def repeating_command(summary: Summary) -> str:
    command = ["stabmarket", "run", "scenario"]
    for option, default in ("solver", "highs"), ("route", "split"):
        if summary.get(option, default) != default:
            command += [f"--{option}", summary[option]]
    return command_line(command)


def _sections(run: RunView) -> list[Section]:
    criteria = checks.table, security.indices, security.binding, security.criteria_table
    supply = dispatch.dispatch, dispatch.capacity_online, providers.stored_energy
    prices = providers.service_prices, providers.revenue_by_service, dispatch.energy_price
    accounts = money.revenue_and_cost, money.settlement_table, providers.measures_table
    no_criteria = "The scenario uses no stability criterion."
    no_prices = "No unit had a stability price above zero in any interval."
    return [
        Section("Dispatch", [make(run) for make in supply]),
        Section(
            "Stability", [make(run) for make in criteria] if len(run.readings) else [no_criteria]
        ),
        Section(
            "Prices", [money.stability_prices(run) or no_prices, *(make(run) for make in prices)]
        ),
        Section("Settlement", [make(run) for make in accounts]),
        *dynamics_sections(run),
    ]
