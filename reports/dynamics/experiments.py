"""The study's faults and its loss of infeed, simulated against calculated."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..drawing.axes import quantity
from ..drawing.sheet import Chart, Sheet, stroke, swatch
from ..drawing.style import BLUE, INK, ORANGE, PALE, SKY, SLATE
from ..results import Summary, Tables
from ..words import agreeing, listed
from .interval import frequency_limits
from .verdicts import Verdicts, figure

_CLOSE = 0.1
_SHOWN_S = 40
_CASES = {
    "ramp": ("The market's ramp", SLATE, "--"),
    "with": ("Governors, with the criteria", BLUE, "-"),
    "without": ("Governors, without the criteria", ORANGE, "-"),
}


def findings(tables: Tables, secured: Verdicts) -> Iterator[str]:
    if (currents := tables.get("fault_currents")) is not None:
        error = _errors(currents)
        spans = [
            f"{found.min():+.1%} to {found.max():+.1%} {words}"
            for flag, words in enumerate(["without the inverters' current", "with it"])
            if len(found := error[currents.inverters == flag].dropna())
        ]
        if spans:
            by = ", and ".join(spans)
            shown = currents.interval.unique()
            where = f"{agreeing(len(shown), 'interval', 'intervals')} {listed(map(str, shown))}"
            yield f"In {where}, simulated initial fault currents are off the calculated by {by}."
    if (nadirs := tables.get("nadirs")) is not None:
        if len(error := abs(nadirs.integrated / nadirs.closed_form - 1).dropna()):
            within = "0.001%" if error.max() < 1e-5 else f"{error.max():.3%}"
            yield f"With the market's ramp, the integrated nadir is within {within} of the formula."
        rows = secured.rows[(secured.rows.check == "nadir") & ~secured.rows.undecided]
        ramped = nadirs.set_index("interval").integrated
        if len(ratio := (rows.set_index("interval").simulated / ramped).dropna()):
            yield (
                f"Under governors on the whole grid, the nadir is {figure(ratio.min())} to "
                f"{figure(ratio.max())} times as deep as under the ramp."
            )


def fault_currents(table: pd.DataFrame, summary: Summary) -> Chart:
    intervals = list(table.groupby("interval", sort=False))

    def draw(sheet: Sheet) -> None:
        sheet.key |= {
            "Calculated": swatch(SKY),
            "Simulated": stroke(INK, marker="o", ms=4, linestyle=""),
            "Simulated, with no inverter current": stroke(ORANGE, marker="x", linestyle=""),
        }
        panels = sheet.panels(2 * len(intervals), 1.75, extra=0.3)
        for (number, rows), top, bottom in zip(intervals, panels[::2], panels[1::2], strict=True):
            blocked, rows = rows[rows.inverters == 0], rows[rows.inverters == 1]
            places = np.arange(len(rows))
            top.bar(places, rows.calculated, color=SKY)
            top.plot(places, rows.simulated, "o", color=INK, ms=3.5)
            top.set_title(_title(number, summary))
            quantity(top.yaxis, "Current (p.u.)", 4)
            bottom.axhspan(-100 * _CLOSE, 100 * _CLOSE, color=PALE, lw=0, zorder=0)
            bottom.axhline(0, color=SLATE, lw=0.8)
            bottom.plot(places, 100 * _errors(rows), "o", color=INK, ms=3.5)
            bottom.plot(places, 100 * _errors(blocked), "x", color=ORANGE, ms=5)
            quantity(bottom.yaxis, "Difference (%)", 4)
            for ax in top, bottom:
                _mark_buses(sheet, ax, rows.bus)
        panels[-1].set_xlabel("Faulted bus")

    caption = (
        "The initial current of a bolted three-phase fault. Each difference is from the "
        "calculation with the same sources, and the band is 10% either way. The calculation starts "
        "from 1 p.u. with no load, and the simulation from the interval's power flow."
    )
    return Chart("fault_currents", "Fault current at each bus", caption, draw)


def fault_dips(table: pd.DataFrame, summary: Summary) -> Chart:
    intervals = list(table.groupby("interval", sort=False))
    marks = {
        "initial": ("Simulated, at first", INK, "o", 3.5),
        "deepest": ("Simulated, at its lowest", ORANGE, "v", 4.5),
    }

    def draw(sheet: Sheet) -> None:
        sheet.key["Calculated"] = swatch(SKY)
        panels = sheet.panels(len(intervals), 2.1, extra=0.3)
        for ax, (number, rows) in zip(panels, intervals, strict=True):
            places = np.arange(len(rows))
            ax.bar(places, 1 - rows.calculated, color=SKY)
            for column, (label, colour, marker, size) in marks.items():
                ax.plot(places, 1 - rows[column] / rows.before, marker, color=colour, ms=size)
                sheet.key[label] = stroke(colour, marker=marker, ms=size, linestyle="")
            ax.set_title(_title(number, summary))
            quantity(ax.yaxis, "Share of voltage left", 4)
            _mark_buses(sheet, ax, rows.bus)
        panels[-1].set_xlabel("Bus")

    caption = (
        "Each voltage is a share of its value before the fault. The calculation is of the first "
        "instant. The machines' flux then decays, so a dip can deepen in the 100 ms of the fault."
    )
    return Chart("fault_dips", f"Voltages in a fault at bus {table.fault.iloc[0]}", caption, draw)


def frequency(table: pd.DataFrame, summary: Summary) -> Chart:
    intervals, settings = list(table.groupby("interval", sort=False)), summary["frequency"]

    def draw(sheet: Sheet) -> None:
        panels = sheet.panels(len(intervals), 2.3, extra=0.3)
        for ax, (number, rows) in zip(panels, intervals, strict=True):
            for case, trace in rows[rows.time_s <= _SHOWN_S].groupby("case", sort=False):
                label, colour, style = _CASES[str(case)]
                ax.plot(trace.time_s, trace.frequency_hz, style, color=colour)
                sheet.key[label] = stroke(colour, linestyle=style)
            frequency_limits(sheet, ax, settings)
            ax.set_xlim(0, _SHOWN_S)
            ax.set_title(_title(number, summary))
            quantity(ax.yaxis, "Hz", 5)
        panels[-1].set_xlabel("Seconds after the loss")

    caption = (
        "The ramp is the swing equation with the response that the market assumes, drawn as far as "
        "its nadir. A governor opens only as frequency falls, and its turbine lags behind. A line "
        "that ends early is a simulation that stopped."
    )
    loss = "infeed" if isinstance(mw := settings["loss_mw"], str) else f"{mw:g} MW"
    return Chart("frequency", f"Frequency after a loss of {loss}", caption, draw)


def _errors(rows: pd.DataFrame) -> pd.Series:
    return rows.simulated / rows.calculated.where(rows.calculated > 1e-6) - 1


def _title(interval: object, summary: Summary) -> str:
    shown = summary["shown"]
    which = f": {'least' if interval == shown[0] else 'most'} inverter output"
    return f"Interval {interval}" + which * (len(shown) > 1)


def _mark_buses(sheet: Sheet, ax: Axes, buses: pd.Series) -> None:
    width = max(2, buses.astype(str).str.len().max())
    every = int(np.ceil(len(buses) * width / (20 if sheet.narrow else 80)))
    ax.set_xticks(range(0, len(buses), every), buses.astype(str)[::every], size=7.5)
    ax.set_xlim(-0.7, len(buses) - 0.3)
    ax.grid(visible=False, axis="x")
