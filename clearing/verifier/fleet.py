"""The scenario's units as arrays."""

import numpy as np

from ...scenarios import Scenario


class Fleet:
    """Technical data indexed [unit], or [interval, unit] where it follows a profile."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.units = scenario.units
        self.names = [unit.name for unit in self.units]
        self.kind = np.array([getattr(unit, "control", "sg") for unit in self.units], dtype=str)
        self.sg, self.gfm, self.gfl = (self.kind == kind for kind in ("sg", "gfm", "gfl"))
        self.store = self["energy_mwh"] > 0
        self.battery, self.pumped = self.store & ~self.sg, self.store & self.sg
        self.link = np.array([hasattr(unit, "flow_mw") for unit in self.units])
        self.fixed = np.array([getattr(unit, "flow_mw", None) is not None for unit in self.units])
        self.provider = ~self.gfl | self.battery

        network = scenario.network
        self.bus = np.array([network.position[number] for number in self["bus"]], dtype=int)
        """Each unit's place among the buses."""

        capacity = self["capacity_mw"]
        self.rating_mva = self.get("rating_mva", capacity)
        working = np.transpose([scenario.in_service(unit) for unit in self.units])
        working = working[: scenario.intervals]
        share, flow = self.profiled("availability") * working, self.profiled("flow_mw")
        self.available_mw = share * np.where(self.fixed, np.abs(flow), capacity)
        self.min_mw = np.where(
            self.link,
            share * np.where(self.fixed, flow, -self.get("export_mw", capacity)),
            self["min_mw"] + self.profiled("min_output") * working * capacity,
        )

    def __getitem__(self, key: str) -> np.ndarray:
        """A setting of every unit: 0 where its kind has no such setting."""
        return self.get(key, 0.0)

    def get(self, key: str, default: float | np.ndarray) -> np.ndarray:
        """A setting of every unit, with `default` where it has none or leaves it out."""
        values = np.array([getattr(unit, key, None) for unit in self.units], dtype=float)
        return np.where(np.isnan(values), default, values)

    def profiled(self, key: str) -> np.ndarray:
        return self._by_interval([getattr(unit, key, None) or 0.0 for unit in self.units])

    def burnt(self, key: str) -> np.ndarray:
        """A figure of each unit's fuel, such as its `price`, for each MWh of the unit's output."""
        fuels = {fuel.name: getattr(fuel, key) for fuel in self._scenario.settings.fuel}
        each = [fuels.get(getattr(unit, "fuel", ""), 0.0) for unit in self.units]
        return self._by_interval(each) / self.get("efficiency", 1.0)

    def _by_interval(self, values: list[float | str]) -> np.ndarray:
        return np.transpose([self._scenario.series(v)[: self._scenario.intervals] for v in values])
