"""What qualifies a run's figures: its gaps, what the operator knew, and how it priced."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..results import (
    LOOSE,
    UNPROVEN,
    burning,
    burnt_mw,
    is_loose,
    sheds_apart,
    stability_cost_bounds,
)
from ..words import agreeing, count, listed, percent
from .view import RunView


def false_losses(run: RunView) -> Iterator[str]:
    if len(mw := burnt_mw(run.intervals).loc[lambda mw: mw > 0]):
        which = listed(map(str, mw.index), 6)
        yield burning(mw, "MW", f"in {agreeing(len(mw), 'interval', 'intervals')} {which}")


def precision(run: RunView) -> Iterator[str]:
    """Warnings of a stopped search, and of figures that the gaps leave open."""
    summary, intervals = run.summary, run.intervals
    if stopped := summary.get("time_limited"):
        yield (
            f"a time limit stopped a search in {run.during(stopped)}, and left a gap of up to "
            f"{percent(summary['gap'])}."
        )
    open_to = (intervals.gap * intervals.cost.abs())[intervals.shed_mw > 0].sum()
    running = abs(run.tables["settlement"].true_cost.sum())
    if open_to > max(100, LOOSE * running):
        or_the_gap = " or the gap" * (summary.get("commitment") != "rounded")
        yield (
            f"the penalty for shedding swamps the gap, which leaves {run.money(open_to)} open "
            "where demand is shed. The other costs and prices may not be the least. Lower "
            f"the value of lost load{or_the_gap}."
        )
    if run.energy("shed_mw") and summary.get("representative_days"):
        yield (
            "demand was shed on a representative day. A few such hours can set most of the energy "
            "revenue, so clear every day before you quote the bill or a unit's cost recovery."
        )
    prices = run.tables["stability_prices"][["lower", "price", "upper"]]
    low, paid, high = prices.sum() * summary["interval_minutes"] / 60
    if is_loose(low, paid, high):
        yield (
            f"the stability prices came to {run.money(paid)}, but the gaps allow anything from "
            f"{run.money(low)} to {run.money(high)}. Who profits may be as uncertain."
        )
    if (extra := summary["cost_of_stability"]) is not None and run.readings.enforced.any():
        low, value, high = stability_cost_bounds(intervals, summary["gap"]).sum()
        low, high = low + extra - value, high + extra - value
        if is_loose(low, extra, high):
            span = f"{run.money(low)} and {run.money(high)}"
            yield f"{UNPROVEN} the cost of stability between {span}."


def eased_limits(run: RunView) -> Iterator[str]:
    """A price for the day puts a provider that one such interval needs at the cap all day."""
    prices, short = run.tables["stability_prices"], run.intervals.index[run.intervals.shortfall > 0]
    if short.empty or not prices.price.any():
        return
    is_spread = run.summary.get("price_scope", "interval") != "interval"
    resting = prices[prices.interval.isin(short) | (is_spread & (prices.pivotal > 0))]
    if (amount := _worth(run, resting, accepted=True)) >= 0.5:
        yield (
            f"{run.money(amount)} of the stability payments fell where limits were eased"
            f"{', or at the cap' * is_spread}. A limit that can only just be met makes most "
            "providers vital, so do not quote that sum. Set a limit that the fleet can meet."
        )


def comparison(run: RunView) -> Iterator[str]:
    if shedding := sheds_apart(run.intervals).sum():
        yield (
            f"the comparison without the criteria shed more demand in {run.during(shedding)}, and "
            "its penalties lower the cost of stability."
        )


def as_bid(run: RunView) -> str:
    accounts = run.tables["settlement"]
    margin = (accounts.get("bid_cost", accounts.true_cost) - accounts.true_cost).sum()
    if abs(margin) < 0.005:
        return ""
    return (
        "Those costs are as bid, and the bids were not all true. The schedule's true cost was "
        f"{run.money(run.summary['total_cost'] - margin)}."
    )


def shedding(run: RunView) -> str:
    paid = np.sum(run.tables["settlement"].get("shedding_revenue", 0))
    return (
        f"{run.money(paid)} of the energy payments only reflects the cost set on shed demand. "
        "It went to units without which demand could not be served."
    ) * bool(paid > 0)


def outlook(run: RunView) -> str:
    if not run.is_uncertain:
        return ""
    table = run.summary["uncertainty"]
    plan = "forecasts" if table["forecasts"] else "the profiles"
    errors = {"wind capacity": table["wind_error"], "demand": table["demand_error"]}
    sizes = listed(f"{percent(share)} of {whole}" for whole, share in errors.items() if share)
    if sizes and list(table["quantiles"]) != [0.5]:
        plan += f", with {count(len(table['quantiles']), 'quantile')} of errors of {sizes}"
    return f"The operator planned on {plan}. The costs are those of what then happened."


def pricing(run: RunView) -> str:
    if run.rule.finding:
        return run.rule.finding + _sampling(run)
    if run.summary.get("price_scope") == "day" and run.readings.enforced.any():
        return (
            "Each provider was priced by the day, against the best schedule without it, in which "
            "slow units may start and storage may move."
        )
    if run.summary.get("price_scope") == "horizon" and run.readings.enforced.any():
        return (
            "Each provider was priced over the whole run, against the best schedule that hindsight "
            "finds without it."
        )
    return ""


def basis(run: RunView) -> str:
    if run.pricing != "marginal_unit" or not run.readings.enforced.any():
        return ""
    if run.summary.get("price_basis") != "relaxed":
        return "Those prices are for whole machines." * (run.summary.get("price_scope") == "day")
    unpaid = _worth(run, run.tables["stability_prices"], accepted=False)
    return (
        "The prices come from the relaxation, a simpler problem in which machines may run in part."
    ) + (
        f" Prices worth {run.money(unpaid)} were not paid, as those providers did not run."
    ) * bool(unpaid >= 0.5)


def method(run: RunView) -> str:
    """How a large or a long run was made quick."""
    summary, said = run.summary, []
    if days := summary.get("representative_days"):
        said.append(
            f"Only {count(days, 'representative day')} {agreeing(days, 'was', 'were')} cleared. "
            "In every total and figure, each day of the run is replaced by the one that stands for "
            "it, so rare events may be missed or counted too often."
        )
    elif (blocks := summary.get("blocks") or 0) > 1:
        said.append(
            f"The run was cleared in {blocks} blocks. Each opens as its own lead-in day left it, "
            "so no start, ramp or charge is held across a join."
        )
    if summary.get("commitment") == "rounded":
        left = summary["total_cost"] - summary["lower_bound"]
        share = percent(left / max(1.0, abs(summary["total_cost"])))
        said.append(
            f"The commitment was rounded, and the best plans could cost up to {run.money(left)} "
            f"({share}) less."
        )
    return " ".join(said)


def _worth(run: RunView, prices: pd.DataFrame, *, accepted: bool) -> float:
    """What some prices come to, for the providers that were counted or for the others."""
    both = prices.merge(run.tables["schedule"], on=["interval", "unit"])
    return both.price[both.get("stability_accepted", both.committed) == accepted].sum() * run.hours


def _sampling(run: RunView) -> str:
    prices = run.tables["stability_prices"]
    if "standard_error" not in prices or not (sampled := prices.standard_error > 0).any():
        return ""
    return (
        f" The shares were sampled in {run.during(prices.interval[sampled].nunique())}, with "
        f"standard errors of up to {run.money(prices.standard_error.max())} an hour."
    )
