"""Every pricing rule on one scenario, with today's practice beside them."""

from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from ...reports.results import unrolled
from ...scenarios import Scenario, ScenarioError
from ...scenarios.errors import suggest
from ...scenarios.scenario import require_scenario
from ..experiments.experiment import Experiment, Output, Steps, run_experiment
from ..experiments.points import Point, PointResult
from ..experiments.runner import Options, Progress
from ..experiments.variation import Vary
from ..learning.deviating import DeviationSearch
from ..results.result import Result
from .appraising import TODAY, Appraisal, chosen_rules, strategic, table, truthful
from .cases import Case, Practice
from .figures import Figures

_GAIN_COLUMNS = "profit gain action bill_change cost_change tried insecure failed"


def compare(
    scenario: Scenario,
    rules: Iterable[str] | None = None,
    *,
    practice: bool = False,
    inertia_floor: Sequence[float] = (),
    min_machines: Sequence[int] = (),
    contracts: Mapping[str, float] | None = None,
    deviate: bool | Iterable[str] = False,
    vary: Vary | None = None,
    out: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    solver: str = "highs",
    timeout: float | None = None,
    progress: Progress | None = None,
    report: bool = True,
) -> Appraisal:
    """Run a scenario under each pricing rule, and settle each with make-whole and without.

    A case that is refused or fails raises nothing: see its `status` and `reason` in `cases`.

    Parameters
    ----------
    scenario
        What `load` returns.
    rules
        The rules' names. By default all but `redispatch`.
    practice
        Add all of today's practice, at levels that are read from the secure schedule.
    inertia_floor, min_machines
        Add these floors on inertia, in MWs, or on the number of machines.
    contracts
        Add a case with these hourly fees, by unit.
    deviate
        Find what these units or owners, or all, gain by changing their bids alone.
    vary
        The values of some dotted keys. The rules are compared at each combination.
    out, workers, scheduler, solver, timeout, progress, report
        As for `sweep`.

    Examples
    --------
    >>> from stabmarket import load
    >>> hour = load("three_bus", {"time.intervals": 1})
    >>> found = compare(hour, ["marginal_unit", "none"], vary={"wind.capacity_mw": [0, 600]})
    >>> found.cases.groupby("wind.capacity_mw").rule.nunique().to_dict()
    {0: 2, 600: 2}
    """
    require_scenario(scenario)
    names = list(dict.fromkeys(chosen_rules(scenario, rules) + [TODAY] * practice))
    baselines = Practice(practice, list(inertia_floor), list(min_machines), contracts or {})
    bidders = _bidders(scenario, deviate)
    arguments = ["compare", "scenario", "--rules", ",".join(names), *baselines.options()]
    if bidders:
        arguments += ["--deviate", ",".join(bidders)]
    steps = partial(_steps, names, baselines, bidders)
    options = Options(out, workers, scheduler, solver, timeout, progress, report)
    experiment = Experiment("comparison", arguments, steps, sets=["market.pricing"])
    return run_experiment(experiment, scenario, vary, options, Appraisal)


@dataclass(frozen=True)
class _Tried:
    case: Case
    trial: PointResult
    run: Result | None
    truthful: Result | None
    """The same with every unit truthful, which is `run` itself when they all are."""


Batches = Generator[Sequence[Point], Sequence[PointResult], Any]


def _steps(rules: list[str], practice: Practice, bidders: list[str], scenario: Scenario) -> Steps:
    practice.check(scenario)
    cases = [Case.of_rule(rule, scenario) for rule in rules]
    secure = None
    if practice.needs_a_run(scenario):
        (unpriced,) = yield [Point("none", scenario, Case.of_rule("none", scenario).changes)]
        secure = unpriced.result() if unpriced.done else None
    tried = yield from _try([*cases, *practice.cases(scenario, secure)], scenario)
    gains = (yield from _gains(tried, bidders, scenario)) if bidders else []
    rows = [_rows(each, make_whole) for each in tried for make_whole in (False, True)]
    tables = {
        "cases": table((case for case, _ in rows), "case"),
        "units": table((unit for _, units in rows for unit in units), "case make_whole unit"),
        "criteria": table(
            (row for each in tried for row in _criteria(each)),
            "case criterion enforced insecure_hours",
        ),
        "deviations": table(gains, f"case unit {_GAIN_COLUMNS}"),
    }
    fees = {
        unit.name: unit.contract_fee
        for each in tried
        if each.case.practice == "contracts"
        for unit in each.trial.point.scenario.units
        if unit.contract_fee is not None
    }
    grid = _grid(scenario) if bidders else {}
    facts = {"strategic": strategic(scenario), "contracts": fees, "deviation_grid": grid}
    return Output(tables, facts)


def _try(cases: Sequence[Case], scenario: Scenario) -> Batches:
    """Run each case and, if any unit is strategic, the same with every unit truthful."""
    honest = truthful(scenario)
    points = [Point(case.name, scenario, case.changes, refusal=case.refusal) for case in cases]
    twins = {
        case.name: Point(f"{case.name}, truthful", scenario, {**case.changes, **honest})
        for case in cases
        if honest and not case.refusal
    }
    results = yield [*points, *twins.values()]
    runs = [each.result() if each.done else None for each in results]
    as_twins = dict(zip(twins, runs[len(cases) :], strict=True))
    return [
        _Tried(case, trial, run, as_twins.get(case.name, run))
        for case, trial, run in zip(cases, results, runs, strict=False)
    ]


def _gains(tried: Sequence[_Tried], bidders: list[str], scenario: Scenario) -> Batches:
    searches = {
        each.case.name: DeviationSearch(each.run.scenario, bidders, _grid(scenario))
        for each in tried
        if each.run
    }
    points = {name: search.points(f"{name}, ") for name, search in searches.items()}
    results, rows = iter((yield [point for own in points.values() for point in own])), []
    for name, search in searches.items():
        ended = list(islice(results, len(points[name])))
        if ended[0].done:
            for gain in search.rows(ended)["gains"]:
                cells = {column: gain[column] for column in _GAIN_COLUMNS.split()}
                rows.append({"case": name, "unit": gain["bidder"]} | cells)
    return rows


def _bidders(scenario: Scenario, wanted: bool | Iterable[str]) -> list[str]:
    owners = [unit.owner or unit.name for unit in scenario.units]
    if isinstance(wanted, bool):
        return list(dict.fromkeys(owners if wanted else ()))
    known = [*owners, *(unit.name for unit in scenario.units)]
    names = list(dict.fromkeys([wanted] if isinstance(wanted, str) else wanted))
    for name in names:
        if name not in known:
            raise ScenarioError(f"there is no unit or owner {name}. {suggest(name, known)}")
    return names


def _grid(scenario: Scenario) -> dict[str, list[float]]:
    """A few changes to a bid, since each takes a run for each bidder and rule."""
    cap = scenario.settings.market.price_cap
    adders = {"stability_adder": [cap / 100, cap / 10]} if cap else {}
    return {"energy_markup": [0.1, 1], **adders, "withheld_share": [0.5]}


def _rows(tried: _Tried, make_whole: bool) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """A case's own row, and its units'."""
    case, trial = tried.case, tried.trial
    front = {"case": case.name, "make_whole": int(make_whole)}
    row = front | {"rule": case.rule, "practice": case.practice, "limit": case.limit}
    row |= {"response_mw": case.response_mw} | trial.ending
    if tried.run is None:
        return row, []
    figures = Figures(tried.run, make_whole)
    row |= figures.system | {"efficiency_loss": None, "extra_bill": None}
    if tried.truthful is not None:
        honest = figures if tried.truthful is tried.run else Figures(tried.truthful, make_whole)
        for name, measure in (
            ("efficiency_loss", "true_system_cost"),
            ("extra_bill", "consumer_bill"),
        ):
            row[name] = round(row[measure] - honest.system[measure], 4)
    return row, [front | unit for unit in figures.units.reset_index().to_dict("records")]


def _criteria(tried: _Tried) -> Iterator[dict[str, Any]]:
    if (result := tried.run) is None:
        return
    for name, readings in unrolled(result.tables)["stability"].groupby("criterion", sort=False):
        yield {
            "case": tried.case.name,
            "criterion": name,
            "enforced": readings.enforced.max(),
            "insecure_hours": (readings.secure == 0).sum() * result.scenario.hours,
        }
