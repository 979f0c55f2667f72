"""Great Britain's power stations, wind farms and batteries, each at its nearest bus."""

import numpy as np
import pandas as pd

from ...errors import ScenarioError, listed, refuse
from . import files
from .files import GbFolder

_DUKES = {
    "name": "Site Name",
    "type": "Type",
    "fuel": "Primary Fuel",
    "mw": "InstalledCapacity (MW)",
    "country": "Country",
    "year": "Year Commissioned",
    "x": "X-Coordinate",
    "y": "Y-Coordinate",
}
_REPD = {
    "kind": "Technology Type",
    "mw": "Installed Capacity (MWelec)",
    "status": "Development Status (short)",
    "opened": "Operational",
    "country": "Country",
    "x": "X-coordinate",
    "y": "Y-coordinate",
}
_BY_TYPE = {
    "ccgt": "CCGT",
    "single cycle": "OCGT",
    "agr": "Nuclear",
    "pwr": "Nuclear",
    "natural flow": "Hydro",
    "pumped hydro": "Pumped storage",
}
_BY_FUEL = {"coal": "Coal", "biomass": "Biomass"}
_RENEWABLES = {
    "wind offshore": "Offshore wind",
    "wind onshore": "Onshore wind",
    "solar photovoltaics": "Solar",
    "battery": "Battery",
}
_PLANNED = "under construction", "awaiting construction", "application submitted"
_TORNESS = 7
"""Its bus. DUKES puts it on the wrong coast."""


class Sites:
    """Each table has a `technology`, `mw` and a `bus`."""

    def __init__(self, folder: GbFolder, year: int, buses: list[int]) -> None:
        self.notes: list[str] = []
        register = folder.table(files.BUSES, {"name": "name", "x": "x", "y": "y"})
        self.buses = register.with_numbers(register.text, "x", "y")
        if len(self.buses) != len(buses) or self.buses.isna().any(axis=None):
            cause = f"must have a row with x and y for each of the network's {len(buses)} buses"
            raise ScenarioError(f"{folder.label(files.BUSES)}: {cause}")
        self.buses.index = buses
        self.stations, self.farms = self._stations(folder, year), self._farms(folder, year)
        for name, table, kinds in (
            (files.DUKES, self.stations, _BY_TYPE),
            (files.REPD, self.farms[self.farms.built], _RENEWABLES),
        ):
            if lacking := sorted({*kinds.values()} - {*table.technology}):
                raise ScenarioError(f"{folder.label(name)}: has no site for {listed(lacking)}")

    def gathered(self, sites: pd.DataFrame, most: int) -> pd.Series:
        """Each bus's share of some sites' MW, once they are moved to at most so many buses.

        Each bus that is added is the one that most shortens the moves, weighted by their MW.
        """
        mw = sites.groupby("bus").mw.sum()
        places, kept = self.buses.loc[mw.index, ["x", "y"]], []
        apart, moved = _distances(places, places), np.inf
        for _ in range(most):
            kept.append((np.minimum(apart, moved) @ mw.to_numpy()).argmin())
            moved = apart[kept].min(axis=0)
        mw = mw.groupby(self._nearest(places, mw.index[kept])).sum()
        return mw / mw.sum()

    def _nearest(self, places: pd.DataFrame, among: pd.Index) -> np.ndarray:
        apart = _distances(places, self.buses.loc[among])
        return among.to_numpy()[apart.argmin(axis=1)]

    def _stations(self, folder: GbFolder, year: int) -> pd.DataFrame:
        """The year's sheet lacks some positions that the full list has."""
        own, latest = (_dukes(folder, sheet) for sheet in (f"DUKES {year}", "5.11 Full list"))
        known = latest.dropna(subset=["x", "y"]).drop_duplicates("name").set_index("name")
        own = own.fillna({axis: own.name.map(known[axis]) for axis in "xy"})
        for row in own[own.x.isna()].itertuples():  # Such as Keadby 2, beside Keadby.
            beside = own[own.x.notna() & own.name.str.startswith(row.name.split()[0])]
            own.loc[row.Index, ["x", "y"]] = beside[["x", "y"]].mean()
        if len(lost := own[own.x.isna() | own.y.isna()]):
            self.notes.append(
                f"Approximated: {lost.mw.sum():,.0f} MW of stations have no position, and stand "
                f"amid their kind: {listed(lost.name, most=5)}."
            )
        own = own.fillna(own.groupby("technology")[["x", "y", "year"]].transform("median"))
        own["bus"] = self._nearest(own, self.buses.index)
        own.loc[own.name.str.startswith("Torness"), "bus"] = _TORNESS
        return own

    def _farms(self, folder: GbFolder, year: int) -> pd.DataFrame:
        """Those that were `built` by the end of the year, and those that are planned."""
        register = folder.table(files.REPD, _REPD)
        rows = register.text.assign(technology=register.text.kind.str.casefold().map(_RENEWABLES))
        status = rows.status.str.casefold()
        wanted = status.isin(["operational", *_PLANNED]) & rows.technology.notna() & _in_gb(rows)
        rows = register.with_numbers(rows[wanted], "mw", "x", "y")
        if len(blank := rows.index[rows.isna().any(axis=1)]):
            self.notes.append(
                f"Left out: {len(blank):,} sites of {files.REPD} that lack a size or a position, "
                f"in rows {listed(map(str, blank), most=5)}."
            )
        rows = rows.drop(blank)
        opened = rows.opened.str.extract(r"((?:19|20)\d\d)")[0].astype(float)
        refuse(
            register.fault(row, "opened", "a date with its year in full")
            for row in rows.index[opened.isna() & (rows.opened != "")]
        )
        built = (status[rows.index] == "operational") & ~(opened > year)
        return rows.assign(built=built, bus=self._nearest(rows, self.buses.index))


def _dukes(folder: GbFolder, sheet: str) -> pd.DataFrame:
    register = folder.table(files.DUKES, _DUKES, sheet)
    rows = register.text
    kinds = rows.fuel.str.casefold().map(_BY_FUEL).fillna(rows.type.str.casefold().map(_BY_TYPE))
    rows = rows.assign(technology=kinds)[kinds.notna() & _in_gb(rows)]
    rows = register.with_numbers(rows, "mw", "x", "y", "year")
    refuse(register.fault(row, "mw", "a number") for row in rows.index[rows.mw.isna()])
    return rows[rows.mw > 0]


def _distances(rows: pd.DataFrame, columns: pd.DataFrame) -> np.ndarray:
    return np.hypot(*(np.subtract.outer(rows[k].to_numpy(), columns[k].to_numpy()) for k in "xy"))


def _in_gb(rows: pd.DataFrame) -> pd.Series:
    return rows.country.str.casefold() != "northern ireland"
