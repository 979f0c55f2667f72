"""The forecasts that every bidder may read."""

from functools import cached_property

import numpy as np
import pandas as pd

from ..scenarios import Scenario
from ..scenarios.assembly.forecasts import as_forecast
from ..scenarios.schema.units import Inverter


class Forecast:
    """The operator's own view of the whole system. It tells nothing of any one unit.

    Each array is read-only, and has an entry for every interval, the look-ahead's included.
    It is the outturn itself, unless the scenario's `[uncertainty]` table names forecasts.

    Parameters
    ----------
    scenario
        The scenario that is being run.

    Examples
    --------
    >>> from stabmarket import load
    >>> forecast = Forecast(load("three_bus", {"demand.mw": 900, "wind.capacity_mw": 0}))
    >>> round(forecast.demand_mw[0]), round(forecast.wind_mw[0])
    (900, 0)
    """

    def __init__(self, scenario: Scenario) -> None:
        self._expected = as_forecast(scenario)

    @property
    def times(self) -> pd.DatetimeIndex:
        """The start of each interval."""
        return self._expected.times

    @cached_property
    def demand_mw(self) -> np.ndarray:
        """The demand of all the buses."""
        return _frozen(self._expected.load_mw.sum(axis=1))

    @cached_property
    def wind_mw(self) -> np.ndarray:
        """What all the wind farms could give."""
        return self._available([unit for unit in self._expected.inverters if unit.is_wind])

    @cached_property
    def net_demand_mw(self) -> np.ndarray:
        """Demand, less what all the inverters could give, but for batteries and interconnectors."""
        plants = [unit for unit in self._expected.inverters if unit.is_plant]
        return _frozen(self.demand_mw - self._available(plants))

    def _available(self, units: list[Inverter]) -> np.ndarray:
        return _frozen(sum(map(self._expected.available_mw, units), np.zeros(len(self.times))))


def _frozen(values: np.ndarray) -> np.ndarray:
    values.flags.writeable = False
    return values
