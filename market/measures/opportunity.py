"""Lost opportunity cost: how much better a unit would do by scheduling itself.

- Energy: sold at the unit's bus price, even under `pay_as_bid` and `vcg`, which publish that price
  and do not pay it.
- Services under `restricted`, `dispatchable`, `convex_hull` and `tariff`: any amount within the
  unit's limits, at the prices in `service_prices.csv`, with any charge there on output.
- Services under other rules: the unit's own published price, in any interval in which it runs.
  Response is paid as bid, so it gains nothing.
- A machine: keeps to its output limits, minimum up and down times, ramps, outages, initial state
  and start costs. With hindsight, it needs no notice. It may condense if it bid to.
- A battery: keeps to its power, store and efficiency, and leaves at least as much stored as it
  really did. Services take power and energy, as in the clearing.
- Left out: contract fees, `charge_to`'s charges, reactive power and the unit's own effect on
  prices.
"""

import math
from collections.abc import Sequence

import pandas as pd

from ...clearing.bids import EnergyBid
from ...clearing.data.declarations import Machine
from ...clearing.data.state import History
from ...reports.accounts import beyond_rounding
from ...scenarios import Scenario
from ...scenarios.schema.units import Battery, Generator, Inverter, PumpedStorage
from .arbitrage import best_arbitrage
from .ramping import best_ramping
from .takers import Prospect, Tables, prospects, rating_mva


def lost_opportunity(scenario: Scenario, tables: Tables) -> pd.DataFrame:
    """By unit: its best profit as bid, less what it got, and less its schedule's at the prices."""
    account = tables["settlement"].set_index("unit")
    seen = prospects(scenario, tables)
    best = pd.Series({u.name: best_profit(u, seen[u.name], scenario) for u in scenario.units})
    as_scheduled = pd.Series(
        {u.name: _scheduled_profit(u, seen[u.name], scenario.hours) for u in scenario.units}
    )
    receipts = account.energy_revenue + account.stability_revenue + account.make_whole
    got = receipts - account.get("contract_revenue", 0) - account.bid_cost
    got += scenario.hours * pd.Series(
        {n: sum(p.for_output * p.p_mw for p in seen[n]) for n in seen}
    )
    size = account.bid_cost.abs() + best.abs()
    return pd.DataFrame(
        {
            "lost_opportunity_cost": beyond_rounding(best - got, size),
            "lost_opportunity_at_prices": beyond_rounding(best - as_scheduled, size),
        }
    )


def _scheduled_profit(unit: Generator | Inverter, seen: Sequence[Prospect], hours: float) -> float:
    if isinstance(unit, Inverter):
        least = 0 if isinstance(unit, Battery) else -math.inf  # A battery bids for its discharge.
        sales = (p.energy_price * p.p_mw - p.bid.hourly(max(p.p_mw, least)) for p in seen)
        return hours * (sum(sales) + sum(p.scheduled for p in seen))
    hourly = (p.scheduled + p.committed * _energy_margin(p, p.p_mw) for p in seen)
    starts = History.initial(unit, hours).starts((p.committed for p in seen), hours)
    return hours * sum(hourly) - sum(seen[t].bid.startup(off) for t, off in starts)


def best_profit(unit: Generator | Inverter, seen: Sequence[Prospect], scenario: Scenario) -> float:
    if isinstance(unit, Battery | PumpedStorage):
        return best_arbitrage(unit, seen, scenario)
    if isinstance(unit, Generator):
        return _best_commitment(unit, seen, scenario)
    is_fixed = getattr(unit, "flow_mw", None) is not None
    return scenario.hours * sum(
        max(_counted(unit, p), 0)
        + max(_energy_margin(p, mw) for mw in (low, low if is_fixed else p.available_mw))
        for p, low in zip(seen, scenario.least_mw(unit), strict=False)
    )


def _best_commitment(unit: Generator, seen: Sequence[Prospect], scenario: Scenario) -> float:
    """Dynamic programming over whether it is on, and for how many intervals it has been so."""
    hours, time = scenario.hours, scenario.settings.time
    machine, first = Machine.declared_by(unit, 0, time), History.initial(unit, hours)
    least = {True: machine.min_up, False: machine.min_down}
    coldest = max((step.threshold for p in seen for step in p.bid.startup_steps), default=0)
    longest = {True: least[True], False: max(least[False], time.whole_intervals(coldest))}
    profits = {(first.on, min(first.duration, longest[first.on])): 0.0}
    for prospect in seen:
        gain = {True: hours * _best_hour(unit, prospect), False: -math.inf if unit.must_run else 0}
        if trips := machine.is_out(prospect.available_mw):
            gain = {True: -math.inf, False: 0}
        later: dict[tuple[bool, float], float] = {}
        for (on, duration), profit in profits.items():
            moves = [(on, duration + 1, profit)]
            if duration >= least[on] - 1e-9 or (on and trips):
                start = 0 if on else prospect.bid.startup(duration * hours)
                moves.append((not on, 1, profit - start))
            for now_on, since, before in moves:
                state = now_on, min(since, longest[now_on])
                later[state] = max(later.get(state, -math.inf), before + gain[now_on])
        profits = later
    # Ramps can only lower it, and not below what a unit that is off makes by staying off.
    stays_off = not (first.on or unit.must_run or max(profits.values()) > 0)
    if machine.has_ramps and not stays_off:
        return best_ramping(machine, first, seen, time)
    return max(profits.values())


def _best_hour(unit: Generator, prospect: Prospect) -> float:
    """The most that an hour on can earn, counted or not."""
    top, reward = prospect.available_mw, max(prospect.response, 0.0)
    counted, condensing = _counted(unit, prospect), prospect.bid.condensing_price
    idle = -math.inf if condensing is None else max(0.0, counted) - condensing
    if top < unit.min_mw - 1e-9:
        return idle
    outputs = [unit.min_mw, top, top - unit.response_mw]
    for price in prospect.energy_price, prospect.energy_price - reward:
        outputs += _turning_points(prospect.bid, price)
    generating = max(
        _energy_margin(prospect, mw) + max(0.0, counted + reward * min(unit.response_mw, top - mw))
        for mw in {min(max(mw, unit.min_mw), top) for mw in outputs}
    )
    return max(generating, idle)


def _counted(unit: Generator | Inverter, prospect: Prospect) -> float:
    """The margin on being counted with all its inertia."""
    mws = unit.inertia_s * rating_mva(unit, prospect.available_mw)
    return prospect.counted + prospect.inertia * mws


def _turning_points(bid: EnergyBid, price: float) -> list[float]:
    """The outputs at which the marginal bid could pass a price."""
    points = [step.threshold for step in bid.steps]
    if bid.quadratic_price:
        slopes = bid.price, *(step.price for step in bid.steps)
        points += [(price - slope) / (2 * bid.quadratic_price) for slope in slopes]
    return points


def _energy_margin(prospect: Prospect, mw: float) -> float:
    return prospect.energy_price * mw - prospect.bid.hourly(mw)
