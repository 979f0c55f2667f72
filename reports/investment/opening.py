"""The first screen of a study of investment."""

from collections.abc import Iterable

from ..opening import HOURS_A_YEAR, KeyFigure, Opening, hours_of, leading, money_figure, scope
from ..results import Summary, Tables
from ..words import WARNING, agreeing, amount, capitalised, listed, uncapitalised
from .findings import basis, endings, main_findings, material_doubt, tied_for_least
from .view import PLANNER, InvestmentView

CLOSE = 0.01
"""A lead of less than this share of the cost is narrow, as is one within the gaps."""


def investment_opening(tables: Tables, summary: Summary) -> Opening:
    view = InvestmentView(tables, summary)
    covered = scope(summary, [rule for rule in dict.fromkeys(tables["designs"].rule) if rule])
    covered["Period"] += ", scaled to a year" * (hours_of(summary) < 0.99 * HOURS_A_YEAR)
    unproven = "The searches were cut short, so a cheaper fleet may exist."
    unproven *= bool((view.designs.outcome == "best found").any())
    if doubt := material_doubt(view):
        unproven += f" A difference of under {view.money(doubt)} a year may mean nothing."
    unsettled = [WARNING + each for each in endings(view)]
    caveats = [*unsettled[:1], f"{basis(view)} {unproven.strip()}".strip()]
    verdict, headline = _verdict(view)
    findings = leading(main_findings(view))
    return Opening(capitalised(headline), covered, _figures(view), findings, caveats, None, verdict)


def _verdict(view: InvestmentView) -> tuple[list[str], str]:
    """Without its figures, and with them."""
    least = view.done.insecure_hours.get(PLANNER, 0)
    insecure = view.markets.insecure_hours[view.markets.insecure_hours > least]
    clauses, sizes = [], []
    if len(insecure):
        clauses.append(f"the grid becomes insecure under {_named(insecure.index)}")
        most = amount(round(insecure.max()), "hours")
        sizes.append(f", for {'up to ' * (insecure.nunique() > 1)}{most} a year")
    if len(best := tied_for_least(view.sound.true_cost)):
        kind = "secure " * bool(least == 0)
        costs, lowest = view.sound.true_cost, view.sound.true_cost.min()
        is_close = (costs.drop(best) < lowest + max(material_doubt(view), CLOSE * lowest)).any()
        has = "narrowly " * bool(is_close) + agreeing(len(best), "has", "have")
        who = _named(best)
        if (view.sound.shed_mwh[best] > 0).all():
            who += f" {agreeing(len(best), 'sheds', 'shed')} demand, yet"
        lone = f"{who} settles on a {kind}fleet"
        ranked = f"{who} {has} the lowest true cost of the {kind}designs"
        clauses.append(ranked if len(view.markets) > 1 else lone)
        what = "" if len(view.markets) > 1 else "a true cost of "
        sizes.append(f", at {what}{view.money(lowest)} a year")
        if not len(insecure) and len(costs) > len(best):
            worst = tied_for_least(-costs)
            dearest = f"{_named(worst)} {agreeing(len(worst), 'is', 'are')} the dearest"
            sizes[-1] += f", and {dearest}, at {view.money(costs.max())}"
    if not clauses:
        planned = view.done.true_cost.get(PLANNER)
        if len(view.designs) == 1 and planned is not None:
            return [], f"the planner's fleet has a true cost of {view.money(planned)} a year"
        clauses, sizes = ["no market design settles on a secure fleet"], [""]
    return clauses, ", and ".join(map(str.__add__, clauses, sizes))


def _named(designs: Iterable[str]) -> str:
    """In the middle of a sentence."""
    return listed("the " * (not n.startswith("Energy")) + uncapitalised(n) for n in designs)


def _figures(view: InvestmentView) -> list[KeyFigure]:
    mwh = view.summary.get("demand_mwh", 0) * HOURS_A_YEAR / hours_of(view.summary)
    ranked = {
        "Lowest true cost": view.sound.true_cost,
        "Planner's cost": view.done.true_cost[view.done.index == PLANNER],
        "Lowest bill": view.sound.consumer_bill,
    }
    figures = [
        money_figure(
            label, sums.min(), view.currency, mwh, HOURS_A_YEAR, *{str(sums.idxmin())} - {PLANNER}
        )
        for label, sums in ranked.items()
        if len(sums)
    ]
    if len(hours := view.markets.insecure_hours):
        whose = [str(hours.idxmax())] if hours.max() else ["Under every design"]
        figures.append(KeyFigure("Most insecure, a year", amount(hours.max(), "hours"), whose))
    return figures
