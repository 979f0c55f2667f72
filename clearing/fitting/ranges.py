"""The range of availability and demand that a scenario can put before its operator."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

import numpy as np

from ...scenarios import Scenario
from ...scenarios.assembly.forecasts import as_forecast
from ...scenarios.schema.units import Inverter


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
        base, views = scenario.network.base_mva, (scenario, as_forecast(scenario))
        least, most = np.zeros((2, len(scenario.units)))
        weather = np.zeros(len(scenario.units), dtype=int)
        kinds: dict[bytes, int] = {}
        for c, unit in enumerate(scenario.inverters, start=len(scenario.generators)):
            shares = _availabilities(views, unit)
            least[c], most[c] = np.array([shares.min(), shares.max()]) * unit.capacity_mw / base
            weather[c] = kinds.setdefault(shares.tobytes(), len(kinds))
        demands = _demands_mw(views) / base
        return cls(least, most, weather, (float(demands.min()), float(demands.max())))


def _availabilities(views: Sequence[Scenario], unit: Inverter) -> np.ndarray:
    """A scenario tree may take wind to either extreme."""
    extremes = [0.0, 1.0] if unit.is_wind and views[0].settings.uncertainty.wind_error else []
    shares = (view.series(unit.availability) * view.in_service(unit) for view in views)
    return np.concatenate([*shares, extremes])


def _demands_mw(views: Sequence[Scenario]) -> np.ndarray:
    """With the greatest error that a branch of the scenario tree can have."""
    uncertainty = views[0].settings.uncertainty
    deviations = max(abs(NormalDist().inv_cdf(quantile)) for quantile in uncertainty.quantiles)
    error = deviations * uncertainty.demand_error
    return np.outer([max(0.0, 1 - error), 1 + error], [view.load_mw.sum(axis=1) for view in views])
