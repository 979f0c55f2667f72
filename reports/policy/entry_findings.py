"""What the valuation of an entrant found, in plain sentences."""

from collections.abc import Iterator

import pandas as pd

from ..labels import stated
from ..results import NETWORK_CAVEATS, burning, is_loose, shortcuts
from ..run.rules import rule
from ..words import WARNING, amount, count, exact, listed
from .view import ValuationView

MOST_NAMED = 6


def findings(view: ValuationView) -> list[str]:
    sentences = [WARNING + warning for warning in view.gaps()]
    if view.done.empty:
        return sentences
    sentences += [WARNING + warning for warning in _doubts(view)]
    sentences += [
        *shortcuts(view.summary),
        *_value(view),
        *_pay(view),
        *_signals(view),
        *_incumbents(view),
        _assumptions(view),
    ]
    return [*sentences, NETWORK_CAVEATS.get(view.summary["network_model"], "")]


def _doubts(view: ValuationView) -> Iterator[str]:
    buses = view.buses
    if len(burnt := buses.filter(like="burnt_mwh").max(axis=1).loc[lambda mwh: mwh > 0]):
        yield burning(burnt, "MWh", f"with the entrant {_at(burnt.index)} or without it")
    if len(loose := buses[is_loose(buses.lower, buses.value, buses.upper)]):
        yield f"the gaps leave the value uncertain {_at(loose.index)}. The table has its bounds."
    if len(shed := buses[(buses.shed_mwh_before - buses.shed_mwh_after).abs() >= 0.005]):
        yield f"the value includes a change in the penalty for shed demand {_at(shed.index)}."
    if len(insecure := buses[buses[["insecure_hours_before", "insecure_hours_after"]].any(axis=1)]):
        yield (
            f"a criterion fails at times, with the entrant {_at(insecure.index)} or without it, "
            "and the value puts no price on that."
        )
    if "drawn_mwh" in buses and (most := buses.drawn_mwh.abs().max()) >= 0.5:
        yield (
            f"the battery ends up to {amount(most, 'MWh')} from its first charge, and neither its "
            "value nor its profit puts a price on that energy."
        )


def _value(view: ValuationView) -> Iterator[str]:
    buses, fixed = view.buses.dropna(subset="value"), view.fixed_cost
    if buses.empty:
        yield "The entrant's value is unknown, since the run without it has no result."
        return
    best, worst = buses.loc[view.best_bus], buses.loc[buses.value.idxmin()]
    several = view.money(best.value) != view.money(worst.value)
    where = _at([view.best_bus] if several else buses.index)
    told = f"A {view.entrant} {where} {_saves(view, best)} over {view.duration}"
    if several:
        told += f", the best of {len(buses)} buses. At bus {worst.name}, the worst, it "
        told += _saves(view, worst)
    yield f"{told}. That counts its own running cost."
    if fixed:
        worth = buses.index[buses.lower > fixed]
        unclear = buses.index[(buses.lower <= fixed) & (buses.upper > fixed)]
        yield (
            f"Its share of the fixed cost is {view.money(fixed)}, which its value "
            + (f"covers {_at(worth)}." if len(worth) else "is not shown to cover at any bus.")
            + (f" The gaps leave that open {_at(unclear)}." if len(unclear) else "")
        )


def _saves(view: ValuationView, bus: pd.Series) -> str:
    if bus.lower <= 0 <= bus.upper:
        return "changes the true system cost by nothing measurable"
    verb = "lowers" if bus.value > 0 else "raises"
    return f"{verb} the true system cost by {view.money(abs(bus.value))}"


def _pay(view: ValuationView) -> Iterator[str]:
    rows = view.done[view.done.bus == view.best_bus].set_index("rule_name")
    covered, running = rows.loss_with_fixed == 0, rows.loss == 0
    verdicts = {
        "covers its running and fixed costs" if view.fixed_cost else "covers its costs": covered,
        "covers its running cost alone": running & ~covered,
        "runs at a loss": ~running,
    }
    clauses = [
        f"{verdict} under {listed(rows.index[holds])}"
        for verdict, holds in verdicts.items()
        if holds.any()
    ]
    yield f"At bus {view.best_bus}, it {'. It '.join(clauses)}."
    if len(capped := rows[rows.capped_revenue > 0]):
        sums = (f"{view.money(sum_)} under {name}" for name, sum_ in capped.capped_revenue.items())
        yield f"Some of its revenue there only reflects the price cap: {listed(sums)}."


def _signals(view: ValuationView) -> Iterator[str]:
    """Where what a rule pays would mislead an investor."""
    table, fixed = view.done, view.fixed_cost
    paid_for = table.loss_with_fixed == 0
    for verdict, rows in (
        ("is worth building, yet would not be paid for", table[(table.lower > fixed) & ~paid_for]),
        ("is not worth building, yet would be paid for", table[(table.upper < fixed) & paid_for]),
    ):
        places = rows.groupby("rule_name", sort=False).bus
        if where := listed(f"{name} ({_at(list(buses))})" for name, buses in places):
            yield f"The {view.summary['entrant']['kind']} {verdict}, under {where}."


def _incumbents(view: ValuationView) -> Iterator[str]:
    bus, units = view.buses.loc[view.best_bus], view.incumbents(view.best_bus)
    if pd.isna(bus.value):
        return

    def change(rows: pd.Series, column: str) -> str:
        return (
            f"from {view.money(rows[f'{column}_before'])} to {view.money(rows[f'{column}_after'])}"
        )

    told = (
        f"Under {rule(view.lead_rule).name}, with the entrant at bus {view.best_bus}, consumers' "
        f"bill goes {change(bus, 'consumer_bill')}, and the incumbents' stability payments "
        f"{change(units.sum(numeric_only=True), 'stability_revenue')}."
    )
    fall = units.stability_revenue_before - units.stability_revenue_after
    if fall.max() >= 0.005:
        loser = fall.idxmax()
        told += f" {loser}'s fall most, {change(units.loc[loser], 'stability_revenue')}."
    yield told
    if bus.pivotal_hours_before > 0:
        who = listed(units.index[units.pivotal_hours_before > 0], MOST_NAMED, "or")
        left = view.buses.groupby("pivotal_hours_after")
        outcomes = (
            f"{count(hours, 'hour') if hours else 'none'} {_at(rows.index)}" for hours, rows in left
        )
        yield (
            f"Without the entrant, {who} is pivotal for {count(bus.pivotal_hours_before, 'hour')}. "
            f"The time in which any unit is pivotal becomes {'; '.join(outcomes)}."
        )
    elif len(new := view.buses[view.buses.pivotal_hours_after > 0]):
        yield f"No unit is pivotal without the entrant, but one is with it {_at(new.index)}."


def _assumptions(view: ValuationView) -> str:
    if not (assumed := view.summary["assumed"]):
        return ""
    data = view.summary["entrant"]["data"]
    values = listed(stated(key, exact(data[key])) for key in assumed)
    return f"These are round assumptions about the entrant, and not a maker's data: {values}."


def _at(buses: pd.Index | list[int]) -> str:
    return f"at bus{'es' * (len(buses) > 1)} {listed(map(str, buses), MOST_NAMED)}"
