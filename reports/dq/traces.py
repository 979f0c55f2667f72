"""The experiments' time responses, with a line for each case."""

from dataclasses import dataclass

import pandas as pd
from matplotlib.axes import Axes

from ..drawing.axes import quantity
from ..drawing.sheet import Chart, Sheet, stroke
from ..drawing.style import BLUE, GREY, INK, ORANGE, RED

_COLOURS = {"within": BLUE, "near": ORANGE, "beyond": RED}
_STOPS = {
    "ran_away": ("Ran away: simulation stopped", "X"),
    "not_converged": ("Solver failed", "P"),
}


@dataclass(frozen=True)
class Traces:
    """One experiment, at the inverter that it watches."""

    series: pd.DataFrame
    cases: pd.DataFrame
    index: str
    """What the cases differ in."""
    events: tuple[str, ...]
    panels: dict[str, str]
    """The label of each column that is drawn."""
    apart: bool = False
    """Give each case its own panels and scales, side by side."""

    def chart(self, name: str, title: str, caption: str) -> Chart:
        return Chart(name, title, caption, self._draw)

    def _draw(self, sheet: Sheet) -> None:
        groups = [self.cases.iloc[[i]] for i in range(len(self.cases))]
        groups = groups if self.apart else [self.cases]
        count, across = len(self.panels), len(groups)
        axes = sheet.panels(count * across, 1.7 if count > 1 else 2.8, across)
        sheet.subtitle = f"At {sheet.shortened(self.cases.unit.iloc[0])}"
        for case, after in zip(self.cases["case"], self.cases.after, strict=True):
            sheet.key[f"{self.index} {after:.2f}"] = stroke(_COLOURS[case])
        for place, cases in enumerate(groups):
            self._column(sheet, axes[place::across], cases, labelled=place == 0)
        sheet.figure.align_ylabels()

    def _column(self, sheet: Sheet, axes: list[Axes], cases: pd.DataFrame, labelled: bool) -> None:
        times = cases.first_event_s.iloc[0], cases.last_event_s.iloc[0]
        events = dict(zip(self.events, times, strict=False))
        for ax, (column, label) in zip(axes, self.panels.items(), strict=True):
            for _, case in cases[::-1].iterrows():
                self._line(sheet, ax, case, column)
            for time in events.values():
                ax.axvline(time, color=GREY, lw=0.8, ls="--", zorder=1)
            quantity(ax.yaxis, label if labelled else "", 5)
            ticks = (5 if sheet.narrow else 10) // (1 + self.apart)
            quantity(ax.xaxis, "Time (s)" if ax is axes[-1] else "", ticks)
            ax.set_xlim(0, self.cases.ended_s.max())
        for event, time in events.items():
            axes[0].text(time, 1.03, event, transform=axes[0].get_xaxis_transform(), va="bottom")

    def _line(self, sheet: Sheet, ax: Axes, case: pd.Series, column: str) -> None:
        rows = watched(self.series, case)
        colour = _COLOURS[case["case"]]
        ax.plot(rows.time_s, rows[column], color=colour, lw=1.3)
        if case.outcome in _STOPS:
            label, marker = _STOPS[case.outcome]
            end = rows.iloc[-1]
            ax.plot(end.time_s, end[column], marker, color=colour, mec="white", ms=9, zorder=5)
            sheet.key[label] = stroke(INK, marker=marker, linestyle="", mec="white", ms=9)


def watched(series: pd.DataFrame, case: pd.Series) -> pd.DataFrame:
    """A case's rows at its inverter, with the changes from the start."""
    rows = series[(series["case"] == case["case"]) & (series.unit.astype(str) == str(case.unit))]
    return rows.assign(
        frequency_change_mhz=1000 * (rows.frequency_hz - case.nominal_hz),
        p_change_pu=rows.p_pu - rows.p_pu.iloc[0],
    )
