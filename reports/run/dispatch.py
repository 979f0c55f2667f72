"""Figures of who generated, and at what energy price."""

from typing import cast

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.gridspec import SubplotSpec
from matplotlib.ticker import NullLocator, SymmetricalLogLocator

from ..drawing.axes import DurationAxis, TimeAxis, held, quantity, rows
from ..drawing.heat import cells
from ..drawing.sheet import Chart, Sheet, stroke, swatch
from ..drawing.style import BLUE, GREY, INK, PALE, RED, SLATE, unit_colours
from ..results import NOISE_MW
from ..words import amount, number
from .view import RunView

MOST_IDLING = 12

Band = tuple[str, pd.Series, dict]
"""Its label, its MW by interval, and its look."""


def clock_of(run: RunView) -> TimeAxis:
    start = pd.Timestamp(run.intervals.time.iloc[0])
    return TimeAxis(len(run.intervals), run.hours, None if pd.isna(start) else start)


def bands(run: RunView) -> list[Band]:
    """What supplied demand, what was shed and what was curtailed, from the bottom up."""
    return [
        *_layers(run, run.by_interval("p_mw").clip(lower=0)),
        ("Demand shed", run.intervals.shed_mw, {"facecolor": RED, "hatch": "xxxx"}),
        ("Curtailed power", run.intervals.curtailed_mw, {"facecolor": "0.7", "hatch": "////"}),
    ]


def dispatch(run: RunView, title: str = "Who supplied the power") -> Chart:
    supplied, intervals = bands(run), run.intervals
    drawn = _layers(run, run.by_interval("p_mw").clip(upper=0))
    idling = run.condensing.iloc[:, :MOST_IDLING]

    def draw(sheet: Sheet) -> None:
        strip = 0.22 * idling.shape[1] + 0.3 if idling.size else 0
        ax, edges = time_panel(sheet, run, "Power (MW)", 3.2 + strip)
        for layers in supplied, drawn:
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
        ax.set_ylim(bottom=None if drawn else 0)
        if strip:
            _condensing_strip(sheet, ax, run, idling, strip / 3.2)

    whose = "unit" if run.technologies is None else "technology"
    caption = (
        f"Each band is a {whose}'s output, stacked from the bottom in the order of the key. "
        f"Demand peaks at {amount(intervals.demand_mw.max(), 'MW')}."
    )
    if drawn:
        caption += " A band below zero is power that a unit takes, as a battery does to charge."
    if intervals.losses_mw.max() > 0.001 * intervals.demand_mw.max():
        rest = "Any other output" if drawn else "Output"
        caption += f" {rest} above the demand line is lost in the network."
    if intervals.curtailed_mw.any():
        caption += " Curtailed power was available from inverters and was not taken."
    if idling.size:
        caption += " A machine that runs with no output still gives inertia and strength."
    return Chart("dispatch", title, caption, draw)


def _layers(run: RunView, output: pd.DataFrame) -> list[Band]:
    """A band for each unit or technology with any of this output, or one for those left grey."""
    colours, units, layers = unit_colours(run.units), run.units, []
    if (labels := run.technologies) is not None:
        units = units.groupby(labels, sort=False).agg({"kind": "first"})
        output = output.T.groupby(labels).sum().T
    units = units[output[units.index].abs().max() >= NOISE_MW]
    for is_generator, others, grey in (True, "generators", GREY), (False, "inverters", "0.75"):
        names = units.index[(units.kind == "sg") == is_generator]
        for name in names[names.isin(colours)]:
            layers.append((name, output[name], {"facecolor": colours[name]}))
        if len(rest := names[~names.isin(colours)]):
            layers.append((f"Other {others}", output[rest].sum(axis=1), {"facecolor": grey}))
    return layers


def _condensing_strip(
    sheet: Sheet, ax: Axes, run: RunView, idling: pd.DataFrame, share: float
) -> None:
    """Give the foot of a panel to the machines that run with no output."""
    place, clock = cast(SubplotSpec, ax.get_subplotspec()), clock_of(run)
    grid = place.subgridspec(2, 1, height_ratios=[1, 0.7 * share])
    ax.set_subplotspec(grid[0])
    ax.set_xlabel("")
    ax.tick_params(labelbottom=False)
    strip = sheet.figure.add_subplot(grid[1])
    cells(strip, to_rgba_array([PALE, SLATE])[idling.to_numpy(dtype=int).T], 0, clock.span)
    rows(strip, [sheet.shortened(name) for name in idling])
    clock.mark(strip, 4 if sheet.narrow else 8)
    sheet.key["Running with no output"] = swatch(SLATE)


def capacity_online(run: RunView) -> Chart | None:
    generators = run.units[run.units.kind == "sg"]
    if generators.empty:
        return None
    output = run.by_interval("p_mw")
    running = run.by_interval("committed")[generators.index]
    online = running @ generators.capacity_mw
    links = run.units.index[run.units.is_link]
    available = output[[*run.plants, *links]].sum(axis=1) + run.intervals.curtailed_mw
    net_demand = run.intervals.demand_mw - available

    def draw(sheet: Sheet) -> None:
        ax, edges = time_panel(sheet, run, "Power (MW)", 2.6)
        for label, power, colour in (
            ("Capacity online", online, "#cfe5f5"),
            ("Their output", output[generators.index].sum(axis=1), "#5b9bc8"),
        ):
            sheet.key[label] = ax.fill_between(edges, held(power), step="post", color=colour, lw=0)
        (sheet.key["Net demand"],) = ax.step(edges, held(net_demand), where="post", color=INK)
        ax.set_ylim(bottom=0 if net_demand.min() >= 0 else None)

    caption = (
        "Net demand is demand less all the power available from inverters"
        f"{' other than batteries' * bool(len(run.batteries))}"
        f"{', and less net imports' * bool(len(links))}. It was "
        f"{_between(net_demand, 'MW')}, and the synchronous capacity online was "
        f"{_between(online, 'MW')}. Capacity can be online beyond net demand for stability, for "
        "reserve, for the network's limits and losses, or because stopping it is dear or barred."
    )
    return Chart("capacity_online", "Synchronous generators online, and net demand", caption, draw)


def energy_price(run: RunView) -> Chart:
    prices, intervals = run.tables["energy_prices"].groupby("interval").price, run.intervals
    low, high = prices.min(), prices.max()
    served = (intervals.demand_mw - intervals.shed_mw) * run.hours
    nodal = bool((high - low).max() >= 0.01)
    mean = intervals.energy_payment / served.where(served > NOISE_MW) if nodal else high
    spiky = high.max() > 1000 and high.max() > 30 * high.abs().min()

    def draw(sheet: Sheet) -> None:
        label = f"Price ({run.currency} per MWh{', log scale' * bool(spiky)})"
        ax, edges = time_panel(sheet, run, sheet.wrapped(label, 2.4 / sheet.width), 2.4)
        if run.is_long:
            curves = {"Average paid by consumers": (mean, BLUE)}
            curves |= {"Dearest bus": (high, RED), "Cheapest bus": (low, GREY)} if nodal else {}
            duration_curves(sheet, ax, curves)
        else:
            ax.stairs(mean, edges, baseline=None, color=BLUE, linewidth=1.6, zorder=3)
        if nodal and not run.is_long:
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
        f"{run.rule.energy_price} It was "
        f"{_between(pd.concat([low, high]), f'{run.currency} per MWh')}"
        f"{'' if nodal else ', and did not differ from bus to bus'}."
    )
    return Chart("energy_price", "The price of energy", caption, draw)


def duration_curves(sheet: Sheet, ax: Axes, curves: dict[str, tuple[pd.Series, str]]) -> None:
    """Each curve is sorted by itself, and the first lies on top."""
    for label, (values, colour) in reversed(curves.items()):
        sns.ecdfplot(y=values.to_numpy(), stat="percent", complementary=True, color=colour, ax=ax)
        sheet.key |= {label: stroke(colour)} if len(curves) > 1 else {}
    ax.xaxis.set_major_formatter("{x:g}")
    DurationAxis(1, 100).mark(ax, 4)


def time_panel(sheet: Sheet, run: RunView, label: str, height: float) -> tuple[Axes, np.ndarray]:
    ax, clock = sheet.panel(height), clock_of(run)
    clock.mark(ax, 4 if sheet.narrow else 8)
    quantity(ax.yaxis, label)
    return ax, clock.edges


def _between(values: pd.Series, unit: str) -> str:
    low, high = number(values.min()), number(values.max())
    return f"{low} {unit} throughout" if low == high else f"between {low} and {high} {unit}"
