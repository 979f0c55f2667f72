"""Sentences on what a unit is worth, and on what the run's rule paid it."""

from collections.abc import Iterator

from ...reports.run.rules import rule
from ...reports.words import printable
from .case import UnitInInterval
from .figures import figure


def headline(case: UnitInInterval) -> str:
    time = case.scenario.times[case.interval]
    when = f"interval {case.first + case.interval} ({time:%Y-%m-%d %H:%M})"
    if not (priced := case.row("stability_prices")):
        return f"{case.name} has no stability price in {when}."
    return f"{case.name}'s stability price in {when} is {case.money(priced['price'])} an hour."


def conclusion(case: UnitInInterval) -> Iterator[str]:
    if case.is_provider:
        yield from _value(case)
        yield from _rule(case)
    yield from receipts(case)


def _value(case: UnitInInterval) -> Iterator[str]:
    name, cap = case.name, case.scenario.settings.market.price_cap
    what = "price" if case.is_paid_its_value else "marginal-unit value"
    capped = f"it is pivotal, and its price is the cap of {case.money(cap)} an hour"
    if case.extra is None:
        end = capped if case.is_paid_its_value else f"its {what} has no bound"
        yield f"No schedule is secure without {name}, even with demand shed, so {end}."
        return
    total = f"In all, an hour would cost {case.money(case.value)} more without {name}"
    if not case.needed_for:
        yield f"The system would lose nothing without {name}, so its {what} is 0."
    elif not case.value:
        yield f"Others can take {name}'s place at no extra cost in all, so its {what} is 0."
    elif case.is_paid_its_value and case.value > cap:
        yield f"{total}. That passes the cap, so {capped}."
    else:
        yield f"{total}. That is its {what}."
    lower, upper = max(0.0, case.extra.lower), case.extra.upper
    if upper - lower > max(1.0, 0.01 * case.value):
        yield (
            f"The searches stopped short of the optima, so the exact figure lies between "
            f"{case.money(lower)} and {case.money(upper)} an hour."
        )


def _rule(case: UnitInInterval) -> Iterator[str]:
    """Why the price is not simply the value, where it is not."""
    market = case.scenario.settings.market
    if case.has_contract:
        yield f"{case.name} has a contract, which pays a fee in place of a stability price."
    elif market.pricing != "marginal_unit":
        yield printable(
            f"This run pays by the rule {market.pricing}, which gave the price above. "
            f"{rule(market.pricing).finding}"
        )
        priced = case.row("stability_prices")
        if priced["pivotal"]:
            cap = case.money(market.price_cap)
            yield f"That rule finds {case.name} pivotal, so its price rests on the cap of {cap}."
        if error := priced.get("standard_error"):
            yield f"The price was sampled, and has a standard error of {case.money(error)}."
    elif market.price_scope == "horizon":
        yield _over_the_run(case)
    elif market.price_scope == "day":
        yield "This run is priced by the day, so the price above is a share of a day's value."
    if market.pricing == "marginal_unit" and market.price_basis == "relaxed":
        yield "That is for whole machines. The run's prices are taken on the relaxation."
    for row in case.own_rows("service_prices"):
        if round(row["payment"], 2) and row["measure"] != "MWh":
            rate = f": {figure(row['quantity'])} {row['measure']} at {row['price']:,.6g} each"
            part = f"Of its price, {case.money(row['payment'])} is for {row['service']}"
            yield printable(f"{part}{rate * (row['measure'] != 'unit')}.")


def _over_the_run(case: UnitInInterval) -> str:
    if len(case.tables["intervals"]) < case.scenario.intervals:
        return "This run is priced as a whole, so every stability price is 0 until it ends."
    prices = case.tables["stability_prices"]
    own = prices[prices.unit == case.scenario.units[case.unit].name]
    total = case.money(own.price.sum() * case.scenario.hours)
    why = (
        f"{case.name} is pivotal to it, and is paid the cap whenever it is counted, {total} in all"
        if own.pivotal.any()
        else f"never counting {case.name} would cost it {total}"
    )
    return (
        f"That takes the interval alone, but this run is priced as a whole: {why}. "
        "The price above is this interval's share of that."
    )


def receipts(case: UnitInInterval) -> Iterator[str]:
    paid, bid = case.row("payments"), case.outcome.interval.bids[case.unit].stability
    did, hours = case.row("schedule"), case.scenario.hours
    price = hours * case.row("stability_prices").get("price", 0.0)
    parts = {
        "a side payment": paid.get("side_payment", 0.0),
        "its contract's fee": paid.get("contract_revenue", 0.0),
    }
    accepted = hours * bid.hourly(did["stability_accepted"], did["response_mw"])
    if abs(paid["stability_revenue"] - price - sum(parts.values()) - accepted) < 0.005:
        parts["its accepted bid"] = accepted  # Some rules do not pay it on top.
    held = [f"{case.money(part)} is {what}" for what, part in parts.items() if round(part, 2)]
    of_which = f" (of which {' and '.join(held)})" if held else ""
    yield (
        f"For the interval it receives {case.money(paid['energy_revenue'])} for energy and "
        f"{case.money(paid['stability_revenue'])} for stability{of_which}, "
        f"against a true cost of {case.money(paid['true_cost'])}."
    )
    if case.scenario.settings.market.make_whole:
        yield "Any make-whole payment is worked out for the whole day, and comes on top."
    if round(charge := paid.get("stability_charge", 0.0), 2):
        yield f"It is charged {case.money(charge)} towards what the providers are paid."
