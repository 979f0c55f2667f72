"""What each unit would see if it took the published prices as given."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import pandas as pd

from ...clearing.bids import EnergyBid, Step
from ...scenarios import Scenario
from ...scenarios.units import Generator, Inverter

Tables = Mapping[str, pd.DataFrame]

UNIFORM_RULES = "restricted", "dispatchable", "tariff"
"""They publish a price for each service, which any provider could have earned."""


@dataclass(frozen=True)
class Prospect:
    """One unit's prices in one interval. Each margin is per hour, over the unit's own bid."""

    bid: EnergyBid
    available_mw: float
    energy_price: float
    counted: float
    """The margin on being counted, with all its inertia."""
    response: float
    """The margin on each MW of response, which only a counted unit may give."""
    scheduled: float
    """The margin on the services that it was scheduled to give."""
    p_mw: float
    committed: bool


def prospects(scenario: Scenario, tables: Tables) -> dict[str, list[Prospect]]:
    """For each unit, its prospect in each interval."""
    units = {unit.name: unit for unit in scenario.units}
    energy = tables["energy_prices"]
    price = dict(zip(zip(energy.interval, energy.bus, strict=True), energy.price, strict=True))
    did, paid = _by_place(tables["schedule"]), _by_place(tables["payments"])
    offered = _service_prices(scenario, tables)
    found: dict[str, list[Prospect]] = {name: [] for name in units}
    for (t, name), bid in sorted(_by_place(tables["bids"]).items()):
        unit, own = units[name], did[t, name]
        asked = bid.stability_price * own.stability_accepted + bid.response_price * own.response_mw
        scheduled = _spot_revenue(paid[t, name]) / scenario.hours - asked
        if offered is None:
            counted, response = max(scheduled, 0.0), 0.0
        else:
            counted, response = _uniform_margins(unit, bid, offered.get((t, name), []))
        found[name].append(
            Prospect(
                _energy_bid(bid),
                bid.available_mw,
                price[t, unit.bus],
                counted,
                response,
                scheduled,
                own.p_mw,
                bool(own.committed),
            )
        )
    return found


def _by_place(table: pd.DataFrame) -> dict[tuple[int, str], Any]:
    return {(row.interval, row.unit): row for row in table.itertuples()}


def _service_prices(scenario: Scenario, tables: Tables) -> dict[tuple[int, str], list] | None:
    if scenario.settings.market.pricing not in UNIFORM_RULES:
        return None
    rows: dict[tuple[int, str], list] = {}
    for row in tables["service_prices"].itertuples():
        rows.setdefault((row.interval, row.unit), []).append(row)
    return rows


def _spot_revenue(paid: Any) -> float:
    apart = getattr(paid, "side_payment", 0) + getattr(paid, "contract_revenue", 0)
    return paid.stability_revenue - apart


def _uniform_margins(unit: Generator | Inverter, bid: Any, services: list) -> tuple[float, float]:
    rating = bid.available_mw
    if isinstance(unit, Generator):
        rating = unit.rating_mva or unit.capacity_mw
    most = {
        "MWs": unit.inertia_s * rating,
        "MVA": rating / unit.reactance_pu if unit.reactance_pu else 0.0,
        "unit": 1.0,
    }
    counted = sum(row.price * most[row.measure] for row in services if row.measure != "MW")
    response = sum(row.price for row in services if row.measure == "MW")
    return counted - bid.stability_price, response - bid.response_price


def _energy_bid(row: Any) -> EnergyBid:
    return EnergyBid(
        row.energy_price,
        _steps(row.energy_steps),
        row.quadratic_price,
        row.no_load_price,
        row.startup_price,
        _steps(row.startup_steps),
    )


@lru_cache(1024)
def _steps(text: str) -> tuple[Step, ...]:
    return tuple(Step(*pair) for pair in json.loads(text))
