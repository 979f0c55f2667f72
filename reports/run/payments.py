"""Sentences on who was paid what, and who paid."""

from collections.abc import Iterator

import pandas as pd

from ..results import MATERIAL_SHARE
from ..words import agreeing, capitalised, listed, percent
from .services import service_name
from .view import RunView

MOST_NAMED = 3


def payments(run: RunView) -> str:
    revenue = run.units.stability_revenue
    paid, taken = revenue[revenue >= 0.005], -revenue[revenue <= -0.005]
    total = run.money(paid.sum())
    if paid.empty:
        told = "No unit was paid for stability."
    elif len(paid) == 1:
        told = f"Only {paid.index[0]} was paid for stability, and it received {total}."
    else:
        told = (
            f"Stability payments came to {total}, shared by {len(paid)} units: {ranked(run, paid)}."
        )
    if len(taken):
        told += (
            f" Money was taken back from {ranked(run, taken)}, "
            f"which leaves a net {run.money(revenue.sum())}."
        )
    return told


def cap(run: RunView) -> str:
    prices = run.tables["stability_prices"]
    pivotal = prices[prices.pivotal > 0]
    capped = run.units.capped_revenue[run.units.capped_revenue > 0]
    if capped.empty:
        return ""
    who = listed(capped.sort_values(ascending=False, kind="stable").index, MOST_NAMED)
    share = percent(capped.sum() / run.units.stability_revenue.sum())
    limit = f"the price cap of {run.price_cap} an hour"
    if run.pricing != "marginal_unit":
        return (
            f"Of that, {run.money(capped.sum())} ({share}), paid to {who}, rests on {limit}: "
            "the cap, not competition, set that sum."
        )
    together = len(pivotal) == len(capped) * pivotal.interval.nunique()
    why = agreeing(len(capped), "it was", "each was" if together else "at least one of them was")
    return (
        f"Of that, {run.money(capped.sum())} ({share}) went to {who} at {limit}, because {why} "
        f"pivotal in {run.during(pivotal.interval.nunique())}: the cap, not competition, set that "
        "sum."
    )


def mitigation(run: RunView) -> str:
    if run.summary.get("market", {}).get("mitigation", "none") == "none":
        return ""
    bids = run.tables["bids"]
    if (held := bids[bids.mitigated > 0].groupby("unit", sort=False).size()).empty:
        return "Mitigation replaced no bid: no pivotal owner departed from its reference bids."
    each = (f"{unit} in {run.during(n)}" for unit, n in held.items())
    return f"Pivotal owners were held to their reference bids: {listed(each, MOST_NAMED)}."


def parts(run: RunView) -> Iterator[str]:
    """What the stability payments were for, and who was charged."""
    units = run.units
    by_service = run.services.groupby("service", sort=False).payment.sum() * run.hours
    if len(paid := by_service[by_service.abs() >= 0.005].sort_values(ascending=False)):
        sums = (f"{run.money(sum_)} for {service_name(str(key))}" for key, sum_ in paid.items())
        yield f"The stability prices paid {listed(sums)}."
    if (side := units.side_payment).abs().max() >= 0.005:
        given, taken = side.clip(lower=0).sum(), -side.clip(upper=0).sum()
        back = f" and took {run.money(taken)} from others" * bool(taken >= 0.005)
        yield f"Side payments gave {run.money(given)} to some units{back}."
    if len(fees := units.contract_revenue[units.contract_revenue > 0]):
        yield f"Availability contracts paid {ranked(run, fees)}."
    if len(charged := units.stability_charge[units.stability_charge != 0]):
        yield f"{capitalised(_charged(run))} was charged for stability: {ranked(run, charged)}."
    if (gap := run.summary.get("measures", {}).get("duality_gap")) is not None:
        cost = run.summary["total_cost"]
        share = f", or {percent(gap / cost)} of the total cost" * bool(cost > 0 and gap >= 0.005)
        yield (
            f"The duality gap was {run.money(gap)}{share}. No uniform prices could leave less "
            f"uplift for this schedule.{_unpaid(run)}"
        )


def _unpaid(run: RunView) -> str:
    schedule = run.tables["schedule"]
    is_used = {
        "reactive power": schedule.q_mvar.any(),
        "reserve": schedule.reserve_mw.any(),
        "cover for outages": len(run.tables["outages"]),
    }
    if not (unpaid := [name for name, used in is_used.items() if used]):
        lost = run.summary["measures"]["lost_opportunity_at_prices"]
        return (
            f" The units' lost opportunity at those prices is {run.money(lost)}. The rest is what "
            "the operator pays for services and any line capacity beyond its needs."
        )
    return (
        f" That counts prices for {listed(unpaid)} too. Those were not paid, so the units' lost "
        "opportunity may be greater."
    )


def _charged(run: RunView) -> str:
    is_following = (run.units.kind[run.units.stability_charge != 0] == "gfl").all()
    return "grid-following plant" if is_following else "plant whose output a criterion limits"


def losses(run: RunView) -> str:
    units = run.units
    lost, rescued = units.loss[units.loss > 0], units.index[units.rescued]
    made_whole = units.index[(units.missing > 0) & (units.loss == 0)]
    support = [
        name
        for name, paid in (("stability", units.stability_revenue), ("make-whole", units.make_whole))
        if (paid > 0).any()
    ]
    after = f" after {listed(support)} payments" if support else ""
    if lost.empty:
        verdict = f"No unit lost money{after}."
    elif len(lost) == 1:
        verdict = f"Only {lost.index[0]} lost money{after}: {run.money(lost.sum())}."
    else:
        verdict = (
            f"Losses{after} came to {run.money(lost.sum())}, borne by {len(lost)} units: "
            f"{ranked(run, lost)}."
        )
    if fixed := units.fixed_cost.sum():
        verdict += f" That is after fixed costs, which are {run.money(fixed)} for the whole fleet."
    if len(rescued):
        verdict += (
            f" Stability payments covered what {listed(rescued, MOST_NAMED)} would have lost on "
            "energy alone."
        )
    if len(made_whole):
        verdict += f" Make-whole payments kept {listed(made_whole, MOST_NAMED)} from a loss."
    return verdict


def measures(run: RunView) -> Iterator[str]:
    if (table := run.measures) is None:
        return
    if len(missed := table.lost_opportunity_cost[table.lost_opportunity_cost > 0]):
        yield (
            "By scheduling themselves against the published prices, units could have done better "
            f"by {run.money(missed.sum())}: {ranked(run, missed)}."
        )
    portfolios = table[table.owner.duplicated(keep=False) & (table.owner_share > 0)]
    if len(portfolios):
        largest = portfolios.loc[portfolios.owner_share.idxmax()]
        yield (
            f"Of the owners of several units, {largest.owner} had the largest share of the "
            f"stability payments: {percent(largest.owner_share)}."
        )


def bill(run: RunView) -> str:
    summary = run.summary
    whole = summary["consumer_bill"]
    rate = f", or {run.money(whole / run.served_mwh)} per MWh served" if run.served_mwh > 0 else ""
    purposes = {
        "for energy": summary["energy_payment"],
        "for stability": summary["stability_payment"],
        "in make-whole payments": summary["make_whole_payment"],
    }
    paid = {purpose: part for purpose, part in purposes.items() if part}
    charged = run.units.stability_charge.sum()
    if len(paid) > 1 or charged:
        split = ": " + listed(f"{run.money(part)} {purpose}" for purpose, part in paid.items())
    else:
        split = "".join(f", all of it {purpose}" for purpose in paid)
    if charged:
        split += f", less the {run.money(charged)} that {_charged(run)} paid"
    return f"Consumers' bill was {run.money(whole)}{rate}{split}.{_surplus(run)}"


def _surplus(run: RunView) -> str:
    surplus = run.summary["network_surplus"]
    if abs(surplus) < max(0.005, MATERIAL_SHARE * abs(run.summary["consumer_bill"])):
        return ""
    if surplus < 0:
        return f" The network's deficit, which the bill does not cover, was {run.money(-surplus)}."
    return (
        f" Of the sum for energy, {run.money(surplus)} was the network's surplus, which comes "
        "from price differences between buses and goes to no unit."
    )


def ranked(run: RunView, sums: pd.Series) -> str:
    """The largest sums by name, and the rest together. In a large fleet, by technology."""
    others = "others"
    if run.technologies is not None and len(sums) > MOST_NAMED + 1:
        sums, others = sums.groupby(run.technologies).sum(), "other technologies"
    sums = sums.sort_values(ascending=False, kind="stable")
    named = len(sums) if len(sums) <= MOST_NAMED + 1 else MOST_NAMED
    items = [f"{unit} ({run.money(value)})" for unit, value in sums.iloc[:named].items()]
    if len(rest := sums.iloc[named:]):
        items.append(f"{len(rest)} {others} ({run.money(rest.sum())})")
    return listed(items)
