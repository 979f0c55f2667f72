"""The range of availability and demand that a scenario can put before its operator."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

import numpy as np

from ...scenarios import Scenario
from ...scenarios.units import Inverter


@dataclass(frozen=True, eq=False)
class Ranges:
    """Per unit on the network's base. Each array has an entry for every unit."""

    least: np.ndarray
    most: np.ndarray
    """A converter's available power. 0 for a machine, whose availability no criterion reads."""
    weather: np.ndarray
    """The same number for converters whose availability moves as one."""
    demand: tuple[float, float]

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        base = scenario.network.base_mva
        least, most = np.zeros((2, len(scenario.units)))
        weather = np.zeros(len(scenario.units), dtype=int)
        kinds: dict[bytes, int] = {}
        for c, unit in enumerate(scenario.inverters, start=len(scenario.generators)):
            shares = _availabilities(scenario, unit)
            least[c], most[c] = np.array([shares.min(), shares.max()]) * unit.capacity_mw / base
            weather[c] = kinds.setdefault(shares.tobytes(), len(kinds))
        demands = _demands_mw(scenario) / base
        return cls(least, most, weather, (float(demands.min()), float(demands.max())))


def _availabilities(scenario: Scenario, unit: Inverter) -> np.ndarray:
    """The outturns and their forecasts. A scenario tree may take wind to either extreme."""
    uncertainty, profile = scenario.settings.uncertainty, unit.availability
    forecast = uncertainty.forecasts.get(profile, profile) if isinstance(profile, str) else profile
    extremes = [0.0, 1.0] if unit.is_wind and uncertainty.wind_error else []
    return np.concatenate([scenario.series(profile), scenario.series(forecast), extremes])


def _demands_mw(scenario: Scenario) -> np.ndarray:
    """The outturns and their forecasts, with the errors of the tree's outermost branches."""
    uncertainty, profile = scenario.settings.uncertainty, scenario.settings.demand.mw
    demands = scenario.load_mw.sum(axis=1)
    if isinstance(profile, str) and profile in uncertainty.forecasts:
        outturn, forecast = map(scenario.series, (profile, uncertainty.forecasts[profile]))
        ratio = np.divide(forecast, outturn, out=np.ones(len(outturn)), where=outturn != 0)
        demands = np.append(demands, demands * ratio)
    deviations = max(abs(NormalDist().inv_cdf(quantile)) for quantile in uncertainty.quantiles)
    error = deviations * uncertainty.demand_error
    return np.outer([max(0.0, 1 - error), 1 + error], demands)
