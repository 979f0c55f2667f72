"""The sentences, figures and tables of an experiment whose inputs were sampled."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import pandas as pd

from ..drawing.axes import quantity, rows
from ..drawing.bars import ROW_INCHES, Part, stacked_bars
from ..drawing.sheet import Chart, Sheet, stroke
from ..drawing.style import BLUE, GREY, INK, SLATE
from ..labels import key_name, setting_name
from ..opening import KeyFigure, Opening, leading, main_caveats, scope
from ..page import Section, Table
from ..results import ALIKE, Summary, Tables
from ..trends import Trend
from ..varied import placed
from ..words import (
    WARNING,
    capitalised,
    count,
    listed,
    number,
    percent,
    printable,
    roughly,
    some_of,
    uncapitalised,
)
from .statistics import LEVEL, NOBODY, QUANTILES, THEN, Sample

MOST_ROWS = 30
FEW = 10
"""Fewer samples than this say little of a band's ends."""


class Sampling:
    def __init__(self, tables: Tables, summary: Summary, samples: Sequence[Sample]) -> None:
        self._tables, self._summary, self._samples = tables, summary, samples
        self._measures: dict[str, Trend] = {}
        for trend in (trend for sample in samples for trend in sample.trends):
            if self._of("bands", trend)[["least", "most"]].any(axis=None):
                self._measures.setdefault(trend.name, trend)

    def _of(self, table: str, trend: Trend) -> pd.DataFrame:
        return self._tables[table][self._tables[table].measure == trend.name]

    def findings(self) -> list[str]:
        """The band of the experiment's first measure, which is its answer, and every ranking."""
        found = []
        if lost := sum(not sample.trends for sample in self._samples):
            whose = some_of(lost, len(self._samples), "sample")
            found.append(f"{WARNING}{whose} gave no result, and the bands leave those out.")
        if (n := self._summary["samples"]) < FEW:
            found.append(f"{WARNING}{n} samples say little of how wide a band is.")
        for trend in list(self._measures.values())[:1]:
            found += [*self._band(trend), self._driver(trend)]
        found += [sentence for trend in self._measures.values() for sentence in self._ranks(trend)]
        ranges = (
            f"{key_name(key)} ({_spoken(about['source'])})"
            for key, about in self._summary["sampled"].items()
        )
        found.append(
            f"This rests on {count(n, 'sample')} of {listed(ranges)}, drawn evenly and "
            "independently. The bands hold no other doubt."
        )
        return [printable(sentence) for sentence in found if sentence]

    def opening(self, findings: list[str]) -> Opening:
        """The ranking by the first measure, if its lines are rivals, or else its first band."""
        headline, figures, n = "No sample gave a figure", [], self._summary["samples"]
        for trend in list(self._measures.values())[:1]:
            bands = self._of("bands", trend)
            at = bands["at"].iloc[-1]
            bands = bands[bands["at"] == at].set_index("line")
            orders = self._of("rankings", trend)
            firsts = _firsts(orders[orders["at"] == at])
            line = next((name for name in firsts if name in bands.index), bands.index[0])
            median = roughly(bands["median"][line])
            span = _span(bands.low[line], bands.high[line])
            headline = f"{trend.title} is {span} {trend.unit} in four samples of five"
            if line in firsts:
                best = f"{capitalised(line)} comes first in {some_of(firsts[line], n, 'sample')}"
                headline = f"{best}: {uncapitalised(headline)}"
            headline = _at(at, headline)
            figures = [KeyFigure("Median", median, [trend.unit, capitalised(line)])]
            figures.append(KeyFigure("Four samples of five", span, [trend.unit]))
            swings = self._of("sensitivity", trend)
            own = swings[(swings["at"] == at) & (swings.line == line)].set_index("input").swing
            for key, swing in own.astype(float).nlargest(1).items():
                moved = f"by {roughly(swing)} {trend.unit}"
                figures.append(KeyFigure("Moves it most", capitalised(key_name(key)), [moved]))
        caveats = main_caveats(findings, findings[-1])
        told = leading(finding for finding in findings if finding not in caveats)
        rules = dict.fromkeys(
            r
            for t in ("cases", "designs", "candidates")
            if t in self._tables
            for r in self._tables[t].rule
            if r
        )
        return Opening(
            printable(headline), scope(self._summary, list(rules)), figures, told, caveats
        )

    def _ranks(self, trend: Trend) -> Iterator[str]:
        for at, orders in self._of("rankings", trend).groupby("at", sort=False):
            n = orders.samples.sum()
            best = [f"{line} in {times}" for line, times in _firsts(orders).items()]
            others = n - orders.samples.iloc[0]
            how = "differs from its commonest" if others else "is the same"
            often = some_of(others or n, n, "sample")
            yield _at(
                str(at),
                f"The ranking by {uncapitalised(trend.title)} {how} in {often}."
                + f" Best, alone or tied: {listed(best)}." * bool(best),
            )

    def _band(self, trend: Trend) -> Iterator[str]:
        for at, bands in self._of("bands", trend).groupby("at", sort=False):
            each = (f"{_span(b.low, b.high)} for {b.line}" for b in bands.itertuples())
            span = f"{trend.title}, in {trend.unit}, in four samples of five: {listed(each, 5)}."
            yield _at(str(at), f"{span} {trend.caption}".strip())

    def _driver(self, trend: Trend) -> str:
        if (swings := self._swings(trend)).empty:
            bands = self._of("bands", trend)
            is_level = (bands.most - bands.least <= ALIKE * bands.most.abs()).all()
            return "No input moves it." if is_level else "Too few samples ended to tell why."
        (first, most), *others = swings.items()
        rest = listed(f"{key_name(key)} by {roughly(swing)}" for key, swing in others)
        each = self._of("sensitivity", trend)
        explained, n = float(each.explained.mean()), (each.input == first).sum()
        leaders = each.input[each.groupby(["at", "line"]).swing.idxmax()]
        leads = (leaders == first).sum()
        mean = f" Those are means over the {n} bands that move, and it leads in {leads} of them."
        return (
            f"{capitalised(key_name(first))} moves it most, by {roughly(most)} {trend.unit} "
            f"over its range{f', against {rest}' * bool(others)}. The fit behind that explains "
            f"{percent(explained)} of the variance{', so it is only a hint' * (explained < 0.7)}."
            f"{mean if n > 1 else ''}"
        )

    def _swings(self, trend: Trend) -> pd.Series:
        swings = self._of("sensitivity", trend).groupby("input", sort=False).swing.mean()
        return swings.sort_values(ascending=False, kind="stable")

    def headlines(self) -> list[Table]:
        return [self._table(trend) for trend in list(self._measures.values())[:1]]

    def sections(self) -> list[Section]:
        return [
            Section(t.title, [self._bands(t), self._table(t), self._tornado(t), self._orders(t)])
            for t in self._measures.values()
        ]

    def _bands(self, trend: Trend) -> Chart:
        bands = self._of("bands", trend)
        bands = bands[bands.index.isin((bands.most - bands.least).nlargest(MOST_ROWS).index)]
        caption = f"{trend.caption} The axis need not start at zero.".strip()
        title = f"{trend.title}, over the samples"
        return Chart(trend.name, title, caption, partial(_draw_bands, bands, trend.unit))

    def _table(self, trend: Trend) -> Table:
        lines = [
            [_label(band), *(number(getattr(band, name)) for name in ("samples", *QUANTILES))]
            for band in self._of("bands", trend).itertuples()
        ]
        header = [trend.subject, "Samples", "Least", "10%", "Median", "90%", "Most"]
        return Table(f"{trend.title}, in {trend.unit}", header, lines, trend.caption)

    def _tornado(self, trend: Trend) -> Chart | None:
        swings = self._swings(trend)

        def draw(sheet: Sheet) -> None:
            ax = sheet.panel(ROW_INCHES * len(swings) + 0.3)
            stacked_bars(
                sheet,
                ax,
                {Part("", SLATE): swings.rename(key_name).rename(sheet.shortened)},
                trend.unit,
            )

        caption = "From one end of an input's draws to the other, as a mean over the rows above."
        title = f"How far each input moves {uncapitalised(trend.title)}"
        return Chart(f"{trend.name}-inputs", title, caption, draw) if len(swings) > 1 else None

    def _orders(self, trend: Trend) -> Table | None:
        orders = self._of("rankings", trend).itertuples()
        lines = [[printable(_at(row.at, row.ranking)), str(row.samples)] for row in orders]
        note = "The best comes first. One that is insecure, cycles or has no result is left out."
        return (
            Table("How often each ranking came", ["Ranking", "Samples"], lines, note)
            if lines
            else None
        )


def _firsts(orders: pd.DataFrame) -> dict[str, int]:
    """In how many samples each line came first, alone or tied, the most first."""
    firsts = Counter[str]()
    for order, times in zip(orders.ranking, orders.samples, strict=True):
        firsts.update(dict.fromkeys(order.split(THEN)[0].split(LEVEL), times))
    return {line: times for line, times in firsts.most_common() if line != NOBODY}


def _at(place: str, sentence: str) -> str:
    values = dict(part.partition(" = ")[::2] for part in place.split(", ") if part)
    return placed(sentence, setting_name(values))


def _span(low: float, high: float) -> str:
    """One figure, if the ends round to the same."""
    return " to ".join(dict.fromkeys([roughly(low), roughly(high)]))


def _spoken(source: str) -> str:
    """`*0.8:*1.2` is 0.8 to 1.2 times its value."""
    if not (span := re.fullmatch(r"(\*?)([-+.\de]+):\*?([-+.\de]+)", source)):
        return source
    return f"{float(span[2]):,.12g} to {float(span[3]):,.12g}{' times its value' * bool(span[1])}"


def _label(band: Any) -> str:
    values = ", ".join(part.partition(" = ")[2] for part in band.at.split(", "))
    return printable(f"{band.line}, at {values}" if values else band.line)


def _draw_bands(bands: pd.DataFrame, unit: str, sheet: Sheet) -> None:
    ax, places = sheet.panel(ROW_INCHES * len(bands) + 0.3), range(len(bands))
    ax.hlines(places, bands.least, bands.most, color=GREY, linewidth=1.2)
    ax.hlines(places, bands.low, bands.high, color=BLUE, linewidth=7)
    ax.plot(bands["median"], places, "o", color="white", markeredgecolor=INK, markersize=6)
    sheet.key["Median"] = stroke("white", marker="o", markeredgecolor=INK, linestyle="none")
    sheet.key["Four samples in five"] = stroke(BLUE, linewidth=7)
    sheet.key["All samples"] = stroke(GREY, linewidth=1.2)
    rows(ax, [sheet.shortened(_label(band)) for band in bands.itertuples()])
    quantity(ax.xaxis, unit, 4 if sheet.narrow else 7)
