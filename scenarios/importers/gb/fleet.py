"""Great Britain's sites as units."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..draft import Draft, Keys
from . import technologies as assumed
from .history import LINKS, History
from .pathway import Pathway
from .sites import Sites

SMALLEST_MW = 100
"""Smaller biomass stations are embedded, so national demand is already net of them."""
LARGE_FARM_MW = 30
_GATHERED = {"OCGT": 5, "Hydro": 2}
"""Small stations are joined, at so many buses."""
_FOLLOW_HISTORY = "Nuclear", "Hydro"
_LAST_COAL = "2024-10-01"
_COMPANY = re.compile(r"(?i) (\(.*|power\b.*|energy company.*|pumped storage|ccgt|ltd|limited)$")


@dataclass(frozen=True)
class Fleet:
    """Adds units and their profiles to a draft."""

    draft: Draft
    sites: Sites
    history: History
    pathway: Pathway

    def add(self) -> None:
        for technology in assumed.MACHINES:
            units = list(self._machines(technology))
            if technology in _FOLLOW_HISTORY:
                self._follow(units, self.history.hourly[technology.lower()])
            if technology == "Pumped storage":
                self.draft.lists["pumped_storage"] = units
            else:
                self.draft.generators += units
        self.draft.inverters += self._farms()
        self.draft.lists["battery"] = list(self._batteries())
        self.draft.lists["interconnector"] = list(self._links())

    def _machines(self, technology: str) -> Iterator[Keys]:
        kind, stations = assumed.MACHINES[technology], self._stations(technology)
        scale = self.pathway.mw.get(technology, stations.mw.sum()) / max(1, stations.mw.sum())
        names: set[str] = set()
        for station in stations.itertuples() if scale else ():
            count = math.ceil(station.mw / kind.largest_mw)
            for n in range(1, count + 1):
                name = _COMPANY.sub("", station.name) + f" unit {n}" * (count > 1)
                name += f" ({station.Index})" * (name in names)
                names.add(name)
                keys = self._named(name, technology, station.bus, scale * station.mw / count)
                keys |= kind.unit(keys["capacity_mw"])
                yield keys | self._particulars(keys, station)

    def _stations(self, technology: str) -> pd.DataFrame:
        stations = self.sites.stations[self.sites.stations.technology == technology]
        if most := _GATHERED.get(technology):
            mw = self.sites.gathered(stations, most) * stations.mw.sum()
            names = self.sites.buses.name[mw.index] + f" {technology}"
            return pd.DataFrame({"name": names, "bus": mw.index, "mw": mw})
        stations = stations[stations.mw >= SMALLEST_MW]
        if technology == "CCGT":  # Five years add a point of efficiency. The oldest close first.
            newer = stations.year - np.average(stations.year, weights=stations.mw)
            stations = stations.assign(efficiency=assumed.CCGT_EFFICIENCY + 0.002 * newer)
            newest = stations.sort_values("year", ascending=False, kind="stable").mw
            room = self.pathway.mw.get(technology, math.inf)
            return stations[(newest.cumsum() - newest / 2 <= room)[stations.index]]
        return stations

    def _particulars(self, keys: Keys, station: pd.Series) -> Keys:
        if keys["technology"] == "CCGT":
            return {"efficiency": round(station.efficiency, 4)}
        if keys["technology"] == "Coal" and (times := self.history.hourly.index)[-1].year > 2023:
            self.draft.profiles["coal_open"] = (1.0 * (times < _LAST_COAL)).tolist()
            return {"availability": "coal_open"}
        if keys["technology"] == "Pumped storage":
            own = assumed.RESERVOIR_HOURS.get(station.name.split()[0], 6.0)
            hours = self.pathway.hours.get("Pumped storage", own)
            return {"energy_mwh": round(hours * keys["capacity_mw"])}
        return {}

    def _follow(self, units: list[Keys], history_mw: pd.Series) -> None:
        """Whole units run, first one of each station, until they are nearest to the output."""
        technology, sizes = units[0]["technology"], [unit["capacity_mw"] for unit in units]
        stations = self._stations(technology)
        wanted, before = history_mw * sum(sizes) / stations.mw.sum(), 0.0
        for unit in sorted(units, key=lambda unit: unit["name"].partition(" unit ")[2]):
            runs = wanted >= before + unit["capacity_mw"] / 2
            unit["availability"] = self.draft.profile(unit["name"], (1.0 * runs).tolist())
            before += unit["capacity_mw"]

    def _farms(self) -> Iterator[Keys]:
        """The planning database has the places. NESO has the embedded capacities."""
        farms, hourly, profiles = self.sites.farms, self.history.hourly, self.draft.profiles
        built = farms[farms.built].groupby("technology").mw.sum()
        embedded, solar = self.history.embedded_mw
        onshore = max(built["Onshore wind"], embedded)
        metered = max(built["Offshore wind"] + onshore - embedded, hourly.metered_wind.max())
        profiles["metered_wind"] = (hourly.metered_wind / metered).round(4).tolist()
        for name in "embedded_wind", "solar":
            profiles[name] = hourly[name].round(4).tolist()
        mw = {
            "Offshore wind": metered + embedded - onshore,
            "Onshore wind": onshore,
            "Solar": solar,
        }
        mw |= {name: total for name, total in self.pathway.mw.items() if name in mw}
        large = farms.mw >= LARGE_FARM_MW
        for label, technology, total, profile, chosen, most in (
            ("offshore wind", "Offshore wind", mw["Offshore wind"], "metered_wind", True, 7),
            (
                "onshore wind",
                "Onshore wind",
                mw["Onshore wind"] - embedded,
                "metered_wind",
                large,
                4,
            ),
            ("embedded wind", "Onshore wind", embedded, "embedded_wind", ~large, 4),
            ("solar", "Solar", mw["Solar"], "solar", True, 4),
        ):
            keys = {"control": "gfl", "source": label.split()[-1], "availability": profile}
            yield from (u | keys for u in self._spread(label, technology, total, chosen, most))

    def _batteries(self) -> Iterator[Keys]:
        farms = self.sites.farms
        built = farms.mw[farms.built & (farms.technology == "Battery")].sum()
        hours = self.pathway.hours.get("Battery", assumed.BATTERY_HOURS)
        for unit in self._spread("batteries", "Battery", self.pathway.mw.get("Battery", built)):
            mw = unit["capacity_mw"]
            keys = {"control": "gfl", "energy_mwh": round(hours * mw), "marginal_cost": 5}
            yield unit | keys | {"response_mw": mw, "response_s": 1}

    def _spread(
        self, label: str, technology: str, mw: float, chosen: pd.Series | bool = True, most: int = 4
    ) -> Iterator[Keys]:
        """A later fleet stands where the planned sites are, as well as the built ones."""
        farms = self.sites.farms
        farms = farms[(farms.technology == technology) & chosen]
        shares = self.sites.gathered(farms if self.pathway.year else farms[farms.built], most)
        for bus, share in shares.items():
            yield self._named(f"{self.sites.buses.name[bus]} {label}", technology, bus, mw * share)

    def _links(self) -> Iterator[Keys]:
        for column, (name, bus) in LINKS.items():
            flow = (self.history.hourly[column] * self.pathway.links).round()
            profile = self.draft.profile(name, flow.tolist())
            yield {"name": name, "bus": bus, "technology": "Interconnector", "flow_mw": profile}

    def _named(self, name: str, technology: str, bus: int, mw: float) -> Keys:
        keys = {"name": name, "technology": technology, "bus": int(bus), "capacity_mw": round(mw)}
        return keys | {"fixed_cost_per_year": 1000 * round(mw) * assumed.UPKEEP[technology]}
