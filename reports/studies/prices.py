"""Each provider's price over the run, and in one interval against wind."""

from collections.abc import Iterator

import pandas as pd

from ..drawing.axes import rows
from ..drawing.bars import ROW_INCHES
from ..drawing.heat import PriceScale, blank_key, cells
from ..drawing.sheet import Chart, Sheet
from ..drawing.style import GREY, INK
from ..words import listed, some_of
from .lines import COLOURS, against_wind, mark_gaps
from .view import Blocks, StudyView, Topic, done, megawatts

_MOST_ROWS = 30
_VISIBLE = 0.03
"""A line below this share of the highest would lie on the axis."""


def findings(study: StudyView) -> Iterator[str]:
    if not (run := _own_run(study)).empty:
        yield from _over_the_run(study, run)
    yield from _against_wind(study, _one_interval(study))


def _over_the_run(study: StudyView, run: pd.DataFrame) -> Iterator[str]:
    means = run.groupby("unit", sort=False).price.mean()
    paid = means[means > 0].sort_values(ascending=False, kind="stable")
    if paid.empty:
        yield "No provider has a stability price above zero in the scenario as it stands."
        return
    dearest = (f"{unit} at {study.money(mean)}" for unit, mean in paid.head(3).items())
    yield (
        f"At some time there is a price for {some_of(len(paid), len(means), 'provider')}. "
        f"The highest on average, per hour: {listed(dearest)}."
    )
    each = run.groupby("interval").agg(price=("price", "sum"), net=("net_demand_mw", "first"))
    if (free := each.price == 0).any():
        yield (
            f"Every price is zero in {study.during(free.sum())}. Net demand averages "
            f"{megawatts(each.net[free].mean())} then, and {megawatts(each.net[~free].mean())} in "
            "the others."
        )
    else:
        yield "There is no interval in which every price is zero."
    if not (capped := run[run.pivotal == 1]).empty:
        yield (
            f"The price is the cap of {study.price_cap} an hour, in "
            f"{study.during(capped.interval.nunique())}, for {listed(capped.unit.unique(), 5)}."
        )


def _against_wind(study: StudyView, hour: pd.DataFrame) -> Iterator[str]:
    totals = hour.groupby("wind_mw").price.sum()
    if len(totals) == 1 and totals.index[0] == study.facts["wind_mw"]:
        return
    when = f"In the interval of least net demand ({_time(study)})"
    if not totals.any():
        yield f"{when}, every price is zero at every wind capacity with a result."
        return
    first, last = totals.index[totals > 0][0], totals.index[-1]
    start = "already" if first == totals.index[0] else "first"
    sums = (
        f"{study.money(totals[mw])} an hour at {megawatts(mw)}"
        for mw in sorted({first, totals.idxmax(), last})
    )
    yield (
        f"{when}, a price is {start} above zero at {megawatts(first)} of wind. The prices add up "
        f"to {listed(sums)}."
    )


def blocks(study: StudyView) -> Blocks:
    return _heat_map(study), _lines(study)


def _heat_map(study: StudyView) -> Chart | None:
    run, clock = _own_run(study), study.clock
    if not (run.price > 0).any():
        return None
    totals = run.groupby("unit", sort=False).price.sum()
    names = totals.index[totals.index.isin(totals.nlargest(_MOST_ROWS).index)]
    shown = run.assign(price=run.price.where((run.committed == 1) | (run.price > 0)))
    prices, pivotal = (
        shown.pivot(index="unit", columns="interval", values=column).loc[names].to_numpy(float)
        for column in ("price", "pivotal")
    )

    def draw(sheet: Sheet) -> None:
        ax, scale = sheet.panels(1, ROW_INCHES * len(names), extra=1.35)[0], PriceScale(prices)
        cells(ax, scale.colours(prices, pivotal > 0), 0, clock.span)
        rows(ax, [sheet.shortened(name) for name in names])
        clock.mark(ax, 4 if sheet.narrow else 8)
        if pd.isna(prices).any():
            blank_key(sheet, "Not running")
        scale.explain(sheet, study.currency, pivotal=bool(pivotal.any()))

    caption = f"The scenario as it stands, with {megawatts(study.facts['wind_mw'])} of wind."
    if len(names) < len(totals):
        caption += f" The {len(names)} highest-priced of {len(totals)} providers are shown."
    return Chart("prices_by_time", "The price of stability, by unit and time", caption, draw)


def _lines(study: StudyView) -> Chart | None:
    table, hour = study.tables["prices"], _one_interval(study)
    winds = table.wind_mw.unique()
    if len(winds) == 1 or not hour.price.any():
        return None
    prices = hour.pivot(index="wind_mw", columns="unit", values="price").reindex(winds)
    peaks = prices.max()
    names = peaks[peaks > _VISIBLE * peaks.max()].nlargest(len(COLOURS)).index
    cost = hour.groupby("wind_mw").cost_per_hour.first().reindex(winds)
    capped = hour[(hour.pivotal == 1) & hour.unit.isin(names)]

    def draw(sheet: Sheet) -> None:
        top, bottom = sheet.panels(2, 2.3)
        lines = [
            (sheet.shortened(name), prices[name], {"color": colour})
            for name, colour in zip(names, COLOURS, strict=False)
        ]
        against_wind(sheet, top, lines, f"Price ({study.per_hour})")
        if not capped.empty:
            cap = study.summary["price_cap"]
            sheet.key["The cap"] = top.axhline(cap, color=INK, linestyle=":", linewidth=1)
        line = "The interval's cost", cost, {"color": GREY, "linestyle": "--"}
        against_wind(sheet, bottom, [line], f"Cost ({study.per_hour})")
        for ax in top, bottom:
            mark_gaps(sheet, ax, table)
        top.set(xlabel="", ylim=(0, None))
        bottom.set_ylim(bottom=min(0, cost.min()))

    caption = (
        "This is the interval of least net demand, taken from a whole run at each capacity. "
        "A generator that is not running has a price of zero."
    )
    if (others := peaks.drop(names)).any():
        caption += f" No other provider's price passes {study.money(others.max())} an hour."
    return Chart("prices_by_wind", f"Prices against wind, at {_time(study)}", caption, draw)


def _own_run(study: StudyView) -> pd.DataFrame:
    table = done(study.tables["prices"])
    return table[table.wind_mw == study.facts["wind_mw"]]


def _one_interval(study: StudyView) -> pd.DataFrame:
    table = done(study.tables["prices"])
    return table[table.interval == study.facts["interval"]]


def _time(study: StudyView) -> str:
    time = pd.Timestamp(study.facts["time"])
    return f"{time:%H:%M} on {time.day} {time:%b}"


TOPIC = Topic(
    "Stability prices",
    "A provider's price is how much more an interval would cost, per hour, if it stopped counting "
    "towards stability. The scenario is priced at several wind capacities.",
    findings,
    blocks,
)
