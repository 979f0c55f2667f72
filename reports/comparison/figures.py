"""Figures with a row for each run."""

from collections.abc import Callable

import pandas as pd

from ..accounts import cost_name
from ..criteria import Standing, criterion
from ..drawing.axes import quantity
from ..drawing.bars import CAPPED, ENERGY, STABILITY, Part, stacked_bars
from ..drawing.heat import STATES
from ..drawing.sheet import Chart, Sheet, stroke
from ..drawing.style import BLUE, RED
from ..run.parts import CHARGES, RECEIPTS
from ..run.security import two_senses
from ..run.view import RunView
from ..words import capitalised
from .findings import Runs

MOST_UNITS = 12
MOST_TIMES_COST = 5

_RECOVERED = {
    ENERGY: "energy_revenue",
    STABILITY: "uncapped_revenue",
    CAPPED: "capped_revenue",
    CHARGES: "charged",
}

Panels = dict[str, dict[Part, pd.Series]]


def bill(runs: Runs) -> Chart:
    parts = {ENERGY: _each(runs, lambda run: run.summary["energy_payment"])}
    sums = pd.DataFrame({label: run.units.sum(numeric_only=True) for label, run in runs.items()})
    parts |= {part: sums.loc[column] for part, column in RECEIPTS.items() if part != ENERGY}
    caption = "Each bar is what consumers pay in one run, split by what it pays for."
    if any((sums_ < 0).any() for sums_ in parts.values()):
        caption += " A part to the left of zero comes off the bill."
    return _chart("bill", "Consumers' bill and its parts", caption, {"": parts}, _currency(runs))


def cost_of_stability(runs: Runs) -> Chart:
    costs = _each(runs, lambda run: run.summary["cost_of_stability"])
    caption = "The cost as bid, less that of the same bids cleared with no criterion enforced."
    panels = {"": {Part("", BLUE): costs}}
    return _chart("cost_of_stability", "The cost of stability", caption, panels, _currency(runs))


def cost_recovery(runs: Runs) -> Chart | None:
    table = pd.concat({label: run.units for label, run in runs.items()}, names=["run", "unit"])
    table = table[table.cost > 0]
    if table.empty:
        return None
    sums = table.groupby("unit", sort=False)[["missing", "stability_revenue", "cost"]].sum()
    names = sums.index[sums.index.isin(sums.nlargest(MOST_UNITS, list(sums)).index)]
    panels: Panels = {}
    for name in names:
        unit = table.xs(name, level="unit").reindex(list(runs))
        panels[name] = {part: 100 * unit[column] / unit.cost for part, column in _RECOVERED.items()}
    caption = (
        f"A bar that stops short of the line at 100% does not cover the unit's {cost_name(table)}. "
        "The scales differ from unit to unit, and make-whole payments are not counted."
    )
    if (table[list(_RECOVERED.values())] < 0).any(axis=None):
        caption += " A part to the left of zero is paid by the unit: take it off the bar."
    if table[["cost_recovery", "energy_recovery"]].max(axis=None) > MOST_TIMES_COST:
        caption += f" Bars are cut off at {MOST_TIMES_COST:.0%}."
    if len(names) < len(sums):
        caption += f" Of {len(sums)} units, the {len(names)} with most missing money are shown."
    title, label = "Cost recovery, by unit", f"Revenue (% of {cost_name(table)})"
    blanks = {name: [_why_no_bar(run, name) for run in runs.values()] for name in names}
    return _chart("cost_recovery", title, caption, panels, label, blanks, break_even=100)


def _why_no_bar(run: RunView, unit: str) -> str:
    if unit not in run.units.index:
        return "not in this run"
    return (
        "no cost" if run.units.active[unit] or run.units.stability_revenue[unit] else "did not run"
    )


def binding(runs: Runs) -> Chart | None:
    measured = {label: run.readings for label, run in runs.items() if len(run.readings)}
    if not measured:
        return None
    states = pd.concat(measured, names=["run", None])
    panels: Panels = {}
    for key, readings in states.groupby("criterion", sort=False):
        panels[capitalised(criterion(str(key)).name)] = {
            Part(*STATES[state]): (100 * (readings.state == state).groupby("run").mean()).reindex(
                list(runs)
            )
            for state in reversed(Standing)
        }
    title, caption = "How often each criterion bound", two_senses(r.pricing for r in runs.values())
    return _chart("binding", title, caption, panels, "Share of intervals (%)", "not in use")


def _chart(
    name: str,
    title: str,
    caption: str,
    panels: Panels,
    label: str,
    blank: str | dict[str, list[str]] = "unknown",
    break_even: float | None = None,
) -> Chart:
    def draw(sheet: Sheet) -> None:
        columns = 1 if sheet.narrow else min(len(panels), 2 if len(panels) == 4 else 3)
        runs = len(next(iter(next(iter(panels.values())).values())))
        axes = sheet.panels(len(panels), 0.24 * runs + 0.65, columns, 0.3)
        for i, (ax, (heading, parts)) in enumerate(zip(axes, panels.items(), strict=True)):
            named = {part: sums.rename(sheet.shortened) for part, sums in parts.items()}
            why = blank if isinstance(blank, str) else blank[heading]
            stacked_bars(sheet, ax, named, "", why, to_scale=bool(heading))
            quantity(ax.xaxis, label if i >= len(axes) - columns else "", 4)
            ax.tick_params(labelleft=not i % columns)
            ax.set_title(sheet.wrapped(heading, 0.7 / columns))
            if break_even:
                ax.axvline(break_even, color=RED, linewidth=1.3)
                times = min(max(ax.get_xlim()[1] / break_even, 1.1), MOST_TIMES_COST)
                ax.set_xlim(max(ax.get_xlim()[0], -times * break_even), times * break_even)
        if break_even:
            sheet.key["Break-even"] = stroke(RED, linewidth=1.3)

    return Chart(name, title, caption, draw)


def _each(runs: Runs, measure: Callable[[RunView], float | None]) -> pd.Series:
    return pd.Series({label: measure(run) for label, run in runs.items()}, dtype=float)


def _currency(runs: Runs) -> str:
    return f"{next(iter(runs.values())).currency} per run"
