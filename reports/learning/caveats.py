"""What limits the figures of many runs, whether they are days or trials."""

from collections.abc import Iterator

import pandas as pd

from ..opening import KeyFigure, hours_of, money_figure
from ..results import Summary, burning
from ..words import WARNING, about, percent, some_of

LOOSE_GAP = 1e-4


def money(value: float, summary: Summary) -> str:
    return about(value, summary["currency"])


def figure(label: str, value: float, summary: Summary, *notes: str) -> KeyFigure:
    mwh = summary.get("demand_mwh")
    return money_figure(label, value, summary["currency"], mwh, hours_of(summary), *notes)


def caveats(runs: pd.DataFrame, noun: str) -> Iterator[str]:
    def share(happened: pd.Series) -> str:
        return some_of(int(happened.sum()), len(runs), noun)

    if "burnt_mwh" in runs and (burnt := runs.burnt_mwh > 0).any():
        yield WARNING + burning(runs.burnt_mwh[burnt], "MWh", f"in {share(burnt)}")
    if (eased := runs.shortfall_intervals > 0).any():
        yield (
            f"{WARNING}In {share(eased)} an interval had no secure schedule, and was settled "
            "regardless, as the scenario allows."
        )
    if (shed := runs.shed_mwh > 0.001).any():
        yield (
            f"{WARNING}Demand was shed in {share(shed)}. The cost of shedding then sets the price "
            "of energy, and can dwarf all else."
        )
    if runs.gap.max() > LOOSE_GAP:
        yield (
            f"{WARNING}Schedules are proven only to within {percent(runs.gap.max())} of the least "
            "cost, so a change in profit may come from the solver and not from a bid."
        )
