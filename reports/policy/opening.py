"""The first screens of a comparison of rules, and of the valuation of an entrant."""

from functools import partial

from ..opening import (
    PERFECT_BIDDERS,
    KeyFigure,
    Opening,
    hours_of,
    leading,
    main_caveats,
    money_figure,
    scope,
    short_period,
)
from ..run.rules import rule
from ..words import capitalised, count, listed
from . import figures, policy_findings
from .rule_findings import main_findings, solvent_bills
from .view import ComparisonView, ValuationView

MOST_NAMED = 2


def comparison_opening(view: ComparisonView) -> Opening:
    summary, found = view.summary, policy_findings(view.tables, view.summary)
    covered = scope(summary, list(dict.fromkeys(view.cases.rule)))
    if view.secured.empty:
        headline = "No pricing rule gave a secure schedule to compare"
        return Opening(headline, covered, [], leading(found), main_caveats(found))
    bills, costs = view.secured.consumer_bill, view.secured.true_system_cost
    said = bills.map(view.money)
    low, high = view.money(bills.min()), view.money(bills.max())
    least, most = (listed(said.index[said == end], MOST_NAMED) for end in (low, high))
    is_level = view.money(costs.min()) == view.money(costs.max())
    same = ", though the system's true cost is the same" * is_level
    verdict = [f"consumers pay least under {least}", f"most under {most}"]
    who = "Consumers" if summary["strategic"] else "If units bid their costs, consumers"
    headline = f"{who} pay least under {least} ({low}) and most under {most} ({high}){same}"
    if low == high:
        verdict, headline = [], f"Consumers pay {low} under {least}"
    figure = partial(_figure, view)
    tiles = [figure("Lowest bill", bills.min(), least), figure("Highest bill", bills.max(), most)]
    if len(solvent := solvent_bills(view)) and solvent.iloc[0] > bills.min():
        tiles.append(figure("Lowest with no unit at a loss", solvent.iloc[0], solvent.index[0]))
    elif (own := rule(summary["pricing"]).name) in bills.index and low != said[own] != high:
        tiles.append(figure("Under the scenario's rule", bills[own], own))
    tiles.append(
        figure("True system cost", costs.min(), "every rule" if is_level else costs.idxmin())
    )
    dearest = view.secured.loc[bills.idxmax()]
    inputs = dearest.capped_payment + dearest.get("shedding_payment", 0)
    assumed = (
        f" Of the highest bill, {view.money(inputs)} only reflects the price cap or the value of "
        "lost load, which are inputs."
    ) * bool(inputs > 0.1 * abs(bills.max()))
    bidding = (PERFECT_BIDDERS * (not summary["strategic"]) + assumed).strip()
    standing = bidding, short_period(summary)
    caveats = main_caveats(found, *standing)
    shown = leading(main_findings(view))
    return Opening(headline, covered, tiles, shown, caveats, figures.bill(view), verdict)


def valuation_opening(view: ValuationView) -> Opening:
    summary, found = view.summary, policy_findings(view.tables, view.summary)
    covered = scope(summary, list(dict.fromkeys(view.tables["candidates"].rule)))
    assumed = "The entrant's data and costs are round assumptions." * bool(summary["assumed"])
    caveats = main_caveats(found, short_period(summary), assumed)
    if view.done.empty or view.buses.value.isna().all():
        return Opening(
            f"The value of a {view.entrant} is unknown", covered, [], leading(found), caveats
        )
    best, fixed = view.buses.loc[view.best_bus], view.fixed_cost
    worth = "is" if best.lower > fixed else "may be" if best.upper > fixed else "is not"
    place = f"at bus {view.best_bus}" + f", the best of {len(view.buses)}" * (len(view.buses) > 1)
    verdict = f"a {view.entrant} {worth} worth its fixed cost {place}"
    saves = f"{'saves' if best.value >= 0 else 'costs'} the system {view.money(abs(best.value))}"
    rows = view.done[view.done.bus == view.best_bus]
    paying = f"{(rows.loss_with_fixed == 0).sum()} of {count(len(rows), 'rule')}"
    tiles = [
        _figure(view, "Value to the system", best.value),
        _figure(view, "Its fixed cost", fixed),
        KeyFigure("Pays for itself under", paying),
    ]
    headline = f"{capitalised(verdict)}: it {saves}"
    return Opening(headline, covered, tiles, leading(found), caveats, verdict=[verdict])


def _figure(
    view: ComparisonView | ValuationView, label: str, value: float, *whose: str
) -> KeyFigure:
    mwh, hours = view.summary.get("demand_mwh"), hours_of(view.summary)
    return money_figure(label, value, view.currency, mwh, hours, *map(capitalised, whose))
