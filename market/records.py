"""A cleared interval as rows of the result tables, in MW and with units' names."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..clearing.outcome import Outcome
from ..scenarios.network import Branch
from ..scenarios.units import DcLine
from .pricing.price import StabilityPrice

Row = dict[str, Any]
Rows = dict[str, list[Row]]
"""One interval's rows, by table."""


def record(outcome: Outcome, prices: Mapping[int, StabilityPrice]) -> Rows:
    """Every table's rows but the money's."""
    stopped = outcome.stopped or any(price.time_limited for price in prices.values())
    return {
        "intervals": [_interval_row(outcome) | {"time_limited": int(stopped)}],
        "bids": _bid_rows(outcome),
        "schedule": schedule_rows(outcome),
        "buses": _bus_rows(outcome),
        "flows": _flow_rows(outcome),
        "energy_prices": _energy_price_rows(outcome),
        "stability_prices": _stability_price_rows(outcome, prices),
        "stability": _stability_rows(outcome),
    }


def rounded(value: float, digits: int = 6) -> float:
    """Without the solver's last, meaningless digits, and never minus zero."""
    return round(float(value), digits) + 0.0


def rounded_gap(outcome: Outcome) -> float:
    return float(f"{outcome.gap:.2e}")


def schedule_rows(outcome: Outcome) -> list[Row]:
    system, point = outcome.interval.system, outcome.point
    base, rows = system.network.base_mva, []
    for u, unit in enumerate(system.units):
        on, history = int(outcome.on[u]), outcome.state.histories.get(u)
        started = history is not None and on and not history.on
        rows.append(
            {
                "unit": unit.name,
                "committed": on,
                "stability_accepted": int(point.counted[u]),
                "p_mw": rounded(point.p[u] * base),
                "q_mvar": rounded(point.q[u] * base),
                "response_mw": rounded(point.response[u] * base),
                "reserve_mw": rounded(outcome.reserve[u] * base),
                "inertia_mws": rounded(outcome.inertia_mws(u)),
                "started": int(started),
                "start_ordered": history.ordered(outcome.state.now)
                if history and started
                else None,
            }
        )
    return rows


def _interval_row(outcome: Outcome) -> Row:
    interval, p = outcome.interval, outcome.point.p
    base, demand = interval.system.network.base_mva, interval.load_mw.sum()
    unused = (interval.grid.available - p)[~interval.grid.is_machine]
    insecure = any(r.criterion.enforce and not r.secure for r in outcome.readings)
    return {
        "demand_mw": rounded(demand),
        "shed_mw": shed_mw(outcome),
        "curtailed_mw": rounded(unused.sum() * base),
        "losses_mw": rounded((p.sum() + outcome.shed.sum()) * base - demand, 5),
        "gap": rounded_gap(outcome),
        "relaxation_gap": rounded(outcome.flows.relaxation_gap, 9),
        "shortfall": int(outcome.eased and insecure),
    }


def shed_mw(outcome: Outcome) -> float:
    base = outcome.interval.system.network.base_mva
    return rounded(sum(rounded(shed * base) for shed in outcome.shed))


def _bid_rows(outcome: Outcome) -> list[Row]:
    return [
        {
            "unit": unit.name,
            "available_mw": bid.available_mw,
            "energy_price": bid.energy.price,
            "energy_steps": json.dumps(bid.energy.steps),
            "quadratic_price": bid.energy.quadratic_price,
            "no_load_price": bid.energy.no_load_price,
            "startup_price": bid.energy.startup_price,
            "startup_steps": json.dumps(bid.energy.startup_steps),
            "stability_price": bid.stability.price,
            "response_price": bid.stability.response_price,
        }
        for unit, bid in zip(outcome.interval.system.units, outcome.interval.bids, strict=True)
    ]


def _bus_rows(outcome: Outcome) -> list[Row]:
    interval, network = outcome.interval, outcome.interval.system.network
    return [
        {
            "bus": bus.bus,
            "load_mw": rounded(interval.load_mw[b]),
            "load_mvar": rounded(interval.load_mvar[b]),
            "shed_mw": rounded(outcome.shed[b] * network.base_mva),
            "voltage_pu": rounded(outcome.flows.voltage[b], 10),
        }
        for b, bus in enumerate(network.buses)
    ]


def _flow_rows(outcome: Outcome) -> list[Row]:
    network, flows = outcome.interval.system.network, outcome.flows
    if network.model == "copper":
        return []
    kinds: list[tuple[str, Sequence[Branch | DcLine], np.ndarray, np.ndarray]] = [
        ("branch", network.branches, flows.from_end, flows.to_end),
        ("dc_line", network.dc_lines, outcome.links, -outcome.links),
    ]
    return [
        {
            "kind": kind,
            "number": k + 1,
            "from_bus": line.from_bus,
            "to_bus": line.to_bus,
            "p_from_mw": rounded(from_end[k].real * network.base_mva),
            "q_from_mvar": rounded(from_end[k].imag * network.base_mva),
            "p_to_mw": rounded(to_end[k].real * network.base_mva),
            "q_to_mvar": rounded(to_end[k].imag * network.base_mva),
        }
        for kind, lines, from_end, to_end in kinds
        for k, line in enumerate(lines)
    ]


def _energy_price_rows(outcome: Outcome) -> list[Row]:
    buses = outcome.interval.system.network.buses
    return [
        {"bus": bus.bus, "price": rounded(price, 4)}
        for bus, price in zip(buses, outcome.energy_prices, strict=True)
    ]


def _stability_price_rows(outcome: Outcome, prices: Mapping[int, StabilityPrice]) -> list[Row]:
    return [
        {
            "unit": outcome.interval.system.units[u].name,
            "price": price.price,
            "lower": price.lower,
            "upper": price.upper,
            "pivotal": int(price.pivotal),
            "needed_for": " ".join(price.needed_for),
        }
        for u, price in prices.items()
    ]


def _stability_rows(outcome: Outcome) -> list[Row]:
    return [
        {
            "criterion": reading.criterion.name,
            "value": rounded(reading.value, 8),
            "limit": reading.criterion.limit,
            "margin": rounded(reading.margin, 8),
            "where": reading.where,
            "secure": int(reading.secure),
            "enforced": int(reading.criterion.enforce),
        }
        for reading in outcome.readings
    ]
