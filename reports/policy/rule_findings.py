"""What a comparison of rules found, in plain sentences."""

from collections.abc import Iterator
from itertools import islice

import pandas as pd

from ..criteria import criterion
from ..results import MATERIAL_SHARE, NETWORK_CAVEATS, burning, shortcuts
from ..words import WARNING, agreeing, amount, count, listed, percent, printable
from .view import ComparisonView

MOST_NAMED = 4
LOOSE_GAP = 1e-3


def findings(view: ComparisonView) -> list[str]:
    sentences = [WARNING + warning for warning in view.gaps()]
    if len(view.done):
        sentences += [WARNING + warning for warning in _doubts(view)]
        sentences += shortcuts(view.summary)
    if len(view.secured):
        sentences += [_schedule(view), _bills(view), *_recovery(view), _surplus(view)]
        sentences += [_cap(view), _shedding(view), _opportunity(view), _charges(view)]
    if len(view.done):
        sentences += [*_floors(view), _contracts(view), _bidding(view), _deviations(view)]
        sentences.append(NETWORK_CAVEATS.get(view.summary["network_model"], ""))
    return sentences


def main_findings(view: ComparisonView) -> list[str]:
    """Those that the report opens with."""
    told = [*islice(_recovery(view), 2), _cap(view), *islice(_floors(view), 1), _deviations(view)]
    return [*map(printable, [*told, _schedule(view), _opportunity(view)])]


def solvent_bills(view: ComparisonView) -> pd.Series:
    """The bills that leave no unit at a loss, with make-whole where it takes that, lowest first."""
    plain = view.secured
    topped_up = view.made_whole.loc[plain.index[plain.loss > 0]].rename("{} with make-whole".format)
    options = pd.concat([plain, topped_up])
    return options.consumer_bill[options.loss == 0].sort_values(kind="stable")


def _doubts(view: ComparisonView) -> Iterator[str]:
    done, secured = view.done, view.secured
    if "burnt_mwh" in done and len(burnt := done[done.burnt_mwh > 0]):
        yield burning(burnt.burnt_mwh, "MWh", _under(view, burnt))
    if done.gap.max() > LOOSE_GAP:
        yield f"the gaps reach {percent(done.gap.max())}, so small differences mean nothing."
    if len(shed := done[done.shed_mwh >= 0.005]):
        yield (
            f"up to {amount(shed.shed_mwh.max(), 'MWh')} of demand is shed {_under(view, shed)}. "
            "The true system cost includes its penalty, and the bill does not."
        )
    if len(insecure := secured[secured.insecure_hours > 0]):
        yield (
            f"a criterion fails for up to {count(insecure.insecure_hours.max(), 'hour')} "
            f"{_under(view, insecure)}."
        )


def _schedule(view: ComparisonView) -> str:
    costs = view.secured.true_system_cost
    if len(costs) == 1:
        return f"The true system cost is {view.money(costs.iloc[0])} over {view.duration}."
    if costs.max() - costs.min() <= 0.01:
        return (
            f"The true system cost is {view.money(costs.min())} over {view.duration} under every "
            "rule: the rules move money, and not the schedule."
        )
    return f"Over {view.duration}, the true system cost {_spread(view, costs)}."


def _bills(view: ComparisonView) -> str:
    return f"Without make-whole, consumers' bill {_spread(view, view.secured.consumer_bill)}."


def _recovery(view: ComparisonView) -> Iterator[str]:
    plain, whole = view.secured, view.made_whole.loc[view.secured.index]
    short = plain[plain.loss > 0]
    if short.empty:
        costs = "running and fixed" if plain.fixed_cost.any() else "running"
        yield f"Every unit covers its {costs} costs, with no make-whole."
    else:
        covering = plain.index.drop(short.index)
        yield (
            f"Units lose money {_under(view, short)}. Their total loss {_spread(view, short.loss)}."
        ) + f" No unit does under {listed(covering, last='or')}." * bool(len(covering))
    if len(bills := solvent_bills(view)) > 1:
        ranking = (f"{name} ({view.money(bill)})" for name, bill in bills.iloc[:MOST_NAMED].items())
        yield f"The lowest bills that leave no unit at a loss are, in order: {listed(ranking)}."
    if plain.fixed_cost.any():
        yield (
            f"Losses count {view.money(plain.fixed_cost.max())} of fixed costs. With make-whole, "
            f"the units' loss {_spread(view, whole.loss)}."
        )


def _surplus(view: ComparisonView) -> str:
    bills, surplus = view.secured.consumer_bill, view.secured.network_surplus
    if not (surplus.abs() >= (MATERIAL_SHARE * bills.abs()).clip(lower=0.005)).any():
        return ""
    return (
        "The bills include the network's surplus, which goes to no unit and could be handed back. "
        f"It {_spread(view, surplus)}."
    )


def _cap(view: ComparisonView) -> str:
    sums = _where_paid(view, "capped_payment")
    cap = view.price_cap
    return f"Some of the bill only reflects the price cap of {cap} an hour: {sums}." * bool(sums)


def _shedding(view: ComparisonView) -> str:
    sums = _where_paid(view, "shedding_payment")
    return (
        f"Some of the bill only reflects the cost set on shed demand: {sums}. It goes to units "
        "without which demand could not be served."
    ) * bool(sums)


def _where_paid(view: ComparisonView, column: str) -> str:
    sums = view.secured.get(column, {}).items()
    return listed(f"{view.money(sum_)} under {name}" for name, sum_ in sums if sum_ > 0)


def _opportunity(view: ComparisonView) -> str:
    missed = view.secured.lost_opportunity_cost
    return f"The units' lost opportunity cost {_spread(view, missed)}." * bool(missed.any())


def _charges(view: ComparisonView) -> str:
    sums = _where_paid(view, "stability_charge")
    return f"The bills leave out what grid-following plant is charged: {sums}." * bool(sums)


def _floors(view: ComparisonView) -> Iterator[str]:
    criteria = view.tables["criteria"]
    for name, case in view.floors.iterrows():
        cost = f"has a true system cost of {view.money(case.true_system_cost)}"
        if len(view.secured):
            extra = case.true_system_cost - view.secured.true_system_cost.iloc[0]
            by = f"{view.money(abs(extra))} {'more' if extra > 0 else 'less'} than"
            cost = f"costs the system {by if abs(extra) > 0.01 else 'the same as'} enforcing them"
        failing = criteria[(criteria.case == case.case) & (criteria.insecure_hours > 0)]
        failures = listed(
            f"{criterion(row.criterion).name} ({count(row.insecure_hours, 'hour')})"
            for row in failing.itertuples()
        )
        verdict = f"is insecure for {count(case.insecure_hours, 'hour')}, on {failures}"
        subject = f"{'a' if case.practice == 'inertia_floor' else 'keeping'} {name}"
        if (response := case.get("response_mw", 0)) > 0:
            subject += f" with {amount(response, 'MW')} of response"
        yield (
            f"In place of the criteria, {subject} {cost}, and "
            f"{verdict if failures else 'meets every criterion throughout'}."
        )


def _contracts(view: ComparisonView) -> str:
    found = view.done[view.done.practice == "contracts"]
    if found.empty:
        return ""
    case, holders = found.iloc[0], listed(view.summary["contracts"], MOST_NAMED)
    told = f"Contracts with {holders} cost {view.money(case.contract_payment)}."
    for spot in view.done[view.done.case == case.rule].itertuples():
        change = case.consumer_bill - spot.consumer_bill
        told += (
            f" Against {spot.Index} alone, they {'raise' if change > 0 else 'lower'} the bill by "
            f"{view.money(abs(change))}."
        )
    return told


def _bidding(view: ComparisonView) -> str:
    strategic, known = view.summary["strategic"], view.done.dropna(subset="efficiency_loss")
    if not strategic:
        return (
            "Every unit bids its true cost under every rule. Real bidders would adapt to the rule, "
            "and the order of the bills could change."
        )
    who = f"{listed(strategic, MOST_NAMED)} {agreeing(len(strategic), 'has', 'have')} a strategy."
    if known.empty:
        return f"{who} The runs with truthful bids did not finish."
    return (
        f"{who} Against truthful bidding, the rise in true system cost "
        f"{_spread(view, known.efficiency_loss)}. The rise in the bill "
        f"{_spread(view, known.extra_bill)}."
    )


def _deviations(view: ComparisonView) -> str:
    if view.tables["deviations"].empty:
        return ""
    gains = view.by_unit("gain", "deviations")
    most = gains.max()
    clauses = [
        f"{gains[name].idxmax()} gains {view.money(gain)} under {name}"
        for name, gain in most[most > 0].sort_values(ascending=False).items()
    ]
    told = f"The most that one unit gains by changing its bid alone: {listed(clauses)}. "
    none = listed(most.index[most <= 0], last="or")
    return told * bool(clauses) + f"No bid that was tried gains under {none}." * bool(none)


def _under(view: ComparisonView, cases: pd.DataFrame) -> str:
    if len(cases) == len(view.done) > 1:
        return "in every case"
    return f"under {listed(cases.index)}"


def _spread(view: ComparisonView, sums: pd.Series) -> str:
    """What follows the name of a sum that each case has."""
    said = sums.map(view.money)
    low, high = view.money(sums.min()), view.money(sums.max())
    if low == high:
        return f"is {low}" + " in each case" * (len(sums) > 1)
    least, most = (listed(said.index[said == end], MOST_NAMED) for end in (low, high))
    return f"is lowest under {least} ({low}) and highest under {most} ({high})"
