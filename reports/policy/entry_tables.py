"""The tables in the valuation of an entrant."""

from ..labels import key_label
from ..page import Table
from ..run.rules import rule
from ..words import capitalised, number
from .tabulating import tabulated
from .view import ValuationView


def headlines(view: ValuationView) -> Table | None:
    if view.done.empty:
        return None
    columns = {
        "value": "Value",
        "lower": "At least",
        "upper": "At most",
        "profit": "Its profit",
        "others_after": "Others' pay",
        "consumer_bill_after": "Bill",
        "capped_payment_after": "At the cap",
        "pivotal_hours_after": "Hours pivotal",
    }
    others = view.tables["incumbents"]
    paid = others[others.rule == view.lead_rule].groupby("bus")
    buses = view.buses.assign(
        others_before=paid.stability_revenue_before.sum(min_count=1),
        others_after=paid.stability_revenue_after.sum(),
    )
    before, rows = buses.iloc[0], buses[list(columns)].rename(str)
    rows.loc["no entrant"] = [
        before[key.replace("after", "before")] if key.endswith("after") else float("nan")
        for key in columns
    ]
    note = (
        f"The rule is {rule(view.lead_rule).name}. Profit is before fixed cost. Others' pay is "
        "the incumbents' stability revenue. The last two columns cover all units."
    )
    return tabulated(f"Each bus, in {view.money_label}", "Bus", rows, columns, note)


def earnings(view: ValuationView) -> Table:
    lines = [
        [
            str(row.bus),
            capitalised(row.rule_name),
            "Neither" if row.loss else "Running" if row.loss_with_fixed else "Both",
            *map(number, (row.energy_revenue, row.stability_revenue, row.capped_revenue)),
            *map(number, (row.true_cost, row.profit - row.fixed_cost)),
            number(row.consumer_bill_after - row.consumer_bill_before),
        ]
        for row in view.done.itertuples()
    ]
    header = ["Bus", "Rule", "Costs covered", "Energy revenue", "Stability revenue"]
    header += ["of which at the cap", "Running cost", "Profit after fixed cost", "Change in bill"]
    note = "Profit includes make-whole." * view.summary["market"]["make_whole"]
    return Table(f"The entrant's account, in {view.money_label}", header, lines, note, 3)


def incumbents(view: ValuationView) -> Table:
    headings = {
        "stability_revenue": "Stability revenue",
        "profit": "Profit",
        "pivotal_hours": "Hours pivotal",
    }
    columns = [f"{key}_{when}" for key in headings for when in ("before", "after")]
    rows = view.incumbents(view.best_bus)[columns]
    header = [
        "Unit",
        *(f"{name} {when}" for name in headings.values() for when in ("before", "after")),
    ]
    lines = [[str(unit), *map(number, row)] for unit, row in rows.iterrows()]
    title = f"The incumbents, with the entrant at bus {view.best_bus}, in {view.money_label}"
    note = (
        f"The rule is {rule(view.lead_rule).name}. Profit is before any fixed cost. "
        "incumbents.csv has every bus and rule."
    )
    return Table(title, header, lines, note)


def data(view: ValuationView) -> Table:
    lines = [
        [
            capitalised(key_label(key)),
            "Assumed" if key in view.summary["assumed"] else "Given",
            f"{value:,.12g}" if isinstance(value, int | float) else str(value),
        ]
        for key, value in view.summary["entrant"]["data"].items()
    ]
    note = "The rest have their defaults. The option --with changes any of them."
    return Table(f"The {view.entrant}", ["Quantity", "Source", "Value"], lines, note, 2)
