"""A cleared interval as rows of the result tables, in MW and with units' names."""

import json
from collections.abc import Iterator, Sequence

import numpy as np

from ...clearing.formulation.outages import flows_after
from ...clearing.scheduling.outcome import Outcome
from ...scenarios import Scenario
from ...scenarios.schema.network import Branch
from ...scenarios.schema.units import DcLine
from ..pricing.price import Prices, StabilityPrice
from .schedule import Row, rounded, rounded_gap, schedule_rows, shed_mw

Rows = dict[str, list[Row]]
"""One interval's rows, by table."""


def record(outcome: Outcome, prices: Prices, scenario: Scenario) -> Rows:
    """Every table's rows but the money's."""
    stopped = outcome.stopped or any(price.time_limited for price in prices.stability.values())
    relaxed_cost = outcome.relaxed_cost if prices.relaxed_cost is None else prices.relaxed_cost
    relaxed_cost = relaxed_cost and rounded(relaxed_cost, 4)
    from_pricing = {"time_limited": int(stopped), "relaxed_cost": relaxed_cost}
    flows = _flow_rows(outcome)
    return {
        "intervals": [_interval_row(outcome, scenario) | from_pricing],
        "bids": _bid_rows(outcome),
        "schedule": schedule_rows(outcome),
        "buses": _bus_rows(outcome),
        "flows": flows,
        "boundaries": _boundary_rows(outcome, flows),
        "outages": list(_outage_rows(outcome)),
        "energy_prices": _energy_price_rows(outcome, prices),
        "stability_prices": _stability_price_rows(outcome, prices),
        "service_prices": _service_price_rows(outcome, prices),
        "stability": _stability_rows(outcome),
    }


def _interval_row(outcome: Outcome, scenario: Scenario) -> Row:
    interval, p = outcome.interval, outcome.point.p
    base, demand = interval.system.network.base_mva, interval.load_mw.sum()
    plant = [
        c for c, unit in interval.system.converters.items() if not (unit.store or unit.is_link)
    ]
    unused = (interval.grid.available - p)[plant]
    spinning = sum(map(outcome.inertia_mws, interval.system.machines))
    emitted = scenario.co2_t_per_mwh @ p.clip(min=0) * base * scenario.hours
    insecure = any(r.criterion.enforce and not r.secure for r in outcome.readings)
    return {
        "weight": 1,
        "demand_mw": rounded(demand),
        "shed_mw": shed_mw(outcome),
        "curtailed_mw": rounded(unused.sum() * base),
        "losses_mw": rounded((p.sum() + outcome.shed.sum()) * base - demand, 5),
        "false_losses_mw": rounded(outcome.flows.false_losses * base, 5),
        "gap": rounded_gap(outcome),
        "relaxation_gap": rounded(outcome.flows.relaxation_gap, 9),
        "shortfall": int(outcome.eased and insecure),
        "inertia_mws": rounded(spinning + interval.grid.demand_inertia * base),
        "co2_t": rounded(emitted) if scenario.settings.fuel else None,
        "rocof_hz_per_s": None,
        "nadir_hz": None,
        **{key: rounded(value) for r in outcome.readings for key, value in r.quantities.items()},
    }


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
            "condensing_price": bid.energy.condensing_price,
            "stability_offered": int(bid.stability.offered),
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


def _boundary_rows(outcome: Outcome, flows: list[Row]) -> list[Row]:
    network, ends = outcome.interval.system.network, ("p_from_mw", "p_to_mw")
    return [
        {
            "boundary": boundary.name,
            "flow_mw": rounded(sum(flows[k][ends[end]] for k, end in network.crossings(boundary))),
            "limit_mw": rounded(limit),
        }
        for boundary, limit in zip(network.boundaries, outcome.interval.boundary_mw, strict=True)
    ]


def _outage_rows(outcome: Outcome) -> Iterator[Row]:
    """The branch that each outage leaves most loaded, if any has a rating."""
    system, flows = outcome.interval.system, outcome.flows
    base, through = system.network.base_mva, ((flows.from_end - flows.to_end).real / 2).tolist()
    for k, outage in enumerate(system.outages):
        pickup = outcome.pickup(k, through)
        after = flows_after(system, outage, through, [*outcome.point.p], pickup) if through else ()
        row: Row = {"outage": outage.name}
        if worst := max(after, key=lambda each: abs(each[1]) / each[2], default=None):
            branch, flow, rating = worst
            row |= {"branch": branch + 1, "flow_mw": rounded(flow * base)}
            row["loading"] = rounded(abs(flow) / rating, 8)
        added = {system.units[g].name: rounded(each * base) for g, each in pickup.items()}
        yield row | {"pickup_mw": json.dumps({name: mw for name, mw in added.items() if mw})}


def _energy_price_rows(outcome: Outcome, prices: Prices) -> list[Row]:
    buses = outcome.interval.system.network.buses
    each = outcome.energy_prices if prices.energy is None else prices.energy
    return [
        {"bus": bus.bus, "price": rounded(price, 4)} for bus, price in zip(buses, each, strict=True)
    ]


def _stability_price_rows(outcome: Outcome, prices: Prices) -> list[Row]:
    system = outcome.interval.system
    each = {u: prices.stability.get(u, StabilityPrice()) for u in system.providers}
    return [
        {
            "unit": system.units[u].name,
            "price": price.price,
            "lower": price.lower,
            "upper": price.upper,
            "pivotal": int(price.pivotal),
            "needed_for": " ".join(price.needed_for),
            "standard_error": price.standard_error,
        }
        for u, price in each.items()
    ]


def _service_price_rows(outcome: Outcome, prices: Prices) -> list[Row]:
    return [
        {
            "unit": outcome.interval.system.units[service.unit].name,
            "service": service.service,
            "price": service.price,
            "quantity": service.quantity,
            "measure": service.measure,
            "payment": rounded(service.payment),
        }
        for service in (*prices.services, *prices.for_output)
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
