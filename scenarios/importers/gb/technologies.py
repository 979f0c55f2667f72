"""What is assumed of each technology. `docs/importing.md` gives the sources."""

from dataclasses import dataclass

from ..draft import Keys

POWER_FACTOR = 0.85
REACTANCE_PU = 0.35

CCGT_INERTIA_S = 6.7
DEMAND_INERTIA_S = 2.5
"""These two are fitted to NESO's record for 2023, by `examples/great_britain/fit.py`."""

FUELS = [
    {"name": "gas", "price": "gas_price", "co2_t_per_mwh": 0.18253},
    {"name": "coal", "price": 14.0, "co2_t_per_mwh": 0.32},
]
CCGT_EFFICIENCY = 0.4893
RESERVOIR_HOURS = {"Dinorwig": 5.3, "Ffestiniog": 3.9, "Cruachan": 16.1, "Foyers": 21.0}
BATTERY_HOURS = 1.3

UPKEEP = {
    "CCGT": 20,
    "OCGT": 12,
    "Coal": 50,
    "Biomass": 65,
    "Nuclear": 85,
    "Hydro": 45,
    "Pumped storage": 20,
    "Battery": 10,
    "Offshore wind": 95,
    "Onshore wind": 30,
    "Solar": 8,
}
"""GBP for each kW and year, with no capital. They are round figures of our own."""


@dataclass(frozen=True)
class Technology:
    largest_mw: float
    """A larger station is split into like units."""
    keys: Keys
    for_each_mw: Keys
    """The keys that go with a unit's size."""

    def unit(self, mw: float) -> Keys:
        sized = {"capacity_mw": 1, "rating_mva": 1 / POWER_FACTOR} | self.for_each_mw
        scaled = {key: round(mw * share, 1) for key, share in sized.items()}
        return scaled | {"reactance_pu": REACTANCE_PU} | self.keys


_SLOW = {"min_up_hours": 6, "min_down_hours": 6, "repair_hours": 96}
_STEAM = {"min_mw": 0.36, "no_load_cost": 3, "startup_cost": 38, "response_mw": 0.1}
_FIXED = {"must_run": True, "initially_on": True}

MACHINES = {
    "CCGT": Technology(
        900,
        {"fuel": "gas", "inertia_s": CCGT_INERTIA_S, "forced_outage_rate": 0.07, **_SLOW},
        {"min_mw": 0.47, "no_load_cost": 3, "startup_cost": 49, "response_mw": 0.1},
    ),
    "OCGT": Technology(
        900,
        {"fuel": "gas", "efficiency": 0.349, "inertia_s": 4},
        {"min_mw": 0.29, "no_load_cost": 3, "startup_cost": 20, "response_mw": 0.1},
    ),
    "Coal": Technology(
        700,
        {"fuel": "coal", "efficiency": 0.36, "inertia_s": 4, "forced_outage_rate": 0.3, **_SLOW},
        _STEAM,
    ),
    "Biomass": Technology(
        700, {"marginal_cost": 44, "inertia_s": 4, "forced_outage_rate": 0.27, **_SLOW}, _STEAM
    ),
    "Nuclear": Technology(650, {"marginal_cost": 5, "inertia_s": 4.5, **_FIXED}, {"min_mw": 1}),
    "Hydro": Technology(300, {"marginal_cost": 0, "inertia_s": 3, **_FIXED}, {"min_mw": 1}),
    "Pumped storage": Technology(
        450,
        {"efficiency": 0.75, "inertia_s": 4.5},
        {"min_mw": 0.45, "min_pump_mw": 0.8, "response_mw": 0.25},
    ),
}
