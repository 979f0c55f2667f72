"""The page for one run."""

from functools import partial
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
    no_criteria = ["The scenario uses no stability criterion."]
    no_prices = "No unit had a stability price above zero in any interval."
    supply: list[Chart | None]
    if run.is_long:
        seasons, title = Seasons(run), "Who supplied the power on the day when stability cost most"
        title = (
            title if run.summary["cost_of_stability"] else "Who supplied the dearest day's power"
        )
        supply = [seasons.supply(), dispatch.dispatch(run.dearest_day, title)]
        binding, paid = seasons.binding, [seasons.money(), seasons.payments() or no_prices]
    else:
        makers = dispatch.dispatch, dispatch.capacity_online, providers.stored_energy
        supply = [make(run) for make in makers]
        binding, paid = partial(security.binding, run), [money.stability_prices(run) or no_prices]
    criteria = (
        [checks.table(run), indices(run), binding(), security.criteria_table(run)]
        if len(run.readings)
        else no_criteria
    )
    prices = _map, providers.service_prices, providers.revenue_by_service, dispatch.energy_price
    accounts: list[Chart | Table | None] = []
    if run.technologies is not None:
        accounts += [money.settlement_table(run, "technology")]
    if run.owners is not None:
        accounts += [money.revenue_and_cost(run, "owner"), money.settlement_table(run, "owner")]
    return [
        Section("Dispatch", supply),
        Section("Stability", criteria),
        Section("Prices", [*paid, *(make(run) for make in prices)]),
        Section(
            "Settlement", [*accounts, money.settlement_table(run), providers.measures_table(run)]
        ),
        *dynamics_sections(run),
    ]


def _map(run: RunView) -> Chart | None:
    if not (places := run.summary.get("places")):
        return None
    paid = run.units.stability_revenue.groupby(run.units.bus).sum()
    prices = run.tables["energy_prices"].groupby("bus").price.mean()
    return grid_map(places, run.tables["flows"], paid, prices, run.currency, f"over {run.duration}")
