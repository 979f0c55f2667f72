"""Every pricing rule on one scenario, with today's practice beside them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from ...scenarios import Scenario
from ..studies.points import CALCULATED, Point
from ..sweeps.sweeping import Progress
from .appraising import (
    TODAY,
    Options,
    Tables,
    appraise,
    check_scenario,
    chosen_rules,
    command,
    table,
)
from .bench import Bench, Trial
from .cases import Case, Practice
from .deviating import COLUMNS, Gains, grid
from .figures import Figures
from .stored import Appraisal, ComparisonStore


def compare(
    scenario: Scenario,
    rules: Iterable[str] | None = None,
    *,
    practice: bool = False,
    inertia_floor: Sequence[float] = (),
    min_machines: Sequence[int] = (),
    contracts: Mapping[str, float] | None = None,
    deviate: bool | Iterable[str] = False,
    out: str | Path | None = None,
    workers: int | None = None,
    solver: str = "highs",
    timeout: float | None = None,
    progress: Progress | None = None,
    report: bool = True,
) -> Appraisal:
    """Run a scenario under each pricing rule, and settle each with make-whole and without.

    `practice` adds all of today's practice. `inertia_floor` (in MWs), `min_machines` and
    `contracts` (an hourly fee by unit) each add one kind of it, at levels of your own.
    `deviate` finds what some units or owners, or all, gain by changing their bids alone.
    A case that is refused or fails raises nothing: see its `status` and `reason` in `cases`.
    The other options are those of `sweep`.
    """
    check_scenario(scenario)
    names = list(dict.fromkeys(chosen_rules(scenario, rules) + [TODAY] * practice))
    baselines = Practice(practice, list(inertia_floor), list(min_machines), contracts or {})
    baselines.check(scenario)
    options = Options(out, workers, solver, timeout, progress, report)
    work = partial(_work, names, baselines, Gains.of(scenario, deviate))
    return appraise(scenario, ComparisonStore, work, options)


@dataclass(frozen=True)
class _Tried:
    case: Case
    trial: Trial
    truthful: Trial
    """The same with every unit truthful, which is `trial` itself when they all are."""


def _work(
    rules: list[str], practice: Practice, gains: Gains, bench: Bench
) -> tuple[Tables, dict[str, Any]]:
    scenario, secure = bench.scenario, None
    tried = [_try(Case.of_rule(rule, scenario), bench) for rule in rules]
    if practice.needs_a_run:
        unpriced = bench.add("none", Case.of_rule("none", scenario).changes)
        bench.solve()
        secure = unpriced.result if unpriced.done else None
    tried += [_try(case, bench) for case in practice.cases(scenario, secure)]
    bench.solve()
    deviations = _deviations(tried, gains, bench) if gains.bidders else []

    settled = [(each, make_whole) for each in tried for make_whole in (False, True)]
    rows = [_rows(each, make_whole) for each, make_whole in settled]
    tables = {
        "cases": table((case for case, _ in rows), "case"),
        "units": table((unit for _, units in rows for unit in units), "case make_whole unit"),
        "criteria": table(
            (row for each in tried for row in _criteria(each)),
            "case criterion enforced insecure_hours",
        ),
        "deviations": table(deviations, f"case {COLUMNS}"),
    }
    options = [*practice.options(), *["--deviate", ",".join(gains.bidders)] * bool(gains.bidders)]
    contracted = (each.trial for each in tried if each.case.practice == "contracts")
    return tables, {
        "strategic": [unit.name for unit in scenario.units if unit.strategy != "truthful"],
        "contracts": {
            unit.name: unit.contract_fee
            for trial in contracted
            for unit in trial.point.scenario.units
            if unit.contract_fee is not None
        },
        "deviation_grid": grid(scenario) if gains.bidders else {},
        "command": command("compare", rules, options, bench.solver),
    }


def _try(case: Case, bench: Bench) -> _Tried:
    if case.refusal:
        refused = bench.refuse(case.name, case.refusal)
        return _Tried(case, refused, refused)
    trial = bench.add(case.name, case.changes)
    honest = {
        f"{unit.key}.{key}": None
        for unit in bench.scenario.units
        if unit.strategy != "truthful"
        for key in ("strategy", "strategy_options")
    }
    if trial.refusal or not honest:
        return _Tried(case, trial, trial)
    return _Tried(case, trial, bench.add(f"{case.name}, truthful", {**case.changes, **honest}))


def _deviations(tried: list[_Tried], gains: Gains, bench: Bench) -> list[dict[str, Any]]:
    searches = {
        case.name: bench.take(
            Point(f"{case.name}, deviations", {}, bench.scenario, case.changes, gains)
        )
        for case in (each.case for each in tried if each.trial.done)
    }
    bench.solve()
    return [
        {"case": name} | row
        for name, search in searches.items()
        if search.done
        for row in search.store.table(search.fingerprint, CALCULATED).to_dict("records")
    ]


def _rows(tried: _Tried, make_whole: bool) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """A case's own row, and its units'."""
    case, trial = tried.case, tried.trial
    front = {"case": case.name, "make_whole": int(make_whole)}
    row = front | {"rule": case.rule, "practice": case.practice, "limit": case.limit} | trial.fate
    if not trial.done:
        return row, []
    figures = Figures(trial.result, make_whole)
    row |= figures.system | {"efficiency_loss": None, "extra_bill": None}
    if tried.truthful.done:
        honest = figures if tried.truthful is trial else Figures(tried.truthful.result, make_whole)
        for name, measure in (
            ("efficiency_loss", "true_system_cost"),
            ("extra_bill", "consumer_bill"),
        ):
            row[name] = round(row[measure] - honest.system[measure], 4)
    return row, [front | unit for unit in figures.units.reset_index().to_dict("records")]


def _criteria(tried: _Tried) -> Iterator[dict[str, Any]]:
    if not tried.trial.done:
        return
    result = tried.trial.result
    for name, readings in result.stability.groupby("criterion", sort=False):
        yield {
            "case": tried.case.name,
            "criterion": name,
            "enforced": readings.enforced.max(),
            "insecure_hours": (readings.secure == 0).sum() * result.scenario.hours,
        }
