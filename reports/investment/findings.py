"""What a study of investment found, in sentences."""

from collections.abc import Iterator

import pandas as pd

from ..results import ALIKE, MATERIAL_SHARE, Summary, Tables
from ..words import (
    WARNING,
    agreeing,
    amount,
    capitalised,
    count,
    duration,
    listed,
    percent,
    printable,
)
from .view import PLANNER, InvestmentView

MINUTES_A_YEAR = 8760 * 60
_UNPRICED = "The true cost holds no penalty for that."


def investment_findings(tables: Tables, summary: Summary) -> list[str]:
    view = InvestmentView(tables, summary)
    warnings = [WARNING + each for each in (*endings(view), *_losses(view), *_doubts(view))]
    found = *_cheapest(view), *_bills(view), *warnings, *_fleets(view), basis(view)
    return list(map(printable, found))


def main_findings(view: InvestmentView) -> list[str]:
    """Those that the report opens with."""
    losses = map(capitalised, _losses(view))
    return [*map(printable, (*_cheapest(view), *_bills(view), *losses, *_fleets(view)))]


def tied_for_least(costs: pd.Series) -> pd.Index:
    return costs.index[costs <= costs.min() + ALIKE * abs(costs.min())]


def _cheapest(view: InvestmentView) -> Iterator[str]:
    costs, planned = view.sound.true_cost, view.done.true_cost.get(PLANNER)
    if costs.empty:
        if len(view.designs.drop(PLANNER, errors="ignore")):
            yield "No market design settles on a secure fleet, so none can be called the cheapest."
        if planned is not None:
            yield f"The planner's fleet has a true cost of {view.money(planned)} a year."
        return
    least, best = costs.min(), tied_for_least(costs)
    sentence = f"{listed(best)} {agreeing(len(best), 'has', 'have')} "
    sentence += "the lowest true cost" if len(view.markets) > len(best) else "this true cost"
    sentence += " of the designs that settle on a secure fleet" * (len(costs) < len(view.markets))
    sentence += f": {view.money(least)} a year"
    if planned is not None and least - planned <= ALIKE * abs(least):
        is_proven = view.done.outcome[PLANNER] == "least cost"
        sentence += (
            ", which matches the planner's" if is_proven else ", and the planner found no less"
        )
    elif planned is not None:
        share = f" ({percent(least / planned - 1)})" if planned > 0 else ""
        sentence += f", which is {view.money(least - planned)}{share} above the planner's"
    others = [f"{name} by {view.money(c - least)}" for name, c in costs.drop(best).items()]
    yield f"{sentence}." + f" The others cost more: {listed(others)}." * bool(others)


def _bills(view: InvestmentView) -> Iterator[str]:
    bills = view.markets.consumer_bill
    if len(bills) < 2 or view.money(bills.max()) == view.money(bills.min()):
        return
    low, high = (listed(bills.index[bills == end]) for end in (bills.min(), bills.max()))
    yield (
        f"Consumers pay least under {low}, {view.money(bills.min())} a year, and most under "
        f"{high}, {view.money(bills.max())}. A bill holds the owners' profits, which are transfers "
        "and no cost. It does not hold the value of the demand that is shed."
    )


def _fleets(view: InvestmentView) -> Iterator[str]:
    """Designs with the same fleet share a sentence."""
    stories: dict[str, list[str]] = {}
    for design, rows in view.fleet.groupby("design", sort=False):
        gone, new = rows[rows.change < 0], rows[rows.change > 0]
        held, paid = rows[rows.contracted > 0], rows.contract_payment.sum()
        parts = {
            f"loses {_plant(gone, gone.change)}": gone,
            f"gains {_plant(new, new.change)}": new,
            f"has contracts of {view.money(paid)} a year for {_plant(held, held.contracted)}": held,
        }
        story = ". It ".join(p for p, plant in parts.items() if len(plant)) or "does not change"
        stories.setdefault(story, []).append(str(design))
    yield from (
        f"Under {listed(designs)}, the fleet {story}." for story, designs in stories.items()
    )
    bought = view.markets.index.isin(view.fleet.design[view.fleet.contracted > 0])
    if idle := [name for name in view.markets.index[~bought] if name.startswith("Tender")]:
        yield f"No contract was awarded under {listed(idle)}."


def _plant(rows: pd.DataFrame, numbers: pd.Series) -> str:
    """By name, or by technology if there are many."""
    are_many = len(rows) > 6 and rows.technology.nunique() > 1
    each = numbers.abs().groupby(rows.technology if are_many else rows.unit, sort=False).sum()
    return listed(f"{name}{f' ({n})' * (n > 1 or are_many)}" for name, n in each.items())


def endings(view: InvestmentView) -> Iterator[str]:
    for name, row in view.designs.iterrows():
        if row.outcome == "cycle":
            yield (
                f"under {name} the owners never settle: {row.detail}. Its figures are those of the "
                "cycle's least secure fleet, or else its dearest."
            )
        elif row.outcome == "no schedule":
            yield f"{name} ends with a fleet that has no schedule at all: {row.detail}"
        elif row.outcome == "failed":
            yield f"{name} has no answer, since a run went wrong, at {row.detail}"


def _losses(view: InvestmentView) -> Iterator[str]:
    for column, unit, words in (
        ("insecure_hours", "hours", "security is lost for"),
        ("shed_mwh", "MWh", "demand is shed, by"),
    ):
        if len(some := view.done[column][view.done[column] > 0]):
            groups = some.groupby(some, sort=False).groups.items()
            each = [
                f"{amount(value, unit)} a year under {listed(names)}" for value, names in groups
            ]
            aside = _UNPRICED if unit == "hours" else _why_shed(view.done.loc[some.index])
            yield f"{words} {'; '.join(each)}. {aside}"


def _why_shed(designs: pd.DataFrame) -> str:
    anyway = designs[["shed_anyway_mwh", "shed_mwh"]].min(axis=1).sum() / designs.shed_mwh.sum()
    return (
        f"Of that, {percent(anyway)} would be shed with no criteria too, since the fleet that "
        "remains lacks capacity."
    )


def material_doubt(view: InvestmentView) -> float:
    """What better schedules could save in a year, unless that is slight."""
    doubt = view.done.doubt.max()
    return doubt if doubt > 1e-3 * view.done.true_cost.abs().max() else 0.0


def _doubts(view: InvestmentView) -> Iterator[str]:
    if len(cut := view.designs.index[view.designs.outcome == "best found"]):
        runs = count(view.summary["investment"]["search_runs"], "run")
        yield (
            f"the search of {listed(cut)} stopped at {runs}, so a cheaper fleet may exist. Allow "
            "the search more runs to look further."
        )
    if doubt := material_doubt(view):
        yield (
            f"a better schedule could save up to {view.money(doubt)} a year, so a smaller "
            "difference between fleets may mean nothing."
        )
    if (scarce := view.markets.scarcity_payment.max()) > 0:
        yield (
            f"up to {view.money(scarce)} a year of a bill is paid while demand is shed, at prices "
            "that follow from the cost of shedding, which is an input."
        )
    deficits = -view.markets.network_surplus
    if len(deficits := deficits[deficits > 1 + MATERIAL_SHARE * view.markets.consumer_bill.abs()]):
        yield (
            f"under {listed(deficits.index)}, units receive up to {view.money(deficits.max())} a "
            "year more than the bill covers. Under redispatch, they keep what they sold to demand "
            "that is then shed."
        )
    if (capped := view.markets.capped_payment.max()) > 0:
        yield (
            f"up to {view.money(capped)} a year of the stability payments is the price cap, which "
            "is an input. So is any entry that it draws."
        )
    fleet = view.fleet[view.fleet.profit < -1e-4 * view.fleet.fixed_cost - 1]
    if len(short := fleet[fleet.contracted > 0]):
        yield (
            f"{listed(short.unit.unique(), 4)} would lose money in spite of a contract, by up to "
            f"{view.money(-short.profit.min())} a year. An offer does not foresee the other awards."
        )
    if len(short := fleet[fleet.stays > 0]):
        yield (
            f"{listed(short.unit.unique(), 4)} may not retire, and would lose up to "
            f"{view.money(-short.profit.min())} a year. No bill holds that support."
        )


def basis(view: InvestmentView) -> str:
    summary = view.summary
    minutes, days = (
        summary["intervals"] * summary["interval_minutes"],
        summary["representative_days"],
    )
    basis = count(days, "representative day") if days else duration(minutes)
    is_thin = days or minutes < MINUTES_A_YEAR * 0.99
    bids = f"{listed(summary['strategic'], 4)} bid by strategies" * bool(summary["strategic"])
    return (
        f"{'Each year is scaled from' if is_thin else 'Each fleet is run for'} {basis}, in which "
        f"{bids or 'every unit bids its costs'}. Owners know that year exactly, bear no risk and "
        "move one at a time."
    )
