"""An RTS-GMLC folder as a scenario on the `dc` network.

- Regional load: `demand.area_mw`.
- Heat rates, fuel price, `VOM`: no-load cost and cost steps.
- Hot, warm and cold starts: start-up costs by time off.
- No initial state: thermal units begin on, and may stop at once.
- `Unit X` and `Transformer X`: added, as `reactance_pu` on `Base MVA`.
- `Inertia MJ/MW`: taken per MW of `PMax`, and restated on `Base MVA`. Taken per MVA, it would be
  about a sixth more.
- Wind and PV: grid-following inverters, which may be curtailed.
- Rooftop PV: the same, but its output must be taken.
- Wind outturn: hourly means in the `_outturn` profiles, beside the `_forecast` ones. If it is used,
  the operator knows it ahead, unless you name its forecasts.
- Hydro: synchronous generators that always run, up to their series. The source fixes their output
  to it.
- Synchronous condensers: always on, at no cost, with typical stability data.
- CSP: a synchronous generator that follows its solar inflow, with no heat store.
- The DC line: a lossless link, up to its `MW Load` either way.
- Spinning reserve: the regions' sum, which any running generator may hold.
- Storage: left out, since the source does not say whether it forms the grid. The notes give the
  keys to add it.
- Other reserves, shut-down costs, outages, emissions: left out.
"""

import math
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np

from ..errors import ScenarioError, figure, listed
from .costs import misfit, misfit_notes, stepped_cost
from .draft import Draft, Keys
from .rts_files import RtsFolder, RtsRow
from .rts_grid import read_grid
from .rts_units import fuel_curve, machine, starts, timings

_THERMAL = "CT", "CC", "STEAM", "NUCLEAR"
_SOURCES = {"WIND": "wind", "PV": "solar", "RTPV": "rooftop solar"}
_CREDIT = "The data are adapted from RTS-GMLC, by DOE/NREL/ALLIANCE."
_LOOKAHEAD_HOURS = 36


def draft_rts_gmlc(path: Path, first_day: date | None, days: int, wind_outturn: bool) -> Draft:
    return _Importer(RtsFolder(path), first_day, days, wind_outturn).finish()


class _Importer:
    def __init__(self, folder: RtsFolder, first: date | None, days: int, outturn: bool) -> None:
        self.folder, self.outturn = folder, outturn
        network = read_grid(folder)
        self.areas = list(dict.fromkeys(bus.area for bus in network.buses if bus.load_mw))
        if not self.areas:
            raise ScenarioError(f"{folder.root}: no bus has any load")
        held = folder.series_file("DAY_AHEAD", self.areas[0], "MW Load").days
        self.first = first or min(held)
        left = (max(held) - self.first).days + 1
        if self.first < min(held) or not 0 < days <= left:
            raise ScenarioError(
                f"{folder.root}: the series run from {min(held)} to {max(held)}, so they do not "
                f"hold {days} day{'s' * (days != 1)} from {self.first}"
            )
        self.days = min(left, days + math.ceil(_LOOKAHEAD_HOURS / 24))
        last = self.first + timedelta(days=days - 1)
        time = {"intervals": 24 * days, "lookahead_hours": _LOOKAHEAD_HOURS, "replan_hours": 24}
        self.draft = Draft(f"RTS-GMLC {self.first} to {last}", {"time": time}, network=network)
        self.draft.credits.append(_CREDIT)
        self.draft.start = datetime.combine(self.first, datetime.min.time())
        self.misfits: dict[str, float] = {}
        self.kinds: dict[str, list[str]] = {}
        self.has_outturn = False

    def finish(self) -> Draft:
        draft = self.draft
        demand = {a: draft.profile(f"demand {a}", [*self._mw(a, "MW Load")]) for a in self.areas}
        draft.tables["demand"] = {"area_mw": demand}
        products = [
            key[1] for key in self.folder.pointers if key[::2] == ("DAY_AHEAD", "Requirement")
        ]
        if spinning := [self._mw(p, "Requirement") for p in products if p.startswith("Spin_Up")]:
            total = np.sum(spinning, axis=0).round(6)
            draft.tables["reserve"] = {"mw": draft.profile("reserve", total.tolist())}
        draft.tables["solver"] = {"gap": 0.02}
        for row in self.folder.table("gen"):
            self._add_unit(row)
        draft.notes += [*self._notes(products), *misfit_notes(self.misfits)]
        return draft

    def _add_unit(self, row: RtsRow) -> None:
        kind, name = row.text("Unit Type"), row.text("GEN UID")
        self.kinds.setdefault(kind, []).append(name)
        always_on = {"must_run": True, "initially_on": True}
        if kind in _SOURCES:
            self.draft.inverters.append(self._inverter(row, name, _SOURCES[kind]))
            return
        if kind in _THERMAL:
            keys = stepped_cost(curve := fuel_curve(row))
            self.misfits[name] = misfit(keys, curve)
            keys |= starts(row) | timings(row) | {"initially_on": True}
        elif kind in ("HYDRO", "ROR"):
            keys = {"availability": self._share(row, self._mw(name, "PMax MW"))} | always_on
        elif kind == "CSP":
            sunshine = np.minimum(self._inflow(row, name), row["PMax MW"])
            keys = {"availability": self._share(row, sunshine)} | starts(row) | timings(row)
        elif kind == "SYNC_COND":
            keys = always_on
        elif kind == "STORAGE":
            self.draft.notes.append(self._storage_note(row, name))
            return
        else:
            raise row.refusal("Unit Type", f'"{kind}" is not a type that RTS-GMLC has')
        self.draft.generators.append(machine(row) | keys)

    def _inverter(self, row: RtsRow, name: str, source: str) -> Keys:
        keys: Keys = {"name": name, "bus": row.whole("Bus ID"), "control": "gfl", "source": source}
        keys["capacity_mw"] = row.size("PMax MW")
        keys["marginal_cost"] = row["VOM"] if row.has("VOM") else 0.0
        most = self._mw(name, "PMax MW")
        keys["availability"] = self._share(row, most, "forecast")
        if ("DAY_AHEAD", name, "PMin MW") in self.folder.pointers:
            least = self._mw(name, "PMin MW")
            fixed = np.array_equal(least, most)
            keys["min_output"] = keys["availability"] if fixed else self._share(row, least, "least")
        pointer = self.folder.pointers.get(("REAL_TIME", name, "PMax MW"))
        if source == "wind" and (
            self.outturn or (pointer and self.folder.target(pointer).exists())
        ):
            self.has_outturn = True
            outturn = self._share(row, self._mw(name, "PMax MW", "REAL_TIME"), "outturn")
            keys["availability"] = outturn if self.outturn else keys["availability"]
        return keys

    def _storage_note(self, row: RtsRow, name: str) -> str:
        """A battery forms the grid, which the source does not say of its storage."""
        keys = {"bus": row["Bus ID"], "capacity_mw": row["PMax MW"]}
        for store in self.folder.table("storage", optional=True):
            if store.text("GEN UID") == name and store.has("Max Volume GWh"):
                keys.setdefault("energy_mwh", 1000 * store["Max Volume GWh"])
        if row.has("Storage Roundtrip Efficiency"):
            keys["efficiency"] = row["Storage Roundtrip Efficiency"] / 100
        given = ", ".join(f"{key} = {figure(value)}" for key, value in keys.items())
        needed = listed(key for key in ("energy_mwh", "reactance_pu") if key not in keys)
        return (
            f"Left out: storage unit {name}. To add it, write a [[battery]], which is "
            f"grid-forming, with a name, {given}, and your own {needed}."
        )

    def _mw(self, name: str, parameter: str, simulation: str = "DAY_AHEAD") -> np.ndarray:
        file = self.folder.series_file(simulation, name, parameter)
        return file.hourly(name, self.first, self.days)

    def _inflow(self, row: RtsRow, name: str) -> np.ndarray:
        """A CSP plant's pointer names its store, and its column names the plant."""
        for store in self.folder.table("storage"):
            if store.text("GEN UID") == name:
                file = self.folder.series_file("DAY_AHEAD", store.text("Storage"), "Natural_Inflow")
                return file.hourly(name, self.first, self.days)
        raise row.refusal("GEN UID", f"{name} has no row in storage.csv")

    def _share(self, row: RtsRow, mw: np.ndarray, label: str = "available") -> str:
        capacity = row.size("PMax MW")
        if mw.max() > capacity * (1 + 1e-9):
            raise row.refusal("PMax MW", f"is below the {figure(mw.max())} MW that its series has")
        shares = (mw / (capacity or 1)).round(12).clip(max=1)
        return self.draft.profile(f"{row.text('GEN UID')} {label}", shares.tolist())

    def _notes(self, products: list[str]) -> Iterator[str]:
        yield (
            "Assumed: the dc network on 100 MVA, with continuous ratings and voltages from 0.95 to "
            "1.05. Costs are in USD. The series are in MW, so Scaling Factor is not applied."
        )
        yield (
            f"Assumed: a {_LOOKAHEAD_HOURS}-hour window, scheduled every 24 hours to a gap of 2%, "
            "so that a week clears on a laptop. Tighten solver.gap before you price stability."
        )
        yield (
            "Assumed: the source has no initial state, so thermal units begin on and may stop at "
            "once. A start needs no notice, and shedding costs 30,000 per MWh."
        )
        yield (
            "Converted: reactance_pu is the unit's plus its step-up transformer's, on Base MVA. "
            "Inertia MJ/MW is taken per MW of PMax, and restated on Base MVA."
        )
        yield (
            "Assumed: wind and PV are grid-following, with no reactive power or inertia. Output "
            "with a PMin series, such as rooftop PV, must be taken."
        )
        yield from self._unit_notes()
        if self.has_outturn:
            used = "outturn, which the operator then knows ahead" if self.outturn else "forecast"
            yield (
                f"Assumed: wind follows its {used}. The profiles hold both, and the outturn is the "
                "hourly mean of the real-time series."
            )
        if "reserve" in self.draft.tables:
            yield (
                "Approximated: the regions' spinning reserves are added into one, which any "
                "running generator may hold, with no limit on how fast it must respond."
            )
        if others := [product for product in products if not product.startswith("Spin_Up")]:
            yield f"Left out: the reserve products {listed(others)}."
        if self.draft.network and self.draft.network.dc_lines:
            yield "Approximated: each DC line is lossless, and carries up to MW Load either way."
        yield "Left out: shut-down costs, outages, emissions, and other real-time series than wind."

    def _unit_notes(self) -> Iterator[str]:
        if self.kinds.keys() & {"HYDRO", "ROR"}:
            yield (
                "Approximated: hydro units are synchronous generators that always run. Their "
                "series is the most that they give, where the source fixes their output to it."
            )
        treatments = {
            "SYNC_COND": "Assumed: the synchronous condensers always run, at no cost",
            "CSP": "Approximated: CSP is a synchronous generator that follows its solar inflow up "
            "to its capacity, with no heat store or heat-rate curve",
        }
        for kind, treatment in treatments.items():
            if kind in self.kinds:
                yield f"{treatment}: {listed(self.kinds[kind])}."
