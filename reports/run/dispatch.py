"""Figures of who generated, and at what energy price."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator, SymmetricalLogLocator

from ..drawing.axes import Clock, held, quantity
from ..drawing.sheet import Chart, Sheet, stroke, swatch
from ..drawing.style import BLUE, GREY, INK, PALE, RED, unit_colours
from ..results import NOISE_MW
from ..words import amount, number
from .view import Run


def clock_of(run: Run) -> Clock:
    start = pd.Timestamp(run.intervals.time.iloc[0])
    return Clock(len(run.intervals), run.hours, None if pd.isna(start) else start)


def by_interval(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """A column as a row for each interval and a column for each unit."""
    return table.pivot(index="interval", columns="unit", values=column).astype(float)


def dispatch(run: Run) -> Chart:
    output = by_interval(run.tables["schedule"], "p_mw").clip(lower=0)
    colours, intervals = unit_colours(run.units), run.intervals
    producers = run.units.loc[[name for name in run.units.index if output[name].max() >= NOISE_MW]]

    def draw(sheet: Sheet) -> None:
        ax, edges = _time_panel(sheet, run, "Power (MW)", 3.2)
        layers: list[tuple[str, pd.Series, dict]] = []
        for is_generator, others, grey in (True, "generators", GREY), (False, "inverters", "0.75"):
            names = producers.index[(producers.kind == "sg") == is_generator]
            for name in names[names.isin(colours)]:
                layers.append((name, output[name], {"facecolor": colours[name]}))
            if len(rest := names[~names.isin(colours)]):
                label = f"Other {others} ({len(rest)})"
                layers.append((label, output[rest].sum(axis=1), {"facecolor": grey}))
        layers += [
            ("Demand shed", intervals.shed_mw, {"facecolor": RED, "hatch": "xxxx"}),
            ("Curtailed power", intervals.curtailed_mw, {"facecolor": "0.7", "hatch": "////"}),
        ]
        floor = np.zeros(len(edges))
        for label, power, style in layers:
            if power.any():
                top = floor + held(power)
                area = ax.fill_between(edges, floor, top, step="post", linewidth=0, **style)
                sheet.key[label], floor = area, top
        width = 1.6 if len(intervals) <= 100 else 0.7
        (sheet.key["Total demand"],) = ax.step(
            edges, held(intervals.demand_mw), where="post", color=INK, linewidth=width
        )
        ax.set_ylim(bottom=0)

    caption = (
        "Each band is a unit's output, stacked from the bottom in the order of the key. "
        f"Demand peaks at {amount(intervals.demand_mw.max(), 'MW')}."
    )
    if intervals.losses_mw.max() > 0.001 * intervals.demand_mw.max():
        caption += " Output above the demand line is lost in the network."
    if intervals.curtailed_mw.any():
        caption += " Curtailed power was available from inverters and was not taken."
    return Chart("dispatch", "Who supplied the power", caption, draw)


def capacity_online(run: Run) -> Chart | None:
    generators = run.units[run.units.kind == "sg"]
    if generators.empty:
        return None
    output = by_interval(run.tables["schedule"], "p_mw")
    running = by_interval(run.tables["schedule"], "committed")[generators.index]
    online = running @ generators.capacity_mw
    available = output.drop(columns=generators.index).sum(axis=1) + run.intervals.curtailed_mw
    net_demand = run.intervals.demand_mw - available

    def draw(sheet: Sheet) -> None:
        ax, edges = _time_panel(sheet, run, "Power (MW)", 2.6)
        for label, power, colour in (
            ("Capacity online", online, "#cfe5f5"),
            ("Their output", output[generators.index].sum(axis=1), "#5b9bc8"),
        ):
            sheet.key[label] = ax.fill_between(edges, held(power), step="post", color=colour, lw=0)
        (sheet.key["Net demand"],) = ax.step(edges, held(net_demand), where="post", color=INK)
        ax.set_ylim(bottom=0 if net_demand.min() >= 0 else None)

    caption = (
        "Net demand is demand less all the power available from inverters. It was "
        f"{_between(net_demand, 'MW')}, and the synchronous capacity online was "
        f"{_between(online, 'MW')}. Capacity can be online beyond net demand for stability, for "
        "reserve, for the network's limits and losses, or because stopping it is dear or barred."
    )
    return Chart("capacity_online", "Synchronous generators online, and net demand", caption, draw)


def energy_price(run: Run) -> Chart:
    prices, intervals = run.tables["energy_prices"].groupby("interval").price, run.intervals
    low, high = prices.min(), prices.max()
    served = (intervals.demand_mw - intervals.shed_mw) * run.hours
    nodal = bool((high - low).max() >= 0.01)
    mean = intervals.energy_payment / served.where(served > NOISE_MW) if nodal else high
    spiky = high.max() > 1000 and high.max() > 30 * high.abs().min()

    def draw(sheet: Sheet) -> None:
        label = f"Price ({run.currency} per MWh{', log scale' * bool(spiky)})"
        ax, edges = _time_panel(sheet, run, sheet.wrapped(label, 2.4 / sheet.width), 2.4)
        ax.stairs(mean, edges, baseline=None, color=BLUE, linewidth=1.6, zorder=3)
        if nodal:
            ax.fill_between(edges, held(low), held(high), step="post", color=PALE, linewidth=0)
            sheet.key["Average paid by consumers"] = stroke(BLUE)
            sheet.key["Cheapest to dearest bus"] = swatch(PALE)
        if spiky:
            formatter = ax.yaxis.get_major_formatter()
            ax.set_yscale("symlog", linthresh=10, linscale=0.5)
            ax.yaxis.set_major_locator(SymmetricalLogLocator(linthresh=10, base=10))
            ax.yaxis.set_major_formatter(formatter)
            ax.yaxis.set_minor_locator(NullLocator())
        top = max(high.max(), 1) * (1.5 if spiky else 1.06)
        ax.set_ylim(min(1.06 * low.min(), 0 if spiky else -0.02 * top), top)

    caption = (
        "A bus's price is the cost of one more MWh there, with the same units running. It was "
        f"{_between(pd.concat([low, high]), f'{run.currency} per MWh')}"
        f"{'' if nodal else ', and did not differ from bus to bus'}."
    )
    return Chart("energy_price", "The price of energy", caption, draw)


def _time_panel(sheet: Sheet, run: Run, label: str, height: float) -> tuple[Axes, np.ndarray]:
    ax, clock = sheet.panel(height), clock_of(run)
    clock.mark(ax, 4 if sheet.narrow else 8)
    quantity(ax.yaxis, label)
    return ax, clock.edges


def _between(values: pd.Series, unit: str) -> str:
    low, high = number(values.min()), number(values.max())
    return f"{low} {unit} throughout" if low == high else f"between {low} and {high} {unit}"
