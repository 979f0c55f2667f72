"""The studies as one experiment, which solves once any point that several of them share."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from ...scenarios import Scenario, ScenarioError
from ...scenarios.blocks import refuse_representative_days
from ...scenarios.errors import suggest
from ...scenarios.scenario import require_scenario
from ..experiments.experiment import Experiment, Output, Steps, run_experiment
from ..experiments.points import PointResult
from ..experiments.result import ExperimentResult, read_summary
from ..experiments.runner import Options, Progress
from ..experiments.store import PointStore
from ..experiments.variation import Variation, Vary
from ..results.folders import ResultError
from .catalogue import STUDIES
from .design import Design, LeftOut, Tables
from .tabulating import totals

_POINT_COLUMNS = (
    "point study label status reason cost_per_hour gap shed_mwh insecure_intervals command "
    "fingerprint burnt_mwh"
)


class Study(ExperimentResult):
    """What one or more studies of a scenario found. `docs/paper.md` describes its tables.

    Parameters
    ----------
    folder
        Where the studies were stored.
    """

    _kinds = ("study",)


def study(
    scenario: Scenario,
    *names: str,
    vary: Vary | None = None,
    out: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    solver: str = "highs",
    timeout: float | None = None,
    progress: Progress | None = None,
    report: bool = True,
) -> Study:
    """Repeat the experiments of Chu and Teng's paper on a scenario.

    Parameters
    ----------
    scenario
        What `load` returns.
    *names
        The studies to carry out, or `"all"`, as with no name.
    vary
        The values of some dotted keys. The studies are made at each combination.
    out
        As for `sweep`. Its earlier studies of the same scenario stay in its tables and its report.
    workers, scheduler, solver, timeout, progress, report
        As for `sweep`.

    Examples
    --------
    >>> from stabmarket import load
    >>> found = study(load("three_bus", {"time.intervals": 1}), "commitment")
    >>> found.tables["commitment"].enforced.tolist()
    [0, 1]
    """
    require_scenario(scenario)
    options = Options(out, workers, scheduler, solver, timeout, progress, report)
    known = [*STUDIES, "all"]
    for name in names:
        if name not in known:
            raise ScenarioError(f"there is no study {name}. {suggest(name, known)}")
    wanted = set(STUDIES if "all" in names or not names else names)
    if out is not None:
        wanted |= _earlier(Path(out), wanted, scenario, Variation.of(vary or {}), solver)
    chosen = [name for name in STUDIES if name in wanted]
    arguments = [
        "study",
        *(["all"] if wanted == set(STUDIES) else chosen),
        "--scenario",
        "scenario",
    ]
    experiment = Experiment("study", arguments, partial(_steps, chosen), sets=["market.pricing"])
    return run_experiment(experiment, scenario, vary, options, Study)


def open_study(folder: str | Path) -> Study:
    """Open what `study` or `stabmarket study` stored.

    Parameters
    ----------
    folder
        The studies' `out`.

    Examples
    --------
    >>> from stabmarket import load
    >>> _ = study(load("three_bus", {"time.intervals": 1}), "commitment", out="it", report=False)
    >>> list(open_study("it").summary["studies"])
    ['commitment']
    """
    return Study(Path(folder))


def _steps(names: Sequence[str], scenario: Scenario) -> Steps:
    refuse_representative_days(scenario, "a study")
    designs = {name: _design(name, scenario) for name in names}
    results = iter((yield [point for design in designs.values() for point in design.points]))
    tables: Tables = {}
    entries, rows = {}, []
    for name, design in designs.items():
        ended = list(islice(results, len(design.points)))
        own = design.tables(ended)
        tables |= own
        entries[name] = {"left_out": "", "tables": list(own), "notes": list(design.notes)}
        entries[name] |= design.facts
        rows += [{"study": name} | _row(each) for each in ended]
    tables["points"] = pd.DataFrame(rows, columns=_POINT_COLUMNS.split())
    return Output(tables, {"studies": entries})


def _design(name: str, scenario: Scenario) -> Design:
    """One that does not apply to the scenario has no points, and says why."""
    try:
        design = STUDIES[name](scenario)
        for point in design.points:
            point.check()
    except LeftOut as error:
        reason = str(error)
    except ScenarioError as error:
        reason = f"The scenario refuses a change that the study makes: {error}"
    else:
        return design
    return Design([], lambda ended: {}, facts={"left_out": reason})


def _row(ended: PointResult) -> dict[str, Any]:
    outcome = ended.outcome
    return {
        "point": ended.number,
        "label": ended.point.label,
        "status": str(outcome.status),
        "reason": outcome.reason,
        **totals(ended),
        "command": ended.command,
        "fingerprint": ended.fingerprint,
    }


def _earlier(
    folder: Path, wanted: set[str], scenario: Scenario, variation: Variation, solver: str
) -> set[str]:
    """The folder's other studies, where it has all their points for this scenario."""
    with suppress(ResultError, ScenarioError):
        summary, store = read_summary(folder, "study"), PointStore(folder, "study")
        names = set(summary.get("settings", [summary])[0].get("studies", ()))
        return {
            name
            for name in (names - wanted).intersection(STUDIES)
            if all(
                store.holds(point.fingerprint(solver))
                for setting in variation
                for point in _design(name, scenario.replace(setting)).points
            )
        }
    return set()
