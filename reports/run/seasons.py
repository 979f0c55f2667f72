"""A long run, month by month: its intervals are too many to draw one by one."""

from collections.abc import Callable

import pandas as pd
import seaborn as sns

from ..criteria import Standing, criterion
from ..drawing.axes import compact, quantity
from ..drawing.heat import heat_map
from ..drawing.sheet import Chart, Sheet, stroke, swatch
from ..drawing.style import BLUE, INK, ORANGE
from ..words import capitalised
from .dispatch import bands
from .money import MOST_ROWS
from .view import RunView

MONTHS_FROM_DAYS = 85
_ESTIMATED = (
    " Each day is replaced by a representative day, which may come from another season, so the "
    "months look more alike than they are."
)


class Seasons:
    """The periods are months, or weeks in a run of a few months."""

    def __init__(self, run: RunView) -> None:
        self._run, times = run, pd.to_datetime(run.intervals.time).dt.tz_localize(None)
        self._noun = "month" if run.days >= MONTHS_FROM_DAYS else "week"
        form = "%b" + " %y" * (run.days > 366 or times.iloc[0].month > 1)
        if self._noun == "week":
            form, times = "%d %b", times.iloc[0] + (times - times.iloc[0]).dt.floor("7D")
        self._of = times.dt.strftime(form)
        self._aside = _ESTIMATED * bool(run.summary.get("representative_days"))

    def _sums(self, hourly: pd.DataFrame) -> pd.DataFrame:
        return hourly.groupby(self._of, sort=False).sum() * self._run.hours

    def _chart(self, name: str, title: str, caption: str, draw: Callable[[Sheet], None]) -> Chart:
        return Chart(name, f"{title}, by {self._noun}", caption + self._aside, draw)

    def supply(self) -> Chart:
        run = self._run
        layers = {label: (mw, style) for label, mw, style in bands(run) if mw.any()}
        gwh = self._sums(pd.DataFrame({label: mw for label, (mw, _) in layers.items()})) / 1000
        demand = self._sums(run.intervals[["demand_mw"]]).demand_mw / 1000

        def draw(sheet: Sheet) -> None:
            ax, floors = sheet.panel(3), gwh.cumsum(axis=1) - gwh
            for label, (_, style) in layers.items():
                ax.bar(gwh.index, gwh[label], bottom=floors[label], linewidth=0, **style)
                sheet.key[label] = swatch(style["facecolor"], hatch=style.get("hatch"))
            ax.plot(demand, "_", color=INK, markersize=14, mew=2)
            sheet.key["Demand"] = stroke(INK, linewidth=2)
            ax.grid(visible=False, axis="x")
            ax.tick_params(axis="x", rotation=sheet.tilt(gwh.index))
            quantity(ax.yaxis, "Energy (GWh)")

        caption = "Any supply above demand was stored, exported or lost. Hatching is curtailment."
        return self._chart("supply", "Who supplied the energy", caption, draw)

    def money(self) -> Chart:
        run, colours = self._run, {"Cost of stability": BLUE, "Stability payments": ORANGE}
        extra = run.intervals.cost - run.intervals.cost_without_stability.astype(float)
        paid = run.tables["payments"].groupby("interval").stability_revenue.sum()
        sums = self._sums(pd.DataFrame(dict(zip(colours, (extra, paid), strict=True)))) / run.hours
        if run.summary["cost_of_stability"] is None:
            sums = sums.drop(columns="Cost of stability")
        rows = sums.melt(ignore_index=False).reset_index(names="period")

        def draw(sheet: Sheet) -> None:
            ax, look = sheet.panel(2.4), {"palette": colours, "saturation": 1, "legend": False}
            sns.barplot(rows, x="period", y="value", hue="variable", ax=ax, **look)
            sheet.key |= {name: swatch(colours[name]) for name in sums}
            ax.set_xlabel("")
            ax.tick_params(axis="x", rotation=sheet.tilt(sums.index))
            quantity(ax.yaxis, run.currency)

        caption = "The first is a cost to the system. The second passes from consumers to units."
        return self._chart("months", "What stability cost, and what it was paid", caption, draw)

    def binding(self) -> Chart:
        states = self._run.readings.pivot(index="interval", columns="criterion", values="state")
        shares = 100 * (states >= Standing.BINDS).groupby(self._of, sort=False).mean().T
        shares = shares.rename(lambda key: capitalised(criterion(key).name))

        def draw(sheet: Sheet) -> None:
            heat_map(sheet, shares, "Share of the time (%)", "{:.0f}".format, most=100)

        caption = "A limit that moves in steps, as inertia does, can matter and seldom be reached."
        return self._chart("binding", "Time at or past each limit", caption, draw)

    def payments(self) -> Chart | None:
        run, table = self._run, self._run.tables["payments"]
        paid = table[table.stability_revenue != 0]
        if paid.empty:
            return None
        who = paid.unit if run.technologies is None else paid.unit.map(run.technologies)
        sums = paid.stability_revenue.groupby([who, paid.interval.map(self._of)]).sum().unstack()
        sums = sums.reindex(columns=self._of.unique()).fillna(0)
        sums = sums.loc[sums.sum(axis=1).nlargest(MOST_ROWS).index]

        def draw(sheet: Sheet) -> None:
            heat_map(sheet, sums, run.currency, lambda sum_: compact(float(f"{sum_:.2g}")))

        caption = "The best paid come first. It includes any side payments and contracts."
        return self._chart("stability_payments", "Who was paid for stability", caption, draw)
