"""The money: who is paid what, and whether it covers their costs.

It is worked out from the schedule and prices as they are stored, so a reader can repeat it exactly.
"""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from ...agents import Statement, UnitAgent
from ...clearing.scheduling.outcome import Outcome
from ...scenarios import Scenario
from ...scenarios.schema.units import Battery, Generator, PumpedStorage
from ..pricing.price import Prices, StabilityPrice
from .costs import cost_at, interval_cost
from .records import Rows
from .schedule import Row, rounded

NO_OUTPUT_MWH = 1e-3


def settle(rows: Rows, outcome: Outcome, prices: Prices, agents: Sequence[UnitAgent]) -> Rows:
    """Add an interval's payments to its rows."""
    interval, hours = outcome.interval, outcome.interval.system.hours
    energy_price = {row["bus"]: row["price"] for row in rows["energy_prices"]}
    payments: list[Row] = []
    for u, (agent, did) in enumerate(zip(agents, rows["schedule"], strict=True)):
        # What is stored is what is paid for, since a price of scarcity magnifies its rounding.
        sold = None if prices.traded_mw is None else rounded(hours * prices.traded_mw[u])
        traded = hours * did["p_mw"] if sold is None else sold
        sales = traded * energy_price[agent.unit.bus]
        money = {
            "energy_mwh": hours * did["p_mw"],
            "traded_mwh": traded,
            "energy_revenue": sales if prices.energy_revenue is None else prices.energy_revenue[u],
            "shedding_revenue": prices.for_shedding.get(u, 0.0),
            **_for_stability(u, agent, did, outcome, prices),
            "stability_charge": -hours * sum(s.payment for s in prices.for_output if s.unit == u),
            "bid_cost": cost_at(interval.bids[u], did, outcome, u),
            "true_cost": cost_at(agent.truthful_bid(interval.index), did, outcome, u),
        }
        payments.append({"unit": agent.name} | {key: rounded(v) for key, v in money.items()})

    served = ((bus["load_mw"] - bus["shed_mw"]) * energy_price[bus["bus"]] for bus in rows["buses"])
    received = sum(row["energy_revenue"] for row in payments)
    paid = rounded(hours * sum(served) if prices.energy_revenue is None else received)
    cost = interval_cost(outcome, rows["schedule"])
    totals = {
        "cost": cost,
        "lower_bound": rounded(cost - outcome.unproven, 4),
        "energy_payment": paid,
        "network_surplus": rounded(paid - received),
    }
    if outcome.cost_of_ac is not None and rows["intervals"][0]["relaxed_cost"] is None:
        totals["relaxed_cost"] = rounded(cost - outcome.cost_of_ac, 4)
    return rows | {"payments": payments, "intervals": [rows["intervals"][0] | totals]}


def _for_stability(
    u: int, agent: UnitAgent, did: Row, outcome: Outcome, prices: Prices
) -> dict[str, float]:
    bid, hours = outcome.interval.bids[u], outcome.interval.system.hours
    priced, side = prices.stability.get(u, StabilityPrice()), prices.side_payments.get(u, 0.0)
    accepted = bid.stability.hourly(did["stability_accepted"], did["response_mw"])
    unit, mw = agent.unit, bid.available_mw
    available = mw >= unit.min_mw if isinstance(unit, Generator) else mw > 0
    fee = hours * (unit.contract_fee or 0.0) * available
    return {
        "stability_revenue": hours * (priced.price + prices.pays_bids * accepted) + side + fee,
        "capped_revenue": hours * prices.capped.get(u, priced.price * priced.pivotal),
        "side_payment": side,
        "contract_revenue": fee,
    }


def charged_to(rows: Rows, payers: Collection[str]) -> Rows:
    """Share what is left of an interval's stability payments among some units, by their output.

    Where they make nothing, they cannot be the cause, and demand pays.
    """
    payments = rows["payments"]
    output = {row["unit"]: max(0, row["energy_mwh"]) for row in payments if row["unit"] in payers}
    if (total := sum(output.values())) < NO_OUTPUT_MWH:
        return rows
    key = "stability_charge"
    rate = sum(row["stability_revenue"] - row.get(key, 0.0) for row in payments) / total
    charges = (rounded(row.get(key, 0.0) + rate * output.get(row["unit"], 0)) for row in payments)
    return rows | {"payments": [row | {key: c} for row, c in zip(payments, charges, strict=True)]}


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
            stability_charge=paid.get("stability_charge", 0.0),
        )
        for agent, did, paid in zip(agents, rows["schedule"], rows["payments"], strict=True)
    ]


def totals(payments: pd.DataFrame, scenario: Scenario, make_whole: bool) -> pd.DataFrame:
    """Each unit's account for the run."""
    account = (
        payments.drop(columns=["interval", "traded_mwh"], errors="ignore")
        .groupby("unit", sort=False)
        .sum()
    )
    account["make_whole"] = _make_whole(payments, scenario) if make_whole else 0.0
    return _closed(account)


def weighted_totals(accounts: Sequence[pd.DataFrame], weights: Sequence[int]) -> pd.DataFrame:
    """Each unit's account for a run in blocks, from those for each block."""
    pairs = zip(accounts, weights, strict=True)
    return _closed(sum(weight * account.set_index("unit") for account, weight in pairs))


def _closed(account: pd.DataFrame) -> pd.DataFrame:
    revenue = account.energy_revenue + account.stability_revenue
    outlay = account.true_cost + account.get("stability_charge", 0.0)
    account["profit"] = revenue + account.make_whole - outlay
    account["cost_recovery"] = revenue / account.true_cost.where(account.true_cost != 0)
    return (account.round(6) + 0.0).reset_index()


def _make_whole(payments: pd.DataFrame, scenario: Scenario) -> pd.Series:
    """Each unit's shortfall against its bids, summed over the days on which it has one."""
    earned = payments.energy_revenue.copy()
    for store in (unit for unit in scenario.units if isinstance(unit, Battery | PumpedStorage)):
        own = payments[payments.unit == store.name]
        earned[own.index] = _realised(own, store.efficiency**0.5)
    is_link = payments.unit.isin([link.name for link in scenario.settings.interconnector])
    shortfall = (payments.bid_cost - earned - payments.stability_revenue).mask(is_link, 0.0)
    daily = shortfall.groupby([payments.unit, scenario.times.date[payments.interval]]).sum()
    return daily.clip(lower=0).groupby(level=0).sum()


def _realised(payments: pd.DataFrame, one_way: float) -> np.ndarray:
    """A store's energy revenue, with each purchase moved to the sale that it pairs with.

    A trade pairs with the latest that went the other way, so a sale from the opening charge pairs
    with the purchase that replaces it. A purchase with no pair is still in the store. Under
    redispatch the revenue is for what it traded, and not for what it sent.
    """
    sent = payments.get("traded_mwh", payments.energy_mwh).to_numpy()
    revenue = payments.energy_revenue.to_numpy()
    moved = np.abs(sent) * np.where(sent > 0, 1 / one_way, one_way)
    realised, left = np.where(sent < 0, 0.0, revenue), moved.copy()
    unpaired: list[int] = []
    for now in np.flatnonzero(sent).tolist():
        while left[now] and unpaired and sent[now] * sent[then := unpaired[-1]] < 0:
            mwh = min(left[now], left[then])
            sale, purchase = (now, then) if sent[now] > 0 else (then, now)
            realised[sale] += revenue[purchase] * mwh / moved[purchase]
            left[[now, then]] -= mwh
            if not left[then]:
                unpaired.pop()
        if left[now]:
            unpaired.append(now)
    return realised
