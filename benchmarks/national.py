"""A national fleet, for a day and for a year."""

import math
from collections.abc import Mapping
from datetime import date
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from stabmarket.scenarios import Scenario, load

from .cases import rts_day
from .measuring import Measure, measure
from .report import RUNS, Options, Report, median, number, seconds_to_finish, times_as_long
from .with_engine import measure_on

ROUNDED = {"solver.commitment": "rounded"}
DISPATCHABLE = ROUNDED | {"market.pricing": "dispatchable"}
BY_THE_DAY = ROUNDED | {"market.price_scope": "day", "market.price_basis": "relaxed"}
DAYS = [f"2023-{month:02}-{day:02}" for month in range(1, 13, 2) for day in (1, 15)]
EXACT_DAYS = "2023-01-15", "2023-07-15"
LIMIT_S = 900
JOB = "with_engine.simulate"


def days(options: Options, report: Report) -> None:
    """A day of a national fleet."""
    report.say(
        "All of `run`, for one day of `national_year`. The exact search has a gap of 2% and hourly "
        "marginal-unit prices. With `--before`, it is that version's."
    )
    gaps, ratios = [], []
    for day in DAYS[:1] if options.quick else DAYS:
        quick = _timed(report, day, "Rounded", _from(options, day, 1, DISPATCHABLE))
        priced = _timed(report, day, "With day prices", _from(options, day, 1, BY_THE_DAY))
        gaps.append(100 * quick.gap)
        ratios.append((seconds_to_finish(priced), seconds_to_finish(quick)))
    for day in () if options.quick else EXACT_DAYS:
        case = _from(options, day, 1, {"solver.gap": 0.02})
        exact = _timed(report, day, "Exact", case, python=options.before)
        case = _from(options, day, 1, DISPATCHABLE)
        quick = median([measure_on(case, JOB, stop_after=LIMIT_S) for _ in range(RUNS)])
        report.solved({"Run": day, "How": f"Rounded, median of {RUNS}"}, quick)
        ratio = times_as_long(exact, quick)
        report.target(f"National, {day}: exact over rounded", ratio, at_least=25)
    report.target("National: mean gap, %", fmean(gaps), at_most=1.5)
    report.target("National: worst gap, %", max(gaps), at_most=2.5)
    priced_s, quick_s = map(sum, zip(*ratios, strict=True))
    report.target("National: day prices over `dispatchable`", priced_s / quick_s, at_most=6)
    report.target("National: the same, worst day", max(a / b for a, b in ratios), at_most=6)


def year(options: Options, report: Report) -> None:
    """A year of a national fleet."""
    report.say("All of `run`, with `dispatchable` prices, on two workers unless it says otherwise.")
    count = 2 if options.quick else 365
    forms = {"In blocks": {"time.block_days": 14}, "On 24 days": {"time.representative_days": 24}}
    whole, few = (
        _timed(
            report,
            f"{count} days",
            name,
            _from(options, DAYS[0], count, DISPATCHABLE | form),
            workers=2,
            stop_after=5400,
        )
        for name, form in forms.items()
    )
    report.target("The year: minutes", seconds_to_finish(whole) / 60, at_most=45)
    report.target(
        "The year: a worker's peak MB", whole.found.get("worker_mb", math.nan), at_most=2000
    )
    if whole.status == few.status == "done":
        _sampling_errors(report, whole.found, few.found)


def growth(options: Options, report: Report) -> None:
    """A national fleet on more workers, and for more days."""
    report.say(
        "All of `run`, with `dispatchable` prices, for 30 days from 1 March. Some days take twice "
        "as long as others, so the month is set against the mean of its own ten parts."
    )
    few, blocks = 1 if options.quick else 3, DISPATCHABLE | {"time.block_days": 3}
    starts = pd.date_range("2023-03-01", periods=10, freq=f"{few}D").strftime("%Y-%m-%d")
    part_s = fmean(
        seconds_to_finish(_timed(report, day, "A tenth", _from(options, day, few, DISPATCHABLE)))
        for day in (starts[:1] if options.quick else starts)
    )
    whole, alone, shared = (
        _timed(report, "All", how, _from(options, starts[0], 10 * few, form), workers=workers)
        for how, form, workers in (
            ("In one piece", DISPATCHABLE, 1),
            ("In blocks of three days", blocks, 1),
            ("The same, on two workers", blocks, 2),
        )
    )
    if alone.found.get("tables") != shared.found.get("tables"):
        report.faults.append("A month's tables depend on the number of workers")
    report.target("A month: one worker over two", times_as_long(alone, shared), at_least=1.7)
    for how, side in ("in one piece", whole), ("in blocks", alone):
        report.target(f"Ten times the days, {how}", seconds_to_finish(side) / part_s, at_most=11)


def rolling(options: Options, report: Report) -> None:
    """A month with no criteria, against PyPSA's rolling commitment."""
    report.say(
        "January of `national_year` on `dc`, a day at a time, with each day's state carried on. "
        "Our side is rounded, and its time includes prices and settlement. PyPSA's gap is 0.5%."
    )
    plain = ROUNDED | {"stability": {}, "market.pricing": "none"}
    case = _from(options, DAYS[0], 2 if options.quick else 31, plain)
    ours = measure_on(case, stop_after=LIMIT_S)
    with TemporaryDirectory() as folder:
        case.save(folder)
        theirs = measure(
            "with_pypsa.roll", python=options.peers, stop_after=3600, folder=folder, gap=0.005
        )
    for name, side in ("stabmarket", ours), ("PyPSA", theirs):
        report.solved({"By": name}, side)
    report.target("A month: PyPSA's time over ours", times_as_long(theirs, ours), at_least=2)
    report.target(
        "A month: our cost above PyPSA's, %", 100 * (ours.cost / theirs.cost - 1), at_most=0.5
    )


def rts(options: Options, report: Report) -> None:
    """RTS-GMLC, rounded and priced by the day."""
    report.say(
        "All of `run`. The exact search is on 9 June, to 0.1%, and is `--before`'s if given."
    )
    june = rts_day(options.data, date(2020, 6, 9)).replace({"solver.time_limit_s": 200})
    exact = (
        Measure("missing")
        if options.quick
        else _timed(report, "2020-06-09", "Exact", june, python=options.before)
    )
    for day in options.days[:1] if options.quick else options.days:
        case = rts_day(options.data, date.fromisoformat(day)).replace(BY_THE_DAY)
        if options.quick:
            case = case.replace(
                {f"time.{k}": 1 for k in ("intervals", "lookahead_hours", "replan_hours")}
            )
        side = _timed(report, day, "With day prices", case)
        report.target(f"RTS-GMLC, {day}: gap, %", 100 * side.gap, at_most=3)
        report.target(
            f"RTS-GMLC, {day}: time over the exact June day's",
            side.seconds / exact.seconds,
            at_most=1,
        )


def _from(options: Options, start: str, days: int, changes: Mapping[str, Any]) -> Scenario:
    """A quick run's days have four intervals each."""
    span: dict[str, Any] = {"time.start": start, "time.intervals": 24 * days}
    if options.quick:
        span |= {"time.intervals": 4 * days, "time.interval_minutes": 360}
    return load(options.national, span | dict(changes))


def _timed(report: Report, when: str, how: str, case: Scenario, **keys: Any) -> Measure:
    side = measure_on(case, JOB, **{"stop_after": LIMIT_S} | keys)
    extra = number(side.found.get("cost_of_stability") or math.nan, ",.0f")
    report.solved({"Run": when, "How": how}, side, **{"Cost of stability": extra})
    return side


def _sampling_errors(report: Report, whole: Mapping[str, Any], few: Mapping[str, Any]) -> None:
    errors = {
        key: 100 * (few["totals"][key] / value - 1)
        for key, value in whole["totals"].items()
        if value
    }
    for key, error in errors.items():
        figures = (f"{side['totals'][key]:,.0f}" for side in (whole, few))
        report.row(
            dict(
                zip(
                    ["Total", "Every day", "24 days", "Error, %"],
                    [key, *figures, f"{error:+.1f}"],
                    strict=True,
                )
            )
        )
    true = pd.Series(whole["recovery"], dtype=float).dropna()
    points = 100 * (pd.Series(few["recovery"], dtype=float).reindex(true.index) - true).abs()
    missed = points[~(points <= 5)]
    said = (f"{name} ({number(each, '.1f') or 'never runs'})" for name, each in missed.items())
    report.say(f"Of {len(true)} machines that run, these are over 5 points out: {', '.join(said)}.")
    report.target("24 days: total cost, % out", abs(errors["total_cost"]), at_most=2)
    report.target("24 days: cost of stability, % out", abs(errors["cost_of_stability"]), at_most=10)
    report.target("24 days: share of machines within 5 points", (points <= 5).mean(), at_least=0.9)
