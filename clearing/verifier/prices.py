"""The rules that prices obey. Whether they are the optimal ones takes a solver to tell."""

import numpy as np

from .run import StoredRun
from .tables import as_numbers
from .violations import LAST_DECIMAL, MW, Comparisons, Faults, Violation

BY_SERVICE = ("restricted", "dispatchable", "tariff", "convex_hull")
"""The rules whose prices are sums over services, and know no cap."""
SIGNED = ("restricted", "dispatchable", "shapley", "convex_hull")
"""The rules whose prices may be negative, since one more source can harm `voltage`."""


def check_energy_prices(run: StoredRun) -> Faults:
    if run.network.model == "copper":
        price = run.energy_prices.price
        usual = np.sort(price, axis=1)[:, [price.shape[1] // 2]]
        check = Comparisons("price", run.bus_names, 2 * LAST_DECIMAL)
        yield from check.equal("price", price, usual, "the one balance of a copper plate")


def check_stability_prices(run: StoredRun) -> Faults:
    providers = run.fleet.provider
    stored, cap = run.stability_prices, run.settings.market.price_cap
    price, pivotal = stored.price, stored.pivotal == 1
    left_out = run.schedule.stability_accepted[:, providers] == 0
    left_out &= run.settings.market.price_basis != "relaxed"  # Such a price is shown, and not paid.
    check = Comparisons("price", np.array(run.fleet.names)[providers].tolist(), run.penny)

    rule, has = run.settings.market.pricing, "has a stability price of {}"
    if rule not in SIGNED:
        yield from check.where(price < 0, has + ", below 0", price)
    if rule not in BY_SERVICE:
        yield from check.at_most(price, cap, has + ", above the cap of {}")
    yield from check.at_least(price, stored.lower, has + ", below its lower bound of {}")
    yield from check.at_most(price, stored.upper, has + ", above its upper bound of {}")
    if rule != "shapley":
        yield from check.at_least(
            np.where(pivotal, price, np.nan), cap, has + " while pivotal, not the cap of {}"
        )
        yield from check.equal("standard_error", stored.standard_error, 0.0, "the rule")
    yield from check.where(left_out & (price > 0), has + ", but is not accepted", price)
    yield from check.where(left_out & pivotal, "is pivotal, but is not accepted")
    contracted = ~np.isnan(run.fleet.get("contract_fee", np.nan))[providers]
    yield from check.where(contracted & (abs(price) > 0), has + ", but has a contract", price)


def check_service_prices(run: StoredRun) -> Faults:
    """A provider's services come to its price, and are those of the schedule."""
    market, fleet, rows = run.settings.market, run.fleet, run.service_prices
    is_split = market.split_by_criterion and market.pricing == "marginal_unit"
    if market.pricing not in BY_SERVICE and not is_split:
        return
    if rows is None or not {"interval", "unit", "price", "quantity", "measure", "payment"} <= {
        *rows
    }:
        yield Violation("table", None, "service_prices.csv", "is missing, or lacks a column")
        return

    schedule, places = run.schedule, {name: u for u, name in enumerate(fleet.names)}
    amounts = {
        "unit": schedule.stability_accepted,
        "MW": schedule.response_mw,
        "MWh": schedule.p_mw,
        "MWs": schedule.stability_accepted * schedule.inertia_mws,
        "MVA": schedule.stability_accepted
        * np.where(fleet.sg, fleet.rating_mva, run.offered_mw)
        / fleet.get("reactance_pu", np.inf),
    }
    numbers = as_numbers(rows[["interval", "price", "quantity", "payment"]].to_numpy(dtype=object))
    paid = np.zeros_like(schedule.p_mw)
    for name, measure, (t, price, quantity, payment) in zip(
        rows.unit.astype(str), rows.measure.astype(str), numbers, strict=True
    ):
        if name not in places or measure not in amounts or t not in range(len(paid)):
            yield Violation(
                "table", None, "service_prices.csv", f"has an unexpected row for {name}"
            )
            continue
        place = int(t), places[name]
        due = price * quantity
        if not (abs(quantity - amounts[measure][place]) <= MW and abs(payment - due) <= run.penny):
            yield Violation("price", int(t), name, "is paid for a service that the schedule lacks")
        paid[place] += payment * (measure != "MWh")  # That is settled as a charge.
    yield from Comparisons(
        "price", np.array(fleet.names)[fleet.provider].tolist(), run.penny
    ).equal(
        "a stability price of", run.stability_prices.price, paid[:, fleet.provider], "its services"
    )
