"""One block: a lead-in finds how it opens, and it is then run as a scenario of its own."""

import math
from collections.abc import Iterator

import pandas as pd

from ...clearing.data.state import State
from ...clearing.operator import Route
from ...scenarios import Scenario
from ...scenarios.blocks import Opening, block_of
from ...scenarios.schema.units import Generator, Storage
from ..model import StabilityMarket

_UNPRICED = {"market.pricing": "none"}


def clear_block(
    span: range, route: Route, scenario: Scenario, solver: str
) -> dict[str, pd.DataFrame]:
    """Its tables, whose intervals count from 0, with its `openings`."""
    lead_in = range(max(0, span.start - scenario.settings.time.whole_intervals(24)), span.start)
    openings, without_stability = [], None
    if lead_in:
        # It opens as the whole run does, which may not suit its day. Nothing of it is kept.
        lenient = _UNPRICED | {"stability.allow_shortfall": True}
        before = StabilityMarket(block_of(scenario, lead_in), solver=solver, route=route, **lenient)  # type: ignore[arg-type]
        before.run_model()
        openings, without_stability = list(_openings(scenario, before.state)), before.baseline.state
    block = block_of(scenario, span, openings)
    market = StabilityMarket(block, solver=solver, route=route)
    if without_stability:  # The comparison follows its own schedule, from its own lead-in.
        market.baseline.state = State.initial(
            block_of(scenario, span, _openings(scenario, without_stability))
        )
    market.run_model()
    stated = pd.DataFrame(openings, columns=Opening._fields).assign(interval=0)
    return market.ledger.tables(block) | {"openings": stated[["interval", *Opening._fields]]}


def _openings(scenario: Scenario, state: State) -> Iterator[Opening]:
    for u, unit in enumerate(scenario.units):
        opening = Opening(unit.name)
        if isinstance(unit, Generator):
            history = state.histories[u]
            hours = history.duration * scenario.hours
            mw = round(unit.min_mw + (history.above_min_mw or 0.0), 6)
            opening = Opening(
                unit.name,
                int(history.on),
                None if math.isinf(hours) or (unit.must_run and not history.on) else hours,
                min(max(mw, unit.min_mw), unit.capacity_mw) if history.on else None,
            )
        if isinstance(unit, Storage):
            mwh = min(max(0.0, round(state.stored_mwh[u], 6)), unit.energy_mwh)
            opening = opening._replace(p_mw=None, stored_mwh=mwh)
        if isinstance(unit, Generator | Storage):
            yield opening
