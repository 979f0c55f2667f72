"""What a sweep found, in plain sentences."""

from collections.abc import Callable, Iterator

import pandas as pd

from ..criteria import criterion
from ..run.view import Summary, Tables
from ..words import (
    WARNING,
    agreeing,
    amount,
    capitalised,
    count,
    listed,
    percent,
    printable,
    some_of,
)
from .thresholds import changes, described, verdicts
from .view import STATUSES, Sweep

MOST_NAMED = 5
MOST_STORIES = 10


def sweep_findings(tables: Tables, summary: Summary) -> list[str]:
    """A sweep's findings. Any that start with `Warning: ` come first, and qualify the rest."""
    return findings(Sweep(tables, summary))


def findings(sweep: Sweep) -> list[str]:
    sentences = [WARNING + warning for warning in _unfinished(sweep)]
    if len(sweep.done):
        sentences += [WARNING + warning for warning in _insecurity(sweep)]
        sentences += [_scope(sweep), _rescues(sweep), *_stories(sweep), *_ranges(sweep)]
        sentences += [_pivotal(sweep), _criteria(sweep)]
    return [printable(sentence) for sentence in sentences if sentence]


def _unfinished(sweep: Sweep) -> Iterator[str]:
    points = sweep.points
    unfinished = points[points.status != "done"]
    if unfinished.empty:
        return
    causes = []
    for status, group in unfinished.groupby("status", sort=False):
        where = f"at {count(len(group), 'point')}"
        if len(sweep.cases) == 1 and not sweep.replicated and len(group) <= 12:
            where = sweep.levels.at(group.level)
        causes.append(f"{STATUSES.get(str(status), status)} {where}")
    rest = " The findings leave those out." if len(sweep.done) else ""
    yield (
        f"there is no result for {some_of(len(unfinished), len(points), 'point')}: "
        f"{'; '.join(causes)}.{rest}"
    )


def _insecurity(sweep: Sweep) -> Iterator[str]:
    totals, readings = sweep.totals, sweep.readings
    if len(shed := totals.shed_mwh[totals.shed_mwh > 0]):
        yield (
            f"demand was shed {sweep.among(shed.index)}, {'up to ' * (len(shed) > 1)}"
            f"{amount(shed.max(), 'MWh')}. Costs include the penalty for shedding it."
        )
    if len(short := totals.index[totals.shortfall > 0]):
        yield f"at least one interval had no secure schedule {sweep.among(short)}."
    if len(measured := readings[~readings.secure & ~readings.enforced]):
        yield (
            "the system was insecure on criteria that were measured but not enforced: "
            f"{_tally(sweep, measured)}."
        )


def _scope(sweep: Sweep) -> str:
    levels, shares = sweep.levels, sweep.done.wind_share.dropna()
    if not levels.is_wind or shares.empty:
        return ""
    low, high = percent(shares.min()), percent(shares.max())
    first, last = sweep.done.level.min(), sweep.done.level.max()
    capacity = (
        levels.name(last) if first == last else f"{levels.bare(first)} to {levels.name(last)}"
    )
    share = low if low == high else f"{low} to {high}"
    return f"With a capacity of {capacity}, wind output was {share} of the energy served."


def _rescues(sweep: Sweep) -> str:
    table = sweep.accounts
    if not table.missing_on_energy.any():
        return "No unit needs a stability payment to recover its costs at any finished point."
    if not (table.stability_revenue > 0).any():
        return "No unit is paid for stability at any finished point."
    rescued = table[table.rescued].groupby("unit", sort=False).point
    if not len(rescued):
        return "Stability payments never bring a unit that falls short on energy up to its costs."
    names = rescued.size().sort_values(ascending=False, kind="stable").index
    who = listed((f"{name} ({sweep.among(rescued.get_group(name))})" for name in names), MOST_NAMED)
    return f"Stability payments turn a shortfall on energy into full cost recovery for {who}."


def _stories(sweep: Sweep) -> list[str]:
    """A sentence for each group of units that fare alike, with those that change first."""
    sentences = []
    for case, by_unit in verdicts(sweep).items():
        groups: dict[tuple, list[str]] = {}
        for unit, story in by_unit.items():
            groups.setdefault(tuple(story.items()), []).append(unit)
        opening = f"With {sweep.case_name(case)}, " if len(sweep.cases) > 1 else ""
        sentences += [
            f"{opening}{listed(units, MOST_NAMED)} "
            f"{described(dict(story), sweep.levels, len(units))}."
            for story, units in sorted(
                groups.items(), key=lambda group: not changes(dict(group[0]))
            )
        ]
    if len(sentences) <= MOST_STORIES:
        return sentences
    short = sweep.accounts[sweep.accounts.missing > 0].groupby("unit", sort=False).point
    if not len(short):
        return ["With stability payments, every unit that runs recovers its costs."]
    names = short.size().sort_values(ascending=False, kind="stable").index
    who = listed((f"{name} ({sweep.among(short.get_group(name))})" for name in names), MOST_NAMED)
    return [
        f"Even with stability payments, {who} {agreeing(len(names), 'falls', 'fall')} short of "
        "cost. The report's table says where each unit recovers its costs."
    ]


def _ranges(sweep: Sweep) -> Iterator[str]:
    totals = sweep.totals
    if totals.missing_on_energy.any():
        yield _range(sweep, "the money missing after stability payments", totals.missing)
    yield _range(sweep, "the cost of stability", totals.cost_of_stability)
    if len(unknown := totals.index[totals.cost_of_stability.isna()]):
        yield (
            f"The cost of stability is unknown {sweep.among(unknown)}, because the comparison "
            "without the criteria found no schedule."
        )
    yield _range(sweep, "consumers' bill", totals.consumer_bill)
    yield _range(sweep, "the share of inverter energy curtailed", totals.curtailed_share, percent)


def _range(
    sweep: Sweep, subject: str, values: pd.Series, say: Callable[[float], str] | None = None
) -> str:
    means, say = sweep.by_setting(values).dropna(), say or sweep.money
    if means.empty:
        return ""
    subject = capitalised("averaged over replications, " * sweep.replicated + subject)
    low, high = say(means.min()), say(means.max())
    if low == high:
        return f"{subject} is {low} {sweep.among(values.dropna().index)}."

    def where(value: float) -> str:
        settings = means.index[means == value]
        if len(sweep.cases) == 1:
            return sweep.levels.at(settings)
        return f"at {sweep.setting_name(settings[0])}" + ", among others" * (len(settings) > 1)

    return f"{subject} ranges from {low} ({where(means.min())}) to {high} ({where(means.max())})."


def _pivotal(sweep: Sweep) -> str:
    prices = sweep.table("stability_prices")
    pivotal = prices[prices.pivotal > 0].groupby("unit", sort=False).point
    if not len(pivotal):
        return "No unit is pivotal at any finished point." if sweep.readings.enforced.any() else ""
    who = listed((f"{name} ({sweep.among(points)})" for name, points in pivotal), MOST_NAMED)
    worst = sweep.totals.loc[sweep.totals.capped_revenue.idxmax()]
    share = worst.capped_revenue / worst.stability_payment if worst.stability_payment else None
    return (
        f"{who} {agreeing(len(pivotal), 'is', 'are')} pivotal in at least one interval, and then "
        f"paid the price cap. The most paid at the cap is {sweep.money(worst.capped_revenue)}, at "
        f"{sweep.setting_name(worst.setting)}{' in one replication' * sweep.replicated}"
        + (f", which is {percent(share)} of the stability payments there." if share else ".")
    )


def _criteria(sweep: Sweep) -> str:
    table = sweep.readings
    if not table.enforced.any():
        return "No stability criterion is enforced at any finished point."
    binding = table[table.binds]
    verdict = "No enforced criterion reaches its limit."
    if len(binding):
        verdict = f"Binding in at least one interval: {_tally(sweep, binding)}."
    if len(others := table[table.needs_provider & ~table.criterion.isin(binding.criterion)]):
        verdict += (
            " Never binding, but at times failing without one of the paid providers: "
            f"{_tally(sweep, others)}."
        )
    return verdict


def _tally(sweep: Sweep, readings: pd.DataFrame) -> str:
    groups = readings.groupby("criterion", sort=False).point
    return listed(f"{criterion(str(key)).name} ({sweep.among(points)})" for key, points in groups)
