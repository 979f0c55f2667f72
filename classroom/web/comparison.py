"""A pinned run beside the one in view."""

from typing import Any

from ...reports.labels import key_label, value_name
from ...reports.words import MISSING, capitalised, count
from .choices import controls
from .day import Day
from .money import signed, span


def comparison(pinned: Day, day: Day, interval: int) -> dict[str, Any]:
    """Both are summed to the interval in view, or as far as the pinned run was cleared."""
    last = min(interval, pinned.last)
    before, after = _figures(pinned, last), _figures(day, last)
    scales = {(run.scenario.settings.currency, run.scenario.hours) for run in (pinned, day)}
    comparable = len(scales) == 1
    profits = [run.accounts(last).set_index("unit").profit.to_dict() for run in (pinned, day)]
    covered = f"{span(day, last)}, {count(last + 1, 'interval')}"
    return {
        "span": covered + ", as far as the pinned run was cleared" * (last < interval),
        "differences": _differences(pinned, day),
        "totals": _rows(before, after, comparable),
        "profits": _rows(profits[0], profits[1], comparable),
    }


def _figures(day: Day, last: int) -> dict[str, float]:
    intervals, accounts = day.up_to("intervals", last), day.accounts(last)
    stability, hours = day.up_to("stability", last), day.scenario.hours
    uplift = accounts.stability_revenue + accounts.make_whole - accounts.stability_charge
    return {
        "Cost as bid": intervals.cost.sum(),
        "Consumers' bill": intervals.energy_payment.sum() + uplift.sum(),
        "Paid for stability": accounts.stability_revenue.sum(),
        "Curtailed, MWh": hours * intervals.curtailed_mw.sum(),
        "Demand shed, MWh": hours * intervals.shed_mw.sum(),
        "Insecure intervals": stability.interval[stability.secure == 0].nunique(),
    }


def _rows(before: dict[str, float], after: dict[str, float], comparable: bool) -> list[list[str]]:
    def cell(figures: dict[str, float], name: str) -> str:
        return signed(figures[name]).removeprefix("+") if name in figures else MISSING

    def change(name: str) -> str:
        in_both = comparable and name in before and name in after
        return signed(round(after[name]) - round(before[name])) if in_both else MISSING

    return [[name, cell(before, name), cell(after, name), change(name)] for name in after | before]


def _differences(pinned: Day, day: Day) -> list[str]:
    before, after = pinned.choices, day.choices
    if before.source != after.source:
        return [f"Scenario: {before.source} \N{RIGHTWARDS ARROW} {after.source}"]
    values = {
        capitalised(key_label(c.key)): [
            value_name(c.key, each.values.get(c.key, c.default)) for each in (before, after)
        ]
        for c in controls(after.base)
    }
    return [f"{key}: {a} \N{RIGHTWARDS ARROW} {b}" for key, (a, b) in values.items() if a != b]
