"""Where Great Britain's files come from, and how they are read."""

import tomllib
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...errors import ScenarioError, refuse, suggest
from ...io.files import File, read_file
from ...io.text import decode
from ...profiles.timetable import NO_VALUE, read_timetable
from ...schema.sources import ProfileFile, TableFormat
from ...tables import NumberReader, Sheet, find_heading, place, read_table
from ...zones import MINUTE

NETWORK = "pypsa-gb/GBreducednetwork.m"
BUSES = "pypsa-gb/buses.csv"
DUKES = "dukes/DUKES_5.11_2025.xlsx"
REPD = "dukes/repd-q2-july-2024.csv"
DEMAND = "neso/demanddata_{year}.csv"
FORECASTS = "neso/neso_forecasts.csv"
OUTPUT = "elexon/fuelhh_{year}.csv"
GAS = "ons/gas_prices.csv"
BOUNDARIES = "gbpower/flow_constraints_2024.csv"
PRICES = "grid-sim/prices-2024.toml"
PATHWAY = "grid-sim/fes-pathway.toml"

_GITHUB = "https://github.com/"
SOURCES = {
    NETWORK: f"{_GITHUB}andrewlyden/PyPSA-GB, in data/network/reduced_network",
    BUSES: f"{_GITHUB}andrewlyden/PyPSA-GB, in data/network/reduced_network",
    DUKES: f"DESNZ's DUKES, table 5.11, or {_GITHUB}andrewlyden/PyPSA-GB, in data/generators",
    REPD: "DESNZ's Renewable Energy Planning Database, or "
    f"{_GITHUB}andrewlyden/PyPSA-GB, in data/renewables",
    DEMAND: "https://www.neso.energy/data-portal/historic-demand-data",
    FORECASTS: f"{_GITHUB}christianfenton/electricity_pricing, in data/processed",
    OUTPUT: f"{_GITHUB}richardjlyon/gb-grid-margin, in data/history",
    GAS: f"{_GITHUB}christianfenton/electricity_pricing, in data/processed",
    BOUNDARIES: f"{_GITHUB}LukasFrankenQ/GBPower, in data/prerun",
    PRICES: f"{_GITHUB}grid-modeller/grid-sim, in data/reference",
    PATHWAY: f"{_GITHUB}grid-modeller/grid-sim, in data/reference",
}


def holds_gb(folder: Path) -> bool:
    return any((folder / name).is_file() for name in (NETWORK, Path(NETWORK).name))


class GbFolder:
    """Each file may be in its publisher's subfolder, or in the folder itself."""

    def __init__(self, folder: Path, year: int, needed: Iterable[str]) -> None:
        self._paths = {}
        for name in needed:
            usual = folder / name.format(year=year)
            self._paths[name] = loose if (loose := folder / usual.name).is_file() else usual
        refuse(
            f"{path} is missing. Get it from {SOURCES[name]}"
            for name, path in self._paths.items()
            if not path.is_file()
        )

    def label(self, name: str) -> str:
        return str(self._paths[name])

    def file(self, name: str) -> File:
        return read_file(self._paths[name], self.label(name))

    def toml(self, name: str) -> dict[str, Any]:
        try:
            return tomllib.loads(decode(self.file(name).data, self.label(name)))
        except tomllib.TOMLDecodeError as error:
            raise ScenarioError(f"{self.label(name)}: this is not valid TOML. {error}") from None

    def table(self, name: str, columns: dict[str, str], sheet: str | None = None) -> "Register":
        """Some columns, by our names for their headings."""
        file = self.file(name)
        given = TableFormat(sheet=sheet, encoding=_code_page(file))
        return Register(read_table(file, given, "read", columns.values()), columns)

    def series(self, name: str, columns: Collection[str], **times: str) -> pd.DataFrame:
        """By time in UTC, with NaN for a gap. `times` name the file's columns of times."""
        zone = "Europe/London" if "period_column" in times else "UTC"
        minutes = {"period_minutes": 30} if "period_column" in times else {}
        given = ProfileFile.model_validate(
            {"file": name, "zone": zone, "gaps": "hold", **times, **minutes}
        )
        table = read_timetable(self.file(name), given, "profiles", None, 30 * MINUTE, *columns)
        found = {}
        for wanted in columns:
            column = table.columns[heading := _heading(wanted, table.columns, table.label)]
            if column.refusal:
                raise ScenarioError(column.refusal)
            for slot in np.flatnonzero(np.isnan(column.values)).tolist():
                if (text := column.text.get(slot, "")).casefold() not in NO_VALUE:
                    where = place(table.label, int(table.timeline.rows[slot]), heading)
                    raise ScenarioError(f'{where}: must be a number, not "{text[:60]}"')
            found[wanted] = np.where(column.filled, np.nan, column.values)
        line = table.timeline
        starts = line.start + line.step * np.arange(len(line.rows))
        return pd.DataFrame(found, pd.to_datetime(starts, unit="us"))


class Register:
    """A table of sites, by row number. Only the rows that are used need to be sound."""

    def __init__(self, sheet: Sheet, columns: dict[str, str]) -> None:
        self._sheet = sheet
        self._headings = {
            key: _heading(h, sheet.columns, sheet.label) for key, h in columns.items()
        }
        cells = {key: sheet.columns[heading] for key, heading in self._headings.items()}
        text = pd.DataFrame(cells, sheet.rows, dtype=object)
        self.text = text.mask(text.map(str.casefold).isin(NO_VALUE), "")

    def with_numbers(self, rows: pd.DataFrame, *keys: str) -> pd.DataFrame:
        """Some rows of `text`, with these columns as numbers of 0 or more, or NaN where blank."""
        reader = NumberReader(self._sheet, [self._headings[key] for key in keys])
        numbers = {
            key: pd.Series(reader.column(self._headings[key]), self.text.index, float)[rows.index]
            for key in keys
        }
        refuse(
            self.fault(row, key, "a number, and not below 0")
            for key, values in numbers.items()
            for row in rows.index[(rows[key] != "") & ~(values >= 0)]
        )
        return rows.assign(**numbers)

    def fault(self, row: int, key: str, wanted: str) -> str:
        where = place(self._sheet.label, row, self._headings[key])
        return f'{where}: must be {wanted}, not "{self.text[key][row][:60]}"'


def _heading(wanted: str, headings: Iterable[str], label: str) -> str:
    if not (found := find_heading(wanted, headings := list(headings))):
        raise ScenarioError(f"{label}: the column {wanted} is missing. {suggest(wanted, headings)}")
    return found[0]


def _code_page(file: File) -> str | None:
    """The planning database is published in Latin-1. Only its numbers and labels are read."""
    try:
        decode(file.data, file.label)
    except ScenarioError:
        return None if file.label.endswith(".xlsx") else "latin-1"
    return None
