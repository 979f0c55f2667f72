"""The page for several runs."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..labels import key_label, value_name
from ..opening import Opening, hours_of, leading, main_caveats, money_figure, short_period
from ..page import Section, Table, write_page
from ..results import RELAXATION, Summary, Tables
from ..run.findings import run_findings
from ..run.opening import scope_of
from ..run.report import repeating_command
from ..run.view import RunView
from ..words import capitalised, number, printable
from . import figures
from .findings import Runs, findings, one_currency

MOST_DIFFERENCES = 20
MOST_CHARACTERS = 80

_HEADLINES: dict[str, Callable[[RunView], str]] = {
    "Scenario": lambda run: run.summary["name"],
    "Length": lambda run: run.duration,
    "Currency": lambda run: run.currency,
    "Pricing rule": lambda run: capitalised(run.rule.name),
    "Total cost": lambda run: number(run.summary["total_cost"]),
    "True cost of the units": lambda run: number(run.tables["settlement"].true_cost.sum()),
    "Cost of stability": lambda run: number(run.summary["cost_of_stability"]),
    "Consumers' bill": lambda run: number(run.summary["consumer_bill"]),
    "Energy payments": lambda run: number(run.summary["energy_payment"]),
    "of which the network's surplus": lambda run: number(run.summary["network_surplus"]),
    "Stability payments": lambda run: number(run.summary["stability_payment"]),
    "of which at the cap": lambda run: number(run.units.capped_revenue.sum()),
    "of which side payments": lambda run: number(run.units.side_payment.sum()),
    "of which contracts": lambda run: number(run.units.contract_revenue.sum()),
    "Make-whole payments": lambda run: number(run.summary["make_whole_payment"]),
    "Charged to grid-following plant": lambda run: number(run.units.stability_charge.sum()),
    "Units that lost money": lambda run: number((run.units.loss > 0).sum()),
    "Their losses": lambda run: number(run.units.loss.sum()),
    "Lost opportunity": lambda run: number(
        None if run.measures is None else run.measures.lost_opportunity_cost.sum()
    ),
    "Curtailed (MWh)": lambda run: number(run.energy("curtailed_mw")),
    "Shed (MWh)": lambda run: number(run.energy("shed_mw")),
}


def write_comparison_report(
    runs: Mapping[str, tuple[Tables, Summary]],
    folder: Path,
    *,
    differences: Mapping[str, Sequence[str]] | None = None,
) -> Path:
    """Write `report.html` and `figures/` for several runs, and return the page's path.

    Parameters
    ----------
    runs
        Each run's tables and summary, by its label.
    folder
        Where the page goes.
    differences
        Each scenario key that differs, with its value in each run, in order.

    Examples
    --------
    >>> from stabmarket import load, run
    >>> result = run(load("three_bus", {"time.intervals": 1}))
    >>> twice = dict.fromkeys(["first", "second"], (result.tables, result.summary))
    >>> write_comparison_report(twice, Path("page")).name
    'report.html'
    """
    if not runs:
        raise ValueError("a comparison needs at least one run")
    views = {label: RunView(*run) for label, run in runs.items()}
    money = [figures.bill(views), figures.cost_of_stability(views)] if one_currency(views) else []
    sections = [] if differences is None else [_differences(views, differences)]
    sections += [
        Section("Side by side", [_headlines(views), *money]),
        Section("Who recovers their costs", [figures.cost_recovery(views), _profits(views)]),
        Section("Stability", [figures.binding(views) or "No run uses a stability criterion."]),
    ]
    found = findings(views)
    return write_page(
        "comparison.html",
        folder,
        runs=views,
        credits=list(dict.fromkeys(credit for run in views.values() for credit in run.credits)),
        opening=_opening(views, found),
        findings=found,
        own_findings={label: run_findings(*run) for label, run in runs.items()},
        sections=sections,
        criteria=list(dict.fromkeys(k for run in views.values() for k in run.readings.criterion)),
        rules=list(dict.fromkeys(run.pricing for run in views.values())),
        market=_shared_settings(views),
        has_measures=any(run.measures is not None for run in views.values()),
        commands={label: repeating_command(run.summary) for label, run in views.items()},
    )


def _opening(runs: Runs, found: list[str]) -> Opening:
    scopes = [scope_of(run) for run in runs.values()]
    covered = {name: " / ".join(dict.fromkeys(each[name] for each in scopes)) for name in scopes[0]}
    headline, tiles = "These runs are in different currencies, so their money is not compared", []
    if one_currency(runs):
        by_bill = sorted(runs, key=lambda label: runs[label].summary["consumer_bill"])
        tiles = [
            money_figure(
                f"Bill in “{label}”",
                (run := runs[label]).summary["consumer_bill"],
                run.currency,
                run.served_mwh,
                hours_of(run.summary),
            )
            for label in dict.fromkeys([by_bill[0], by_bill[-1]])
        ]
        low, high = tiles[0].value, tiles[-1].value
        headline = f"Consumers pay {low} in “{by_bill[0]}” and {high} in “{by_bill[-1]}”"
        headline = f"Consumers pay {low} in every run" if low == high else headline
    told = leading(each for each in found if not each.startswith(RELAXATION))
    standing = short_period(next(iter(runs.values())).summary)
    return Opening(printable(headline), covered, tiles, told, main_caveats(found, standing))


def _shared_settings(runs: Runs) -> dict[str, Any]:
    """The market's settings that are the same in every run."""
    first, *others = (run.summary.get("market", {}) for run in runs.values())
    return {key: value for key, value in first.items() if all(o.get(key) == value for o in others)}


def _differences(runs: Runs, differences: Mapping[str, Sequence[str]]) -> Section:
    title = "What differs"
    if not differences:
        return Section(title, ["No key of the scenario differs between these runs."])
    for key, values in differences.items():
        if len(values) != len(runs):
            raise ValueError(f"differences: {key} needs one value for each of {len(runs)} runs")
    lines = [
        [capitalised(key_label(key)), *(_clipped(value_name(key, value)) for value in values)]
        for key, values in differences.items()
    ]
    note = ""
    if len(lines) > MOST_DIFFERENCES:
        note = (
            f"The first {MOST_DIFFERENCES} of {len(lines):,} keys that differ are shown. "
            "Each run's folder has its whole scenario."
        )
    header = ["Setting", *runs]
    table = Table("Each run's value", header, lines[:MOST_DIFFERENCES], note, len(header))
    return Section(title, [table])


def _clipped(value: str) -> str:
    text = printable(value)
    return text if len(text) <= MOST_CHARACTERS else text[: MOST_CHARACTERS - 1] + "…"


def _headlines(runs: Runs) -> Table:
    lines = [[name, *map(cell, runs.values())] for name, cell in _HEADLINES.items()]
    return Table("The runs' totals", ["Run", *runs], lines)


def _profits(runs: Runs) -> Table:
    units = dict.fromkeys(unit for run in runs.values() for unit in run.units.index)
    lines = [
        [unit, *(number(run.units.profit.get(unit)) for run in runs.values())] for unit in units
    ]
    header = ["Unit", *(f"{label} ({run.currency})" for label, run in runs.items())]
    note = (
        "Profit is after any make-whole payment and fixed cost. "
        "A dash marks a unit that a run lacks."
    )
    return Table("Each unit's profit", header, lines, note)
