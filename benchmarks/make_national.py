"""Writes the tables of the bundled `national` scenario. Its weather and its grid are invented."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import expit

from stabmarket.scenarios.io.locating import BUNDLED

FOLDER = BUNDLED / "national"
HOURS = pd.date_range("2030-01-01", "2031-01-01", freq="h", inclusive="left", name="time")
DEMAND_TWH = 339.3
CCGT_BUSES = [2, 4, 4, 4, 5, 5, 5, 5, 6, 6, 6, 7, 7, 8, 8, 8, 9, 9, 10, 10]
OCGT_BUSES = [3, 4, 5, 6, 7, 8, 9, 10]


def weather(rng: np.random.Generator) -> pd.DataFrame:
    day, hour = HOURS.dayofyear.to_numpy(), HOURS.hour.to_numpy() + 0.5
    winter = np.cos(2 * np.pi * (day - 15) / 365)

    def wandering(memory_hours: float) -> np.ndarray:
        kept = np.exp(-1 / np.array([memory_hours, 4]))
        noise = lfilter([1], np.poly(kept), rng.normal(size=len(HOURS)))
        return (noise - noise.mean()) / noise.std()

    def bump(at: float, width: float) -> np.ndarray:
        return np.exp(-(((hour - at) / width) ** 2))

    front = wandering(40)
    north, south = (
        0.92 * expit(level + 0.5 * winter + 1.35 * front + 0.7 * wandering(20))
        for level in (-0.55, -0.45)
    )
    tilt, place = np.radians(-23.4) * np.cos(2 * np.pi * (day + 10) / 365), np.radians(52)
    turn = np.cos(np.pi * (hour - 12) / 12)
    height = np.sin(place) * np.sin(tilt) + np.cos(place) * np.cos(tilt) * turn
    sun = 0.9 * height.clip(min=0) * expit(0.2 + 0.9 * wandering(24) - 0.2 * front)
    daily = 0.26 * expit(hour - 6.5) * expit(22 - hour) + (0.08 + 0.05 * winter) * bump(18, 2)
    demand = (0.8 + daily) * (1 + 0.14 * winter + 0.025 * wandering(72))
    demand *= np.where(HOURS.dayofweek >= 5, 0.9, 1)
    demand *= 1e6 * DEMAND_TWH / demand.sum()
    shares = pd.DataFrame({"north_wind": north, "south_wind": south, "sun": sun}, HOURS).round(2)
    return shares.assign(demand=demand.round(-1).astype(int))


def generators(rng: np.random.Generator) -> pd.DataFrame:
    def fleet(technology: str, buses: list[int], total_mw: float, **keys: object) -> pd.DataFrame:
        mw, names = round(total_mw / len(buses), -1), range(1, len(buses) + 1)
        table = {"name": [f"{technology} {n}" for n in names], "technology": technology}
        sized = {key: round(mw * share) for key, share in SHARES[technology].items()}
        return pd.DataFrame(table | {"bus": buses, "capacity_mw": int(mw)} | sized | keys)

    slow, gas = {"min_up_hours": 6, "min_down_hours": 6}, {"fuel": "gas"}
    fixed = {"must_run": True, "initially_on": True}
    efficiency = rng.permutation(np.linspace(0.46, 0.53, len(CCGT_BUSES))).round(3)
    parts = [
        fleet("Nuclear", [7, 10], 2900, marginal_cost=5, inertia_s=4.5, **fixed),
        fleet("Biomass", [4, 5, 5, 6], 7400, marginal_cost=44, inertia_s=4, **slow),
        fleet("CCGT", CCGT_BUSES, 23400, efficiency=efficiency, inertia_s=5, **gas, **slow),
        fleet("OCGT", OCGT_BUSES, 9700, efficiency=0.35, inertia_s=4, **gas),
    ]
    return pd.concat(parts).assign(reactance_pu=0.35).convert_dtypes()


_FLEXIBLE = {"rating_mva": 1 / 0.85, "response_mw": 0.1, "no_load_cost": 3}
SHARES = {
    "Nuclear": {"rating_mva": 1 / 0.85, "min_mw": 1, "fixed_cost_per_year": 85_000},
    "Biomass": _FLEXIBLE | {"min_mw": 0.36, "startup_cost": 38, "fixed_cost_per_year": 65_000},
    "CCGT": _FLEXIBLE | {"min_mw": 0.47, "startup_cost": 49, "fixed_cost_per_year": 20_000},
    "OCGT": _FLEXIBLE | {"min_mw": 0.29, "startup_cost": 20, "fixed_cost_per_year": 12_000},
}
"""For each MW of capacity."""

if __name__ == "__main__":
    weather(np.random.default_rng(2030)).to_csv(FOLDER / "profiles.csv", date_format="%F %R")
    generators(np.random.default_rng(0)).to_csv(FOLDER / "generators.csv", index=False)
