"""Seeded scenarios of ordinary size, which mix every feature of the market."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomlkit

from stabmarket.market import Schedule, register_criterion
from stabmarket.market.pricing import RULES
from stabmarket.scenarios import Scenario

Table = dict[str, Any]


class Dice:
    def __init__(self, seed: int) -> None:
        self.rng = np.random.default_rng(seed)

    def between(self, low: float, high: float) -> float:
        return float(f"{self.rng.uniform(low, high):.3g}")

    def one_of(self, *values: Any) -> Any:
        return values[self.rng.integers(len(values))]

    def maybe(self, chance: float, **keys: Any) -> Table:
        return keys if self.rng.random() < chance else {}


def write_random_scenario(seed: int, folder: Path) -> None:
    """3 to 9 machines, wind, sun and up to two batteries on 2 to 8 buses, for 4 to 24 intervals."""
    dice = Dice(seed)
    one_of, maybe = dice.one_of, dice.maybe
    peak_mw, buses = one_of(60, 500, 500, 2000, 20_000), one_of(*range(2, 9))
    intervals, count = one_of(4, 6, 6, 8, 12, 24), one_of(*range(3, 10))
    minutes, window = one_of(60, 60, 60, 30, 15), min(intervals, one_of(1, 3, 6, 24, 24))
    profiles = _profiles(dice, intervals, peak_mw)
    size, ramped = peak_mw / count, one_of(0, 0.5, 1)
    machines = [_machine(dice, f"G{k}", size, ramped) for k in range(count)]
    units = {
        "generator": machines,
        "inverter": _inverters(dice, peak_mw),
        "battery": [_battery(dice, f"S{k}", peak_mw) for k in range(one_of(0, 1, 1, 2))],
        "condenser": [_condenser(size)] * one_of(0, 0, 0, 1),
    }
    for unit in (unit for kind in units.values() for unit in kind):
        unit["bus"] = one_of(*range(1, buses + 1))
    forecasts = maybe(0.2, wind="wind_forecast") | maybe(0.1, demand="demand_forecast")
    for machine in machines:
        if maybe(0.2, out=True):
            name = machine["availability"] = f"{machine['name']}_up"
            first, length = one_of(*range(intervals)), one_of(1, 2, intervals)
            profiles[name] = np.ones(intervals)
            profiles[name][first : first + length] = one_of(0, 0, 0.2, 0.6)
            forecasts |= maybe(0.5, **{name: "always"})
    if window == 24:  # Each surprise would call for another long plan.
        forecasts = {}
    tree = maybe(
        0.1 * (window <= 6 and intervals <= 8),
        quantiles=[0.1, 0.5, 0.9],
        wind_error=0.1,
        demand_error=0.02,
    )
    rule = one_of("marginal_unit", "marginal_unit", *(r for r in RULES if r != "convex_hull"))
    is_large = count * window * (1 + bool(tree)) > 40
    document = {
        "format": 1,
        "name": f"soak-{seed}",
        "time": {"interval_minutes": minutes, "lookahead_hours": window * minutes / 60}
        | maybe(0.3 * (not tree), replan_hours=window // 2 * minutes / 60),
        "network": {"buses": "buses.csv", "branches": "branches.csv"}
        | {"model": one_of("copper", "dc", "dc", "linear_ac", "soc", "soc")},
        "profiles": {"file": "profiles.csv"},
        "demand": {"mw": "demand", "shedding_cost": one_of(1000, 6000, 30_000, 30_000, 1e6, 1e10)},
        "reserve": maybe(0.25, mw=0.04 * peak_mw),
        "market": {"pricing": rule, "make_whole": one_of(True, False)}
        | maybe(0.2, charge_to="gfl")
        | maybe(0.15 * (rule == "marginal_unit" and not is_large), price_scope="horizon")
        | maybe(rule == "shapley", shapley={"exact_up_to": 3, "samples": 2}),
        "uncertainty": {"forecasts": forecasts} | tree,
        "solver": {
            "gap": one_of(0.003, 0.01, 0.02) if is_large else one_of(1e-6, 1e-6, 1e-4, 0.01)
        },
        "stability": _criteria(dice, peak_mw) | {"allow_shortfall": one_of(True, True, False)},
        **units,
    }
    times = pd.date_range("2026-01-05 21:00", periods=intervals, freq=f"{minutes}min", name="time")
    folder.mkdir(parents=True, exist_ok=True)
    pd.DataFrame(profiles, times).round(3).to_csv(folder / "profiles.csv")
    for name, rows in _network(dice, buses, peak_mw).items():
        pd.DataFrame(rows).to_csv(folder / f"{name}.csv", index=False)
    (folder / "scenario.toml").write_text(tomlkit.dumps(document), encoding="utf-8")


@register_criterion("night_inertia")
def _night_inertia(now: Schedule) -> Any:
    return sum(now.inertia_mws.values()) - (2 if now.time.hour < 6 else 1) * now.demand_mw


@register_criterion("transfer", at_most=True)
def _transfer(now: Schedule) -> Any:
    return now.flow_mw(1, 2) - 0.2 * now.demand_mw


def random_changes(seed: int, scenario: Scenario) -> Table:
    """What only Python can give: criteria of one's own, a Series, and changes to the grid."""
    dice, demand = Dice(seed + 10**6), scenario.series("demand")
    own = [{"name": name, "limit": 0} for name in ("night_inertia", "transfer")]
    changes = {
        "stability.custom": dice.one_of(own[:1], own[1:], own),
        "reserve.mw": pd.Series(0.03 * demand, scenario.times),
        "branch.1.rating_mva": 0.6 * demand.max(),
        "bus.2.shunt_mvar": 0.02 * demand.max(),
    }
    chosen = {key: value for key, value in changes.items() if dice.rng.random() < 0.15}
    chosen |= _for_a_large_fleet(dice, scenario) | _for_a_real_system(dice, scenario)
    chosen |= _for_security(dice, scenario)
    chosen |= _for_market_design(dice, scenario)
    wind = {"capacity_mw": 1.2 * scenario.wind_capacity_mw, "scale_fixed_cost": True}
    return chosen | dice.maybe(0.1, wind=wind, **{"inverter.W0.fixed_cost_per_year": 1e6})


def _for_market_design(dice: Dice, scenario: Scenario) -> Table:
    """Convex-hull prices, mitigation, scaled inputs, and plant that `invest` may build."""
    mw = float(scenario.series("demand").max()) / 4
    greedy = {"strategy": "action", "owner": "Firm", "reference_bid": {"stability_price": mw}}
    greedy["strategy_options"] = {"stability_adder": 20 * mw, "energy_markup": 0.5}
    mitigated = {f"generator.G{g}.{key}": value for g in (0, 1) for key, value in greedy.items()}
    candidates = [
        _condenser(2 * mw) | {"name": "New condenser", "kind": "condenser", "count": 2, "bus": 1},
        _battery(dice, "New battery", 4 * mw) | {"kind": "battery", "bus": 2},
        {"name": "Clutch", "retrofits": "G2", "condensing_cost": mw, "min_mw": 1},
        {"name": "Forming", "retrofits": "W0", "control": "gfm", "reactance_pu": 0.3},
    ]
    picks = dice.rng.choice(len(candidates), 2, replace=False)
    costs = {"fixed_cost_per_year": mw * dice.between(1e3, 5e4)}
    stays = [unit.name for unit in scenario.units if unit.name not in ("G1", "G2")]
    return (
        dice.maybe(0.2, **{"market.pricing": "convex_hull", "market.price_basis": None})
        | dice.maybe(0.2, **mitigated, **{"market.mitigation": "pivotal"})
        | dice.maybe(
            0.1, **{"generator.*.marginal_cost": "*0.9", "inverter.W0.capacity_mw": "*1.1"}
        )
        | dice.maybe(
            0.15 * (scenario.intervals <= 6),
            candidate=[candidates[k] | costs for k in picks],
            investment={"stays": stays, "search_runs": 4}
            | dice.maybe(0.5, tender_counts_running_cost=True),
        )
    )


def _for_security(dice: Dice, scenario: Scenario) -> Table:
    """AC dispatch, the largest loss, delays, droop, outages and margins."""
    settings, network, one_of = scenario.settings, scenario.network, dice.one_of
    stability, names = settings.stability, [unit.name for unit in scenario.units]
    largest = {"stability.frequency.loss_mw": "largest"}
    largest |= dice.maybe(0.6, **{"stability.frequency.loss_units": [names[0], names[-1]]})
    is_meshed = len(network.branches) >= len(network.buses)
    features = [
        {"network.model": "ac"} if network.has_reactive_power else {},
        largest if stability.frequency else {},
        {"generator.G0.response_delay_s": dice.between(0.2, 2), "generator.G2.response_s": 5},
        {"battery.S0.response_delay_s": 0.3} if settings.battery else {},
        {"generator.*.droop": dice.between(0.03, 0.08)},
        {"outage.Unit": {"unit": one_of(*names)}},
        {"outage.Lines": {"branch": "*", "rating_factor": one_of(1, 1.2)}} if is_meshed else {},
        {"stability.voltage.counts_gfm_power": True} if stability.voltage else {},
        {"stability.gscr.curtailed_share": dice.between(0, 0.5)} if stability.gscr else {},
        {"stability.frequency.nadir_margin": 0.2} if stability.frequency else {},
        {f"stability.{name}.safety_margin": 0.1 for name in stability.network_criteria},
        {"stability.voltage_margin_pu": 0.04},
    ]
    chance = one_of(0, 0.3, 0.6)
    return {key: v for each in features for key, v in dice.maybe(chance, **each).items()}


def _for_a_real_system(dice: Dice, scenario: Scenario) -> Table:
    """Fuels, trade, boundaries, more kinds of store, outages, names, and limits that vary."""
    one_of, between, peak_mw = dice.one_of, dice.between, float(scenario.series("demand").max())
    settings, line, mw = scenario.settings, scenario.network.branches[0], peak_mw / 8

    def varying(low: float, high: float) -> float | pd.Series:
        """A run that is read as days keeps to the profiles that it has."""
        drawn = pd.Series(dice.rng.uniform(low, high, len(scenario.times)), scenario.times)
        return drawn if scenario.intervals in (4, 24) else between(low, high)

    def at_a_bus(**keys: Any) -> Table:
        return keys | {"bus": one_of(*scenario.network.position)}

    burning = {"generator.G0.fuel": "gas", "generator.G0.efficiency": between(0.3, 0.6)}
    burning |= {"fuel.gas": {"price": varying(-2, 40), "co2_t_per_mwh": 0.2}}
    pump = {"capacity_mw": mw, "min_mw": max(1, mw / 3), "energy_mwh": mw * between(1, 8)}
    pump |= {"inertia_s": 4, "reactance_pu": 0.3, "response_mw": mw / 4, "max_mvar": mw / 2}
    cut = {"branches": [[line.from_bus, line.to_bus]], "limit_mw": varying(mw, 4 * mw)}
    features = [
        burning | {"carbon_price": varying(0, 90)},
        {"interconnector.Priced": at_a_bus(capacity_mw=mw, price=varying(-10, 120))},
        {"interconnector.Fixed": at_a_bus(flow_mw=varying(-mw / 3, mw / 3))},
        {"pumped_storage.P": at_a_bus(**pump) | dice.maybe(0.3, min_pump_mw=mw)},
        {"boundary.B": cut},
        {"battery.S0.control": "gfl"} if settings.battery else {},
        {"demand.inertia_s": between(0.5, 2)},
        {"stability.snsp.limit": varying(0.4, 0.8)},
        {"stability.inertia_floor.limit_mws": varying(0, 3 * peak_mw)},
        {"stability.gscr.limit": varying(1, 2.5)} if settings.stability.gscr else {},
        {"generator.*.forced_outage_rate": 0.15, "generator.*.repair_hours": 3},
        {"inverter.W0.forced_outage_rate": 0.3, "inverter.W0.technology": "Offshore"},
        {"generator.*.ramps_at_ends": False},
        {"bus.1.name": "Hub", "generator.G1.bus": "Hub"},
        {"stability.response_floor.limit_mw": peak_mw / 25} if settings.stability.frequency else {},
    ]
    chance = one_of(0, 0.2, 0.5)
    return {key: v for each in features for key, v in dice.maybe(chance, **each).items()}


def _for_a_large_fleet(dice: Dice, scenario: Scenario) -> Table:
    """Rounding, prices by the day or on the relaxation, and several days in blocks or samples."""
    settings, maybe = scenario.settings, dice.maybe
    changes = maybe(0.5, **{"solver.commitment": "rounded"})
    if settings.market.pricing == "marginal_unit":
        relaxed = maybe(0.5, **{"market.price_basis": "relaxed"})
        is_quick = changes or relaxed or settings.time.window <= 6
        changes |= relaxed | maybe(0.6 * bool(is_quick), **{"market.price_scope": "day"})
    is_one_run = (changes.get("market.price_scope") or settings.market.price_scope) == "horizon"
    if scenario.intervals in (6, 8, 12) and not is_one_run and maybe(0.35, long=True):
        # The same profiles, read as days of two intervals.
        frame = pd.DataFrame({name: scenario.series(name) for name in _names(scenario)})
        frame.index = pd.date_range("2026-01-05", periods=len(frame), freq="12h")
        changes |= {
            "profiles": frame,
            "reserve.mw": settings.reserve.mw,
            "time.interval_minutes": 720,
        }
        changes |= {
            "time.lookahead_hours": dice.one_of(24, 36),
            "time.replan_hours": dice.one_of(0, 24),
        }
        changes |= dice.one_of(
            {"time.block_days": 1}, {"time.block_days": 2}, {"time.representative_days": 2}
        )
    return changes


def _names(scenario: Scenario) -> list[str]:
    outages = [unit.availability for unit in scenario.generators if unit.availability != 1]
    return [*_profiles(Dice(0), 1, 1), *map(str, outages)]


def _profiles(dice: Dice, intervals: int, peak_mw: float) -> dict[str, np.ndarray]:
    rng, turn = dice.rng, np.linspace(0, 2 * np.pi, intervals) + dice.between(0, 6)
    demand = peak_mw * (0.78 + 0.18 * np.sin(turn) + rng.normal(0, 0.02, intervals))
    wind = (dice.between(0, 1) + rng.normal(0, 0.15, intervals).cumsum()).clip(0, 1)
    return {
        "demand": demand,
        "demand_forecast": demand * rng.normal(1, 0.04, intervals),
        "wind": wind,
        "wind_forecast": (wind + rng.normal(0, 0.15, intervals)).clip(0, 1),
        "sun": np.cos(turn).clip(min=0),
        "always": np.ones(intervals),
    }


def _network(dice: Dice, buses: int, peak_mw: float) -> dict[str, list[Table]]:
    """A tree with a few loops. Some branches are very short, and some have huge ratings."""
    pairs = [(dice.one_of(*range(1, b)), b) for b in range(2, buses + 1)]
    pairs += [(dice.rng.choice(buses, 2, replace=False) + 1).tolist() for _ in range(buses // 3)]
    branches = []
    for start, end in pairs:
        x = dice.between(5, 30) / peak_mw * dice.one_of(*[1] * 9, 1e-4)
        rating = dice.one_of(0, 0, 1e9, peak_mw * dice.between(0.25, 0.8))
        ends = {"from_bus": start, "to_bus": end}
        branches.append(ends | {"r_pu": x / 10, "x_pu": x, "rating_mva": rating})
    loads = peak_mw * dice.rng.dirichlet(np.ones(buses))
    rows = [{"bus": b, "load_mw": mw, "load_mvar": mw / 5} for b, mw in enumerate(loads, 1)]
    if buses % 2:
        rows = [row | {"latitude": 50 + row["bus"], "longitude": row["bus"] % 3} for row in rows]
    return {"buses": rows, "branches": branches}


def _machine(dice: Dice, name: str, size: float, ramped: float) -> Table:
    between, one_of, maybe = dice.between, dice.one_of, dice.maybe
    mw, price = between(0.7 * size, 1.9 * size), between(10, 150)
    least = mw * one_of(0, 0.2, 0.3, 0.45)
    return (
        {"name": name, "capacity_mw": mw, "min_mw": least, "marginal_cost": price}
        | {"no_load_cost": mw * between(0, 10), "min_mvar": -0.4 * mw, "max_mvar": 0.6 * mw}
        | {"inertia_s": between(3, 8), "reactance_pu": between(0.15, 0.35), "response_mw": mw / 4}
        | {"initially_on": one_of(True, False)}
        | maybe(0.5, startup_cost=mw * between(5, 50))
        | maybe(0.4, min_up_hours=one_of(1, 2, 4), min_down_hours=one_of(1, 2, 3))
        | maybe(0.15, startup_hours=one_of(1, 2))
        | maybe(ramped, ramp_mw_per_hour=mw * between(0.15, 0.7))
        | maybe(ramped / 4, startup_mw=least + mw / 10, shutdown_mw=least + mw / 10)
        | maybe(0.08, must_run=True)
        | maybe(0.2, cost_steps=[{"above_mw": 0.7 * mw, "marginal_cost": 1.3 * price}])
        | maybe(0.1, quadratic_cost=price / mw / 5)
        | maybe(0.15 * (least >= 1), condensing_cost=2 * mw)
        | maybe(0.15, stability_cost=mw, response_cost=between(1, 10))
        | maybe(0.1, strategy="markup")
        | maybe(0.2, fixed_cost_per_year=5e4 * mw)
    )


def _inverters(dice: Dice, peak_mw: float) -> list[Table]:
    wind = {"source": "wind", "availability": "wind", "reactive_fraction": 0.3}
    farms = [
        wind | {"control": "gfl", "marginal_cost": dice.one_of(0, 0, 0, -20)},
        {"control": "gfl", "source": "solar", "availability": "sun"},
        wind | {"control": "gfm", "reactance_pu": 0.3, "inertia_s": 5},
    ]
    return [
        farm | {"name": f"W{k}", "capacity_mw": peak_mw * dice.between(0.2, 1.2) / (1 + 2 * k)}
        for k, farm in enumerate(farms[: dice.one_of(1, 2, 3)])
    ]


def _battery(dice: Dice, name: str, peak_mw: float) -> Table:
    mw = peak_mw * dice.between(0.03, 0.2)
    return (
        {"name": name, "capacity_mw": mw, "energy_mwh": mw * dice.between(0.5, 4)}
        | {"efficiency": dice.one_of(0.7, 0.85, 1), "initial_charge": dice.one_of(0, 0.5, 0.5, 1)}
        | {"reactance_pu": 0.3, "reactive_fraction": 0.3}
        | dice.maybe(0.6, inertia_s=6, response_mw=mw / 2, response_s=1)
        | dice.maybe(0.3, marginal_cost=dice.between(1, 10))
        | dice.maybe(0.2, final_charge=0)
    )


def _condenser(mva: float) -> Table:
    keys = {"name": "C", "rating_mva": mva, "reactance_pu": 0.2, "inertia_s": 3}
    return keys | {"no_load_cost": 2 * mva, "min_mvar": -mva / 2, "max_mvar": mva / 2}


def _criteria(dice: Dice, peak_mw: float) -> Table:
    between, maybe = dice.between, dice.maybe
    frequency = {"loss_mw": peak_mw * between(0.02, 0.07), "rocof_hz_per_s": 1}
    return (
        maybe(0.6, frequency=frequency | {"damping_per_hz": 0.01})
        | maybe(0.35, gscr={"limit": between(1, 2.5)})
        | maybe(0.15, fault_current={"limit_pu": peak_mw * between(0.005, 0.015), "buses": [1]})
        | maybe(0.1, voltage={})
        | maybe(0.1, equilibrium={})
        | maybe(0.15, inertia_floor={"limit_mws": peak_mw * between(1, 3)})
        | maybe(0.1, min_machines={"limit": 2})
    )
