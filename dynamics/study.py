"""The study `dynamics`: every experiment, and a run's survival with and without its criteria."""

from collections.abc import Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from ..market import ExperimentResult, Result
from ..market.experiments.experiment import Experiment, Output, Steps, run_experiment
from ..market.experiments.points import Point, PointResult
from ..market.experiments.runner import Options, Progress
from ..market.experiments.variation import Vary
from ..market.studies.design import enforcing
from ..scenarios import Scenario
from ..scenarios.blocks import refuse_representative_days
from . import dq
from .checking import check, read_converters, with_verdicts
from .experiments import Tables, experiments, extremes

RUNS = {"with": "with-criteria", "without": "without-criteria"}
"""The folder of each run, by how it was cleared."""


def study(
    scenario: Scenario,
    *,
    converters: Path | None = None,
    vary: Vary | None = None,
    out: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    solver: str = "highs",
    timeout: float | None = None,
    progress: Progress | None = None,
    report: bool = True,
) -> ExperimentResult:
    """`converters` is a file of the inverters' control settings. The rest is as for `sweep`."""
    parameters, flags, notes = read_converters(converters)
    arguments = ["study", "dynamics", "--scenario", "scenario", *flags]
    experiment = Experiment("dynamics", arguments, partial(_steps, parameters, notes))
    options = Options(out, workers, scheduler, solver, timeout, progress, report)
    return run_experiment(experiment, scenario, vary, options, ExperimentResult)


def _steps(parameters: dq.Parameters, notes: list[str], scenario: Scenario) -> Steps:
    refuse_representative_days(scenario, "a study")
    cleared = yield [
        Point("with the criteria", scenario),
        Point("without the criteria", scenario, enforcing(scenario, ())),
    ]
    secured, unsecured = runs = [each.required().result() for each in cleared]
    versions = {package: version(package) for package in ("andes", "scipy")}

    def calculation(label: str, function: partial[Tables]) -> Point:
        key = f"{label} {parameters.model_dump_json()} {versions}"
        return Point(label, scenario, calculation=function, key=key)

    checks = [
        calculation(f"interval {t} {each.point.label}", partial(_verdicts, run, t, parameters))
        for each, run in zip(cleared, runs, strict=True)
        for t in range(scenario.intervals)
    ]
    phasor, converter, *checked = yield [
        calculation("the phasor experiments", partial(_phasor, secured, unsecured)),
        calculation("the converter experiments", partial(_converter, parameters)),
        *checks,
    ]
    halves = checked[: scenario.intervals], checked[scenario.intervals :]
    verdicts = dict(zip(RUNS, map(_stacked, halves), strict=True))
    tables = {"verdicts": pd.concat(verdicts, names=["cleared"]).reset_index(0)}
    for each in phasor, converter:
        tables |= each.required().store.tables(each.fingerprint)
    stability = scenario.settings.stability
    facts = {
        "enforced": [name for name, table in stability.criteria.items() if table.enforce],
        "frequency": stability.frequency and stability.frequency.model_dump(),
        "shown": extremes(secured),
        "versions": versions,
    }
    saved = {
        RUNS[how]: with_verdicts(run, verdicts[how]) for how, run in zip(RUNS, runs, strict=True)
    }
    return Output(tables, facts, notes, saved)


def _stacked(checked: Sequence[PointResult]) -> pd.DataFrame:
    table = pd.concat([each.required().table("verdicts") for each in checked], ignore_index=True)
    return table.astype({"secure": "Int64"})


def _verdicts(run: Result, interval: int, parameters: dq.Parameters, *_: object) -> Tables:
    return {"verdicts": check(run, [interval], converters=parameters)}


def _phasor(secured: Result, unsecured: Result, *_: object) -> Tables:
    return experiments(secured, unsecured)


def _converter(parameters: dq.Parameters, scenario: Scenario, _solver: str) -> Tables:
    return dq.experiments(scenario, parameters)
