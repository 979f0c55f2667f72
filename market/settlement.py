"""The money: who is paid what, and whether it covers their costs.

It is worked out from the schedule and prices as they are stored, so a reader can repeat it exactly.
"""

from collections.abc import Sequence

import pandas as pd

from ..agents import Statement, UnitAgent
from ..clearing.bids import Bid
from ..clearing.outcome import Outcome
from .records import Row, Rows, rounded, shed_mw

_NO_PRICE = {"price": 0.0, "pivotal": 0}


def settle(rows: Rows, outcome: Outcome, agents: Sequence[UnitAgent]) -> Rows:
    """Add an interval's payments to its rows."""
    interval, hours = outcome.interval, outcome.interval.system.hours
    energy_price = {row["bus"]: row["price"] for row in rows["energy_prices"]}
    stability_price = {row["unit"]: row for row in rows["stability_prices"]}
    payments: list[Row] = []
    for u, (agent, bid, did) in enumerate(
        zip(agents, interval.bids, rows["schedule"], strict=True)
    ):
        priced = stability_price.get(agent.name, _NO_PRICE)
        accepted = bid.stability.hourly(did["stability_accepted"], did["response_mw"])
        money = {
            "energy_mwh": hours * did["p_mw"],
            "energy_revenue": hours * did["p_mw"] * energy_price[agent.unit.bus],
            "stability_revenue": hours * (priced["price"] + accepted),
            "capped_revenue": hours * priced["price"] * priced["pivotal"],
            "bid_cost": _cost(bid, did, outcome, u),
            "true_cost": _cost(agent.truthful_bid(interval.index), did, outcome, u),
        }
        payments.append({"unit": agent.name} | {key: rounded(v) for key, v in money.items()})

    served = ((bus["load_mw"] - bus["shed_mw"]) * energy_price[bus["bus"]] for bus in rows["buses"])
    paid = rounded(hours * sum(served))
    totals = {
        "cost": interval_cost(outcome, rows["schedule"]),
        "energy_payment": paid,
        "network_surplus": rounded(paid - sum(row["energy_revenue"] for row in payments)),
    }
    return rows | {"payments": payments, "intervals": [rows["intervals"][0] | totals]}


def interval_cost(outcome: Outcome, schedule: Sequence[Row]) -> float:
    """The cost of an interval as bid, with its starts and its shedding."""
    system, bids = outcome.interval.system, outcome.interval.bids
    units = sum(_cost(bids[u], did, outcome, u) for u, did in enumerate(schedule))
    return rounded(units + system.hours * system.shedding_cost * shed_mw(outcome), 4)


def statements(rows: Rows, agents: Sequence[UnitAgent]) -> list[Statement]:
    """What each agent is told of a settled interval."""
    energy_price = {row["bus"]: row["price"] for row in rows["energy_prices"]}
    stability_price = {row["unit"]: row["price"] for row in rows["stability_prices"]}
    return [
        Statement(
            interval=len(agent.statements),
            committed=bool(did["committed"]),
            stability_accepted=bool(did["stability_accepted"]),
            p_mw=did["p_mw"],
            energy_price=energy_price[agent.unit.bus],
            stability_price=stability_price.get(agent.name, 0.0),
            energy_revenue=paid["energy_revenue"],
            stability_revenue=paid["stability_revenue"],
            true_cost=paid["true_cost"],
        )
        for agent, did, paid in zip(agents, rows["schedule"], rows["payments"], strict=True)
    ]


def totals(payments: pd.DataFrame, times: pd.DatetimeIndex, make_whole: bool) -> pd.DataFrame:
    """Each unit's account for the run."""
    account = payments.drop(columns="interval").groupby("unit", sort=False).sum()
    shortfall = payments.bid_cost - payments.energy_revenue - payments.stability_revenue
    daily = shortfall.groupby([payments.unit, times.date[payments.interval]]).sum().clip(lower=0)
    account["make_whole"] = daily.groupby(level=0).sum() if make_whole else 0.0
    revenue = account.energy_revenue + account.stability_revenue
    account["profit"] = revenue + account.make_whole - account.true_cost
    account["cost_recovery"] = revenue / account.true_cost.where(account.true_cost != 0)
    return (account.round(6) + 0.0).reset_index()


def _cost(bid: Bid, did: Row, outcome: Outcome, u: int) -> float:
    """What a unit's row of the schedule costs at a bid's prices."""
    hours = outcome.interval.system.hours
    hourly = bid.energy.hourly(did["p_mw"]) * did["committed"]
    hourly += bid.stability.hourly(did["stability_accepted"], did["response_mw"])
    start = bid.energy.startup(outcome.state.histories[u].duration * hours) if did["started"] else 0
    return hours * hourly + start
