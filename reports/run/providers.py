"""Figures of the services that were priced and of the batteries, and the table of measures."""

from collections.abc import Callable

import numpy as np
import seaborn as sns

from ..drawing.axes import DurationAxis, held, quantity
from ..drawing.bars import ROW_INCHES, Part, stacked_bars
from ..drawing.sheet import Chart, Sheet, stroke, swatch
from ..drawing.style import BLUE, LINE_COLOURS, PALE, unit_colours
from ..page import Table
from ..words import capitalised, number, percent
from .dispatch import clock_of, time_panel
from .money import MOST_ROWS
from .services import service_name
from .view import RunView

MOST_BATTERIES = 8


def service_prices(run: RunView) -> Chart | None:
    table = run.services[run.services.measure != "unit"]
    groups = [
        (str(key), rows) for key, rows in table.groupby("service", sort=False) if rows.price.any()
    ]
    if not groups:
        return None

    def draw(sheet: Sheet) -> None:
        columns = 1 if sheet.narrow else 2
        for i, (ax, (key, rows)) in enumerate(
            zip(sheet.panels(len(groups), 1.9, columns, extra=0.3), groups, strict=True)
        ):
            prices = rows.groupby("interval").price.agg(["min", "max"]).reindex(run.intervals.index)
            clock = clock_of(run)
            if run.is_long:
                clock, prices = DurationAxis.sorted(prices, "max")
            ax.stairs(prices["max"], clock.edges, baseline=None, color=BLUE, lw=1.5, zorder=3)
            if (prices["max"] > 1.001 * prices["min"]).any():
                low, high = held(prices["min"]), held(prices["max"])
                ax.fill_between(clock.edges, low, high, step="post", color=PALE, lw=0)
                sheet.key |= {"Highest price": stroke(BLUE), "Range over providers": swatch(PALE)}
            ax.update_datalim([(0, 0)])
            ax.autoscale_view()
            clock.mark(ax, 4, label=i >= len(groups) - columns)
            quantity(ax.yaxis, f"Per {rows.measure.iloc[0]} and hour", 4)
            ax.set_title(capitalised(service_name(key)))

    caption = f"Prices are in {run.currency}. A service whose price is always zero is left out."
    return Chart("service_prices", "The price of each service", caption, draw)


def revenue_by_service(run: RunView) -> Chart | None:
    paid = run.services[run.services.payment != 0]
    if paid.empty:
        return None
    who = paid.unit if run.technologies is None else paid.unit.map(run.technologies)
    sums = paid.payment.groupby([who, paid.service], sort=False).sum().unstack() * run.hours
    shown = sums.loc[sums.sum(axis=1).nlargest(MOST_ROWS).index].fillna(0)
    colours = sns.color_palette("colorblind", shown.shape[1]).as_hex()

    def draw(sheet: Sheet) -> None:
        parts = {
            Part(capitalised(service_name(str(key))), colour): column.rename(sheet.shortened)
            for (key, column), colour in zip(shown.items(), colours, strict=True)
        }
        ax = sheet.panel(ROW_INCHES * len(shown) + 0.35)
        stacked_bars(sheet, ax, parts, f"{run.currency} over {run.duration}")

    caption = (
        "Each bar is what a provider's stability prices paid it. A criterion's name stands for "
        "being counted in that criterion. Bids, side payments and contracts are not included."
    )
    if len(shown) < len(sums):
        caption += f" The {len(shown)} best paid of {len(sums)} providers are shown."
    return Chart("revenue_by_service", "What each provider was paid for", caption, draw)


def stored_energy(run: RunView) -> Chart | None:
    if run.batteries.empty:
        return None
    stored = run.by_interval("stored_mwh")[run.batteries]
    if len(run.batteries) > MOST_BATTERIES:
        stored = stored.sum(axis=1).to_frame(f"All {len(run.batteries)} stores")
    colours = dict(zip(stored, LINE_COLOURS, strict=False)) | unit_colours(run.units)

    def draw(sheet: Sheet) -> None:
        ax, edges = time_panel(sheet, run, "Stored energy (MWh)", 2.2)
        for name, mwh in stored.items():
            form, colour = "o-" if len(mwh) <= 48 else "-", colours[str(name)]
            (sheet.key[str(name)],) = ax.plot(edges[1:], mwh, form, c=colour, ms=3.5, clip_on=False)
        ax.set_ylim(0, 1.06 * np.max(stored.to_numpy()) or 1)

    caption = "Each point is at the end of an interval."
    return Chart("stored_energy", "The energy in store", caption, draw)


def measures_table(run: RunView) -> Table | None:
    if (table := run.measures) is None:
        return None
    table = table.assign(missing=run.units.missing)
    columns: dict[str, tuple[str, Callable[[float], str]]] = {}
    columns["missing"] = "Missing money", number
    if table.fixed_cost.any():
        columns["missing_money"] = "The same without fixed cost", number
    columns["lost_opportunity_cost"] = "Lost opportunity", number
    if table.pivotal_hours.notna().any():
        columns["pivotal_hours"] = "Hours pivotal", number
    columns["owner_share"] = "Owner's share of stability payments", percent
    owned = bool((table.owner != table.index).any())
    lines = [
        [str(name), *[unit.owner] * owned, *(say(unit[key]) for key, (_, say) in columns.items())]
        for name, unit in table.iterrows()
    ]
    header = ["Unit", *["Owner"] * owned, *(heading for heading, _ in columns.values())]
    note = "" if "pivotal_hours" in columns else "This rule does not test which units are pivotal."
    title = f"Measures, in {run.currency} over {run.duration}"
    return Table(title, header, lines, note, text_columns=1 + owned)
