"""What each unit earns, and is charged, under the scenario's pricing rule."""

import numpy as np

from .payments import accepted_bids
from .run import StoredRun, total
from .tables import as_numbers
from .violations import MW, Comparisons, Faults

BIDS_UNPAID = ("restricted", "dispatchable", "tariff", "redispatch", "convex_hull")
"""The rules that do not pay an accepted stability bid on top of their price."""
OWN_ENERGY_PAYMENTS = ("pay_as_bid", "vcg")
"""The rules under which the buses' prices do not set what energy earns."""


def check_energy(run: StoredRun) -> Faults:
    fleet, stored, rule = run.fleet, run.payments, run.settings.market.pricing
    check, energy = Comparisons("revenue", fleet.names), run.schedule.p_mw * run.hours
    yield from check.equal("energy_mwh", stored.energy_mwh, energy, "the schedule")
    if rule != "redispatch":
        yield from check.equal("traded_mwh", stored.traded_mwh, energy, "the schedule")

    check = Comparisons("revenue", fleet.names, run.penny)
    if rule == "pay_as_bid":
        as_bid = stored.bid_cost - accepted_bids(run)
        yield from check.equal("energy_revenue", stored.energy_revenue, as_bid, "its bid")
    elif rule not in OWN_ENERGY_PAYMENTS:
        traded = stored.traded_mwh if rule == "redispatch" else energy
        sales = traded * run.energy_prices.price[:, fleet.bus]
        yield from check.equal("energy_revenue", stored.energy_revenue, sales, "its bus's price")


def check_stability(run: StoredRun) -> Faults:
    fleet, stored, rule = run.fleet, run.payments, run.settings.market.pricing
    check = Comparisons("revenue", fleet.names, run.penny)
    priced, pivotal = np.zeros((2, *stored.bid_cost.shape))
    priced[:, fleet.provider] = run.stability_prices.price * run.hours
    if run.settings.market.price_basis == "relaxed":
        priced *= run.schedule.stability_accepted
    pivotal[:, fleet.provider] = run.stability_prices.pivotal

    available = np.where(fleet.sg, run.offered_mw >= fleet["min_mw"], run.offered_mw > 0)
    fee = available * fleet["contract_fee"] * run.hours
    revenue = priced + (rule not in BIDS_UNPAID) * accepted_bids(run) + stored.side_payment + fee
    for column, expected, source in (
        ("stability_revenue", revenue, "its price plus its bids"),
        ("contract_revenue", fee, "its contract"),
        ("side_payment", _side_payments(run, priced), "the rule"),
        ("capped_revenue", _capped(run, priced * pivotal), "its pivotal flag"),
    ):
        yield from check.equal(column, getattr(stored, column), expected, source)


def check_charges(run: StoredRun) -> Faults:
    stored, charges = run.payments, _on_output(run)
    if run.settings.market.charge_to == "gfl":
        output = stored.energy_mwh.clip(min=0) * run.fleet.gfl
        shares = np.where(total(output) < MW, 0.0, output / total(output))
        charges = charges + shares * total(stored.stability_revenue - charges)
    yield from Comparisons("charge", run.fleet.names, run.penny).equal(
        "stability_charge", stored.stability_charge, charges, "market.charge_to"
    )


def _on_output(run: StoredRun) -> np.ndarray:
    """What `service_prices.csv` charges for each unit's MWh. Another check finds damage."""
    charges, rows = np.zeros_like(run.payments.bid_cost), run.service_prices
    if run.settings.market.pricing != "convex_hull" or rows is None:
        return charges
    for row in rows.to_dict("records"):
        t, payment = as_numbers(np.array([row.get("interval"), row.get("payment")], dtype=object))
        if row.get("measure") == "MWh" and t in range(len(charges)):
            charges[int(t)] -= run.hours * payment * (np.array(run.fleet.names) == row.get("unit"))
    return charges


def _side_payments(run: StoredRun, priced: np.ndarray) -> np.ndarray | float:
    """NaN where it takes a solver to tell."""
    fleet, stored, market = run.fleet, run.payments, run.settings.market
    if market.pricing == "restricted":
        cost = np.where(fleet.sg, stored.bid_cost - stored.energy_revenue, accepted_bids(run))
        return (fleet.provider * (cost - priced)).clip(
            min=None if market.claw_back else 0, max=np.inf
        )
    return np.nan if market.pricing in ("vcg", "redispatch") else 0.0


def _capped(run: StoredRun, of_pivotal_units: np.ndarray) -> np.ndarray | float:
    if run.settings.market.pricing == "shapley":
        return np.nan
    is_vcg = run.settings.market.pricing == "vcg"
    return of_pivotal_units + is_vcg * run.payments.side_payment
