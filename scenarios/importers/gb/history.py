"""A year's hourly series. Neither the record of inertia nor the output of gas is read."""

from collections.abc import Iterator

import pandas as pd

from ...errors import ScenarioError
from . import files
from .files import GbFolder

LINKS = {
    "INTFR": ("IFA", 27),
    "INTELEC": ("ElecLink", 27),
    "INTNEM": ("Nemo", 27),
    "INTNED": ("BritNed", 26),
    "INTIFA2": ("IFA2", 28),
    "INTVKL": ("Viking", 19),
    "INTNSL": ("North Sea Link", 10),
    "INTEW": ("East West", 12),
    "INTIRL": ("Moyle", 5),
}
"""Elexon's column for each interconnector, with its name and its bus in PyPSA-GB."""
BOUNDARIES = {
    "SSE-SP": [[2, 4], [3, 4]],
    "SCOTEX": [[6, 9], [8, 10], [5, 12]],
    "SSHARN": [[9, 11], [10, 15], [5, 12]],
}
"""Where we take each to cut the reduced network. The pair 5 and 12 is the Western Link."""
FLOORS_GVAS = {"2023-01-01": 140, "2024-02-28": 130, "2024-06-19": 120}
PATHFINDER_GVAS = 10
UNMETERED_MW = 300
"""In 2023, losses and stations' own use, less what Elexon classes as other fuels."""
ALLOWANCE_2023, PRICE_SUPPORT = 53.0, 18.0
LONGEST_GAP_HOURS = 12
_EMBEDDED = "EMBEDDED_WIND", "EMBEDDED_SOLAR"
_BY_PERIOD = {"time_column": "SETTLEMENT_DATE", "period_column": "SETTLEMENT_PERIOD"}


class History:
    """`hourly` is by UTC, in MW unless a column is a price or a share."""

    def __init__(self, folder: GbFolder, year: int) -> None:
        self._folder, self._year = folder, year
        self._halves = pd.date_range(str(year), str(year + 1), freq="30min", inclusive="left")
        self.notes: list[str] = []
        output, demand = self._output(), self._demand()
        embedded = demand[[f"{kind}_GENERATION" for kind in _EMBEDDED]]
        shares = embedded / demand[[f"{kind}_CAPACITY" for kind in _EMBEDDED]].to_numpy()
        series = {
            "demand": demand.ND + embedded.sum(axis=1) + UNMETERED_MW,
            "metered_wind": self._wind(output.WIND),
            "embedded_wind": shares.iloc[:, 0].clip(0, 1),
            "solar": shares.iloc[:, 1].clip(0, 1),
            "nuclear": output.NUCLEAR,
            "hydro": output.NPSHYD,
            **output[list(LINKS)],
            **self._limits(),
            "gas_price": self._gas(),
            "carbon_price": self._carbon(),
            "inertia_floor": 1000 * (self._held(FLOORS_GVAS) - PATHFINDER_GVAS),
        }
        self.hourly = pd.DataFrame(series).resample("h").mean()
        self.embedded_mw = demand[[f"{kind}_CAPACITY" for kind in _EMBEDDED]].mean().tolist()
        """The mean capacities of embedded wind and solar."""
        self.notes += self._assumptions()

    def _output(self) -> pd.DataFrame:
        """A dropout is written as zeros. A link that is blank did not yet exist."""
        columns = ["NUCLEAR", "NPSHYD", "WIND", *LINKS]
        table = self._folder.series(files.OUTPUT, columns, **_BY_PERIOD)
        table = table.fillna(dict.fromkeys(LINKS, 0.0))[table.NUCLEAR > 0]
        return self._filled(table, files.OUTPUT)

    def _demand(self) -> pd.DataFrame:
        embedded = [f"{kind}_{what}" for kind in _EMBEDDED for what in ("GENERATION", "CAPACITY")]
        table = self._folder.series(files.DEMAND, ["ND", *embedded], **_BY_PERIOD)
        return self._filled(table, files.DEMAND)

    def _filled(self, table: pd.DataFrame, name: str) -> pd.DataFrame:
        table = table.reindex(self._halves)
        missing = table.isna().any(axis=1)
        run = missing.groupby((~missing).cumsum()).transform("sum")
        for when in self._halves[missing & (run > 2 * LONGEST_GAP_HOURS)][:1]:
            cause = f"has no figures for over {LONGEST_GAP_HOURS} hours from {when:%Y-%m-%d %H:%M}"
            raise ScenarioError(f"{self._folder.label(name)}: {cause} UTC")
        if missing.any():
            file = name.format(year=self._year)
            self.notes.append(f"Approximated: {missing.sum()} gaps in {file}, by straight lines.")
        return table.interpolate(limit_direction="both")

    def _wind(self, metered: pd.Series) -> pd.Series:
        times = {"time_column": "TARGET_DATE", "period_column": "TARGET_PERIOD"}
        forecast = self._folder.series(files.FORECASTS, ["WIND_FORECAST"], **times)
        expected = forecast.WIND_FORECAST.reindex(self._halves)
        self.notes.append(
            "Assumed: the metered wind that was available is the day-ahead forecast, or what was "
            f"metered if that is more. The forecast lacks {expected.isna().sum():,} half-hours, "
            "in which curtailed wind goes unseen. All the farms have one weather."
        )
        return pd.concat([expected, metered], axis=1).max(axis=1)

    def _limits(self) -> pd.DataFrame:
        table = self._folder.series(files.BOUNDARIES, BOUNDARIES, time_column="column 1")
        return table.reindex(self._halves).fillna(table.median())

    def _gas(self) -> pd.Series:
        daily = self._folder.series(files.GAS, ["NATURAL_GAS_PRICE"]).NATURAL_GAS_PRICE
        prices = daily.reindex(self._halves.floor("D")).set_axis(self._halves)
        for day in self._halves[prices.isna()][:1]:
            raise ScenarioError(f"{self._folder.label(files.GAS)}: has no price for {day:%Y-%m-%d}")
        return prices

    def _carbon(self) -> pd.Series:
        if self._year == 2023:
            return pd.Series(ALLOWANCE_2023 + PRICE_SUPPORT, self._halves)
        try:
            auctions = self._folder.toml(files.PRICES)["carbon"]["uka"]["auctions"]
            prices = {str(each["date"]): float(each["clearing_price"]) for each in auctions}
            return self._held(prices) + PRICE_SUPPORT
        except (LookupError, TypeError, ValueError) as error:
            if isinstance(error, ScenarioError):
                raise
            cause = "carbon.uka.auctions: must list each auction's date and clearing_price"
            raise ScenarioError(f"{self._folder.label(files.PRICES)}: {cause}") from None

    def _held(self, values: dict[str, float] | dict[str, int]) -> pd.Series:
        """Each from its date on, and the first before that."""
        dated = pd.Series(list(values.values()), pd.to_datetime(list(values)), float).sort_index()
        return dated.reindex(self._halves, method="ffill").fillna(dated.iloc[0])

    def _assumptions(self) -> Iterator[str]:
        yield (
            "Converted: times are UTC, and each hour is the mean of its halves. Demand is national "
            f"demand, with embedded wind and solar added back, and {UNMETERED_MW} MW for losses "
            "less other fuels. It is spread as in the network's file."
        )
        allowance = "the last auction's price" if self._year > 2023 else f"{ALLOWANCE_2023:g} GBP"
        yield (
            f"Assumed: gas costs its daily price, and carbon {allowance} for an allowance and "
            f"{PRICE_SUPPORT:g} GBP of price support, a tonne."
        )
        yield (
            "Assumed: NESO's inertia floor is 140 GVA.s, then 130 from 28 February 2024, which is "
            f"unconfirmed, then 120 from 19 June. {PATHFINDER_GVAS} is taken off it for the "
            "Stability Pathfinder units, which neither the fleet nor NESO's record includes."
        )
