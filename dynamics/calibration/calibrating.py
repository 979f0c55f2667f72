"""A calibration from end to end, and the tables of what each margin costs."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from operator import attrgetter
from pathlib import Path
from typing import Any

import pandas as pd

from ...market import ExperimentResult, Result
from ...market.experiments.experiment import Experiment, Output, Steps, run_experiment
from ...market.experiments.runner import Options, Progress
from ...market.experiments.variation import Vary
from ...reports.results import unrolled
from ...scenarios import Scenario, ScenarioError
from ...scenarios.io.locating import SCENARIO_FILE
from ..checking import read_converters, with_verdicts
from ..dq import Parameters
from .search import Cleared, Search, Values, failures

COLUMNS = {
    "margins": "key value_before value for_checks extra_cost total_cost stability_payment gap",
    "prices": "key unit price_before price stability_revenue_before stability_revenue "
    "pivotal_before pivotal",
    "trials": "round key value outcome extra_cost excess_before excess for_checks",
}


def calibrate(
    scenario: Scenario,
    *,
    converters: str | Path | None = None,
    vary: Vary | None = None,
    out: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    solver: str = "highs",
    timeout: float | None = None,
    progress: Progress | None = None,
    report: bool = True,
) -> ExperimentResult:
    """Tighten a scenario's criteria until its run passes every time-domain check.

    Parameters
    ----------
    scenario
        What `load` returns.
    converters
        A file of the inverters' control settings, for the dq model.
    vary
        The values of some dotted keys. Each combination is calibrated by itself.
    out, workers, scheduler, solver, timeout, progress, report
        As for `sweep`.

    Returns
    -------
    ExperimentResult
        `summary["margins"]` has the keys that were raised, for `scenario.replace`.
        `summary["obstacle"]` says why they are not enough, and is empty if they are.

    Examples
    --------
    >>> from stabmarket import load
    >>> hour = load("three_bus", {"time.start": "2026-01-05 09:00", "time.intervals": 1})
    >>> found = calibrate(hour)
    >>> len(found.summary["margins"]), found.summary["obstacle"]
    (1, '')
    """
    parameters, flags, notes = read_converters(converters)
    steps = partial(_steps, parameters, notes)
    experiment = Experiment("calibration", ["calibrate", "scenario", *flags], steps)
    options = Options(out, workers, scheduler, solver, timeout, progress, report)
    return run_experiment(experiment, scenario, vary, options, ExperimentResult)


def _steps(converters: Parameters, notes: list[str], scenario: Scenario) -> Steps:
    stability = scenario.settings.stability
    if stability.method == "fitted":
        raise ScenarioError(
            f'{scenario.source}: stability.method: must be "exact" to calibrate, since a fit keeps '
            "no margin"
        )
    search = Search(scenario, converters)
    (last,) = yield from search.priced({})
    first = verdicts = yield from search.checked(last)
    while not (failures(verdicts).empty or search.obstacle):
        if (values := (yield from search.mended(last, verdicts))) != last.values:
            (last,) = yield from search.priced(values)
            verdicts = yield from search.checked(last)

    added = list(last.values.items())
    stages = yield from search.priced(*(dict(added[:n]) for n in range(len(added) + 1)))
    trials = pd.DataFrame(search.trials, columns=COLUMNS["trials"].split())
    rows = {"margins": _margins(stages, trials), "prices": _prices(stages)}
    tables = {
        name: pd.DataFrame(each, columns=COLUMNS[name].split()) for name, each in rows.items()
    }
    both = pd.concat({"before": first, "after": verdicts}, names=["cleared"]).reset_index(0)
    obstacle = "" if failures(verdicts).empty else search.obstacle
    facts = {
        "margins": dict(last.values),
        "obstacle": obstacle,
        "total_cost": stages[0].run.summary["total_cost"],
        "versions": search.versions,
    }
    runs = {
        "before": with_verdicts(stages[0].run, first),
        "after": with_verdicts(last.run, verdicts),
    }
    files = {} if obstacle else {SCENARIO_FILE: _scenario_file(scenario, last.values)}
    return Output(tables | {"trials": trials, "verdicts": both}, facts, notes, runs, files=files)


def _margins(stages: Sequence[Cleared], trials: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """Each is added to those before it, so that their costs add up."""
    for before, after in pairwise(stages):
        key, summary = [*after.values][-1], after.run.summary
        kept = trials.for_checks[(trials.key == key) & (trials.outcome == "kept")]
        yield {
            "key": key,
            "value_before": float(attrgetter(key)(before.run.scenario.settings)),
            "value": float(after.values[key]),
            "for_checks": " ".join(dict.fromkeys(" ".join(kept).split())),
            "extra_cost": round(summary["total_cost"] - before.run.summary["total_cost"], 4),
        } | {name: summary[name] for name in ("total_cost", "stability_payment", "gap")}


def _prices(stages: Sequence[Cleared]) -> Iterator[dict[str, Any]]:
    for before, after in pairwise(stages):
        both = _earnings(before.run).add_suffix("_before").join(_earnings(after.run))
        yield from both.reset_index().assign(key=[*after.values][-1]).to_dict("records")


def _earnings(run: Result) -> pd.DataFrame:
    """Each provider's mean price for an hour, how often it is pivotal, and all that it is paid."""
    units = unrolled(run.tables)["stability_prices"].groupby("unit", sort=False)
    prices = units.agg({"price": "mean", "pivotal": "sum"})
    return prices.join(run.settlement.set_index("unit").stability_revenue).round(2)


def _scenario_file(scenario: Scenario, values: Values) -> str:
    import tomlkit  # Only writing needs it.

    document: dict[str, Any] = {"format": 1, "name": f"{scenario.name}-calibrated"}
    document["base"] = "scenario"
    for key, value in sorted(values.items(), key=lambda item: item[0].count(".")):
        *tables, field = key.split(".")
        table = document
        for name in tables:
            table = table.setdefault(name, {})
        table[field] = value
    about = (
        "# The scenario in the folder `scenario`, with margins that pass the time-domain checks.\n"
    )
    return about + tomlkit.dumps(document)
