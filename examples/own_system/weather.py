"""Writes year.csv beside this file: a year of invented hourly demand, wind and sun."""

from pathlib import Path

import numpy as np
import pandas as pd

times = pd.date_range("2030-01-01", periods=8760, freq="h", name="time")
winter = np.cos(2 * np.pi * (times.dayofyear.to_numpy() - 15) / 365)
daytime = -np.cos(2 * np.pi * (times.hour.to_numpy() - 1) / 24)
weather = pd.Series(np.random.default_rng(0).normal(size=len(times))).ewm(halflife=20).mean()
year = {
    "demand": (2000 + 300 * winter + 350 * daytime).round(),
    "wind": 1 / (1 + np.exp(0.7 - 0.4 * winter - 11 * weather.to_numpy())),
    "sun": (0.55 - 0.25 * winter) * (daytime - 0.3 * winter).clip(0, 1),
}
pd.DataFrame(year, times).round(3).to_csv(Path(__file__).with_name("year.csv"))
