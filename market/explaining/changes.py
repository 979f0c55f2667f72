"""Sentences on what the operator would do without a unit, and what that would cost."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...reports.words import listed, printable
from ...scenarios.schema.units import Generator, Inverter
from .case import UnitInInterval
from .figures import figure
from .schedules import LATER, SHED, bound_to_run

LEAST_MW = 0.005


def changes(case: UnitInInterval, schedules: pd.DataFrame) -> Iterator[str]:
    """The dearest change comes first."""
    if case.other is None:
        return
    for row in schedules.sort_values("extra_cost", ascending=False, kind="stable").itertuples():
        if deed := _of_unit(case, row) if row.is_unit else _of_system(case, row):
            yield f"{deed}, {_costing(case, row.extra_cost)}."


def _of_system(case: UnitInInterval, row: Any) -> str:
    if row.item == SHED and abs(more := row.p_mw_without - row.p_mw) >= LEAST_MW:
        return f"{figure(abs(more))} MW {'more' if more > 0 else 'less'} demand would be shed"
    if row.item == LATER:
        names = listed(map(printable, bound_to_run(case)))
        return f"{names} would have to stay on afterwards, for a minimum run"
    return ""


def _of_unit(case: UnitInInterval, row: Any) -> str:
    deeds = [*_of_output(case, row), *_of_services(case, row)]
    if not deeds and row.extra_cost:
        deeds = ["move by less than 0.01 MW"]
    return f"{printable(row.item)} would {listed(deeds)}" if deeds else ""


def _of_output(case: UnitInInterval, row: Any) -> Iterator[str]:
    unit = case.scenario.units[row.Index]
    before, after = f"{figure(row.p_mw)} MW", f"{figure(row.p_mw_without)} MW"
    more = row.p_mw_without - row.p_mw
    if row.committed_without > row.committed:
        yield f"{'be kept on' if case.was_on(row.Index) else 'be started'}, at {after}"
    elif row.committed_without < row.committed:
        yield f"be off instead of running at {before}"
    elif abs(more) < LEAST_MW:
        return
    elif isinstance(unit, Generator) and unit.condensing_cost is not None and not row.p_mw_without:
        yield f"run as a condenser instead of at {before}"
    elif more < 0 and isinstance(unit, Inverter) and unit.is_plant:
        yield f"be curtailed by {figure(-more)} MW, to {after}"
    else:
        yield f"{'rise' if more > 0 else 'fall'} by {figure(abs(more))} MW, to {after}"


def _of_services(case: UnitInInterval, row: Any) -> Iterator[str]:
    """Only what is paid for: free services are taken in full, needed or not."""
    assert case.other is not None
    u, bid = row.Index, case.outcome.interval.bids[row.Index].stability
    counted, counted_without = case.outcome.point.counted[u], case.other.point.counted[u]
    if bid.price and counted != counted_without:
        yield f"{'have' if counted_without else 'no longer have'} its stability bid accepted"
    if bid.response_price and abs(row.response_mw_without - row.response_mw) >= LEAST_MW:
        yield (
            f"hold {figure(row.response_mw_without)} MW of response "
            f"instead of {figure(row.response_mw)} MW"
        )


def _costing(case: UnitInInterval, extra: float) -> str:
    if not extra:
        return "at no cost of its own"
    return f"which {'costs' if extra > 0 else 'saves'} {case.money(abs(extra))} an hour"
