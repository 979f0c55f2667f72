"""The tables in a comparison of rules."""

from ..accounts import profit_name
from ..criteria import criterion
from ..labels import key_name
from ..page import Table
from ..words import capitalised, exact, listed, number
from .tabulating import tabulated
from .view import ComparisonView


def headlines(view: ComparisonView) -> Table | None:
    if view.done.empty:
        return None
    columns = {
        "consumer_bill": "Bill",
        "capped_payment": "At the cap",
        "loss": "Units' loss",
        "made_whole": "Bill, made whole",
        "true_system_cost": "True cost",
        "insecure_hours": "Hours insecure",
    }
    rows = view.done.assign(made_whole=view.made_whole.consumer_bill)
    note = "The units' loss counts their fixed costs, and the true cost does not."
    note *= bool(rows.fixed_cost.any())
    return tabulated(f"In {view.money_label}", "Case", rows, columns, note)


def bill(view: ComparisonView) -> Table:
    columns = {
        "energy_payment": "Energy",
        "network_surplus": "of which the network's surplus",
        "stability_payment": "Stability",
        "capped_payment": "of which at the cap",
        "side_payment": "of which side payments",
        "contract_payment": "of which contracts",
        "stability_charge": "Less the charge on GFLs",
        "make_whole_payment": "Make-whole, if on",
    }
    rows = view.done.assign(make_whole_payment=view.made_whole.make_whole_payment)
    used = {key: heading for key, heading in columns.items() if rows[key].abs().max() >= 0.005}
    return tabulated(f"The bill's parts, in {view.money_label}", "Case", rows, used)


def measures(view: ComparisonView) -> Table:
    columns = {
        "units_at_a_loss": "Units at a loss",
        "loss": "Missing money",
        **({"running_loss": "The same without fixed cost"} if view.done.fixed_cost.any() else {}),
        "lost_opportunity_cost": "Lost opportunity",
        "pivotal_hours": "Hours with a pivotal unit",
        "stability_hhi": "Concentration of stability payments",
    }
    if view.summary["strategic"]:
        columns |= {"efficiency_loss": "Cost above truthful", "extra_bill": "Bill above truthful"}
    note = (
        "All are without make-whole. Concentration is the sum of the owners' squared percentage "
        "shares, so 10,000 means that one owner has it all. A dash marks a rule that does not test "
        "for pivotal units, or that pays nothing for stability."
    ) + " A contracted unit is never tested." * bool(view.summary["contracts"])
    return tabulated(f"Measures, in {view.money_label}", "Case", view.done, columns, note)


def profits(view: ComparisonView) -> Table:
    title = f"Each unit's {profit_name(view.done)}, without make-whole, in {view.money_label}"
    return _by_unit(view, title, "profit", "units", "")


def deviations(view: ComparisonView) -> Table | None:
    if view.tables["deviations"].empty:
        return None
    title = f"Each unit's gain from changing its bid alone, in {view.money_label}"
    tried = "; ".join(
        f"{key_name(lever)} of {listed(map(exact, values), last='or')}"
        for lever, values in view.summary["deviation_grid"].items()
    )
    note = f"Each is the best of a few changes, so the true gain can be larger. Tried: {tried}."
    return _by_unit(view, title, "gain", "deviations", note)


def insecurity(view: ComparisonView) -> Table | None:
    table = view.tables["criteria"]
    if not table.insecure_hours.any():
        return None
    hours = table.pivot(index="case", columns="criterion", values="insecure_hours")
    names = {key: capitalised(criterion(key).name) for key in view.summary["criteria"]}
    rows = hours.reindex(view.done.case).set_axis(view.done.index)
    rows = rows[rows.any(axis=1)]
    note = "The other cases meet every criterion throughout." * (len(rows) < len(view.done))
    return tabulated("Hours in which each criterion fails", "Case", rows, names, note)


def contracts(view: ComparisonView) -> Table | None:
    lines = [[unit, exact(fee)] for unit, fee in view.summary["contracts"].items()]
    header = ["Unit", f"Fee ({view.currency} an hour)"]
    return Table("The contracts", header, lines) if lines else None


def _by_unit(view: ComparisonView, title: str, column: str, table: str, note: str) -> Table:
    rows = view.by_unit(column, table)
    lines = [[str(unit), *map(number, row)] for unit, row in rows.iterrows()]
    return Table(title, ["Unit", *map(capitalised, rows.columns)], lines, note)
