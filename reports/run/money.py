"""Who was paid for stability, and who covered their costs."""

import numpy as np
import pandas as pd

from ..accounts import KINDS, cost_name, profit_name
from ..drawing.axes import rows
from ..drawing.bars import ROW_INCHES, stacked_bars
from ..drawing.heat import PriceScale, blank_key, cells
from ..drawing.sheet import Chart, Sheet
from ..drawing.style import INK, RED
from ..page import Table
from ..words import capitalised, number, percent
from .dispatch import clock_of
from .parts import RECEIPTS
from .view import RunView

MOST_ROWS = 30

_WHERE_ANY = {
    "capped_revenue": "of which at the cap",
    "side_payment": "of which side payments",
    "contract_revenue": "of which contracts",
    "make_whole": "Make-whole",
    "stability_charge": "Stability charge",
}


def stability_prices(run: RunView) -> Chart | None:
    table, clock = run.tables["stability_prices"], clock_of(run)
    if not (table.price > 0).any():
        return None
    prices = run.by_interval("price", "stability_prices")
    largest = prices.sum().nlargest(MOST_ROWS).index
    names = run.units.index[run.units.index.isin(largest)]
    running = run.by_interval("committed")[names] > 0
    shown = prices[names].where(running | (prices[names] > 0)).to_numpy().T
    pivotal = run.by_interval("pivotal", "stability_prices")[names].to_numpy().T > 0
    pivotal &= run.pricing != "shapley"  # That pays a pivotal unit its share, and not the cap.

    def draw(sheet: Sheet) -> None:
        ax, scale = sheet.panels(1, ROW_INCHES * len(names), extra=1.35)[0], PriceScale(shown)
        cells(ax, scale.colours(shown, pivotal), 0, clock.span)
        rows(ax, [sheet.shortened(name) for name in names])
        clock.mark(ax, 4 if sheet.narrow else 8)
        if np.isnan(shown).any():
            blank_key(sheet, "Not running")
        scale.explain(sheet, run.currency, pivotal=bool(pivotal.any()))

    caption = (
        f"{run.rule.price} Each labelled step of the colour scale is ten times the last. "
        f"The highest price was {run.money(table.price.max())} an hour."
    )
    if len(names) < prices.shape[1]:
        caption += f" The {len(names)} highest-priced of {prices.shape[1]} providers are shown."
    return Chart("stability_prices", "The price of stability, by unit and time", caption, draw)


def revenue_and_cost(run: RunView, by: str | None = None) -> Chart | None:
    """By `owner`, or else by technology in a large fleet and by unit in a small one."""
    by = by or ("unit" if run.technologies is None else "technology")
    everyone = _accounts(run, by)
    active = everyone[everyone.active | (everyone.profit.abs() >= 0.005)]
    if active.empty:
        return None
    paid = active.stability_revenue.nlargest(MOST_ROWS // 3)
    ranked = active.assign(best_paid=paid).fillna({"best_paid": 0})
    largest = ranked.nlargest(MOST_ROWS, ["best_paid", "loss", "stability_revenue", "cost"])
    units = active[active.index.isin(largest.index)]
    has_outgoings = bool((units[list(RECEIPTS.values())] < -0.005).any(axis=None))

    def draw(sheet: Sheet) -> None:
        ax = sheet.panel(ROW_INCHES * len(units) + 0.35)
        shown = units.rename(index=sheet.shortened)
        parts = {part: shown[column] for part, column in RECEIPTS.items()}
        label = f"{run.currency} over {run.duration}"
        scales = stacked_bars(sheet, ax, parts, label, marks=units.cost)
        costs = units.cost * scales
        (sheet.key[capitalised(cost_name(units))],) = ax.plot(
            costs, range(len(units)), "D", color=INK, mec="white", ms=7, clip_on=False
        )
        if has_outgoings:
            ax.axvline(0, color=INK, linewidth=0.8)
            net = units.profit * scales + costs
            (sheet.key["Net revenue"],) = ax.plot(
                net, range(len(units)), "|", color=RED, ms=15, mew=2, clip_on=False
            )
        left, right = ax.get_xlim()
        ax.set_xlim(min(left, 1.04 * costs.min()), max(right, 1.04 * costs.max()))
        for row, unit in enumerate(units.itertuples()):
            colour, weight = (RED, "bold") if unit.missing else (INK, "normal")
            text, beside = percent(unit.cost_recovery), ax.get_yaxis_transform()
            ax.text(1.02, row, text, transform=beside, va="center", color=colour, weight=weight)
        ax.annotate("Recovery", (1.02, 1), xycoords="axes fraction", va="bottom")

    caption = "Bars are revenue. A bar that stops short of its diamond is a loss."
    if has_outgoings:
        caption = (
            "Bars to the right of zero are received, and those to the left are paid. Net revenue "
            "that stops short of its diamond is a loss."
        )
    caption += (
        f" Recovery is energy and stability revenue as a share of {cost_name(units)}, and is a "
        "dash for a unit with no cost."
    )
    if by != "unit":
        caption += f" Each {by} is taken as one unit, so some of its plants may fare worse."
    if idle := len(everyone) - len(active):
        caption += f" Left out: {idle} with no output, cost or revenue."
    if len(units) < len(active):
        caption += (
            f" Of {len(active)} that are active, {len(units)} are shown: those paid most for "
            "stability, then those that lose most. The table has them all."
        )
    name = "revenue_and_cost" + "_by_owner" * (by == "owner")
    return Chart(name, f"Revenue against cost, by {by}", caption, draw)


def _accounts(run: RunView, by: str) -> pd.DataFrame:
    labels = {"technology": run.technologies, "owner": run.owners}.get(by)
    return run.units if labels is None else run.accounts_by(labels)


def settlement_table(run: RunView, by: str = "unit") -> Table:
    units, has_kinds = _accounts(run, by), by == "unit"
    columns = {
        "energy_mwh": "Output (MWh)",
        "energy_revenue": "Energy revenue",
        "stability_revenue": "Stability revenue",
        **{column: heading for column, heading in _WHERE_ANY.items() if units[column].any()},
        "true_cost": "True cost",
        **({"fixed_cost": "Fixed cost"} if units.fixed_cost.any() else {}),
        "profit": capitalised(profit_name(units)),
    }
    lines = [
        [
            str(name),
            *([unit.kind.upper()] if has_kinds else []),
            *(number(unit[column]) for column in columns),
            percent(unit.cost_recovery),
        ]
        for name, unit in units.iterrows()
    ]
    title = f"Settlement by {by}, in {run.currency} over {run.duration}"
    totals = [*(number(units[column].sum()) for column in columns), ""]
    if not has_kinds:
        header = [capitalised(by), *columns.values(), "Cost recovery"]
        return Table(title, header, lines, total=["Total", *totals])
    kinds = "; ".join(
        f"{kind.upper()}: {name.lower()}" for kind, name in KINDS.items() if kind in set(units.kind)
    )
    if (units.source == "condenser").any():
        kinds += ". A condenser is an SG with no output"
    receipts = "receipts, less their charges," if units.stability_charge.any() else "receipts"
    if len(run.batteries):
        kinds += ". A battery's output and energy revenue are net of its charging"
    return Table(
        title,
        ["Unit", "Kind", *columns.values(), "Cost recovery"],
        lines,
        f"{kinds}. Consumers' bill is the units' {receipts} plus the network's surplus, which was "
        f"{number(run.summary['network_surplus'])} {run.currency}.",
        text_columns=2,
        total=["Total", "", *totals],
    )
