"""The search for margins: clear, simulate, tighten, and clear again.

Each round tries one step of every margin that could mend the worst interval, and simulates the
worst few. It keeps the step that removes the most excess for its cost. Steps grow where none helps.
"""

from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ...clearing.verifier.blocks import cleared_intervals
from ...market import Result
from ...market.experiments.jobs import Status
from ...market.experiments.points import Point, PointResult
from ...market.policy.appraising import under
from ...scenarios import Scenario
from .. import dq
from ..checking import table_of
from ..interval import StoredInterval
from ..verdicts import Examination
from .margins import Margin, remedies

Found = TypeVar("Found")
Steps = Generator[Sequence[Point], Sequence[PointResult], Found]
Values = Mapping[str, float]
Checks = Mapping[int, Sequence[str] | None]
"""Those to make in each interval. None is all of them."""

STEPS = 1.15, 1.4, 2.0, 4.0
"""The factors by which a limit is tightened. Each is tried only if those before it do not help."""
WATCHED = 3
ROUNDS = 30
WORTHWHILE = 0.03
"""The least share of the excess that a step must remove."""
FAILING = 0.03
"""What any failure counts for, beside the logarithm of how far it is past its limit."""
SMALL_CHANGE = 0.003
"""A share of the cost. It is added to that of each step, so that a free one must help too."""
IN_USE = 1.25
"""A margin that has been raised before is favoured by this factor, so that there are few."""
SHED_MW = 0.01


@dataclass(frozen=True)
class Cleared:
    values: Values
    run: Result
    fingerprint: str


class Search:
    def __init__(self, scenario: Scenario, converters: dq.Parameters) -> None:
        self._scenario, self._converters = scenario, converters
        self.versions = {package: version(package) for package in ("andes", "scipy")}
        self.trials: list[dict[str, Any]] = []
        """The rows of `trials.csv`."""
        self.obstacle = ""
        """Why it stopped short, if it did."""
        self._round = 0

    def priced(self, *each: Values) -> Steps[list[Cleared]]:
        """The scenario's own runs, with some margins."""
        results = yield [Point(_label(values), self._scenario, values) for values in each]
        pairs = zip(each, results, strict=True)
        return [Cleared(values, r.required().result(), r.fingerprint) for values, r in pairs]

    def checked(self, cleared: Cleared) -> Steps[pd.DataFrame]:
        numbers = cleared_intervals(cleared.run.scenario, cleared.run.tables)
        (verdicts,) = yield from self._simulated([cleared], dict.fromkeys(numbers))
        return verdicts

    def mended(self, cleared: Cleared, verdicts: pd.DataFrame) -> Steps[Values]:
        """Margins with which these failures are gone, or else the best that were found."""
        while not (failed := failures(verdicts)).empty:
            self._round += 1
            if self._round > ROUNDS:
                self.obstacle = f"the search ended after {ROUNDS} rounds"
            elif better := (yield from self._stepped(cleared, failed)):
                cleared, (verdicts,) = better, (yield from self._simulated([better], _of(failed)))
                continue
            break
        return cleared.values

    def _stepped(self, cleared: Cleared, failed: pd.DataFrame) -> Steps[Cleared | None]:
        worst = failed.groupby("interval").excess.sum().nlargest(WATCHED).index
        failed, first = failed[failed.interval.isin(worst)], failed[failed.interval == worst[0]]
        margins = remedies(zip(first.check, first.verdict, strict=True), self._scenario)
        self.obstacle = "no enforced criterion bears on what fails"
        for step in STEPS:
            raised = {m: m.raised(cleared.run, worst[0], step) for m in margins}
            if not (raised := {m: value for m, value in raised.items() if value is not None}):
                continue
            self.obstacle = "no further step helps, short of shedding demand"
            runs = yield from self._tried(cleared, raised)
            margins = list(runs)
            verdicts = yield from self._simulated(list(runs.values()), _of(failed))
            if best := self._best(cleared, failed, runs, verdicts):
                self.obstacle = ""
                return best
        return None

    def _tried(self, before: Cleared, raised: Mapping[Margin, Any]) -> Steps[dict[Margin, Cleared]]:
        """The steps that the fleet can meet. Their runs have no prices, to save time."""
        each = [{**before.values, margin.key: value} for margin, value in raised.items()]
        unpriced = under("none", self._scenario)
        results = yield [
            Point(f"{_label(v)}, unpriced", self._scenario, v | unpriced) for v in each
        ]
        runs = {}
        for margin, values, result in zip(raised, each, results, strict=True):
            run = result.result() if result.done else None
            if run and not _gives_way(run, before.run):
                runs[margin] = Cleared(values, run, result.fingerprint)
            else:
                is_unmet = run or result.outcome.status == Status.INFEASIBLE
                self._note(margin, values, "cannot be met" if is_unmet else "did not clear")
        return runs

    def _best(
        self,
        before: Cleared,
        failed: pd.DataFrame,
        runs: Mapping[Margin, Cleared],
        verdicts: Sequence[pd.DataFrame],
    ) -> Cleared | None:
        excess, cost = failed.excess.sum(), before.run.summary["total_cost"]
        merits, rows = {}, {}
        for (margin, tried), found in zip(runs.items(), verdicts, strict=True):
            left, extra = _excess(found).sum(), tried.run.summary["total_cost"] - cost
            figures = {"extra_cost": extra, "excess_before": excess, "excess": left}
            helps = excess - left >= WORTHWHILE * excess
            rows[margin] = self._note(
                margin, tried.values, "helps" if helps else "no help", figures
            )
            if helps:
                price = max(0, extra) + SMALL_CHANGE * abs(cost) + 1
                merits[margin] = (excess - left) / price * IN_USE ** (margin.key in before.values)
        if best := max(merits, key=merits.__getitem__, default=None):
            rows[best] |= {"outcome": "kept", "for_checks": " ".join(failed.check.unique())}
        return runs[best] if best else None

    def _note(
        self, margin: Margin, values: Values, outcome: str, figures: Values | None = None
    ) -> dict[str, Any]:
        row = {"round": self._round, "key": margin.key, "value": float(values[margin.key])}
        rounded = {name: round(figure, 4) for name, figure in (figures or {}).items()}
        self.trials.append(row := row | {"outcome": outcome} | rounded)
        return row

    def _simulated(self, runs: Sequence[Cleared], checks: Checks) -> Steps[list[pd.DataFrame]]:
        models = f"{self._converters.model_dump_json()} {self.versions}"
        points = [
            Point(
                f"interval {t} with {_label(each.values)}",
                self._scenario,
                calculation=partial(_verdicts, each.run, t, only, self._converters),
                key=f"{each.fingerprint} {t} {only} {models}",
            )
            for each in runs
            for t, only in checks.items()
        ]
        tables = iter([each.required().table("verdicts") for each in (yield points)])
        stacked = (pd.concat([next(tables) for _ in checks], ignore_index=True) for _ in runs)
        return [table.astype({"secure": "Int64"}) for table in stacked]


def failures(verdicts: pd.DataFrame) -> pd.DataFrame:
    """The checks that do not hold, with their `excess`, but for those that no model applies to."""
    open_ = verdicts[verdicts.verdict != "holds"]
    failed = open_[open_.interval.isin(open_.interval[open_.verdict != "not_simulated"])]
    return failed.assign(excess=_excess(failed))


def _excess(verdicts: pd.DataFrame) -> pd.Series:
    """It is 0 for a check that holds, and 1 for one that fails with no measure of how far."""
    ratio = verdicts.simulated / verdicts.simulated_limit
    beyond = np.log(ratio.where(ratio > 0)).abs().clip(upper=1 - FAILING).fillna(1 - FAILING)
    return ((FAILING + beyond) * (verdicts.verdict != "holds")).round(4)


def _of(failed: pd.DataFrame) -> Checks:
    return {int(t): list(rows.check) for t, rows in failed.groupby("interval")}


def _gives_way(run: Result, before: Result) -> bool:
    more = run.intervals[["shed_mw", "shortfall"]] - before.intervals[["shed_mw", "shortfall"]]
    return bool(more.shed_mw.sum() > SHED_MW or more.shortfall.any())


def _label(values: Values) -> str:
    return ", ".join(f"{key}={value:g}" for key, value in values.items()) or "no new margin"


def _verdicts(
    run: Result, interval: int, only: Sequence[str] | None, converters: dq.Parameters, *_: object
) -> dict[str, pd.DataFrame]:
    return {"verdicts": table_of(Examination(StoredInterval(run, interval), converters, only))}
