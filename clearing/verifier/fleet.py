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
        self.battery = self["energy_mwh"] > 0

        network = scenario.network
        self.bus = np.array([network.position[number] for number in self["bus"]], dtype=int)
        """Each unit's place among the buses."""

        capacity = self["capacity_mw"]
        self.rating_mva = self.get("rating_mva", capacity)
        self.available_mw = self._profiled("availability") * capacity
        self.min_mw = self["min_mw"] + self._profiled("min_output") * capacity

    def __getitem__(self, key: str) -> np.ndarray:
        """A setting of every unit: 0 where its kind has no such setting."""
        return self.get(key, 0.0)

    def get(self, key: str, default: float | np.ndarray) -> np.ndarray:
        """A setting of every unit, with `default` where it has none or leaves it out."""
        values = np.array([getattr(unit, key, None) for unit in self.units], dtype=float)
        return np.where(np.isnan(values), default, values)

    def _profiled(self, key: str) -> np.ndarray:
        values = np.zeros((self._scenario.intervals, len(self.units)))
        for u, unit in enumerate(self.units):
            values[:, u] = self._scenario.series(getattr(unit, key, 0.0))[: len(values)]
        return values
