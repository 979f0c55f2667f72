"""Sentences on why a unit is needed, or is not."""

import math
from collections.abc import Iterator

from ...clearing.stability import Reading
from ...reports.criteria import BINDING_MARGIN, criterion
from ...reports.words import agreeing, listed, printable
from .case import UnitInInterval
from .figures import figure


def reasons(case: UnitInInterval) -> Iterator[str]:
    name, outcome = case.name, case.outcome
    if outcome is not case.cleared:
        yield "Stability is priced on the cone relaxation, so these schedules are the relaxation's."
    if not case.is_provider:
        yield from _following(case)
    elif not case.readings:
        yield "No stability criterion is enforced, so the schedule relies on no provider."
    elif not outcome.on[case.unit]:
        yield f"{name} is not running, and the schedule is secure without it."
    elif not outcome.interval.bids[case.unit].stability.offered:
        yield f"{name} runs, but offers no stability, and the schedule is secure without it."
    elif not outcome.point.counted[case.unit]:
        asked = case.money(outcome.interval.bids[case.unit].stability.price)
        yield (
            f"{name} runs, but its stability bid of {asked} an hour was not accepted: "
            "the schedule is secure without counting it."
        )
    elif not case.needed_for:
        yield f"{name} is not needed: every enforced criterion still holds if it is not counted."
        nearest = min((without for _, without in case.readings), key=lambda r: r.margin)
        yield f"The nearest to its limit would be {_title(nearest)}, at {_against(nearest)}."
    else:
        yield from _failures(case)


def _failures(case: UnitInInterval) -> Iterator[str]:
    for counted, without in case.readings:
        if without.criterion.name in case.needed_for:
            yield (
                f"If {case.name} were not counted, {_title(without)} would fail: its index would "
                f"go from {_index(counted)} to {_against(without)}."
            )
    if case.outcome.eased:
        yield "No schedule met the scenario's own limits in this interval, so some were eased."


def _following(case: UnitInInterval) -> Iterator[str]:
    interval, u = case.outcome.interval, case.unit
    available = interval.bids[u].available_mw
    output = case.outcome.point.p[u] * interval.system.network.base_mva
    yield (
        f"{case.name} follows the grid's voltage and makes no stability bid. "
        "Whatever support it gives is a grid-code duty, counted and unpaid."
    )
    yield f"It produces {figure(output)} MW of the {figure(available)} MW that it has available."
    near = BINDING_MARGIN[case.scenario.settings.solver.commitment]
    binding = [_title(r) for r, _ in case.readings if r.margin < near]
    if binding and available - output > 0.005:
        stand = agreeing(len(binding), "is at its limit", "are at their limits")
        yield f"While it is held back, {listed(binding)} {stand}."


def _title(reading: Reading) -> str:
    return printable(criterion(reading.criterion.name).name)


def _against(reading: Reading) -> str:
    bound = "at least" if reading.criterion.is_floor else "at most"
    where = f" ({printable(reading.where)})" if reading.where else ""
    return f"{_index(reading)}{where}, where {bound} {reading.criterion.limit:,.6g} is required"


def _index(reading: Reading) -> str:
    """With enough digits to tell a failing value from its limit."""
    value, limit = reading.value, reading.criterion.limit
    if math.isinf(value):
        return "infinity"
    digits = max(4, len(f"{value:.0f}"))
    while not reading.strictly_secure and f"{value:.{digits}g}" == f"{limit:.{digits}g}":
        digits += 1
    return f"{value + 0.0:,.{digits}g}"
