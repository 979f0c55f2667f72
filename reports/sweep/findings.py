"""What a sweep found, in plain sentences."""

from collections.abc import Callable, Iterator

import pandas as pd

from ..criteria import criterion
from ..results import (
    LOOSE,
    MATERIAL_SHARE,
    NETWORK_CAVEATS,
    UNPROVEN,
    Summary,
    Tables,
    burning,
    burnt_mw,
    is_loose,
    sheds_apart,
    shortcuts,
    stability_cost_bounds,
    why_unknown,
)
from ..run.rules import rule
from ..words import (
    WARNING,
    amount,
    listed,
    percent,
    printable,
    some_of,
)
from .courses import Course
from .stories import MOST_NAMED, stories
from .view import STATUSES, SweepView


def sweep_findings(tables: Tables, summary: Summary) -> list[str]:
    """A sweep's findings. Any that start with `Warning:` come first, and qualify the rest.

    Parameters
    ----------
    tables, summary
        Those of a `Sweep`.

    Examples
    --------
    >>> from stabmarket import load, sweep
    >>> found = sweep(load("three_bus", {"time.intervals": 1}), {"wind.capacity_mw": [0, 600]})
    >>> len(sweep_findings(found.tables, found.summary)) > 0
    True
    """
    return findings(SweepView(tables, summary))


def findings(sweep: SweepView) -> list[str]:
    sentences = [WARNING + warning for warning in _unfinished(sweep)]
    if len(sweep.done):
        sentences += [WARNING + warning for warning in (*_doubts(sweep), *_insecurity(sweep))]
        sentences += [_scope(sweep), *shortcuts(sweep.summary)]
        sentences += [
            *(said for m, said in NETWORK_CAVEATS.items() if m in sweep.models),
            _fixed(sweep),
        ]
        if summed := sweep.by_technology:
            sentences += ["The next findings take each technology as one unit."]
        sentences += [_rescues(summed or sweep), *stories(summed or sweep, _still_short)]
        sentences += _ranges(sweep)
        sentences += [_pivotal(sweep), _criteria(sweep)]
    return [printable(sentence) for sentence in sentences if sentence]


def main_findings(sweep: SweepView) -> list[str]:
    """Those that the report opens with."""
    grouped, totals = sweep.by_technology or sweep, sweep.totals
    paid = _range(sweep, "the sum paid for stability", totals.stability_payment) + _cap(sweep)
    missing = _missing(sweep) if totals.missing.any() else ""
    told = [
        paid,
        _rescues(grouped),
        _still_short(grouped),
        missing,
        _curtailed(sweep),
        _criteria(sweep),
    ]
    return [*map(printable, told)]


def _unfinished(sweep: SweepView) -> Iterator[str]:
    points = sweep.points
    unfinished = points[points.status != "done"]
    if unfinished.empty:
        return
    causes = [
        f"{STATUSES.get(str(status), status)} {sweep.among(group.index)}"
        for status, group in unfinished.groupby("status", sort=False)
    ]
    rest = " The findings leave those out." if len(sweep.done) else ""
    yield (
        f"there is no result for {some_of(len(unfinished), len(points), 'point')}: "
        f"{'; '.join(causes)}.{rest}"
    )


def _doubts(sweep: SweepView) -> Iterator[str]:
    intervals = sweep.table("intervals")
    if (burnt := burnt_mw(intervals)).any():
        yield burning(burnt[burnt > 0], "MW", sweep.among(intervals.point[burnt > 0]))
    if "time_limited" in intervals and len(stopped := intervals[intervals.time_limited > 0]):
        yield (
            f"a time limit stopped a search {sweep.among(stopped.point)}, with a gap of up to "
            f"{percent(stopped.gap.max())}. Costs and prices there hold only within their bounds."
        )
    rows = sweep.weighted("stability_prices")
    prices = rows[["lower", "price", "upper"]].mul(rows.weight, axis=0).groupby(rows.point).sum()
    if len(loose := prices.index[is_loose(prices.lower, prices.price, prices.upper)]):
        yield (
            f"the gaps leave the stability payments uncertain by over {percent(LOOSE)} "
            f"{sweep.among(loose)}. Each price's bounds are in stability_prices.csv."
        )
    rows = sweep.weighted("intervals")
    costs = stability_cost_bounds(rows).mul(rows.weight, axis=0).groupby(rows.point).sum()
    if len(loose := costs[is_loose(costs.lower, costs.value, costs.upper) & (costs.value > 0)]):
        low, _, high = loose.loc[point := loose.value.idxmax()]
        yield (
            f"{UNPROVEN} the cost of stability between {sweep.money(low)} and {sweep.money(high)} "
            f"{sweep.among(pd.Index([point]))}."
            + " That is the largest of several that are uncertain."
            * (len(loose) > 1)
        )
    if len(unscaled := _wind_of_one_cost(sweep)):
        yield (
            f"the fixed costs of {listed(unscaled, MOST_NAMED)} did not change with their "
            "capacity, which distorts their cost recovery and the units' losses. The scenario's "
            "table for wind can scale them."
        )
    if len(shedding := intervals[sheds_apart(intervals)]):
        yield (
            f"the comparison without the criteria sheds more {sweep.among(shedding.point)}, "
            "and its penalties lower the cost of stability there."
        )


def _wind_of_one_cost(sweep: SweepView) -> pd.Index:
    """The wind farms whose capacity was varied, and whose fixed cost was not."""
    units = sweep.table("units").merge(sweep.accounts[["point", "unit", "fixed_cost"]])
    wind = units[(units.source.str.lower() == "wind") & (units.fixed_cost > 0)]
    values = wind.groupby("unit", sort=False)[["capacity_mw", "fixed_cost"]].nunique()
    return values.index[(values.capacity_mw > 1) & (values.fixed_cost == 1)]


def _insecurity(sweep: SweepView) -> Iterator[str]:
    totals, readings = sweep.totals, sweep.readings
    if len(shed := totals.shed_mwh[totals.shed_mwh > 0]):
        yield (
            f"demand is shed {sweep.among(shed.index)}, {'up to ' * (len(shed) > 1)}"
            f"{amount(shed.max(), 'MWh')}. Costs include the penalty for shedding it."
        )
    if len(short := totals.index[totals.shortfall > 0]):
        yield f"at least one interval has no secure schedule {sweep.among(short)}."
    failing = readings[~readings.secure & readings.enforced & ~readings.point.isin(short)]
    if len(failing):
        yield (
            "some schedules fail an enforced criterion's exact index, as a fit can allow: "
            f"{_tally(sweep, failing)}."
        )
    if len(measured := readings[~readings.secure & ~readings.enforced]):
        yield (
            "the system is insecure on criteria that are measured but not enforced: "
            f"{_tally(sweep, measured)}."
        )


def _scope(sweep: SweepView) -> str:
    levels, shares = sweep.levels, sweep.done.wind_share.dropna()
    if not levels.is_wind or shares.empty:
        return ""
    low, high = percent(shares.min()), percent(shares.max())
    first, last = sweep.done.level.min(), sweep.done.level.max()
    capacity = (
        levels.name(last) if first == last else f"{levels.bare(first)} to {levels.name(last)}"
    )
    share = low if low == high else f"{low} to {high}"
    return f"With a capacity of {capacity}, wind output is {share} of the energy served."


def _fixed(sweep: SweepView) -> str:
    units = listed(sweep.accounts.unit[sweep.accounts.fixed_cost > 0].unique(), MOST_NAMED)
    return f"Cost recovery and missing money count the fixed costs of {units}." * bool(units)


def _rescues(sweep: SweepView) -> str:
    table = sweep.accounts
    if not table.missing_on_energy.any():
        return f"No unit needs a stability payment to recover its costs at any {sweep.point}."
    if not (table.stability_revenue > 0).any():
        return f"No unit is paid for stability at any {sweep.point}."
    if not table.rescued.any():
        return "Stability payments never turn a loss on energy alone into full cost recovery."
    return (
        "Stability payments turn a loss on energy alone into full cost recovery for "
        f"{_who(sweep, table[table.rescued])}."
    )


def _still_short(sweep: SweepView) -> str:
    short = sweep.accounts[sweep.accounts.missing > 0]
    if short.empty:
        return "Once any stability payment is counted, every unit that runs recovers its costs."
    return f"Counting any stability payment, costs are still not recovered by {_who(sweep, short)}."


def _ranges(sweep: SweepView) -> Iterator[str]:
    totals = sweep.totals
    if totals.missing_on_energy.any():
        yield _missing(sweep)
    if "lost_opportunity_cost" in totals and totals.lost_opportunity_cost.any():
        yield _range(sweep, "the units' lost opportunity cost", totals.lost_opportunity_cost)
    name = "the cost before fixed costs" if sweep.accounts.fixed_cost.any() else "the total cost"
    yield _range(sweep, name, totals.total_cost)
    yield _range(sweep, "the cost of stability", totals.cost_of_stability)
    if len(unknown := totals.index[totals.cost_of_stability.isna()]):
        intervals = sweep.table("intervals")
        cause = why_unknown(intervals[intervals.point.isin(unknown)])
        yield f"The cost of stability is unknown {sweep.among(unknown)}, because {cause}."
    yield _range(sweep, "consumers' bill", totals.consumer_bill) + _surplus(sweep)
    if totals.stability_charge.any():
        yield _range(sweep, "the charge on grid-following plant", totals.stability_charge)
    yield _curtailed(sweep)


def _missing(sweep: SweepView) -> str:
    return _range(
        sweep, "the cost that units fail to recover (missing money)", sweep.totals.missing
    )


def _curtailed(sweep: SweepView) -> str:
    shares = sweep.totals.curtailed_share
    return _range(sweep, "the share of inverter energy curtailed", shares, percent)


def _surplus(sweep: SweepView) -> str:
    surplus, bill = map(
        sweep.by_setting, (sweep.totals.network_surplus, sweep.totals.consumer_bill)
    )
    if not (surplus >= (MATERIAL_SHARE * bill.abs()).clip(lower=0.005)).any():
        return ""
    return (
        " It includes the network's surplus, which goes to no unit and reaches "
        f"{sweep.money(surplus.max())} {sweep.at([int(surplus.idxmax())])}."
    )


def _range(
    sweep: SweepView, subject: str, values: pd.Series, say: Callable[[float], str] | None = None
) -> str:
    return Course(sweep, values, say).sentence(subject)


def _pivotal(sweep: SweepView) -> str:
    prices = sweep.table("stability_prices")
    pivotal = prices[prices.pivotal > 0]
    if pivotal.empty:
        tested = [rule(key).finds_pivotal for key in sweep.rules]
        where = "" if all(tested) else " whose rule tests for that"
        priced = sweep.readings.enforced.any() and any(tested)
        return f"No unit is pivotal at any {sweep.point}{where}.{_cap(sweep)}" if priced else ""
    paid = "" if pivotal.point.isin(sweep.sharing).any() else ", and so paid the price cap"
    return f"Pivotal in at least one interval{paid}: {_who(sweep, pivotal)}.{_cap(sweep)}"


def _cap(sweep: SweepView) -> str:
    if not sweep.totals.capped_revenue.any():
        return ""
    worst = sweep.totals.loc[sweep.totals.capped_revenue.idxmax()]
    share = worst.capped_revenue / worst.stability_payment if worst.stability_payment else None
    return (
        f" Money paid at the cap reaches {sweep.money(worst.capped_revenue)} "
        f"{sweep.at([worst.setting])}{' in one replication' * sweep.replicated}"
        + (f", which is {percent(share)} of the stability payments there." if share else ".")
    )


def _criteria(sweep: SweepView) -> str:
    table = sweep.readings
    if not table.enforced.any():
        return f"No stability criterion is enforced at any {sweep.point}."
    binding = table[table.binds]
    sentences = []
    if len(broken := table[table.enforced & ~table.secure]):
        sentences.append(f"Falling short in at least one interval: {_tally(sweep, broken)}.")
    if len(binding):
        sentences.append(f"Binding in at least one interval: {_tally(sweep, binding)}.")
    verdict = " ".join(sentences) or "No enforced criterion reaches its limit."
    if len(others := table[table.needs_provider & ~table.criterion.isin(binding.criterion)]):
        verdict += (
            " Never binding, but at times relying on a particular paid provider: "
            f"{_tally(sweep, others)}."
        )
    return verdict


def _who(sweep: SweepView, rows: pd.DataFrame) -> str:
    """The units in some rows, with their points, the commonest first."""
    points, alike = rows.groupby("unit", sort=False).point, dict[str, list[str]]()
    names = points.nunique().sort_values(ascending=False, kind="stable").index
    shown = names if len(names) <= 2 * MOST_NAMED else names[: 2 * MOST_NAMED - 1]
    for name in shown:
        alike.setdefault(sweep.among(points.get_group(name)), []).append(name)
    groups = [f"{listed(units)} {where}" for where, units in alike.items()]
    return "; ".join(
        groups + [f"and {len(names) - len(shown):,} others"] * (len(shown) < len(names))
    )


def _tally(sweep: SweepView, readings: pd.DataFrame) -> str:
    groups = readings.groupby("criterion", sort=False).point
    return listed(f"{criterion(str(key)).name} ({sweep.among(points)})" for key, points in groups)
