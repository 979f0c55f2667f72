"""What each unit would see if it took the published prices as given."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import pandas as pd

from ...clearing.bids import EnergyBid, Step
from ...scenarios import Scenario
from ...scenarios.schema.units import Generator, Inverter

Tables = Mapping[str, pd.DataFrame]

UNIFORM_RULES = "restricted", "dispatchable", "tariff", "convex_hull"
"""They publish a price for each service, which any provider could have earned."""


@dataclass(frozen=True)
class Prospect:
    """One unit's prices in one interval. Each margin is per hour, over the unit's own bid."""

    bid: EnergyBid
    available_mw: float
    energy_price: float
    """With `for_output`."""
    counted: float
    """The margin on being counted, apart from inertia and response."""
    inertia: float
    """The price of each MWs."""
    response: float
    """The margin on each MW of response, which only a counted unit may give."""
    scheduled: float
    """The margin on the services that it was scheduled to give."""
    p_mw: float
    committed: bool
    stored_mwh: float
    for_output: float = 0.0
    """What the criteria add to the price of its MWh, or mostly take from it."""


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
        services = (offered or {}).get((t, name), [])
        for_output = sum(row.price for row in services if row.measure == "MWh")
        if offered is None:
            margins = max(scheduled, 0.0), 0.0, 0.0
        else:
            margins = _uniform_margins(unit, bid, services)
        found[name].append(
            Prospect(
                _energy_bid(bid),
                bid.available_mw,
                price[t, unit.bus] + for_output,
                *margins,
                scheduled,
                own.p_mw,
                bool(own.committed),
                getattr(own, "stored_mwh", math.nan),
                for_output,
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


def _uniform_margins(
    unit: Generator | Inverter, bid: Any, services: list
) -> tuple[float, float, float]:
    """On being counted, on inertia and on response."""
    if not bid.stability_offered:
        return 0.0, 0.0, 0.0
    per = dict.fromkeys(["unit", "MVA", "MWs", "MW", "MWh"], 0.0)
    for row in services:
        per[row.measure] += row.price
    strength = rating_mva(unit, bid.available_mw) / (unit.reactance_pu or math.inf)
    counted = per["unit"] + per["MVA"] * strength - bid.stability_price
    return counted, per["MWs"], per["MW"] - bid.response_price


def rating_mva(unit: Generator | Inverter, available_mw: Any) -> Any:
    return (unit.rating_mva or unit.capacity_mw) if isinstance(unit, Generator) else available_mw


def _energy_bid(row: Any) -> EnergyBid:
    condensing = getattr(row, "condensing_price", math.nan)
    return EnergyBid(
        row.energy_price,
        _steps(row.energy_steps),
        row.quadratic_price,
        row.no_load_price,
        row.startup_price,
        _steps(row.startup_steps),
        None if math.isnan(condensing) else condensing,
    )


@lru_cache(1024)
def _steps(text: str) -> tuple[Step, ...]:
    return tuple(Step(*pair) for pair in json.loads(text))
