"""A fixed rate for each unit of service, which rises with the share of inverters in the output."""

from .cleared import Cleared
from .price import Prices, ServicePrice, sum_of
from .services import response_service


def tariff(cleared: Cleared) -> Prices:
    rates, interval = cleared.market.tariff, cleared.outcome.interval
    scale, grid = _multiplier(cleared), interval.grid
    services = []
    for u in cleared.sellers:
        did, mva = cleared.schedule[u], grid.susceptance[u] * interval.system.network.base_mva
        counted, response = did["stability_accepted"], did["response_mw"]
        offered = [
            (grid.inertia[u], "inertia", rates.inertia_per_mws, did["inertia_mws"], "MWs"),
            (grid.response[u], response_service(cleared, u), rates.response_per_mw, response, "MW"),
            (mva, "strength", rates.strength_per_mva, round(mva, 6), "MVA"),
        ]
        services += [
            ServicePrice(u, name, scale * rate, counted * amount, measure)
            for can_give, name, rate, amount, measure in offered
            if can_give
        ]
    return Prices(sum_of(services), services, pays_bids=False)


def _multiplier(cleared: Cleared) -> float:
    output = [max(0.0, did["p_mw"]) for did in cleared.schedule]
    through_inverters = sum(output[c] for c in cleared.outcome.interval.system.converters)
    share = round(through_inverters / sum(output), 6) if any(output) else 0.0
    passed = [
        step.multiplier for step in cleared.market.tariff.scarcity if share > step.above_share
    ]
    return passed[-1] if passed else 1.0
