"""Duals, as a price for each service of each provider."""

from collections.abc import Iterator

from ...clearing.prices.shadow_prices import Duals, ShadowPrices
from .cleared import Cleared
from .price import ServicePrice

NOISE = 0.005
"""A service that is worth less than this an hour, in full, has no price."""


def priced_services(cleared: Cleared, duals: Duals) -> list[ServicePrice]:
    """Inertia and response have one price each. The other criteria's depend on the provider."""
    services: list[ServicePrice] = []
    for u in cleared.sellers:
        counted = cleared.schedule[u]["stability_accepted"]
        for name, worth in duals.worth.items():
            if name == "frequency":
                services += _frequency(cleared, u, worth)
            else:
                services.append(ServicePrice(u, name, _rate(worth.counted[u], 1), counted))
    return services


def priced_output(cleared: Cleared, duals: Duals) -> Iterator[ServicePrice]:
    interval = cleared.outcome.interval
    for u, (bid, did) in enumerate(zip(interval.bids, cleared.schedule, strict=True)):
        for name, worth in duals.worth.items():
            if rate := _rate(worth.output[u] / interval.system.network.base_mva, bid.available_mw):
                yield ServicePrice(u, name, rate, did["p_mw"], "MWh")


def _frequency(cleared: Cleared, u: int, worth: ShadowPrices) -> Iterator[ServicePrice]:
    interval, did = cleared.outcome.interval, cleared.schedule[u]
    system, grid = interval.system, interval.grid
    base = system.network.base_mva
    if most := grid.inertia[u] * base:
        synthetic = worth.synthetic_inertia[u] / (system.nominal_hz * base)
        per_mws = worth.counted[u] / most if grid.is_machine[u] else synthetic
        mws = did["inertia_mws"] * did["stability_accepted"]
        yield ServicePrice(u, "inertia", _rate(per_mws, most), mws, "MWs")
    if most := grid.response[u] * base:
        per_mw = _rate(worth.response[u] / base, most)
        yield ServicePrice(u, response_service(cleared, u), per_mw, did["response_mw"], "MW")


def response_service(cleared: Cleared, u: int) -> str:
    """Where the units' speeds or delays differ, each is a service of its own."""
    system = cleared.outcome.interval.system
    ramps = [(unit.response_s or system.delivery_s, unit.response_delay_s) for unit in system.units]
    if len({ramp for ramp, unit in zip(ramps, system.units, strict=True) if unit.response_mw}) == 1:
        return "response"
    seconds, delay_s = ramps[u]
    return f"response_{seconds:g}s" + f"_after_{delay_s:g}s" * bool(delay_s)


def _rate(price: float, most: float) -> float:
    return round(float(price), 6) + 0.0 if abs(price * most) >= NOISE else 0.0
