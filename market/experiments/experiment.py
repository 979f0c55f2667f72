"""The life of an experiment: check it, solve its points at each setting, store it and draw it.

An experiment says only which points to run and which tables to make. It is a generator, which
yields a batch of points and is sent their results, so a later batch can depend on an earlier one:

    def steps(scenario):
        calm = Point("no wind", scenario, {"wind.capacity_mw": 0})
        results = yield [calm, Point("as it is", scenario)]
        costs = [each.required().outcome.figures["total_cost"] for each in results]
        return Output({"wind": pd.DataFrame({"saving": [costs[0] - costs[1]]})})

With `vary`, the steps are taken once for each setting, side by side.
"""

from collections.abc import Callable, Collection, Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from ...clearing import BidError, NoSecureSchedule, SolverError
from ...reports.words import command_line
from ...scenarios import Scenario, ScenarioError
from ...scenarios.scenario import require_scenario
from ..plugins import check_names
from ..results.result import Result
from .points import Point, PointResult
from .provenance import describe, provenance
from .result import Opened, Scratch, Table, opened_as, publish, report_of
from .runner import Options, Runner
from .store import PointStore
from .variation import Variation, Vary, place_of


@dataclass(frozen=True)
class Output:
    """What an experiment makes of its points."""

    tables: Mapping[str, Table]
    """One called `points` takes the place of the usual list of points.

    With `vary` each must be a DataFrame. A sweep streams its own, and so crosses its keys itself.
    """
    facts: Mapping[str, Any] = field(default_factory=dict)
    """Its own keys of the summary."""
    notes: Sequence[str] = ()
    runs: Mapping[str, Result] = field(default_factory=dict)
    """Runs to save in folders of these names, each with its own report."""
    scenario: Scenario | None = None
    """The scenario to store, if the experiment has changed the one that it was given."""
    files: Mapping[str, str] = field(default_factory=dict)
    """The text of other files, by name. With `vary` they are left out."""


Steps = Generator[Sequence[Point], Sequence[PointResult], Output]


@dataclass(frozen=True)
class Experiment:
    kind: str
    """Its key in `KINDS`."""
    arguments: Sequence[str]
    """The command that repeats it from its folder, but for the options that all of them take."""
    steps: Callable[[Scenario], Steps]
    """They refuse bad input before their first batch, when nothing has been written."""
    sets: Collection[str] = ()
    """The keys that it sets itself, which therefore cannot be varied."""


def run_experiment(
    experiment: Experiment,
    scenario: Scenario,
    vary: Vary | None,
    options: Options,
    result_class: type[Opened],
) -> Opened:
    """Carry an experiment out, or go on with it."""
    require_scenario(scenario)
    variation = Variation.of(vary or {})
    for key in set(variation.values).intersection(experiment.sets):
        raise ScenarioError(f"{key} cannot be varied, since the {experiment.kind} sets it")
    scratch = Scratch()
    folder = Path(options.out) if options.out is not None else scratch.folder
    store = PointStore(folder, experiment.kind)
    store.check_claimable()
    settings = [_Setting(experiment, scenario, changes) for changes in variation.settings()]

    with closing(options.executor()) as executor, store.claimed():
        runner = Runner(store, executor, options)
        _take_steps(settings, runner)
        executor.close()
        tables, summary = _combined(settings, variation, scenario)
        timeout = ["--timeout", str(options.timeout)] if options.timeout else []
        words = [*experiment.arguments, *variation.arguments, *timeout, *options.flags]
        results = (result for setting in settings for result in setting.results)
        record = provenance(options.solver, command_line(["stabmarket", *words]), results)
        for setting in settings:
            record["versions"] |= setting.output.facts.get("versions", {})
        summary["notes"] += [*variation.notes, *record.pop("notes")]
        stored = scenario if vary else settings[0].output.scenario or scenario
        files = {} if vary else settings[0].output.files
        publish(folder, experiment.kind, stored, tables, summary | record, files)
        found = opened_as(result_class, folder, scratch)
        if "sampled" in summary:  # Its statistics are read from the tables as they are stored.
            tables |= report_of(experiment.kind).statistics(found.tables, found.summary)
            publish(folder, experiment.kind, stored, tables, summary | record, files)
            found = opened_as(result_class, folder, scratch)
        found.reused = runner.reused
        draws = options.report and options.out is not None
        for number, setting in enumerate(settings):
            for name, run in setting.output.runs.items():
                run.save(folder / (f"{name}-{number}" if vary else name), report=draws)
        if draws:
            found.draw(folder)
    return found


class _Setting:
    """An experiment under way, at one combination of the varied values."""

    def __init__(self, experiment: Experiment, base: Scenario, changes: Mapping[str, Any]) -> None:
        self.changes, self.output = changes, Output({})
        self.results: list[PointResult] = []
        self.error: Exception | None = None
        try:
            self.scenario = base.replace(changes) if changes else base
            check_names(self.scenario)
            self._steps = experiment.steps(self.scenario)
            self.batch: Sequence[Point] | None = next(self._steps)
        except ScenarioError as error:
            if not changes:
                raise
            raise ScenarioError(f"It cannot run at {place_of(changes)}:", *error.problems) from None

    def advance(self, results: Sequence[PointResult]) -> None:
        self.results += results
        try:
            self.batch = self._steps.send(results)
        except StopIteration as end:
            self.batch, self.output = None, end.value
        except (NoSecureSchedule, SolverError, BidError, ScenarioError) as error:
            self.batch, self.error = None, error

    def tables(self) -> dict[str, Table]:
        tables = dict(self.output.tables)
        if "points" not in tables:
            tables["points"] = pd.DataFrame(
                each.ending
                | {"label": each.point.label, "command": each.command}
                | {"fingerprint": each.fingerprint}
                for each in self.results
            )
        return tables

    def summary(self) -> dict[str, Any]:
        notes = [*self.scenario.notes, *self.output.notes]
        return describe(self.scenario) | dict(self.output.facts) | {"notes": notes}


def _take_steps(settings: Sequence[_Setting], runner: Runner) -> None:
    """Solve every setting's next batch as one, so that no worker waits. One may fail alone."""
    while going := [setting for setting in settings if setting.batch is not None]:
        batches = [runner.admit(setting.batch or (), setting.changes) for setting in going]
        runner.solve([result for batch in batches for result in batch])
        for setting, batch in zip(going, batches, strict=True):
            setting.advance(batch)
    if settings[0].error and all(setting.error for setting in settings):
        raise settings[0].error


def _combined(
    settings: Sequence[_Setting], variation: Variation, base: Scenario
) -> tuple[dict[str, Table], dict[str, Any]]:
    """The tables and the summary. If any key is varied, each row is led by its setting."""
    if not variation.values:
        return settings[0].tables(), settings[0].summary()
    parts: dict[str, list[pd.DataFrame]] = {}
    entries = []
    for number, setting in enumerate(settings):
        front, tables = {"setting": number, **variation.cells(setting.changes)}, setting.tables()
        for name, table in tables.items():
            assert isinstance(table, pd.DataFrame)
            led = pd.concat([pd.DataFrame(front, range(len(table))), _as_written(table)], axis=1)
            parts.setdefault(name, []).append(led)
        own = {"values": variation.texts(setting.changes), "error": str(setting.error or "")}
        entries.append(own | {"tables": list(tables)} | setting.summary())
    notes = dict.fromkeys(note for entry in entries for note in entry["notes"])
    summary = describe(base) | variation.facts | {"settings": entries, "notes": list(notes)}
    return {name: pd.concat(tables) for name, tables in parts.items()}, summary


def _as_written(table: pd.DataFrame) -> pd.DataFrame:
    """Whole numbers then stay whole, beside the blanks of another setting."""
    return table.astype(object).reset_index(drop=True)
