"""The page for one run."""

from collections.abc import Iterator
from pathlib import Path

from ..drawing.maps import grid_map
from ..drawing.sheet import Chart
from ..dynamics.section import dynamics_sections
from ..page import Section, Table, write_page
from ..results import Summary, Tables
from ..words import command_line
from . import checks, dispatch, fitted, money, providers, security
from .findings import findings
from .indices import indices
from .opening import run_opening
from .seasons import Seasons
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
    found = findings(run)
    return write_page(
        "run.html",
        folder,
        run=run,
        credits=run.credits,
        opening=run_opening(run, found),
        findings=found,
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
    no_prices = "No unit had a stability price above zero in any interval."
    *months, paid = _payments(run)
    prices = _map, providers.service_prices, providers.revenue_by_service, dispatch.energy_price
    return [
        Section("Dispatch", _supply(run)),
        Section("Stability", _stability(run)),
        Section("Prices", [*months, paid or no_prices, *(make(run) for make in prices)]),
        Section("Settlement", _accounts(run)),
        *dynamics_sections(run),
    ]


def _supply(run: RunView) -> list[Chart | None]:
    if not run.is_long:
        return [dispatch.dispatch(run), dispatch.capacity_online(run), providers.stored_energy(run)]
    day = "the day when stability cost most" if run.summary["cost_of_stability"] else "one dear day"
    title = f"Who supplied the power on {day}"
    return [Seasons(run).supply(), dispatch.dispatch(run.dearest_day, title)]


def _stability(run: RunView) -> list[str | Chart | Table]:
    if run.readings.empty:
        return ["The scenario uses no stability criterion."]
    binding = Seasons(run).binding() if run.is_long else security.binding(run)
    return [checks.table(run), indices(run), binding, security.criteria_table(run)]


def _payments(run: RunView) -> list[Chart | None]:
    if not run.is_long:
        return [money.stability_prices(run)]
    return [Seasons(run).money(), Seasons(run).payments()]


def _accounts(run: RunView) -> Iterator[Chart | Table | None]:
    if run.technologies is not None:
        yield money.settlement_table(run, "technology")
    if run.owners is not None:
        yield from (money.revenue_and_cost(run, "owner"), money.settlement_table(run, "owner"))
    yield from (money.settlement_table(run), providers.measures_table(run))


def _map(run: RunView) -> Chart | None:
    if not (places := run.summary.get("places")):
        return None
    paid = run.units.stability_revenue.groupby(run.units.bus).sum()
    prices = run.tables["energy_prices"].groupby("bus").price.mean()
    return grid_map(places, run.tables["flows"], paid, prices, run.currency, f"over {run.duration}")
